package splitting

import (
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// Entry is one coefficient of a sparse matrix. Rows and columns count from zero.
type Entry struct {
	Row, Column int
	Value       float64
}

// Sparse returns the operator of a rows × cols matrix with the given entries, in any
// order. Entries for the same place add up.
func Sparse(rows, cols int, entries []Entry) (*Linear, error) {
	if rows <= 0 || cols <= 0 {
		return nil, fault.Invalidf("splitting: Sparse: the matrix is %d × %d: rows and cols must be positive", rows, cols)
	}
	// Compressed rows: row i is start[i] to start[i+1].
	start := make([]int, rows+2)
	for k, e := range entries {
		if e.Row < 0 || e.Row >= rows || e.Column < 0 || e.Column >= cols || !nonnegative(math.Abs(e.Value)) {
			return nil, fault.Invalidf("splitting: Sparse: entries[%d] is %+v: it must be finite and inside the %d × %d matrix", k, e, rows, cols)
		}
		start[e.Row+2]++
	}
	for i := range rows {
		start[i+2] += start[i+1]
	}
	column, value := make([]int, len(entries)), make([]float64, len(entries))
	for _, e := range entries {
		k := start[e.Row+1]
		column[k], value[k] = e.Column, e.Value
		start[e.Row+1]++
	}
	apply := func(dst, x []float64) error {
		for i := range dst {
			sum := 0.0
			for k := start[i]; k < start[i+1]; k++ {
				sum += value[k] * x[column[k]]
			}
			dst[i] = sum
		}
		return nil
	}
	adjoint := func(dst, x []float64) error {
		clear(dst)
		for i, v := range x {
			for k := start[i]; k < start[i+1]; k++ {
				dst[column[k]] += value[k] * v
			}
		}
		return nil
	}
	return newLinear(rows, cols, apply, adjoint), nil
}
