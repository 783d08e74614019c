package splitting

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// Resolvent is a maximal monotone operator A, known by its backward step.
type Resolvent interface {
	// Prox sets dst to (I + step·A)⁻¹v. For A = ∂f that is the proximal point
	// argmin f(x) + ‖x − v‖²/(2·step). It must leave v alone and keep neither slice.
	// The methods never pass slices that overlap.
	Prox(dst, v []float64, step float64) error
}

// DiagonalResolvent is a resolvent that can take a different step in each entry,
// as a problem with a Metric needs.
type DiagonalResolvent interface {
	Resolvent
	// ProxDiagonal sets dst to (I + diag(steps)·A)⁻¹v.
	ProxDiagonal(dst, v, steps []float64) error
}

// ResolventFunc makes a function a [Resolvent].
type ResolventFunc func(dst, v []float64, step float64) error

// Prox calls f.
func (f ResolventFunc) Prox(dst, v []float64, step float64) error { return f(dst, v, step) }

// errOverflow ends a run with the status Diverged.
var errOverflow = errors.New("a value is infinite")

// blame names the user's function in its error, or in the one that its output deserves.
func blame(name string, output []float64, err error) error {
	if err != nil {
		return fmt.Errorf("splitting: %s: %w", name, err)
	}
	if dot(output, output) <= math.MaxFloat64 {
		return nil
	}
	if i := slices.IndexFunc(output, math.IsNaN); i >= 0 {
		return fmt.Errorf("splitting: %s returned NaN in entry %d", name, i)
	}
	return fmt.Errorf("splitting: %s: %w", name, errOverflow)
}

// backward returns the checked resolvent of a in the metric. A nil a is the zero operator.
func backward(name string, a Resolvent, metric []float64) ResolventFunc {
	if a == nil {
		return func(dst, v []float64, _ float64) error {
			copy(dst, v)
			return nil
		}
	}
	if metric == nil {
		return func(dst, v []float64, step float64) error { return blame(name, dst, a.Prox(dst, v, step)) }
	}
	diagonal, ok := a.(DiagonalResolvent)
	steps := make([]float64, len(metric))
	return func(dst, v []float64, step float64) error {
		if !ok {
			return fault.Invalidf("splitting: %s has no ProxDiagonal method, which a Metric needs", name)
		}
		for i, m := range metric {
			steps[i] = step / m
		}
		return blame(name, dst, diagonal.ProxDiagonal(dst, v, steps))
	}
}

// mapping is a function from vectors to vectors.
type mapping = func(dst, x []float64) error

func checked(name string, f mapping) mapping {
	return func(dst, x []float64) error { return blame(name, dst, f(dst, x)) }
}
