//go:build !purego

package dense

import "golang.org/x/sys/cpu"

var available = func() instructions {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return portable
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx2
}()

// masks has, from position Block−n on, the AVX2 mask of the first n of a block's columns.
var masks = [2 * Block]int64{-1, -1, -1, -1, -1, -1, -1, -1}

func subtractProduct(set instructions, c []float64, offsets []int32, a []float64, stride int, b []float64, depth, columns int) {
	switch {
	case set == portable:
		portableSubtractProduct(c, offsets, a, stride, b, depth, columns)
	case set == avx512 && columns > Block:
		product512(&c[0], &offsets[0], len(offsets), &a[0], stride, &b[0], depth, 1<<columns-1)
	default:
		for j := 0; j < columns; j += Block {
			product256(&c[j], &offsets[0], len(offsets), &a[0], stride, &b[j], depth, &masks[max(Block-columns+j, 0)])
		}
	}
}

func divide(set instructions, t *Triangle, a []float64, stride, rows, columns int) {
	if set == portable {
		portableDivide(t, a, stride, rows, columns)
		return
	}
	divide256(t, &a[0], stride, rows, &masks[Block-columns])
}

func multiply(set instructions, y, a []float64, width int, x []float64) {
	if set == portable {
		portableMultiply(y, a, width, x)
		return
	}
	multiply256(&y[0], len(y), &a[0], width, &x[0])
}

func subtractTransposed(set instructions, x, a []float64, width int, y []float64) {
	if set == portable {
		portableSubtractTransposed(x, a, width, y)
		return
	}
	transposed256(&y[0], len(y), &a[0], width, &x[0])
}

//go:noescape
func product512(c *float64, offsets *int32, rows int, a *float64, stride int, b *float64, depth, mask int)

//go:noescape
func product256(c *float64, offsets *int32, rows int, a *float64, stride int, b *float64, depth int, mask *int64)

//go:noescape
func divide256(t *Triangle, a *float64, stride, rows int, mask *int64)

//go:noescape
func multiply256(y *float64, rows int, a *float64, width int, x *float64)

//go:noescape
func transposed256(y *float64, rows int, a *float64, width int, x *float64)
