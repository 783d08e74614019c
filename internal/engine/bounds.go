package engine

import (
	"cmp"
	"math"

	"github.com/phedge/phedge/model"
)

// Bounds encloses the optimum of a minimisation. The methods minimise
// throughout, and turn to the model's own sense only to report.
type Bounds struct {
	// Lower is proved by duality, and Upper is the cost of a feasible plan.
	Lower, Upper float64
}

// NoBounds returns the bounds of a problem about which nothing is known.
func NoBounds() Bounds { return Bounds{Lower: math.Inf(-1), Upper: math.Inf(1)} }

// Raise takes a lower bound and reports whether it is the best so far.
func (b *Bounds) Raise(lower float64) bool {
	better := lower > b.Lower
	if better {
		b.Lower = lower
	}
	return better
}

// Offer takes the cost of a feasible plan and reports whether it is the best so far.
func (b *Bounds) Offer(cost float64) bool {
	better := cost < b.Upper
	if better {
		b.Upper = cost
	}
	return better
}

// Width returns the distance between the bounds, which may be infinite.
func (b Bounds) Width() float64 { return max(0, b.Upper-b.Lower) }

// Gap returns the width relative to the plan's cost.
func (b Bounds) Gap() float64 {
	width := b.Width()
	if width == 0 || math.IsInf(width, 1) {
		return width
	}
	return width / max(math.Abs(b.Upper), width/widestGap)
}

// widestGap keeps the gap finite beside a plan that costs nothing.
const widestGap = 1e10

// Closed reports whether the bounds meet either tolerance.
func (b Bounds) Closed(relative, absolute float64) bool {
	return b.Gap() <= relative || b.Width() <= absolute
}

// InSense returns the bounds on the objective of a model of that sense. Where
// rounding has crossed them, both are the plan's value.
func (b Bounds) InSense(sense model.Sense) (lower, upper float64) {
	lower = min(b.Lower, b.Upper)
	if sense == model.Maximize {
		return -b.Upper, -lower
	}
	return lower, b.Upper
}

// Tolerances say how close the bounds must come: either one is enough.
type Tolerances struct {
	// Absolute is 0 for the default, and negative for none.
	Relative, Absolute float64
}

// AbsoluteFor returns the absolute tolerance of a problem whose costs have that
// size. The default shrinks with small costs, which it would otherwise swallow.
func (t Tolerances) AbsoluteFor(costs float64) float64 {
	const usual = 1e-6
	return max(0, cmp.Or(t.Absolute, usual*min(1, costs)))
}

// ViolationLimit is the relative violation of a row or bound past which a plan proves nothing.
const ViolationLimit = 1e-6
