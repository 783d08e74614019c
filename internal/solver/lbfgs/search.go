package lbfgs

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// step takes one quasi-Newton step, and reports whether it moved X by more than rounding.
func (m *Minimiser) step(f Function) (bool, error) {
	limit := m.aim()
	slope := floats.Dot(m.Gradient, m.direction)
	if !(slope < 0) || math.IsInf(slope, 0) {
		return false, nil
	}
	found, err := m.search(f, slope, limit)
	if !found {
		return false, err
	}
	t, moved := &m.trial, false
	for i, x := range t.x {
		reached := x != m.X[i] && (x == m.Lower[i] || x == m.Upper[i])
		moved = moved || reached || math.Abs(x-m.X[i]) > 1e-15*(math.Abs(x)+1e-9*m.extent)
	}
	if moved {
		m.curvature.learn(m.X, t.x, m.Gradient, t.gradient)
	}
	copy(m.X, t.x)
	m.Gradient, t.gradient, m.size, t.size, m.Value = t.gradient, m.Gradient, t.size, m.size, t.value
	return moved, nil
}

// aim points the direction at the projection of the quasi-Newton point, or if
// that is uphill at the point itself. It returns the longest step in the box.
func (m *Minimiser) aim() (limit float64) {
	d := m.direction
	for blocked := true; blocked; {
		m.curvature.descend(d, m.Gradient, m.free, Largest(m.X))
		blocked = false
		for i, v := range d {
			if v < 0 && m.X[i] <= m.Lower[i] || v > 0 && m.X[i] >= m.Upper[i] {
				m.free[i], blocked = false, true
			}
		}
	}
	projected := m.trial.x
	for i, v := range d {
		projected[i] = max(m.Lower[i]-m.X[i], min(m.Upper[i]-m.X[i], v))
	}
	if floats.Dot(m.Gradient, projected) < 0.1*floats.Dot(m.Gradient, d) {
		copy(d, projected)
	}
	limit = 10 * Far / Largest(d)
	for i, v := range d {
		if v != 0 {
			limit = min(limit, (m.ahead(i)-m.X[i])/v)
		}
	}
	return limit
}

// ahead returns the bound that variable i moves towards.
func (m *Minimiser) ahead(i int) float64 {
	if m.direction[i] < 0 {
		return m.Lower[i]
	}
	return m.Upper[i]
}

// search leaves in trial a point along the direction where the slope has
// flattened. By convexity, a point where it is still negative is lower.
func (m *Minimiser) search(f Function, first, limit float64) (bool, error) {
	low, lowSlope, high, highSlope := 0.0, first, math.Inf(1), 0.0
	length := min(1, limit)
	for range 100 {
		slope, err := m.try(f, length)
		if err != nil {
			return false, err
		}
		rise := m.trial.value - m.Value
		switch {
		case slope <= 0 && (slope >= 0.9*first || length == limit),
			slope > 0 && slope <= -0.5*first && rise <= 1e-13*math.Abs(m.Value):
			return true, nil
		case slope <= 0:
			low, lowSlope = length, slope
		default:
			high, highSlope = length, slope
		}
		share := 0.3
		if !math.IsInf(highSlope, 1) {
			share = max(0.1, min(0.9, lowSlope/(lowSlope-highSlope)))
		}
		if length = min(limit, 10*length); !math.IsInf(high, 1) {
			length = low + share*(high-low)
		}
		if high-low <= 1e-12*low {
			break
		}
	}
	if low == 0 {
		return false, nil
	}
	_, err := m.try(f, low)
	return err == nil, err
}

// try evaluates a step, and returns the slope there: +Inf outside the domain.
func (m *Minimiser) try(f Function, length float64) (slope float64, err error) {
	t := &m.trial
	for i, d := range m.direction {
		t.x[i] = max(m.Lower[i], min(m.Upper[i], m.X[i]+length*d))
		if d != 0 && length >= (m.ahead(i)-m.X[i])/d {
			t.x[i] = m.ahead(i)
		}
	}
	m.Evaluations++
	t.value, err = f(t.x, t.gradient, t.size)
	if slope = floats.Dot(t.gradient, m.direction); math.IsInf(t.value, 1) || math.IsNaN(slope) {
		slope = math.Inf(1)
	}
	return slope, err
}
