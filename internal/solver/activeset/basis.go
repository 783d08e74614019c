package activeset

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Save writes the active set to b, in b's storage.
func (m *Method) Save(b *qp.Basis) {
	b.State, b.Values, b.Extra = b.State[:0], b.Values[:0], m.n+m.ownRows
	if !m.current.started {
		return
	}
	b.State = append(b.State, m.state...)
	for j, s := range m.state {
		if s == between {
			b.Values = append(b.Values, m.x[j]*m.scale[j])
		}
	}
	m.work += int64(len(m.state))
}

// Load makes b the active set of the next solve. b may come from any method
// for the same problem, with any number of extra rows. If it is empty, the
// next solve starts cold.
func (m *Method) Load(b *qp.Basis) {
	c, total := &m.current, m.n+m.rows
	if b.Empty() || b.Extra != m.n+m.ownRows {
		*c = current{}
		return
	}
	saved := b.State[:min(len(b.State), total)]
	c.values, c.face = false, false
	if !c.started || !slices.Equal(saved, m.state) {
		c.optimal = false
		if !c.factor || !sameBasic(saved, m.state) {
			c.factor, c.prices, c.weights = false, false, false
		}
		m.state = lu.Sized(m.state, total)
		clear(m.state[copy(m.state, saved):])
	}
	c.started = true
	m.x = lu.Zeros(m.x, total)
	for j, next := 0, 0; next < len(b.Values) && j < len(saved); j++ {
		if saved[j] == between {
			m.x[j] = b.Values[next] / m.scale[j]
			next++
		}
	}
	m.work += int64(total)
}

func sameBasic(saved, present []state) bool {
	for j, s := range present {
		if (s == basic) != (j >= len(saved) || saved[j] == basic) {
			return false
		}
	}
	return true
}

// startCold makes the slacks basic.
func (m *Method) startCold() {
	m.state, m.x = lu.Zeros(m.state, m.n+m.rows), lu.Zeros(m.x, m.n+m.rows)
	for j := range m.n {
		m.state[j] = restingState(m.lower[j], m.upper[j])
	}
	for _, j := range m.proximal {
		m.state[j], m.x[j] = between, m.centre[j]
	}
	m.current.started = true
}

// restingState picks the bound nearer to zero, unless it is huge.
func restingState(lo, up float64) state {
	switch {
	case lo > -huge && math.Abs(lo) <= math.Abs(up):
		return atLower
	case up < huge:
		return atUpper
	}
	return between
}

// factorise factorises the basis, and reports whether it had to be mended.
func (m *Method) factorise() (mended bool) {
	list := lu.Sized(m.list, len(m.state)+1)
	count := 0
	for j, s := range m.state {
		list[count] = int32(j)
		if s == basic {
			count++
		}
	}
	m.list = list
	m.work += int64(len(m.state))
	rejected := m.factor.Factorise(&m.a.byColumn, list[:count], m.basis)
	m.current.factor = true
	for i, j := range m.basis {
		m.rowOf[j] = int32(i)
	}
	if count == m.rows && len(rejected) == 0 {
		return false
	}
	for _, j := range rejected {
		m.state[j] = between
	}
	for _, j := range m.basis {
		m.state[j] = basic
	}
	c := &m.current
	c.values, c.prices, c.weights, c.face = false, false, false, false
	return true
}
