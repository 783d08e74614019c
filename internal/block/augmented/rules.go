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

const (
	// The secant rules move the penalty at every secantPeriod-th step, and Geometric at
	// every geometricPeriod-th of the first earlySteps (Lenoir and Mahey, section 9).
	secantPeriod, geometricPeriod, earlySteps = 3, 10, 100
	// Weights k^−decay have a finite sum, as convergence needs.
	decay = 10.0 / 9
	// mostRatio limits what one step's ratio of rates may claim.
	mostRatio = 10
)

// Adapt applies the rule.
func (e *method) Adapt(p splitting.Progress, z, next []float64) (bool, error) {
	if !p.Rejected {
		copy(e.z, next)
	}
	changed, err := e.update(p, next)
	if !changed || err != nil {
		return false, err
	}
	// The driver goes on from next itself, so the step is relaxed here.
	for i := 0; i < len(next) && e.Relaxation != 1; i++ {
		next[i] = z[i] + e.Relaxation*(next[i]-z[i])
	}
	if p.Rejected {
		copy(next, e.z)
	}
	return true, e.refresh()
}

func (e *method) update(p splitting.Progress, next []float64) (changed bool, err error) {
	k := p.Iteration
	switch e.Update {
	case Fixed:
	case Automatic:
		if !p.Rejected && e.automatic.EpochEnds(k, p.Residual) {
			changed, err = e.balance(next)
		}
	case Single, Subproblem, Component, BFGS:
		if changed = e.remembers && (k%secantPeriod == 0 || e.Update == BFGS); changed {
			e.updates++
			err = e.followSecants()
		}
		e.lastLevel, e.lastMarginal = append(e.lastLevel[:0], e.level...), append(e.lastMarginal[:0], e.answers.Marginal...)
		e.remembers = true
	case Geometric:
		changed = k <= earlySteps && k%geometricPeriod == 0 && e.multiply(e.Factor)
	case RateRatio:
		primal, dual := e.state.Primal, e.state.Dual
		if ratio := primal / e.lastPrimal / (dual / e.lastDual); ratio > 0 && !math.IsInf(ratio, 1) {
			changed = e.multiply(math.Pow(max(1.0/mostRatio, min(mostRatio, ratio)), e.Factor*lateWeight(k)))
		}
		e.lastPrimal, e.lastDual = primal, dual
	case Growing:
		changed = e.grow(k)
	}
	return changed, err
}

// lateWeight is 1 for the early steps, and summable.
func lateWeight(k int) float64 { return min(1, math.Pow(earlySteps/float64(k), decay)) }

func (e *method) multiply(factor float64) bool {
	for s := range e.penalty {
		e.penalty[s] *= factor
	}
	return true
}

// balance is the automatic rule, at the end of an epoch.
func (e *method) balance(next []float64) (bool, error) {
	from, to := e.split(e.anchor), e.split(next)
	moves := func(s int) (price, target float64) {
		dy, dw := to.Common[s]-from.Common[s], to.Allocation[s]-from.Allocation[s]
		return dy * dy / e.penalty[s], dw * dw * e.penalty[s]
	}
	sums := make([]float64, 4)
	for j, weight := range e.split(e.weights).X {
		sums[3] += weight * (to.X[j] - from.X[j]) * (to.X[j] - from.X[j])
	}
	for s, r := range e.penalty {
		price, target := moves(s)
		y, w := to.Common[s], min(math.Abs(to.Allocation[s]), e.totals.terms[e.rowOf[s]])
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
