package activeset

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// primal goes from a feasible point to an optimal one. It minimises over the
// face on which the superbasic variables move, and then releases the variable
// that Devex pricing prefers. Along an edge without curvature that is a step of
// the primal simplex method.
func (m *Method) primal(ctx context.Context) outcome {
	c := &m.current
	if !c.face {
		m.buildFace()
	}
	m.devex, m.run.drifts, m.face.polished, m.face.steps = m.devex[:0], 0, 0, 0
	m.scoreColumns()
	c.prices, c.optimal = false, false
	stalled := 0
	for {
		q := int32(-1)
		if m.stationary() {
			if q = m.candidates.best(); q < 0 {
				return review
			}
		}
		if result := m.tick(ctx); result != proceed {
			return result
		}
		step, result := m.primalStep(q)
		if result != proceed {
			return result
		}
		if step != degenerate {
			stalled = 0
		} else if stalled++; stalled > 40*(1+m.run.round/2) {
			m.perturbBounds()
			stalled = 0
		}
		if step >= unblocked && m.factor.Updates() == 0 {
			if q < 0 || m.face.holds(q) {
				c.face = false
				return review
			}
			m.candidates.set(q, 0)
		} else if step >= unblocked || m.worn() || m.face.steps > 100+4*len(m.face.members) {
			if result := m.refreshPrimal(); result != proceed {
				return result
			}
		}
	}
}

func (m *Method) refreshPrimal() outcome {
	aged := m.face.steps > 100
	if aged {
		m.shortenEdges()
	}
	m.setGradient()
	if result := m.refresh(); result != proceed {
		return result
	}
	for _, j := range m.basis {
		if m.violation(j) > 1e4*m.run.primalTolerance {
			return review
		}
	}
	if aged {
		m.buildFace()
	}
	m.scoreColumns()
	return proceed
}

// primalStep takes a step on the face if q is −1. Otherwise it releases q, which
// along a straight edge moves until it or a basic variable meets a bound.
func (m *Method) primalStep(q int32) (stepKind, outcome) {
	if q < 0 {
		return m.faceStep(false)
	}
	if m.isSuspect(q) {
		m.suspect[q] = false
	}
	m.solveColumn(q)
	sign, to, bound := 1.0, atUpper, m.up[q]
	if m.reduced[q] > 0 {
		sign, to, bound = -1, atLower, m.lo[q]
	}
	block := m.primalRatio(sign, sign*(bound-m.x[q]))
	// Curvature does not matter to a step of zero that leaves the face as it is.
	stuck := m.Curved() && block.row >= 0 && block.step < 1e-12 && m.sparesFace(block.row)
	switch {
	case stuck:
		block.step = 0
	case m.Curved() && m.release(q):
		if len(m.face.members) > m.MaxSuperbasics {
			return unstable, failed
		}
		return m.faceStep(true)
	case math.IsInf(block.step, 1):
		if m.certifyUnbounded([]element{{q, sign}}, sign) {
			return unblocked, unbounded
		}
		return unblocked, proceed
	case block.row < 0:
		m.moveBasics(sign * block.step)
		m.state[q], m.x[q] = to, bound
		m.candidates.set(q, 0)
		return progress, proceed
	default:
		m.solveRow(block.row)
	}
	if !m.pivotAgrees(m.product(&m.row, q), m.column.Value[block.row]) {
		return unstable, proceed
	}
	m.moveBasics(sign * block.step)
	m.x[q] += sign * block.step
	m.primalExchange(block, q)
	return block.kind(m.run.primalTolerance), proceed
}

func (m *Method) moveBasics(step float64) {
	if step == 0 {
		return
	}
	for _, i := range m.column.Index {
		m.x[m.basis[i]] -= step * m.column.Value[i]
	}
	m.work += int64(2 * len(m.column.Index))
}

// primalExchange lets q take the place of the blocking variable, and updates
// the reduced costs and their weights.
func (m *Method) primalExchange(block blocker, q int32) {
	p, pivot := m.basis[block.row], m.column.Value[block.row]
	bound := m.lo[p]
	if block.to == atUpper {
		bound = m.up[p]
	}
	// A variable that has overshot stays where it is until the next review.
	if math.Abs(m.x[p]-bound) <= 1e-13*(1+math.Abs(bound)) {
		m.x[p] = bound
	} else {
		m.current.values = false
	}
	weight := m.referenceWeight(q) / (pivot * pivot)
	length := m.reduced[q] / pivot
	m.exchange(block.row, q, block.to)
	m.current.weights, m.face.polished = false, 0
	for _, e := range m.tableau {
		j := e.variable
		m.reduced[j] -= length * e.value
		if w := weight * e.value * e.value; w > m.devex[j] {
			m.devex[j] = w
		}
		m.scoreColumn(j)
	}
	m.reduced[p], m.reduced[q], m.devex[p] = -length, 0, max(weight, 1)
	m.scoreColumn(p)
	m.work += int64(7 * len(m.tableau))
}

// referenceWeight returns the squared length of q's edge within the reference
// set, which starts afresh if the estimates have drifted too often.
func (m *Method) referenceWeight(q int32) float64 {
	if len(m.devex) == 0 || m.run.drifts > 10+len(m.state)/500 {
		m.resetDevex()
		if m.run.drifts > 0 {
			m.scoreColumns()
		}
		m.run.drifts = 0
	}
	weight := 0.0
	if m.reference[q] {
		weight = 1
	}
	for _, i := range m.column.Index {
		if a := m.column.Value[i]; m.reference[m.basis[i]] {
			weight += a * a
		}
	}
	m.work += int64(2 * len(m.column.Index))
	weight = max(weight, 1)
	if m.devex[q] > 9*weight {
		m.run.drifts++
	}
	return weight
}

func (m *Method) resetDevex() {
	m.devex, m.reference = lu.Sized(m.devex, len(m.state)), lu.Sized(m.reference, len(m.state))
	for j, s := range m.state {
		m.devex[j], m.reference[j] = 1, s != basic
	}
	m.work += int64(len(m.state))
}

func (m *Method) scoreColumn(j int32) {
	score := 0.0
	if g := gain(m.state[j], m.reduced[j]); (g > m.run.dualTolerance || g > 0 && m.isSuspect(j)) && (m.state[j] != between || !m.face.holds(j)) {
		g /= m.run.costUnit
		if score = g * g; len(m.devex) > 0 {
			score /= m.devex[j]
		}
	}
	m.candidates.set(j, score)
}

func (m *Method) scoreColumns() {
	m.candidates.reset(len(m.state))
	d, tolerance := m.reduced[:len(m.state)], m.run.dualTolerance
	for j, s := range m.state {
		if gain(s, d[j]) > tolerance || m.isSuspect(int32(j)) {
			m.scoreColumn(int32(j))
		}
	}
	m.work += int64(2 * len(m.state))
}
