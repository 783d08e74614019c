package activeset

import (
	"math"
	"slices"
)

// SetCost sets the linear cost of column j.
func (m *Method) SetCost(j int, c float64) {
	if c *= m.scale[j]; c != m.cost[j] {
		m.cost[j] = c
		m.current.prices, m.current.costSize = false, false
	}
}

// SetBounds sets the bounds of column j.
func (m *Method) SetBounds(j int, lo, up float64) {
	s := 1 / m.scale[j]
	if lo, up = lo*s, up*s; lo == m.lower[j] && up == m.upper[j] {
		return
	}
	m.lower[j], m.upper[j] = lo, up
	m.current.values = m.current.values && m.current.bounds && m.staysPut(j, lo, up)
	if m.current.bounds {
		m.lo[j], m.up[j] = lo, up
	}
}

// staysPut tells whether variable j keeps its value under new bounds, as one that
// is branched on does, and one that is fixed where it lies.
func (m *Method) staysPut(j int, lo, up float64) bool {
	s := m.state[j]
	if s == basic {
		return lo < up || lo == up && !math.IsInf(lo, 0)
	}
	if !(lo <= up && (s == atLower && m.x[j] == lo || s == atUpper && m.x[j] == up)) {
		return false
	}
	if lo == up {
		m.state[j] = fixed
	}
	return true
}

// SetRowBounds sets the bounds of row i, which may be an extra row.
func (m *Method) SetRowBounds(i int, lo, up float64) { m.SetBounds(m.n+i, -up, -lo) }

// SetCoefficient sets the element at position k of the problem's A.Value.
func (m *Method) SetCoefficient(k int, v float64) {
	j := m.columnOf[k]
	at := int(m.a.byColumn.Start[j]) + k - m.start[j]
	if v *= m.scale[j] / m.scale[m.n+int(m.a.byColumn.Index[at])]; v == m.a.byColumn.Value[at] {
		return
	}
	m.ownMatrix()
	m.a.byColumn.Value[at], m.a.byRow.Value[m.mirror[k]] = v, v
	c := &m.current
	c.values, c.prices, c.face = false, false, false
	if c.factor && m.state[j] == basic {
		c.factor = false
	}
}

// SetProximal makes ½·weight·(x_j − centre)² part of the objective, in place of
// any earlier term for column j. A weight of 0 leaves none.
func (m *Method) SetProximal(j int, weight, centre float64) {
	if m.weight == nil {
		if weight == 0 {
			return
		}
		m.weight, m.centre = make([]float64, m.n), make([]float64, m.n)
	}
	s, old := m.scale[j], m.weight[j]
	if weight, centre = weight*s*s, centre/s; weight == old && (weight == 0 || centre == m.centre[j]) {
		return
	}
	m.weight[j], m.centre[j] = weight, centre
	m.current.prices = false
	if weight != old {
		m.current.face = false
	}
	switch {
	case old == 0:
		at, _ := slices.BinarySearch(m.proximal, int32(j))
		m.proximal = slices.Insert(m.proximal, at, int32(j))
	case weight == 0:
		at, _ := slices.BinarySearch(m.proximal, int32(j))
		m.proximal = slices.Delete(m.proximal, at, at+1)
	}
}

// SetAccuracy multiplies the usual tolerances.
func (m *Method) SetAccuracy(factor float64) {
	if factor != m.strictness {
		m.strictness, m.current.prices = factor, false
	}
}
