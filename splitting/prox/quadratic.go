package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
)

// Quadratic is ½ xᵀQx + c·x for a positive semidefinite q; a nil c is zero. Its
// proximal point solves (I + tQ)·x = v − t·c, by a dense Cholesky factor that is kept
// until the step changes.
func Quadratic(q mat.Symmetric, c []float64) *Function {
	dense, c, err := system("q", q, "c", c)
	if err == nil {
		err = semidefinite(q)
	}
	f := define("Quadratic", err)
	if err != nil {
		return f
	}
	f.normalEquations(dense, c)
	f.value = func(x []float64) (sum float64, _ error) {
		for i, v := range x {
			sum += v * (floats.Dot(dense.RawRowView(i), x)/2 + c[i])
		}
		return sum, nil
	}
	return f
}

// semidefinite allows negative eigenvalues of the size that rounding leaves.
func semidefinite(q mat.Symmetric) error {
	n := q.SymmetricDim()
	shifted := mat.NewSymDense(n, nil)
	shifted.CopySym(q)
	shift := 1e-10*mat.Norm(shifted, 1) + math.SmallestNonzeroFloat64
	for i := range n {
		shifted.SetSym(i, i, shifted.At(i, i)+shift)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(shifted) {
		return fault.Invalidf("q has a negative eigenvalue: it must be positive semidefinite")
	}
	return nil
}
