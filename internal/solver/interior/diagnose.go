package interior

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// auxiliaryTolerance is out of most problems' reach, so that an auxiliary run
// goes on until it settles its question or stalls.
const auxiliaryTolerance = 1e-14

// diagnose looks for a certificate after a failed run, by two auxiliary
// problems that always have an optimum. It returns Failed if there is none.
func (s *Solver) diagnose(ctx context.Context, failed outcome) qp.Solution {
	p, tolerance, n := s.problem, s.account.Tolerance, len(s.problem.Cost)
	result := blank(p, qp.Failed)
	var checker qp.Checker
	feasible := func(x []float64) bool {
		if !(checker.Violation(p, x) <= min(tolerance, strictest)) {
			return false
		}
		result.Status, result.Objective = qp.Unbounded, p.Objective(x)
		copy(result.X, x)
		return true
	}
	// A diverged iterate is too large to serve as the feasible point.
	result.Status = s.settle(ctx, elastic(p, s.method.unit), &result, func(e *qp.Solution) bool {
		return provesInfeasible(p, e.RowDual, tolerance, &result) || feasible(e.X[:n])
	})
	if result.Ray = failed.Ray; result.Status != qp.Unbounded {
		result.Ray = nil
	} else if result.Ray == nil {
		result.Status = s.settle(ctx, recession(p, s.method.unit), &result, func(e *qp.Solution) bool {
			result.Ray = provenRay(p, e.X, tolerance)
			return result.Ray != nil
		})
	}
	return result
}

// settle runs an auxiliary problem until settles holds, and then returns the
// status that it has left in result. Otherwise it returns Failed or Stopped.
func (s *Solver) settle(ctx context.Context, p *qp.Problem, result *qp.Solution, settles func(*qp.Solution) bool) qp.Status {
	me, settled := newMethod(p, &s.account), false
	g := goal{auxiliaryTolerance, func(e *qp.Solution) bool {
		settled = settles(e)
		return settled
	}}
	for _, t := range tactics {
		switch o := me.run(ctx, t, g); {
		case settled:
			return result.Status
		case o.Status == qp.Stopped:
			return qp.Stopped
		case o.Status == qp.Optimal:
			return qp.Failed
		}
	}
	return qp.Failed
}

// elastic returns the problem of minimising the violations of p's rows, each
// in its unit. Its row multipliers prove p infeasible if the minimum is positive.
func elastic(p *qp.Problem, unit []float64) *qp.Problem {
	n := len(p.Cost)
	e := &qp.Problem{
		Cost: make([]float64, n), Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper),
		RowLower: p.RowLower, RowUpper: p.RowUpper,
		A: model.Sparse{Start: make([]int, n+1), Index: slices.Clone(p.A.Index), Value: slices.Clone(p.A.Value)},
	}
	copy(e.A.Start, p.A.Start)
	for i := range p.RowLower {
		for _, side := range [...]struct{ sign, bound float64 }{{1, p.RowLower[i]}, {-1, p.RowUpper[i]}} {
			if !math.IsInf(side.bound, 0) {
				e.Cost, e.Lower, e.Upper = append(e.Cost, 1), append(e.Lower, 0), append(e.Upper, math.Inf(1))
				e.A.Index, e.A.Value = append(e.A.Index, int32(i)), append(e.A.Value, side.sign*unit[n+i])
				e.A.Start = append(e.A.Start, len(e.A.Index))
			}
		}
	}
	return e
}

// recession returns the problem of the steepest descent within a box of the
// variables' units, among the directions that no bound or row blocks and Q does not bend.
func recession(p *qp.Problem, unit []float64) *qp.Problem {
	n, m := len(p.Cost), len(p.RowLower)
	r := &qp.Problem{Cost: p.Cost, Lower: make([]float64, n), Upper: make([]float64, n)}
	open := func(bound, size float64) float64 {
		if math.IsInf(bound, 0) {
			return math.Copysign(size, bound)
		}
		return 0
	}
	rows := m
	if len(p.Q.Value) > 0 {
		rows += n
	}
	r.RowLower, r.RowUpper = make([]float64, rows), make([]float64, rows)
	for i := range m {
		r.RowLower[i], r.RowUpper[i] = open(p.RowLower[i], math.Inf(1)), open(p.RowUpper[i], math.Inf(1))
	}
	r.A.Start = make([]int, n+1)
	for j := range n {
		r.Lower[j], r.Upper[j] = open(p.Lower[j], unit[j]), open(p.Upper[j], unit[j])
		index, values := p.A.Column(j)
		r.A.Index, r.A.Value = append(r.A.Index, index...), append(r.A.Value, values...)
		index, values = p.Q.Column(j)
		for k, i := range index {
			r.A.Index, r.A.Value = append(r.A.Index, int32(m)+i), append(r.A.Value, values[k])
		}
		r.A.Start[j+1] = len(r.A.Index)
	}
	return r
}
