package activeset

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// cholesky is the upper triangular R of a dense matrix RᵀR, by rows. Diagonal
// elements are kept away from zero, so that a semidefinite matrix gives a
// Newton direction that is all but its null vector.
type cholesky struct {
	size, stride int
	values       []float64
}

// flat is the least diagonal element, relative to the length of its column.
const flat = 1e-7

// row returns the columns from `from` on of row i.
func (c *cholesky) row(i, from int) []float64 {
	return c.values[i*c.stride+from : i*c.stride+c.size]
}

func (c *cholesky) at(i, j int) *float64 { return &c.values[i*c.stride+j] }

// solveTransposed replaces x by R⁻ᵀx.
func (c *cholesky) solveTransposed(x []float64) {
	for i := range c.size {
		if x[i] != 0 {
			x[i] /= *c.at(i, i)
			floats.AddScaled(x[i+1:], -x[i], c.row(i, i+1))
		}
	}
}

// solve replaces x by R⁻¹x.
func (c *cholesky) solve(x []float64) {
	for i := c.size - 1; i >= 0; i-- {
		x[i] = (x[i] - floats.Dot(x[i+1:], c.row(i, i+1))) / *c.at(i, i)
	}
}

// extend borders the matrix with a column, which it overwrites, and a positive
// diagonal element. It refuses if that is singular, unless forced.
func (c *cholesky) extend(column []float64, diagonal float64, force bool) bool {
	c.solveTransposed(column)
	rest := diagonal - floats.Dot(column, column)
	if !force && !(rest > 1e4*flat*flat*diagonal) {
		return false
	}
	if c.size == c.stride {
		wider := cholesky{size: c.size, stride: c.size + c.size/2 + 8}
		wider.values = make([]float64, wider.stride*wider.stride)
		for i := range c.size {
			copy(wider.row(i, i), c.row(i, i))
		}
		*c = wider
	}
	for i, v := range column {
		*c.at(i, c.size) = v
	}
	*c.at(c.size, c.size) = math.Sqrt(max(rest, flat*flat*diagonal))
	c.size++
	return true
}

// remove deletes variable k. If v is not nil, variable k is first replaced by
// Σ v_j·(variable j) over the others: R becomes R + (column k)·vᵀ. It overwrites v.
func (c *cholesky) remove(k int, v []float64) {
	n := c.size
	for i := 1; i < n; i++ {
		*c.at(i, i-1) = 0
	}
	if v != nil {
		// Rotating column k into the first row leaves a Hessenberg matrix.
		for i := k; i > 0; i-- {
			c.rotate(i-1, i-1, k)
		}
		floats.AddScaled(c.row(0, 0), *c.at(0, k), v)
	}
	for i := range n {
		line := c.row(i, max(k, i-1))
		copy(line, line[1:])
	}
	c.size--
	for i := range c.size {
		c.rotate(i, i, i)
	}
}

// rotate mixes rows i and i+1, from the given column on, so that the lower one
// gets a zero in column k.
func (c *cholesky) rotate(i, from, k int) {
	a, b := *c.at(i, k), *c.at(i+1, k)
	if b == 0 {
		return
	}
	h := math.Sqrt(a*a + b*b)
	cos, sin := a/h, b/h
	upper := c.row(i, from)
	lower := c.row(i+1, from)[:len(upper)]
	for j, u := range upper {
		l := lower[j]
		upper[j], lower[j] = cos*u+sin*l, cos*l-sin*u
	}
	*c.at(i+1, k) = 0
}

// regular tells whether no diagonal element has all but vanished.
func (c *cholesky) regular() bool {
	largest, least := 0.0, math.Inf(1)
	for i := range c.size {
		d := math.Abs(*c.at(i, i))
		largest, least = max(largest, d), min(least, d)
	}
	return least > 1e-13*largest
}
