package interior

import (
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// judge keeps the current iterate in best if it is better, and tells whether
// the run is over. Past the tolerance it goes on while each step gains much,
// since those last digits are cheap and leave a cleaner answer.
func (me *method) judge(best *outcome, g goal, last bool) bool {
	const gain = 0.2
	if best.Status != qp.Optimal && g.settles == nil && me.diverges(best, g.tolerance) {
		return true
	}
	if !last && !me.worthChecking(g) {
		return false
	}
	s := me.unscale()
	if g.settles != nil && g.settles(s) {
		best.Solution, best.Status = *s, qp.Optimal
		return true
	}
	miss, before := me.checker.Residuals(me.problem, s).Worst(), best.miss
	me.account.work += int64(8*me.system.size() + 30*len(me.theta))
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

// worthChecking tells whether the iterate may meet the goal, or may be the best
// that there will be. A check costs about half an iteration.
func (me *method) worthChecking(g goal) bool {
	const near, margin = 1e-3, 10
	r := &me.errors
	if r.relativeGap() > max(near, g.tolerance) {
		return false
	}
	unscaledGap := r.complementarity / (1/me.objectiveUnit + math.Abs(r.objective+me.constant/me.objectiveUnit))
	return g.settles != nil || me.inaccuracy > 1 || min(r.relativeGap(), unscaledGap) <= max(nearlyOptimal, margin*g.tolerance)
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
		y[c.unknown] += float64(c.sign) * from.dual[b]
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
		for _, from := range [...]*point{&me.at, &me.step.point} {
			me.multipliers(y, from)
			me.account.work += int64(10*me.system.size() + 20*len(y))
			if provesInfeasible(me.problem, y[me.n:], tolerance, &best.Solution) {
				return true
			}
		}
	}
	if -r.objective > evident*(1+math.Abs(r.dualObjective)) || r.primalSize > evident*evident && r.dual > tolerance {
		for j := range me.n {
			y[j] = me.step.value[j] * me.unit[j]
		}
		me.account.work += int64(10*me.system.size() + 20*len(y))
		best.Ray = provenRay(me.problem, y[:me.n], tolerance)
	}
	return best.Ray != nil
}
