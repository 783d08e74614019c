package interior

import (
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// cutoffs are the shares of its largest entry below which a candidate
// certificate is cleared, in turn: an interior point has no exact zeros.
var cutoffs = [...]float64{0, 1e-12, 1e-9, 1e-6}

// strictest caps the tolerance for certificates: a loose optimum is still
// useful, but a loose proof is not.
const strictest = 1e-8

// provesInfeasible tells whether the row multipliers y lead to a Farkas
// certificate, and then stores it in s.
func provesInfeasible(p *qp.Problem, y []float64, tolerance float64, s *qp.Solution) bool {
	proof := blank(p, qp.Infeasible)
	norm := largest(y)
	for _, cutoff := range cutoffs {
		for i, v := range y {
			proof.RowDual[i] = 0
			if v > cutoff*norm && p.RowLower[i] > math.Inf(-1) || v < -cutoff*norm && p.RowUpper[i] < math.Inf(1) {
				proof.RowDual[i] = v / norm
			}
		}
		for j := range proof.ReducedCost {
			proof.ReducedCost[j] = -columnDot(&p.A, j, proof.RowDual)
		}
		if qp.Check(p, &proof, min(tolerance, strictest)) == nil {
			*s = proof
			return true
		}
	}
	return false
}

// provenRay returns a ray of descent near d, or nil.
func provenRay(p *qp.Problem, d []float64, tolerance float64) []float64 {
	var checker qp.Checker
	ray, norm := make([]float64, len(d)), largest(d)
	for _, cutoff := range cutoffs {
		for j, v := range d {
			ray[j] = 0
			if v > cutoff*norm && math.IsInf(p.Upper[j], 1) || v < -cutoff*norm && math.IsInf(p.Lower[j], -1) {
				ray[j] = v / norm
			}
		}
		if checker.CheckRay(p, ray, min(tolerance, strictest)) == nil {
			return ray
		}
	}
	return nil
}

func columnDot(a *model.Sparse, j int, v []float64) (sum float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		sum += values[k] * v[i]
	}
	return sum
}
