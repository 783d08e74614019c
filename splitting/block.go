package splitting

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// Block is a vector of variables x with its cost f(x) and its share M·x of the
// coupling rows. The fields are as in [Problem].
type Block struct {
	F        Resolvent
	M        *Linear
	Minimize func(x []float64, s Subproblem) error
	Start    []float64
}

// Subproblem is the step in x of an augmented Lagrangian method:
//
//	minimise f(x) + (Penalty/2)·(‖Mx − Target‖² + Proximal·‖x − Center‖²)
//
// The multiplier is part of Target. The slices must be neither changed nor kept.
type Subproblem struct {
	Target  []float64
	Penalty float64
	// Metric weighs the rows in the first norm. It is nil unless the problem has one.
	Metric []float64
	// Proximal is zero and Center nil except in a proximal [ADMMVariant].
	Proximal float64
	Center   []float64
	// Accuracy is the error allowed in Mx. Its values over a run have a finite sum,
	// which keeps an inexact method convergent (Algorithm 11).
	Accuracy float64
}

func (b Block) rows() int {
	if b.M == nil {
		return len(b.Start)
	}
	return b.M.Rows
}

func (b Block) check(name string) error {
	if err := checkStart(name+".Start", b.Start); err != nil {
		return err
	}
	if b.F != nil && b.Minimize != nil {
		return fault.Invalidf("splitting: %s has both F and Minimize: set one of them", name)
	}
	if b.M == nil {
		return nil
	}
	if err := b.M.check(name + ".M"); err != nil {
		return err
	}
	if b.M.Columns != len(b.Start) {
		return fault.Invalidf("splitting: %s.Start has length %d, but %[1]s.M has %[3]d columns", name, len(b.Start), b.M.Columns)
	}
	return nil
}

// blockSolver solves the subproblems of a block.
type blockSolver struct {
	x     []float64 // the last solution
	error float64   // an estimate of the error in Mx
	// minimize sets x and error.
	minimize func(ctx context.Context, s Subproblem) error
	apply    mapping
}

// newBlockSolver returns a solver that keeps its solution in x, and sets image to Mx.
func newBlockSolver(name string, block Block, x, metric, image []float64) (*blockSolver, error) {
	m := cmp.Or(block.M, Identity(len(x)))
	b := &blockSolver{x: x, apply: checked(name+".M.Apply", m.Apply)}
	switch {
	case block.Minimize != nil:
		name := name + ".Minimize"
		b.minimize = func(_ context.Context, s Subproblem) error {
			b.error = s.Accuracy
			return blame(name, x, block.Minimize(x, s))
		}
	case block.M == nil:
		prox, v := backward(name+".F", block.F, metric), make([]float64, len(x))
		b.minimize = func(_ context.Context, s Subproblem) error {
			return proxBetween(prox, x, v, s.Target, s.Center, s.Proximal, 1/s.Penalty)
		}
	default:
		inner, err := newInnerSolver(name, block, metric)
		if err != nil {
			return nil, err
		}
		b.minimize = func(ctx context.Context, s Subproblem) (err error) {
			b.error, err = inner.solve(ctx, x, s)
			return err
		}
	}
	return b, b.apply(image, x)
}

// solve sets image to Mx for the subproblem's solution x.
func (b *blockSolver) solve(ctx context.Context, image []float64, s Subproblem) error {
	if err := b.minimize(ctx, s); err != nil {
		return err
	}
	return b.apply(image, b.x)
}

// proxBetween sets dst to argmin f(x) + (‖x − v‖² + weight·‖x − center‖²)/2t.
func proxBetween(prox ResolventFunc, dst, scratch, v, center []float64, weight, t float64) error {
	if weight == 0 {
		return prox(dst, v, t)
	}
	combine(scratch, 1/(1+weight), v, weight/(1+weight), center)
	return prox(dst, scratch, t/(1+weight))
}

// schedule sets the accuracy of the subproblems: a thousandth of the last residual,
// so that accelerators see a steady map, and at most a constant over k².
type schedule struct {
	wanted, largest, calls float64
}

func (s *schedule) tighten(m *method) {
	residual := m.feasibility.residual
	if s.calls++; s.calls == 1 {
		residual = cmp.Or(norm(m.start, m.weights), 1)
	}
	if s.calls <= 100 {
		s.largest = max(s.largest, residual)
	}
	s.wanted = math.Min(1e-3*residual, s.largest/(s.calls*s.calls))
}

// newDualMethod starts a method whose Step is a penalty: the reciprocal of the step
// of its resolvents.
func newDualMethod(s Settings) (*method, error) {
	m, err := newMethod(s, 1)
	if err == nil {
		m.step = 1 / m.step
	}
	return m, err
}

func (m *method) runOnDual(ctx context.Context) (*Result, error) {
	result, err := m.run(ctx)
	if result != nil {
		result.Step = 1 / result.Step
	}
	return result, err
}
