package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// setGradient computes the true gradient, and the dual tolerance that suits it.
func (m *Method) setGradient() {
	g := m.gradient
	clear(g[copy(g, m.cost):])
	if !m.current.costSize {
		m.run.costs = sizes{}
		for _, c := range m.cost {
			m.run.costs.add(c)
		}
		m.current.costSize = true
	}
	terms := m.run.costs
	for _, j := range m.proximal {
		w, x, c := m.weight[j], m.x[j], m.centre[j]
		g[j] += w * (x - c)
		terms.addCurved(w * (math.Abs(x) + math.Abs(c) + 1e-3))
	}
	if m.q.Start != nil {
		for j := range int32(m.n) {
			g[j] += m.q.Dot(j, m.x)
			terms.addCurved(termSize(&m.q, j, m.x) + 1e-3*m.diagonal(j))
		}
	}
	m.run.costUnit, m.run.curvedSize = terms.typical(), terms.curved
	m.work += int64(m.n + 5*len(m.proximal) + 4*len(m.q.Index))
}

// sizes summarises the nonzero terms of the gradient.
type sizes struct {
	exponents, count int
	largest, curved  float64
}

func (s *sizes) add(x float64) {
	if x != 0 {
		s.exponents += exponent(x)
		s.count++
		if x = math.Abs(x); x > s.largest {
			s.largest = x
		}
	}
}

func (s *sizes) addCurved(x float64) {
	if x > s.curved {
		s.curved = x
	}
}

// typical returns the geometric mean of the costs: unlike their maximum, it
// follows the small costs of improbable scenarios.
func (s *sizes) typical() float64 {
	switch {
	case s.count > 0:
		return max(power(s.exponents/s.count), 1e-10*s.largest, 1e-10*s.curved)
	case s.curved > 0:
		return s.curved / 128
	}
	return 1
}

// solvePrices computes the reduced costs from the gradient, and reports whether
// those of the basic variables came out as zero, to within rounding.
func (m *Method) solvePrices() (accurate bool) {
	copy(m.reduced, m.gradient)
	for range 3 {
		if m.correctPrices() {
			return true
		}
	}
	return false
}

// correctPrices changes the multipliers so as to cancel the reduced costs of
// the basic variables.
func (m *Method) correctPrices() (accurate bool) {
	y, d, a := m.dense, m.reduced, &m.a.byRow
	for i, j := range m.basis {
		y[i] = d[j]
	}
	m.factor.SolveTransposedDense(y)
	largest, work := m.run.curvedSize, 5*m.rows+m.n/4
	for i, t := range y {
		if t == 0 {
			continue
		}
		d[m.n+i] -= t
		if v := math.Abs(d[m.n+i]); v > largest {
			largest = v
		}
		work += a.AddTo(d, int32(i), -t) + 4
	}
	m.work += int64(work)
	r := &m.run
	// Reduced costs cannot be finer than the last bits of the largest terms.
	r.dualBase = max(dualTolerance*m.strictness*r.costUnit, 4e-16*largest*float64(1+r.round*r.round/4))
	r.dualTolerance = r.dualBase * r.slack
	m.current.optimal = false
	for _, j := range m.basis {
		if v := math.Abs(d[j]); !(v <= r.dualTolerance) && !(v <= r.slack*rounding*m.priceSize(j)) {
			return false
		}
	}
	for _, j := range m.basis {
		d[j] = 0
	}
	return true
}

// priceSize returns the size of the terms of variable j's reduced cost.
func (m *Method) priceSize(j int32) float64 {
	if int(j) >= m.n {
		return 0
	}
	return termSize(&m.a.byColumn, j, m.reduced[m.n:])
}

// termSize returns Σ|a_k·x_k| over line j.
func termSize(a *lu.Matrix, j int32, x []float64) float64 {
	index, value := a.Line(j)
	sum := 0.0
	for k, i := range index {
		sum += math.Abs(value[k] * x[i])
	}
	return sum
}

// falls and rises tell, by state, whether a variable can move that way.
var (
	falls = [8]float64{atUpper: 1, between: 1}
	rises = [8]float64{atLower: 1, between: 1}
)

// gain returns how fast the objective falls as variable j moves the better way
// that it can.
func gain(s state, reduced float64) float64 {
	down, up := reduced*falls[s&7], -reduced*rises[s&7]
	if down > up {
		return down
	}
	return up
}

// optimal tells whether no variable gains by moving.
func (m *Method) optimal() bool {
	if m.current.optimal {
		return true
	}
	d, tolerance := m.reduced[:len(m.state)], m.run.dualTolerance
	m.work += int64(len(d))
	for j, s := range m.state {
		if g := gain(s, d[j]); !(g <= tolerance) && !(g <= m.run.slack*rounding*m.priceSize(int32(j))) {
			return false
		}
	}
	m.current.optimal = true
	return true
}
