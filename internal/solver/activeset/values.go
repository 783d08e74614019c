package activeset

import "math"

// restoreBounds puts the true bounds in force.
func (m *Method) restoreBounds() {
	copy(m.lo, m.lower)
	copy(m.up, m.upper)
	m.current.bounds, m.current.values = true, false
}

// place puts the nonbasic variables where their states say, and changes the
// states that the bounds no longer allow. It reports whether all bounds are in
// order.
func (m *Method) place() (ordered bool) {
	states := m.state
	x, lower, upper := m.x[:len(states)], m.lo[:len(states)], m.up[:len(states)]
	for j, s := range states {
		lo, up := lower[j], upper[j]
		switch {
		case lo < up && s == atLower && lo >= -math.MaxFloat64:
			x[j] = lo
		case lo < up && s == atUpper && up <= math.MaxFloat64:
			x[j] = up
		case lo < up && s == basic:
		case lo < up:
			m.settle(j)
		case lo > up+primalTolerance*min(1, 1/m.scale[j]) || math.IsInf(lo, 1) || math.IsInf(up, -1):
			return false
		case s != basic:
			states[j], x[j] = fixed, lo
			m.current.face = m.current.face && s != between
		}
	}
	m.work += int64(2 * len(states))
	return true
}

// settle keeps nonbasic variable j as near to its value as its bounds allow.
func (m *Method) settle(j int) {
	s := between
	switch {
	case m.x[j] <= m.lo[j]:
		s, m.x[j] = atLower, m.lo[j]
	case m.x[j] >= m.up[j]:
		s, m.x[j] = atUpper, m.up[j]
	}
	if s != m.state[j] {
		m.state[j] = s
		m.current.optimal, m.current.face = false, false
	}
}

// solveValues computes the basic variables from the others.
func (m *Method) solveValues() {
	for _, j := range m.basis {
		m.x[j] = 0
	}
	m.activity()
	m.correctValues()
}

// correctValues changes the basic variables so as to cancel the activity.
func (m *Method) correctValues() {
	m.factor.SolveDense(m.dense)
	for i, j := range m.basis {
		m.x[j] -= m.dense[i]
	}
	m.work += int64(2 * m.rows)
	if m.Curved() {
		m.current.prices = false
	}
}

// activity sets dense to Ax + s.
func (m *Method) activity() {
	sum, a, work := m.dense, &m.a.byColumn, m.n
	copy(sum, m.x[m.n:])
	for j, x := range m.x[:m.n] {
		if x != 0 {
			work += a.AddTo(sum, int32(j), x) + 4
		}
	}
	m.work += int64(work)
}

// rowsHold tells whether Ax + s = 0 to within rounding, and leaves the
// activity in dense.
func (m *Method) rowsHold() bool {
	m.activity()
	tolerance := m.run.primalTolerance / 4
	for i, r := range m.dense {
		if math.Abs(r) <= tolerance {
			continue
		}
		if !(math.Abs(r) <= tolerance+m.run.slack*rounding*termSize(&m.a.byRow, int32(i), m.x)) {
			return false
		}
	}
	m.work += int64(m.rows)
	return true
}

// violation returns by how much variable j exceeds a bound in force. It is
// negative if it does not.
func (m *Method) violation(j int32) float64 {
	x := m.x[j]
	below, above := m.lo[j]-x, x-m.up[j]
	if below > above {
		return below
	}
	return above
}

// feasible sets the primal tolerance for the present values, and tells whether
// the basic variables meet it.
func (m *Method) feasible() bool {
	worst := 0.0
	for _, j := range m.basis {
		if v := m.violation(j); !(v <= worst) {
			worst = max(worst, v)
		}
	}
	m.work += int64(2 * m.rows)
	m.run.primalTolerance = primalTolerance * m.strictness * m.run.slack
	if worst > m.run.primalTolerance {
		m.run.primalTolerance = max(primalTolerance*m.strictness, 4*rounding*m.typicalValue()) * m.run.slack
	}
	m.run.primalTolerance = max(m.run.primalTolerance, m.run.excused)
	return worst <= m.run.primalTolerance
}

// typicalValue returns the geometric mean of the basic columns that are not
// near zero. Rounding errors grow with it.
func (m *Method) typicalValue() float64 {
	sum, count := 0, 0
	for _, j := range m.basis {
		if x := m.x[j]; int(j) < m.n && math.Abs(x) > 1e-3 {
			sum += exponent(x)
			count++
		}
	}
	return power(sum / max(count, 1))
}
