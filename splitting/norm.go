package splitting

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/phedge/phedge/internal/base/fault"
)

// lanczosSteps brings the estimate within one per cent of the norm with overwhelming
// probability, however the spectrum is spread. The power method needs far more.
const lanczosSteps = 64

// EstimateNorm returns the spectral norm, from below, by at most 64 Lanczos steps on
// MᵀM from a fixed random vector. It fails if Adjoint is not the transpose of Apply.
func (m *Linear) EstimateNorm() (float64, error) {
	if err := m.check("Linear"); err != nil {
		return 0, err
	}
	if err := m.checkAdjoint("Linear"); err != nil {
		return 0, err
	}
	return m.lanczos("Linear")
}

// bound returns a positive upper bound on the norm of a checked operator.
func (m *Linear) bound(name string) (float64, error) {
	if err := m.checkAdjoint(name); err != nil || m.Norm > 0 {
		return m.Norm, err
	}
	estimate, err := m.lanczos(name)
	return cmp.Or(1.01*estimate, 1), err
}

// checkAdjoint tests y·Mx = x·Mᵀy on random vectors.
func (m *Linear) checkAdjoint(name string) error {
	x, y := probe(m.Columns, 1), probe(m.Rows, 2)
	mx, my := make([]float64, m.Rows), make([]float64, m.Columns)
	if err := cmp.Or(blame(name+".Apply", mx, m.Apply(mx, x)), blame(name+".Adjoint", my, m.Adjoint(my, y))); err != nil {
		return err
	}
	if math.Abs(dot(y, mx)-dot(x, my)) > 1e-6*(norm(mx, nil)+norm(my, nil)) {
		return fault.Invalidf("splitting: %s.Adjoint is not the transpose of %[1]s.Apply", name)
	}
	return nil
}

func (m *Linear) lanczos(name string) (float64, error) {
	apply, adjoint := checked(name+".Apply", m.Apply), checked(name+".Adjoint", m.Adjoint)
	v, last, next, image := probe(m.Columns, 3), make([]float64, m.Columns), make([]float64, m.Columns), make([]float64, m.Rows)
	combine(v, 1/norm(v, nil), v, 0, v)
	var diagonal, beside []float64
	beta := 0.0
	for range min(lanczosSteps, 2*m.Columns) {
		if err := apply(image, v); err != nil {
			return 0, err
		}
		if err := adjoint(next, image); err != nil {
			return 0, err
		}
		alpha := dot(image, image)
		axpy(next, -alpha, v)
		axpy(next, -beta, last)
		beta = norm(next, nil)
		diagonal, beside = append(diagonal, alpha), append(beside, beta)
		if beta <= 1e-12*alpha {
			break
		}
		combine(next, 1/beta, next, 0, next)
		last, v, next = v, next, last
	}
	if !(gonum.Implementation{}).Dsterf(len(diagonal), diagonal, beside) {
		return 0, fmt.Errorf("splitting: the norm of %s could not be estimated: set its Norm", name)
	}
	return math.Sqrt(diagonal[len(diagonal)-1]), nil
}
