package splitting

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/internal/base/fault"
)

// FixedPoint is the problem z = T(z).
type FixedPoint struct {
	// Step sets every entry of next to T(z) and leaves z alone. It is called exactly
	// once per iteration, so a rejected Anderson point costs one iteration. The
	// slices are the driver's and change from call to call.
	Step func(next, z []float64) error
	// Weights is the diagonal of the inner product; nil means ones, and zeros are
	// allowed. Review may change the entries when it restarts.
	Weights []float64
	// Sum, if set, replaces partial inner products by their sums over all processes
	// that share the iterate; z may then be empty on some. It is called once or twice
	// per iteration, as often on every process. The driver decides on summed values
	// only, so all processes stop in the same iteration, whichever of them was
	// cancelled, ran out of time or failed. Sum itself must outlive the context.
	Sum func(partial []float64) error
	// Review, if set, is called after each Step and replaces the driver's own tests
	// of tolerance and divergence. It may rewrite next when it restarts or stops.
	// With Sum, it must reach the same verdict on every process.
	Review func(p Progress, z, next []float64) (Verdict, error)
}

// Progress describes one iteration.
type Progress struct {
	Iteration int     // from 1
	Residual  float64 // weighted ‖T(z) − z‖
	Rejected  bool    // the safeguard discards this step
}

// Verdict is what a review decides. The zero value goes on.
type Verdict struct {
	// Status stops the run unless it is Running.
	Status Status
	// Restart goes on from next, even after a rejected step, with the accelerator's
	// memory cleared. It is due whenever T or the weights have changed.
	Restart bool
}

// Result is the outcome of a run.
type Result struct {
	Status     Status
	Iterations int
	// Residual is the weighted ‖T(z) − z‖ of the step that gave Point, or +Inf if none did.
	Residual float64
	// Point is a method's x. For [Iterate] it is T(z) of the step on which Review
	// stopped, or else of the last accepted step. It is the start if there was none.
	Point []float64
	// Dual is a method's y, with y ∈ G(Mx) and −Mᵀy ∈ F(x) + H(x). It is nil without a G.
	Dual []float64
	// Step is a method's last step. With Point and Dual it warm-starts another run.
	Step float64
}

// Iterate seeks a fixed point of T from start, which it does not change.
//
// Without Review, the run is Optimal once ‖T(z) − z‖ ≤ Tolerance·size. The size is
// 1 + ‖T(z)‖, but at most the larger of ‖start‖ and ‖T(start)‖, so iterates that
// drift away cannot pass by growing. It has Diverged once the residual overflows or
// is 1e12 times that larger norm, or if the residual stood still while the iterates
// grew over the second half of at least 1000 iterations.
//
// A cancelled context gives the status Interrupted and a deadline TimeLimit, also
// when Step or Review returns the context's error. Any other error of a callback,
// or NaN from Step, is returned together with the result so far, whose status is
// NumericalError. The result is nil only if an argument is invalid.
func Iterate(ctx context.Context, f FixedPoint, start []float64, s Settings) (*Result, error) {
	s, err := s.withDefaults()
	if err != nil {
		return nil, err
	}
	if s.Step != 0 || s.Adapt {
		return nil, fault.Invalidf("splitting: Iterate cannot use Settings.Step or Settings.Adapt: change T in FixedPoint.Review and restart")
	}
	if err := f.check(start); err != nil {
		return nil, err
	}
	return newDriver(f, start, s).run(ctx)
}

func (f FixedPoint) check(start []float64) error {
	if f.Step == nil {
		return fault.Invalidf("splitting: FixedPoint.Step is nil")
	}
	if f.Weights != nil && len(f.Weights) != len(start) {
		return wrongLength("FixedPoint.Weights", len(f.Weights), len(start))
	}
	for i, w := range f.Weights {
		if !nonnegative(w) {
			return outOfRange(fmt.Sprintf("FixedPoint.Weights[%d]", i), w, "finite and not negative")
		}
	}
	return checkFinite("start", start)
}
