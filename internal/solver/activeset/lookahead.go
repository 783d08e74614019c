package activeset

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
)

// staleUpdates is how many updates, and one more for every staleRows rows, are not
// worth carrying through all the trials from one mark.
const staleUpdates, staleRows = 30, 32

// mark is a solved state, whole.
type mark struct {
	state                      []state
	x, gradient, reduced, edge []float64
	basis, rowOf               []int32
	factor                     lu.Saved
	current                    current
	run                        run
}

// Mark remembers the optimum just found, with its factors, for Return.
func (m *Method) Mark() {
	if m.mark == nil {
		m.mark = &mark{}
	}
	if !m.current.factor || m.factor.Updates() > staleUpdates+m.rows/staleRows {
		m.current.face = false
		m.factorise()
	}
	m.startWeights()
	k := m.mark
	k.state, k.x, k.edge = append(k.state[:0], m.state...), append(k.x[:0], m.x...), append(k.edge[:0], m.edge...)
	k.gradient, k.reduced = append(k.gradient[:0], m.gradient...), append(k.reduced[:0], m.reduced...)
	k.basis, k.rowOf = append(k.basis[:0], m.basis...), append(k.rowOf[:0], m.rowOf...)
	k.current, k.run = m.current, m.run
	k.current.face = false
	m.factor.Save(&k.factor)
	m.work += int64(2 * len(m.state))
}

// Return goes back to the last Mark. The problem must be again what it was then.
func (m *Method) Return() {
	k := m.mark
	if !m.current.bounds {
		m.restoreBounds()
	}
	copy(m.state, k.state)
	copy(m.x, k.x)
	copy(m.edge, k.edge)
	copy(m.gradient, k.gradient)
	copy(m.reduced, k.reduced)
	copy(m.basis, k.basis)
	copy(m.rowOf, k.rowOf)
	m.current, m.run = k.current, k.run
	m.factor.Restore(&k.factor)
	m.work += int64(2 * len(m.state))
}

// Estimate takes at most so many pivots from a Mark, after bounds were tightened. It
// returns the objective reached, which proves nothing, and a true lower bound: +Inf
// if the problem is infeasible, and perhaps −Inf unless the cutoff was passed.
func (m *Method) Estimate(ctx context.Context, cutoff float64, pivots int) (estimate, bound float64) {
	c, none := &m.current, math.Inf(-1)
	if m.Curved() || !c.factor || !c.prices || !c.bounds {
		switch answer := m.Solve(ctx); answer.Status {
		case qp.Optimal:
			return answer.Objective, answer.Bound
		case qp.Infeasible:
			return -none, -none
		default:
			return none, none
		}
	}
	if !c.values {
		if !m.place() {
			return -none, -none
		}
		m.solveValues()
	}
	m.run.iterations, m.run.limit, m.run.cold, m.run.round = 0, math.MaxInt, false, 0
	m.run.smallPivot = smallPivot
	m.watch = watch{on: true, cutoff: cutoff, trigger: cutoff, lastPivot: pivots}
	result := m.dualPivots(ctx, true)
	m.watch.on = false
	if result == infeasible {
		return -none, -none
	}
	if estimate = m.watch.objective; estimate >= cutoff && c.factor {
		if m.setGradient(); m.solvePrices() {
			return estimate, m.provenBound()
		}
	}
	return estimate, none
}

// TableauRow appends the multipliers of the rows whose sum has the coefficient 1 in
// basic column j, and 0 in the other basic ones. It appends nothing if j is not basic.
func (m *Method) TableauRow(j int, rows []int32, multipliers []float64) ([]int32, []float64) {
	if !m.current.factor || m.state[j] != basic {
		return rows, multipliers
	}
	m.factor.SolveLeaving(m.rowOf[j], &m.row)
	for _, i := range m.row.Index {
		if y := m.row.Value[i]; math.Abs(y) > smallPivot/100 {
			rows, multipliers = append(rows, i), append(multipliers, y*m.scale[j]/m.scale[m.n+int(i)])
		}
	}
	m.work += int64(4 * len(m.row.Index))
	return rows, multipliers
}
