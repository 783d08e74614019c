package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// stationary tells whether the objective is at its least on the face, or as
// near as Newton's method gets.
func (m *Method) stationary() bool {
	f := &m.face
	if f.polished >= 4 {
		return true
	}
	for _, j := range f.members {
		if math.Abs(m.reduced[j]) > m.run.dualTolerance/2 {
			return false
		}
	}
	return true
}

// newtonDirection sets face.moving and column, with a largest superbasic
// element of 1, and returns the objective's slope. After a release it counts
// the other reduced costs as zero, which ensures that the released variable
// leaves its bound.
func (m *Method) newtonDirection(released bool) (slope float64) {
	f := &m.face
	p, first := lu.Zeros(f.vector, len(f.members)), 0
	if f.vector = p; released {
		first = len(p) - 1
	}
	for k := first; k < len(p); k++ {
		p[k] = -m.reduced[f.members[k]]
	}
	f.hessian.solveTransposed(p)
	f.hessian.solve(p)
	largest := 0.0
	for _, v := range p {
		largest = max(largest, math.Abs(v))
	}
	f.moving = f.moving[:0]
	for k, j := range f.members {
		if p[k] /= largest; !(math.Abs(p[k]) > 1e-15) {
			p[k] = 0
			continue
		}
		f.moving = append(f.moving, element{j, p[k]})
		if k >= first {
			slope += p[k] * m.reduced[j]
		}
	}
	m.combineColumns(f.moving)
	m.factor.Solve(&m.column)
	m.work += int64(len(p) * (30 + len(p)/2))
	return slope
}

// faceStep follows the Newton direction to the least value along it, or to the
// first bound.
func (m *Method) faceStep(released bool) (stepKind, outcome) {
	f := &m.face
	f.steps++
	slope := m.newtonDirection(released)
	if !(slope < 0) {
		m.current.face = false
		return unstable, review
	}
	curvature := m.curvature()
	limit, stop := -slope/curvature, -1
	for k, j := range f.members {
		p, room := f.vector[k], m.up[j]-m.x[j]
		if p < 0 {
			p, room = -p, m.x[j]-m.lo[j]
		}
		if room < limit*p && (p > smallPivot || curvature > 0) {
			limit, stop = max(room, 0)/p, k
		}
	}
	block := m.primalRatio(1, limit)
	if block.step > huge && m.unlimited(block.step) {
		m.current.face = false
		return unblocked, unbounded
	}
	if block.step > huge*huge {
		return unblocked, failed
	}
	m.moveBasics(block.step)
	for _, e := range f.moving {
		m.x[e.variable] += block.step * e.value
	}
	if block.step > 0 && curvature > 0 {
		m.bendPrices(block.step)
	}
	kind := progress
	switch {
	case block.row >= 0:
		if kind = block.kind(m.run.primalTolerance); !m.faceExchange(block) {
			return unstable, proceed
		}
	case stop >= 0:
		j := f.members[stop]
		if m.state[j], m.x[j] = atUpper, m.up[j]; f.vector[stop] < 0 {
			m.state[j], m.x[j] = atLower, m.lo[j]
		}
		f.remove(stop, nil)
		m.scoreColumn(j)
	default:
		if f.polished++; f.polished != 3 {
			return kind, proceed
		}
		m.rebuildFace()
		f.polished = 3
	}
	m.work += int64(len(f.members) * (10 + len(f.members)))
	if !f.hessian.regular() {
		m.rebuildFace()
	}
	return kind, proceed
}

// unlimited tells whether a step is finite only through rounding errors, if at
// all, and leaves the ray in the answer.
func (m *Method) unlimited(step float64) bool {
	return step > 1e5*m.typicalValue() && m.certifyUnbounded(m.face.moving, 1)
}

func (m *Method) rebuildFace() {
	m.buildFace()
	m.scoreColumns()
}

// bendPrices updates the reduced costs as the gradient changes by step·bend.
func (m *Method) bendPrices(step float64) {
	size := m.priceBend()
	for _, e := range m.tableau {
		m.reduced[e.variable] -= step * size * e.value
		m.scoreColumn(e.variable)
	}
	for _, j := range m.bend.Index {
		if m.state[j] != basic {
			m.reduced[j] += step * m.bend.Value[j]
			m.scoreColumn(j)
		}
	}
	m.work += int64(6 * (len(m.tableau) + len(m.bend.Index)))
}

// faceExchange replaces the blocking variable by the superbasic one with the
// largest pivot, and reports whether that pivot could be trusted.
func (m *Method) faceExchange(block blocker) bool {
	f := &m.face
	m.solveRow(block.row)
	v, best := f.vector, 0
	for k, j := range f.members {
		if v[k] = m.product(&m.row, j); math.Abs(v[k]) > math.Abs(v[best]) {
			best = k
		}
	}
	q, pivot := f.members[best], v[best]
	m.solveColumn(q)
	if !m.pivotAgrees(pivot, m.column.Value[block.row]) {
		return false
	}
	for k := range v {
		v[k] /= -pivot
	}
	f.remove(best, v)
	m.primalExchange(block, q)
	return true
}
