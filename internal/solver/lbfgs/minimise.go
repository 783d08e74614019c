// Package lbfgs minimises a smooth convex function over a box, by a projected
// limited-memory BFGS method. Its line search goes by slopes, which stay
// accurate long after differences of values are lost in rounding.
package lbfgs

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Function returns the value at x, or +Inf outside its domain. It writes the
// gradient and, for each entry, the size of the terms that were added up in it.
type Function func(x, gradient, size []float64) (float64, error)

// Status tells how a minimisation ended.
type Status int

// The ends of a minimisation.
const (
	// Converged means that the gradient vanishes, or that rounding allows no better.
	Converged Status = iota
	// Unfinished means that the iterations ran out.
	Unfinished
	// Unbounded means that the value still falls where x passes [Far].
	Unbounded
	// Outside means that the start is not in the domain.
	Outside
)

const (
	// Far is the size of x that stands for infinity.
	Far = 1e30
	// accuracy is the part of its terms' size that a gradient entry may keep.
	accuracy = 1e-12
	// patience is how many steps in a row may improve neither value nor gradient.
	patience = 12
)

// Minimiser holds a point, and the curvature learnt from earlier functions.
type Minimiser struct {
	// X is the start, and then the result, with its Value and Gradient.
	X, Gradient  []float64
	Value        float64
	Lower, Upper []float64
	// Evaluations counts the calls of all functions so far.
	Evaluations int64

	size, direction []float64
	trial           sample
	free            []bool
	curvature       curvature
	extent          float64 // the largest ‖x‖∞ at which a minimisation began
}

type sample struct {
	x, gradient, size []float64
	value             float64
}

// New returns a minimiser that starts from a copy of x. It keeps the bounds.
func New(x, lower, upper []float64) *Minimiser {
	vector := func() []float64 { return make([]float64, len(x)) }
	m := &Minimiser{
		X: vector(), Gradient: vector(), Lower: lower, Upper: upper, size: vector(), direction: vector(),
		trial: sample{x: vector(), gradient: vector(), size: vector()}, free: make([]bool, len(x)),
	}
	copy(m.X, x)
	return m
}

// Minimise moves X to the minimum of f.
func (m *Minimiser) Minimise(ctx context.Context, f Function) (Status, error) {
	var err error
	m.Evaluations++
	if m.Value, err = f(m.X, m.Gradient, m.size); err != nil || math.IsInf(m.Value, 1) {
		return Outside, err
	}
	m.extent = max(m.extent, Largest(m.X))
	first, lowest, flattest, idle := m.Value, m.Value, math.Inf(1), 0
	for range 500 + 20*len(m.X) {
		if err := ctx.Err(); err != nil {
			return Unfinished, err
		}
		miss, steepest := m.measure()
		if Largest(m.X) > Far {
			// A function with a finite infimum flattens faster than a logarithm.
			if -floats.Dot(m.Gradient, m.X) > 1e-3*(first-m.Value) {
				return Unbounded, nil
			}
			return Converged, nil
		}
		if idle++; m.Value < lowest-1e-15*math.Abs(lowest) || steepest < flattest/2 {
			lowest, flattest, idle = min(lowest, m.Value), min(flattest, steepest), 0
		}
		if miss <= accuracy || idle > patience+min(len(m.X), 100) {
			return Converged, nil
		}
		fresh := m.curvature.empty()
		moved, err := m.step(f)
		switch {
		case err != nil:
			return Unfinished, err
		case !moved && fresh:
			return Converged, nil
		case !moved:
			m.curvature.forget()
		}
	}
	return Unfinished, nil
}

// Miss returns the largest entry of the projected gradient, relative to its terms.
func (m *Minimiser) Miss() float64 {
	miss, _ := m.measure()
	return miss
}

// measure marks the variables that no bound holds, and sizes their gradient.
func (m *Minimiser) measure() (miss, steepest float64) {
	for i, g := range m.Gradient {
		held := g >= 0 && m.X[i] <= m.Lower[i] || g <= 0 && m.X[i] >= m.Upper[i]
		if m.free[i] = !held; !held && g != 0 {
			miss, steepest = max(miss, math.Abs(g)/m.size[i]), max(steepest, math.Abs(g))
		}
	}
	return miss, steepest
}

// Largest returns ‖x‖∞.
func Largest(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
