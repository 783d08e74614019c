package interior

import (
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// judge keeps the current iterate in best if it is better, and tells whether
// the run is over. Past the tolerance it goes on while each step gains much,
// since those last digits are cheap and leave a cleaner answer.
func (me *method) judge(best *outcome, g goal, last bool) bool {
	const near, gain = 1e-3, 0.2
	if best.Status != qp.Optimal && g.settles == nil && me.diverges(best, g.tolerance) {
		return true
	}
	if me.errors.relativeGap() > max(near, g.tolerance) && !last {
		return false
	}
	s := me.unscale()
	if g.settles != nil && g.settles(s) {
		best.Solution, best.Status = *s, qp.Optimal
		return true
	}
	miss, before := me.checker.Residuals(me.problem, s).Worst(), best.miss
	me.account.work += int64(8*len(me.system.values) + 30*len(me.theta))
	if miss < before {
		best.Solution, me.candidate, best.miss = *s, best.Solution, miss
	}
	if best.miss > g.tolerance {
		best.Status = qp.Failed
		return false
	}
	best.Status = qp.Optimal
	return best.miss <= max(1e-4*g.tolerance, 1e-11) || miss > gain*before && before <= g.tolerance
}

// unscale returns the current iterate in the problem's units, within the
// variables' bounds. The next call reuses the memory.
func (me *method) unscale() *qp.Solution {
	p, s, n := me.problem, &me.candidate, me.n
	s.X, s.ReducedCost, s.RowDual = resized(s.X, n), resized(s.ReducedCost, n), resized(s.RowDual, me.m)
	multiplier := me.scratch
	me.multipliers(multiplier, &me.at)
	copy(s.ReducedCost, multiplier)
	copy(s.RowDual, multiplier[n:])
	for j := range n {
		s.X[j] = clamp(me.at.value[j]*me.unit[j], p.Lower[j], p.Upper[j])
	}
	for j := range n {
		if me.idle[j] {
			s.ReducedCost[j] = p.Cost[j] + columnDot(&p.Q, j, s.X) - columnDot(&p.A, j, s.RowDual)
		}
	}
	s.Objective = p.Objective(s.X)
	return s
}

// multipliers sets y to a point's unscaled multiplier of each unknown.
func (me *method) multipliers(y []float64, from *point) {
	clear(y)
	for i, w := range from.price {
		if me.pinned(me.n + i) {
			y[me.n+i] = -w
		}
	}
	for b, c := range me.bounds {
		y[c.unknown] += c.sign * from.dual[b]
	}
	for v, u := range me.unit {
		y[v] *= me.objectiveUnit / u
	}
}

// emptyRowFails tells whether the fixed variables alone violate some row, and
// then makes s the certificate.
func (me *method) emptyRowFails(s *qp.Solution, tolerance float64) bool {
	p := me.problem
	worst, row := 0.0, 0
	for i, value := range me.shift {
		miss := (clamp(value, p.RowLower[i], p.RowUpper[i]) - value) / (1 + math.Abs(value))
		if me.idle[me.n+i] && math.Abs(miss) > math.Abs(worst) {
			worst, row = miss, i
		}
	}
	if math.Abs(worst) <= tolerance {
		return false
	}
	y := make([]float64, me.m)
	y[row] = worst
	return provesInfeasible(p, y, tolerance, s)
}

// diverges tells whether the iterate runs off to infinity in a way that
// settles the run. Growing multipliers may prove infeasibility. Growing values
// may give a ray, which is left in best for the diagnosis to complete.
func (me *method) diverges(best *outcome, tolerance float64) bool {
	const evident = 1e4
	r, y := &me.errors, me.scratch
	if r.dualObjective > evident*(1+math.Abs(r.objective)) || r.dualSize > evident*evident && r.primal > tolerance {
		for _, from := range [...]*point{&me.at, &me.step} {
			me.multipliers(y, from)
			me.account.work += int64(10*len(me.system.values) + 20*len(y))
			if provesInfeasible(me.problem, y[me.n:], tolerance, &best.Solution) {
				return true
			}
		}
	}
	if -r.objective > evident*(1+math.Abs(r.dualObjective)) || r.primalSize > evident*evident && r.dual > tolerance {
		for j := range me.n {
			y[j] = me.step.value[j] * me.unit[j]
		}
		me.account.work += int64(10*len(me.system.values) + 20*len(y))
		best.Ray = provenRay(me.problem, y[:me.n], tolerance)
	}
	return best.Ray != nil
}
