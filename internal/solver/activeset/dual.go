package activeset

import (
	"context"
	"math"
)

// dual reaches a feasible point by the dual simplex method with steepest-edge
// pricing. It works on the present gradient, shifted where its signs are wrong.
func (m *Method) dual(ctx context.Context) outcome {
	if m.run.cold && m.run.round == 0 && !m.Curved() {
		if result := m.dualPhaseOne(ctx); result != review || !m.current.factor {
			return result
		}
	}
	return m.dualPivots(ctx, true)
}

// dualPhaseOne minimises the dual infeasibility, which is the same problem with
// each infinite bound made ±1 and each finite one 0.
func (m *Method) dualPhaseOne(ctx context.Context) outcome {
	needed := false
	for j, s := range m.state {
		needed = needed || gain(s, m.reduced[j]) > m.run.dualTolerance && !m.canFlip(j)
	}
	if !needed {
		return review
	}
	for j := range m.state {
		m.lo[j], m.up[j] = 0, 0
		if m.lower[j] <= -huge {
			m.lo[j] = -1
		}
		if m.upper[j] >= huge {
			m.up[j] = 1
		}
	}
	m.current.bounds = false
	m.place()
	m.solveValues()
	result := m.dualPivots(ctx, false)
	m.restoreBounds()
	for j, s := range m.state {
		if s != basic {
			m.state[j], m.x[j] = restingState(m.lo[j], m.up[j]), 0
		}
	}
	m.place()
	m.solveValues()
	m.setGradient()
	if !m.solvePrices() {
		m.distrustFactor()
	}
	return result
}

// canFlip tells whether the bound towards which variable j gains is finite.
func (m *Method) canFlip(j int) bool {
	if m.reduced[j] > 0 {
		return m.lo[j] > -huge
	}
	return m.up[j] < huge
}

// makeDualFeasible gives every reduced cost its right sign, by moving the
// variable to another bound or else by shifting its cost.
func (m *Method) makeDualFeasible() {
	if m.optimal() {
		return
	}
	flipped, linear := false, !m.Curved()
	for j, s := range m.state {
		d := m.reduced[j]
		switch {
		case !(gain(s, d) > m.run.dualTolerance):
		case !linear || !m.canFlip(j):
			m.shift(int32(j), direction[s]*m.perturbation(j)-d)
		case d > 0:
			m.state[j], m.x[j], flipped = atLower, m.lo[j], true
		default:
			m.state[j], m.x[j], flipped = atUpper, m.up[j], true
		}
	}
	m.work += int64(2 * len(m.state))
	if flipped {
		m.solveValues()
	}
}

// shift changes the cost of nonbasic variable j.
func (m *Method) shift(j int32, by float64) {
	m.gradient[j] += by
	m.reduced[j] += by
}

func (m *Method) perturbation(j int) float64 {
	size := 5e-7 * (math.Abs(m.gradient[j]) + m.run.costUnit) / float64(1+m.run.round*m.run.round)
	return max(size, 20*m.run.dualTolerance) * m.jitter()
}

// perturbCosts breaks the ties among the reduced costs.
func (m *Method) perturbCosts() {
	for j, s := range m.state {
		if s == atLower || s == atUpper {
			m.shift(int32(j), direction[s]*m.perturbation(j))
		}
	}
	m.work += int64(5 * len(m.state))
}

func (m *Method) scoreRow(i int32) {
	j, score := m.basis[i], 0.0
	if v := m.violation(j); v > m.run.primalTolerance {
		score = v * v / m.edge[j]
	}
	m.candidates.set(i, score)
}

func (m *Method) restartDual() {
	m.makeDualFeasible()
	m.current.optimal = false
	if m.watch.on {
		m.watch.objective = m.linearObjective()
	}
	m.candidates.reset(m.rows)
	for i := range int32(m.rows) {
		m.scoreRow(i)
	}
	m.work += int64(4 * m.rows)
}

// dualPivots pivots until the bounds in force hold. Unless these are the true
// ones, it does not try to prove infeasibility.
func (m *Method) dualPivots(ctx context.Context, trueBounds bool) outcome {
	c := &m.current
	m.startWeights()
	m.restartDual()
	c.prices, c.face = false, false
	// Updated values will do if they pass the check of the rows.
	c.values = trueBounds
	stalled, patience := 0, 10
	if m.run.cold {
		patience = 0
	}
	for {
		i := m.candidates.best()
		if i < 0 || trueBounds && m.watch.due(m.run.iterations) {
			return review
		}
		if result := m.tick(ctx); result != proceed {
			return result
		}
		step := m.dualStep(i)
		if step == degenerate {
			if stalled++; stalled > patience {
				m.perturbCosts()
				stalled, patience = 0, 200+m.rows/8
			}
		} else if patience >= 200 {
			stalled = 0
		}
		if step == unblocked && trueBounds {
			if result := m.judgeInfeasible(i); result != proceed {
				return result
			}
		}
		if step >= unblocked && m.factor.Updates() == 0 {
			m.candidates.set(i, 0)
		} else if step >= unblocked || m.worn() {
			if result := m.refresh(); result != proceed {
				return result
			}
			m.restartDual()
		}
	}
}

// judgeInfeasible decides about row i, which no variable can mend.
func (m *Method) judgeInfeasible(i int32) outcome {
	p, sign := m.basis[i], 1.0
	if m.x[p] > m.up[p] {
		sign = -1
	}
	proved, noise := m.certifyInfeasible(p, sign)
	if proved {
		m.current.values = false
		return infeasible
	}
	if v := m.violation(p); m.factor.Updates() == 0 && v <= 4*noise && v < 1e-6*m.typicalValue() {
		m.run.excused = max(m.run.excused, 1.5*v)
	}
	return proceed
}

// stepKind tells what came of an attempt to pivot.
type stepKind int

const (
	progress stepKind = iota
	degenerate
	unblocked // the ratio test found no limit
	unstable  // the pivot could not be trusted
)

// dualStep moves the basic variable of row i to the bound that it violates.
func (m *Method) dualStep(i int32) stepKind {
	p := m.basis[i]
	to, bound, sign := atLower, m.lo[p], -1.0
	if m.x[p] > m.up[p] {
		to, bound, sign = atUpper, m.up[p], 1.0
	}
	m.solveRow(i)
	q, alpha := m.dualRatio(sign, sign*(m.x[p]-bound))
	if q < 0 {
		return unblocked
	}
	m.solveColumn(q)
	pivot := m.column.Value[i]
	if !m.pivotAgrees(alpha, pivot) {
		return unstable
	}

	kind := progress
	if math.Abs(m.reduced[q]) <= m.run.dualTolerance {
		kind = degenerate
	}
	if m.reduced[q]*alpha*sign <= 0 {
		m.shift(q, -m.reduced[q])
	}
	length := m.reduced[q] / alpha
	m.watch.objective += length * (m.x[p] - bound)
	if length != 0 {
		d := m.reduced
		for _, e := range m.tableau {
			d[e.variable] -= length * e.value
		}
	}
	m.reduced[p], m.reduced[q] = -length, 0
	m.flip()

	move := (m.x[p] - bound) / pivot
	m.reweigh(i, q)
	for _, k := range m.column.Index {
		m.x[m.basis[k]] -= move * m.column.Value[k]
		m.scoreRow(k)
	}
	m.work += int64(6*len(m.column.Index) + len(m.tableau))
	m.x[q] += move
	m.x[p] = bound
	m.exchange(i, q, to)
	m.scoreRow(i)
	return kind
}

// flip moves the variables that the ratio test passed to their other bounds.
func (m *Method) flip() {
	if len(m.flips) == 0 {
		return
	}
	v := &m.extra
	v.Clear()
	for _, j := range m.flips {
		to, bound := atUpper, m.up[j]
		if m.state[j] == atUpper {
			to, bound = atLower, m.lo[j]
		}
		m.addColumn(v, j, bound-m.x[j])
		m.watch.objective += m.reduced[j] * (bound - m.x[j])
		m.state[j], m.x[j] = to, bound
	}
	m.factor.Solve(v)
	for _, i := range v.Index {
		m.x[m.basis[i]] -= v.Value[i]
		m.scoreRow(i)
	}
	m.work += int64(6 * len(v.Index))
}
