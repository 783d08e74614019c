package prox

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/base/fault"
)

// Function is a closed convex function, or a maximal monotone operator made by the calculus.
type Function struct {
	name string
	err  error

	length   int  // of the argument, if fixed
	multiple int  // that the length must be of, if any
	diagonal bool // prox takes a different step in each entry
	stateful bool // prox and value use a workspace
	lock     sync.Mutex

	prox  func(dst, v []float64, t steps) error
	value func(x []float64) (float64, error) // nil for a set
}

// steps is one step for all entries, or one for each.
type steps struct {
	all  float64
	each []float64
}

func (t steps) at(i int) float64 {
	if t.each == nil {
		return t.all
	}
	return t.each[i]
}

// slice returns the steps of entries lo to hi, as one step if they are all the same.
func (t steps) slice(lo, hi int) steps {
	if t.each == nil || lo == hi {
		return steps{all: t.all}
	}
	for _, step := range t.each[lo:hi] {
		if step != t.each[lo] {
			return steps{each: t.each[lo:hi]}
		}
	}
	return steps{all: t.each[lo]}
}

// Err returns the error in the arguments that f was made from, if any.
func (f *Function) Err() error {
	if f == nil || f.prox == nil && f.err == nil {
		return fault.Invalidf("prox: the Function was not made by a constructor")
	}
	return f.err
}

// Prox sets dst to argmin f(x) + ‖x − v‖²/(2·step). The slices may be the same.
func (f *Function) Prox(dst, v []float64, step float64) error {
	if err := f.Err(); err != nil {
		return err
	}
	if !isPositive(step) {
		return f.invalidf("step is %v: it must be positive and finite", step)
	}
	return f.evaluate(dst, v, steps{all: step})
}

// ProxDiagonal sets dst to argmin f(x) + Σ (x_i − v_i)²/(2·stepSizes_i). Steps that differ
// suit the functions that act entry by entry, [Quadratic], [LeastSquares], [HalfSpace],
// [Affine], [Consensus] and what the calculus makes of them. Every other function needs
// one step throughout: [GroupNorm] in each group, and a part of [Separable] in that part.
func (f *Function) ProxDiagonal(dst, v, stepSizes []float64) error {
	if err := f.Err(); err != nil {
		return err
	}
	if len(stepSizes) != len(v) {
		return f.invalidf("stepSizes has length %d, but v has length %d", len(stepSizes), len(v))
	}
	for i, step := range stepSizes {
		if !isPositive(step) {
			return f.invalidf("stepSizes[%d] is %v: it must be positive and finite", i, step)
		}
	}
	t := steps{each: stepSizes}.slice(0, len(v))
	if t.each != nil && !f.diagonal {
		return f.invalidf("the steps differ: the metric must be constant over this function's entries")
	}
	return f.evaluate(dst, v, t)
}

func (f *Function) evaluate(dst, v []float64, t steps) error {
	if err := f.checkLength("v", len(v)); err != nil {
		return err
	}
	if len(dst) != len(v) {
		return f.invalidf("dst has length %d, but v has length %d", len(dst), len(v))
	}
	if f.stateful {
		f.lock.Lock()
		defer f.lock.Unlock()
	}
	return f.prox(dst, v, t)
}

// Value returns f(x), which is +Inf outside the domain. A point counts as inside a
// set if its distance is at most 1e-9·(1 + ‖x‖). The value of a [Conjugate], or of a
// resolvent from outside this package, is not known and is an error.
func (f *Function) Value(x []float64) (float64, error) {
	if err := f.Err(); err != nil {
		return 0, err
	}
	if err := f.checkLength("x", len(x)); err != nil {
		return 0, err
	}
	if err := finite("x", x); err != nil {
		return 0, f.wrap(err)
	}
	if f.value == nil {
		nearest := make([]float64, len(x))
		if err := f.Prox(nearest, x, 1); err != nil || isNear(nearest, x) {
			return 0, err
		}
		return math.Inf(1), nil
	}
	if f.stateful {
		f.lock.Lock()
		defer f.lock.Unlock()
	}
	return f.value(x)
}

func isNear(x, y []float64) bool { return floats.Distance(x, y, 2) <= 1e-9*(1+floats.Norm(y, 2)) }

func (f *Function) checkLength(name string, n int) error {
	switch {
	case n == 0:
		return f.invalidf("%s is empty", name)
	case f.length > 0 && n != f.length:
		return f.invalidf("%s has length %d: it must have length %d", name, n, f.length)
	case f.multiple > 0 && n%f.multiple != 0:
		return f.invalidf("%s has length %d: it must be a multiple of %d", name, n, f.multiple)
	}
	return nil
}

func (f *Function) errorf(format string, args ...any) error {
	return fmt.Errorf("prox.%s: %w", f.name, fmt.Errorf(format, args...))
}

func (f *Function) invalidf(format string, args ...any) error {
	return f.wrap(fault.Invalidf(format, args...))
}

// wrap names the function in an error, if there is one.
func (f *Function) wrap(err error) error {
	if err == nil {
		return nil
	}
	return f.errorf("%w", err)
}
