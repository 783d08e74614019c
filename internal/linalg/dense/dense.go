// Package dense holds the inner loops of a supernodal factorisation, for blocks
// that are stored by rows. On amd64 they use AVX2 or AVX-512, which give the
// same bits as each other; elsewhere they are plain Go.
//
// The vector versions work on whole tiles. So a block must be followed by
// [Overrun] more rows, which are read but have no effect if they are finite.
package dense

const (
	// Strip is the most columns that one call of [SubtractProduct] updates.
	Strip = 16
	// Block is the order of a [Triangle].
	Block = 8
	// Overrun is how many rows may be read beyond a block.
	Overrun = 6
	// Lanes is the multiple to which the vectors of [Multiply] and
	// [SubtractTransposed] are padded.
	Lanes = 4
)

// instructions is a set of vector instructions, each of which includes the earlier.
type instructions int

const (
	portable instructions = iota
	avx2
	avx512
)

// Padded rounds n up to a multiple of [Lanes].
func Padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// SubtractProduct subtracts a·b from the rows of c that start at the offsets:
//
//	c[offsets[r]+j] −= Σ a[r·stride+k]·b[k·Strip+j]  over k < depth, for j < columns.
//
// The offsets must ascend, and depth must be positive.
func SubtractProduct(c []float64, offsets []int32, a []float64, stride int, b []float64, depth, columns int) {
	if len(offsets) == 0 {
		return
	}
	_, _ = c[offsets[0]], c[int(offsets[len(offsets)-1])+columns-1]
	_, _ = a[(len(offsets)+Overrun)*stride-1], b[depth*Strip-1]
	subtractProduct(available, c, offsets, a, stride, b, depth, columns)
}

// Triangle is a factored diagonal block L·D·Lᵀ.
type Triangle struct {
	// Upper is Lᵀ above the diagonal, and zero elsewhere.
	Upper [Block][Block]float64
	// Reciprocal is the diagonal of D⁻¹.
	Reciprocal [Block]float64
}

// Divide multiplies the first columns of some rows of a by L⁻ᵀ·D⁻¹.
func (t *Triangle) Divide(a []float64, stride, rows, columns int) {
	if rows > 0 {
		_ = a[(rows-1)*stride+columns-1]
		divide(available, t, a, stride, rows, columns)
	}
}

// Multiply sets y to a·x, for a block of the given width. Both vectors are
// padded, x with zeros.
func Multiply(y, a []float64, width int, x []float64) {
	if len(y) > 0 {
		_, _, _ = y[Padded(len(y))-1], x[Padded(width)-1], a[(len(y)-1)*width+Padded(width)-1]
		multiply(available, y, a, width, x)
	}
}

// SubtractTransposed subtracts aᵀ·y from x, for a block of the given width.
// Both vectors are padded, y with zeros.
func SubtractTransposed(x, a []float64, width int, y []float64) {
	if len(y) > 0 {
		_, _, _ = y[Padded(len(y))-1], x[Padded(width)-1], a[(len(y)-1)*width+Padded(width)-1]
		subtractTransposed(available, x, a, width, y)
	}
}
