package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
)

// Affine is the set Ax = b; a nil b is zero. Rows may depend on each other if they
// agree. The projection is v − Aᵀ(AAᵀ)⁻¹(Av − b), on rows made orthonormal once.
func Affine(a mat.Matrix, b []float64) *Function {
	dense, b, err := system("a", a, "b", b)
	rank := 0
	if err == nil {
		rank, err = orthonormalize(dense, b)
	}
	f := define("Affine", err)
	if err != nil {
		return f
	}
	_, cols := dense.Dims()
	if rank == 0 {
		f.length = cols
		return f.entrywise(nil, func(_ int, v, _ float64) float64 { return v })
	}
	f.rowEquations(mat.NewDense(rank, cols, dense.RawMatrix().Data[:rank*cols]), b[:rank], 0)
	return f
}

// orthonormalize rewrites the first rank equations of Ax = b as an equivalent
// orthonormal system. A second Gram–Schmidt sweep removes what rounding left of the first.
func orthonormalize(a *mat.Dense, b []float64) (rank int, _ error) {
	for i, rhs := range b {
		row := a.RawRowView(i)
		before := floats.Norm(row, 2)
		size := math.Abs(rhs) + before*floats.Norm(b[:rank], 2)
		for range 2 {
			for k := range rank {
				share := floats.Dot(row, a.RawRowView(k))
				floats.AddScaled(row, -share, a.RawRowView(k))
				rhs -= share * b[k]
			}
		}
		if after := floats.Norm(row, 2); after > 1e-11*before {
			floats.ScaleTo(a.RawRowView(rank), 1/after, row)
			b[rank] = rhs / after
			rank++
		} else if math.Abs(rhs) > 1e-9*size {
			return 0, fault.Invalidf("the set is empty: row %d of a depends on the rows before it, but b[%[1]d] disagrees with them", i)
		}
	}
	return rank, nil
}
