package augmented

import (
	"math"

	"github.com/phedge/phedge/internal/engine/penalty"
	"github.com/phedge/phedge/splitting"
)

// tuner holds what the update rules remember.
type tuner struct {
	firstPenalties []float64
	automatic      penalty.Automatic
	anchor         []float64 // the iterate at the start of the epoch
	// The last iteration's levels, marginal prices and residuals.
	lastLevel, lastMarginal []float64
	lastPrimal, lastDual    float64
	remembers               bool
	// updates counts the rule's changes, and loosened those of ADA's c.
	updates, loosened int
	// raised is how often Growing has raised the penalty, less how often it has lowered it.
	raised int
}

// update applies the rule, and reports whether the penalty changed.
func (e *solve) update(p splitting.Progress, next []float64) (changed bool, err error) {
	k := e.progress.Iterations
	switch e.Update {
	case Fixed:
	case Automatic:
		if !p.Rejected && e.automatic.EpochEnds(k, p.Residual) {
			changed, err = e.balance(next)
		}
	case Single, Subproblem, Component, BFGS:
		if changed = e.remembers && (k%3 == 0 || e.Update == BFGS); changed {
			e.updates++
			err = e.followSecants()
		}
		e.lastLevel, e.lastMarginal = append(e.lastLevel[:0], e.level...), append(e.lastMarginal[:0], e.marginal...)
		e.remembers = true
	case Geometric:
		changed = k <= 100 && k%10 == 0 && e.multiply(e.Factor)
	case RateRatio:
		primal, dual := e.progress.Primal, e.progress.Dual
		if ratio := primal / e.lastPrimal / (dual / e.lastDual); ratio > 0 && !math.IsInf(ratio, 1) {
			changed = e.multiply(math.Pow(max(0.1, min(10, ratio)), e.Factor*lateWeight(k)))
		}
		e.lastPrimal, e.lastDual = primal, dual
	case Growing:
		changed = e.grow(k)
	}
	if changed && err == nil {
		err = e.refresh()
	}
	return changed, err
}

// grow raises the penalty tenfold when the violation has not fallen to a quarter.
// It lowers it when the subproblem is what lags, since a large penalty slows
// the passes over its parts.
func (e *solve) grow(k int) (changed bool) {
	const mostUpdates, mostRaised = 40, 10
	primal, dual := e.progress.Primal, e.progress.Dual
	switch {
	case k == 1 || e.updates >= mostUpdates:
	case primal > max(e.lastPrimal/4, feasible, dual) && e.raised < mostRaised:
		e.updates, e.raised, changed = e.updates+1, e.raised+1, e.multiply(10)
	case dual > max(e.lastDual/2, 1e-6, 100*primal):
		e.updates, e.raised, changed = e.updates+1, e.raised-1, e.multiply(0.1)
	}
	e.lastPrimal, e.lastDual = primal, dual
	if e.Method != ADA || k&(k-1) != 0 {
		return changed
	}
	if k >= 8 && e.motion > max(feasible, primal) {
		e.loosened = min(mostLoosening, e.loosened+1)
	}
	return true
}

// lateWeight is 1 for the first hundred steps, and summable.
func lateWeight(k int) float64 { return min(1, math.Pow(100/float64(k), 10.0/9)) }

func (e *solve) multiply(factor float64) bool {
	for s := range e.penalty {
		e.penalty[s] *= factor
	}
	return true
}

// balance is the automatic rule, at the end of an epoch.
func (e *solve) balance(next []float64) (bool, error) {
	from, to := e.split(e.anchor), e.split(next)
	moves := func(s int) (price, target float64) {
		dy, dw := to.common[s]-from.common[s], to.allocation[s]-from.allocation[s]
		return dy * dy / e.penalty[s], dw * dw * e.penalty[s]
	}
	sums := make([]float64, 4)
	for j, weight := range e.split(e.weights).x {
		sums[3] += weight * (to.x[j] - from.x[j]) * (to.x[j] - from.x[j])
	}
	for s, r := range e.penalty {
		price, target := moves(s)
		y, w := to.common[s], min(math.Abs(to.allocation[s]), e.totals.terms[e.rowOf[s]])
		sums[0], sums[1], sums[2] = sums[0]+price, sums[1]+target, sums[2]+y*y/r+w*w*r
	}
	if err := e.workers.Sum(sums); err != nil {
		return false, err
	}
	rescaling, moved := e.automatic.Rescale(penalty.Movement{Price: sums[0], Target: sums[1], Size: sums[2], Weight: e.slots})
	for s := 0; moved && s < len(e.penalty); s++ {
		e.penalty[s] *= rescaling.Factor(moves(s))
	}
	copy(e.anchor, next)
	// If x moves more than all else, ADA's proximal term is what holds it back.
	held := e.motion > feasible && sums[3] > sums[0]+sums[1]
	if held {
		e.loosened = min(mostLoosening, e.loosened+1)
	}
	return moved || held, nil
}
