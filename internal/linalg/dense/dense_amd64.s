//go:build !purego

#include "textflag.h"

// Both products work on tiles of six rows by two vectors, with
//   DI c, SI offsets, CX rows left, R8 the tile's rows of a, R9 the stride in bytes,
//   AX and BX rows 0 and 3 of the tile, DX the row of b, R10 the depth left.

#define START_TILE \
	MOVQ R8, AX; \
	LEAQ (R8)(R9*2), BX; \
	ADDQ R9, BX; \
	LEAQ (BX)(R9*2), R8; \
	ADDQ R9, R8; \
	MOVQ R11, DX; \
	MOVQ R12, R10; \
	VXORPD Y0, Y0, Y0; \
	VXORPD Y1, Y1, Y1; \
	VXORPD Y2, Y2, Y2; \
	VXORPD Y3, Y3, Y3; \
	VXORPD Y4, Y4, Y4; \
	VXORPD Y5, Y5, Y5; \
	VXORPD Y6, Y6, Y6; \
	VXORPD Y7, Y7, Y7; \
	VXORPD Y8, Y8, Y8; \
	VXORPD Y9, Y9, Y9; \
	VXORPD Y10, Y10, Y10; \
	VXORPD Y11, Y11, Y11; \
	MOVQ R8, R13

// NEXT_DEPTH also fetches the next tile's rows, of which R13 is the position.
#define NEXT_DEPTH \
	PREFETCHT0 (R13); \
	ADDQ $48, R13; \
	ADDQ $8, AX; \
	ADDQ $8, BX; \
	ADDQ $128, DX; \
	DECQ R10

#define ADD512(from, left, right) \
	VBROADCASTSD from, Z14; \
	VFMADD231PD Z12, Z14, left; \
	VFMADD231PD Z13, Z14, right

#define STORE512(at, left, right) \
	MOVLQSX at(SI), AX; \
	VMOVUPD.Z (DI)(AX*8), K1, Z12; \
	VMOVUPD.Z 64(DI)(AX*8), K2, Z13; \
	VSUBPD left, Z12, Z12; \
	VSUBPD right, Z13, Z13; \
	VMOVUPD Z12, K1, (DI)(AX*8); \
	VMOVUPD Z13, K2, 64(DI)(AX*8); \
	DECQ CX; \
	JZ done

// func product512(c *float64, offsets *int32, rows int, a *float64, stride int, b *float64, depth, mask int)
TEXT ·product512(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ offsets+8(FP), SI
	MOVQ rows+16(FP), CX
	MOVQ a+24(FP), R8
	MOVQ stride+32(FP), R9
	MOVQ b+40(FP), R11
	MOVQ depth+48(FP), R12
	MOVQ mask+56(FP), AX
	SHLQ $3, R9
	KMOVW AX, K1
	SHRQ $8, AX
	KMOVW AX, K2

tile:
	START_TILE

sum:
	VMOVUPD (DX), Z12
	VMOVUPD 64(DX), Z13
	ADD512((AX), Z0, Z1)
	ADD512((AX)(R9*1), Z2, Z3)
	ADD512((AX)(R9*2), Z4, Z5)
	ADD512((BX), Z6, Z7)
	ADD512((BX)(R9*1), Z8, Z9)
	ADD512((BX)(R9*2), Z10, Z11)
	NEXT_DEPTH
	JNZ sum
	STORE512(0, Z0, Z1)
	STORE512(4, Z2, Z3)
	STORE512(8, Z4, Z5)
	STORE512(12, Z6, Z7)
	STORE512(16, Z8, Z9)
	STORE512(20, Z10, Z11)
	ADDQ $24, SI
	JMP tile

done:
	VZEROUPPER
	RET

#define ADD256(from, left, right) \
	VBROADCASTSD from, Y14; \
	VFMADD231PD Y12, Y14, left; \
	VFMADD231PD Y13, Y14, right

#define STORE256(at, left, right) \
	MOVLQSX at(SI), AX; \
	VMOVUPD (DI)(AX*8), Y12; \
	VMOVUPD 32(DI)(AX*8), Y13; \
	VSUBPD left, Y12, Y12; \
	VSUBPD right, Y13, Y13; \
	VMOVUPD Y12, (DI)(AX*8); \
	VMOVUPD Y13, 32(DI)(AX*8); \
	DECQ CX; \
	JZ done

#define STORE_MASKED(at, left, right) \
	MOVLQSX at(SI), AX; \
	VMASKMOVPD (DI)(AX*8), Y14, Y12; \
	VMASKMOVPD 32(DI)(AX*8), Y15, Y13; \
	VSUBPD left, Y12, Y12; \
	VSUBPD right, Y13, Y13; \
	VMASKMOVPD Y12, Y14, (DI)(AX*8); \
	VMASKMOVPD Y13, Y15, 32(DI)(AX*8); \
	DECQ CX; \
	JZ done

// func product256(c *float64, offsets *int32, rows int, a *float64, stride int, b *float64, depth int, mask *int64)
TEXT ·product256(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ offsets+8(FP), SI
	MOVQ rows+16(FP), CX
	MOVQ a+24(FP), R8
	MOVQ stride+32(FP), R9
	MOVQ b+40(FP), R11
	MOVQ depth+48(FP), R12
	SHLQ $3, R9

tile:
	START_TILE

sum:
	VMOVUPD (DX), Y12
	VMOVUPD 32(DX), Y13
	ADD256((AX), Y0, Y1)
	ADD256((AX)(R9*1), Y2, Y3)
	ADD256((AX)(R9*2), Y4, Y5)
	ADD256((BX), Y6, Y7)
	ADD256((BX)(R9*1), Y8, Y9)
	ADD256((BX)(R9*2), Y10, Y11)
	NEXT_DEPTH
	JNZ sum
	MOVQ mask+56(FP), AX
	CMPQ 56(AX), $0
	JEQ masked
	STORE256(0, Y0, Y1)
	STORE256(4, Y2, Y3)
	STORE256(8, Y4, Y5)
	STORE256(12, Y6, Y7)
	STORE256(16, Y8, Y9)
	STORE256(20, Y10, Y11)
	ADDQ $24, SI
	JMP tile

masked:
	VMOVDQU (AX), Y14
	VMOVDQU 32(AX), Y15
	STORE_MASKED(0, Y0, Y1)
	STORE_MASKED(4, Y2, Y3)
	STORE_MASKED(8, Y4, Y5)
	STORE_MASKED(12, Y6, Y7)
	STORE_MASKED(16, Y8, Y9)
	STORE_MASKED(20, Y10, Y11)
	ADDQ $24, SI
	JMP tile

done:
	VZEROUPPER
	RET

// The row is in Y0 and Y1. These subtract one of its entries times a row of the triangle.
#define ELIMINATE_LEFT(lane, row) \
	VPERMPD $lane, Y0, Y2; \
	VFNMADD231PD (64*row)(SI), Y2, Y0; \
	VFNMADD231PD (64*row+32)(SI), Y2, Y1

#define ELIMINATE_RIGHT(lane, row) \
	VPERMPD $lane, Y1, Y2; \
	VFNMADD231PD (64*row+32)(SI), Y2, Y1

// func divide256(t *Triangle, a *float64, stride, rows int, mask *int64)
TEXT ·divide256(SB), NOSPLIT, $0-40
	MOVQ t+0(FP), SI
	MOVQ a+8(FP), DI
	MOVQ stride+16(FP), R9
	MOVQ rows+24(FP), CX
	MOVQ mask+32(FP), AX
	SHLQ $3, R9
	VMOVDQU (AX), Y14
	VMOVDQU 32(AX), Y15
	VMASKMOVPD (DI), Y14, Y3
	VMASKMOVPD 32(DI), Y15, Y4

row:
	VMOVAPD Y3, Y0
	VMOVAPD Y4, Y1
	DECQ CX
	JZ eliminate

	// A load after a masked store to the same vector would wait for it.
	VMASKMOVPD (DI)(R9*1), Y14, Y3
	VMASKMOVPD 32(DI)(R9*1), Y15, Y4

eliminate:
	ELIMINATE_LEFT(0x00, 0)
	ELIMINATE_LEFT(0x55, 1)
	ELIMINATE_LEFT(0xaa, 2)
	ELIMINATE_LEFT(0xff, 3)
	ELIMINATE_RIGHT(0x00, 4)
	ELIMINATE_RIGHT(0x55, 5)
	ELIMINATE_RIGHT(0xaa, 6)
	VMULPD 512(SI), Y0, Y0
	VMULPD 544(SI), Y1, Y1
	VMASKMOVPD Y0, Y14, (DI)
	VMASKMOVPD Y1, Y15, 32(DI)
	ADDQ R9, DI
	TESTQ CX, CX
	JNZ row
	VZEROUPPER
	RET

// Both products with a vector work on four rows at a time, with
//   DI y, CX rows left, SI x, R9 the width in bytes, AX, BX, R10 and R11 the rows, DX the column.
// R13 is the position in a that is fetched ahead.

#define START_ROWS \
	LEAQ (AX)(R9*1), BX; \
	LEAQ (AX)(R9*2), R10; \
	LEAQ (BX)(R9*2), R11; \
	LEAQ 2048(AX), R13; \
	XORQ DX, DX

#define NEXT_COLUMNS \
	PREFETCHT0 (R13); \
	PREFETCHT0 64(R13); \
	ADDQ $128, R13; \
	ADDQ $32, DX; \
	CMPQ DX, R9

#define NEXT_ROWS \
	LEAQ (AX)(R9*4), AX; \
	ADDQ $32, DI; \
	SUBQ $4, CX

// func multiply256(y *float64, rows int, a *float64, width int, x *float64)
TEXT ·multiply256(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ rows+8(FP), CX
	MOVQ a+16(FP), AX
	MOVQ width+24(FP), R9
	MOVQ x+32(FP), SI
	SHLQ $3, R9

four:
	START_ROWS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

columns:
	VMOVUPD (SI)(DX*1), Y4
	VFMADD231PD (AX)(DX*1), Y4, Y0
	VFMADD231PD (BX)(DX*1), Y4, Y1
	VFMADD231PD (R10)(DX*1), Y4, Y2
	VFMADD231PD (R11)(DX*1), Y4, Y3
	NEXT_COLUMNS
	JLT columns
	VHADDPD Y1, Y0, Y0
	VHADDPD Y3, Y2, Y2
	VPERM2F128 $0x20, Y2, Y0, Y1
	VPERM2F128 $0x31, Y2, Y0, Y3
	VADDPD Y1, Y3, Y0
	VMOVUPD Y0, (DI)
	NEXT_ROWS
	JGT four
	VZEROUPPER
	RET

// func transposed256(y *float64, rows int, a *float64, width int, x *float64)
TEXT ·transposed256(SB), NOSPLIT, $0-40
	MOVQ y+0(FP), DI
	MOVQ rows+8(FP), CX
	MOVQ a+16(FP), AX
	MOVQ width+24(FP), R9
	MOVQ x+32(FP), SI
	SHLQ $3, R9

four:
	START_ROWS
	VBROADCASTSD (DI), Y0
	VBROADCASTSD 8(DI), Y1
	VBROADCASTSD 16(DI), Y2
	VBROADCASTSD 24(DI), Y3

columns:
	VMULPD (AX)(DX*1), Y0, Y4
	VFMADD231PD (BX)(DX*1), Y1, Y4
	VFMADD231PD (R10)(DX*1), Y2, Y4
	VFMADD231PD (R11)(DX*1), Y3, Y4
	VMOVUPD (SI)(DX*1), Y5
	VSUBPD Y4, Y5, Y5
	VMOVUPD Y5, (SI)(DX*1)
	NEXT_COLUMNS
	JLT columns
	NEXT_ROWS
	JGT four
	VZEROUPPER
	RET
