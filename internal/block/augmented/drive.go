package augmented

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/phedge/phedge/splitting"
)

// schedule decides when bounds are worth their cost. It counts work, not time,
// so that the decisions are the same on every machine.
type schedule struct {
	// stepWork and boundWork are what the iterations and the bounds have cost.
	stepWork, boundWork float64
	// nextRound and nextForced are the iterations from which a round of bounds is
	// due, and from which one may ignore its cost.
	nextRound, nextForced int
	// forced counts those rounds, the first of which was in iteration firstForced.
	forced, firstForced int
	// polishUntil is the last iteration of polishing, or 0 before the gap closes.
	polishUntil int
}

// drive hands the steps to the fixed-point driver.
func (e *solve) drive(ctx context.Context) error {
	if err := e.refresh(); err != nil {
		return err
	}
	if err := e.precheck(ctx); err != nil {
		return err
	}
	e.anchor = slices.Clone(e.state)
	if e.nextRound = e.progress.Iterations + 5; e.Start != nil {
		e.nextRound = 1
	}
	if e.progress.Iterations >= e.MaxIterations {
		return &ending{status: splitting.IterationLimit}
	}
	// An ending is no failure, and every process has the same.
	var end *ending
	f := splitting.FixedPoint{
		Weights: e.weights,
		Step: func(next, z []float64) error {
			err := e.step(ctx, next, z)
			if errors.As(err, &end) {
				copy(next, z)
				return nil
			}
			return err
		},
		Review: func(p splitting.Progress, z, next []float64) (v splitting.Verdict, err error) {
			if end == nil {
				v.Restart, err = e.review(ctx, p, z, next)
			}
			if end != nil || errors.As(err, &end) {
				v, err = splitting.Verdict{Status: end.status}, nil
			}
			return v, err
		},
	}
	if e.workers.Size() > 1 {
		f.Sum = e.workers.Sum
	}
	result, err := splitting.Iterate(ctx, f, e.state, splitting.Settings{
		MaxIterations: math.MaxInt, Acceleration: e.Acceleration, Relaxation: e.Relaxation,
	})
	switch {
	case err != nil:
		return err
	case end != nil && end.status == splitting.NumericalError && e.mayRescue():
		return e.cutUntilDone(ctx)
	case end != nil:
		return end
	}
	return &ending{status: result.Status}
}

// precheck lets the master look for prices at which every block is bounded, if
// the first are not. There are none in an unbounded problem, on which the
// iterates would run off before the first round of bounds.
func (e *solve) precheck(ctx context.Context) (err error) {
	if e.NoCuts {
		defer func(lower float64) { e.progress.Lower = lower }(e.progress.Lower)
	}
	going := e.prices
	for n := 0; going && n < mostCuts && math.IsInf(e.progress.Lower, -1) && e.boundWork+e.masterWork+e.masterRisk < 50*grant; n++ {
		going, err = e.cut(ctx, true, 50*grant)
		going = going && err == nil
	}
	return err
}

// mayRescue reports whether cutting planes take over from steps that have broken down.
func (e *solve) mayRescue() bool {
	return !e.opaque && e.seeded && (!e.NoCuts || math.IsInf(e.progress.Lower, -1))
}

// review follows each step: bounds, the decision to stop, and the penalty.
func (e *solve) review(ctx context.Context, p splitting.Progress, z, next []float64) (restart bool, err error) {
	e.progress.Iterations++
	e.stepWork += e.totals.work()
	if !p.Rejected {
		copy(e.state, next)
	}
	e.offer(e.iterate, &e.totals)
	if e.polishUntil == 0 {
		err = e.tryBounds(ctx)
	}
	if err == nil {
		err = e.judge(ctx)
	}
	if err == nil {
		restart, err = e.update(p, next)
	}
	if restart {
		// The driver goes on from next itself, so the step is relaxed here.
		for i := 0; i < len(next) && e.Relaxation != 1; i++ {
			next[i] = z[i] + e.Relaxation*(next[i]-z[i])
		}
		if p.Rejected {
			copy(next, e.state)
		}
	}
	return restart, e.conclude(err)
}

// conclude ends an iteration, whose outcome so far is err.
func (e *solve) conclude(err error) error {
	var end *ending
	if err != nil && !errors.As(err, &end) {
		return err
	}
	if e.Observer != nil {
		e.Observer(e.progress)
	}
	switch {
	case err != nil:
		return err
	case e.progress.Iterations >= e.MaxIterations:
		return &ending{status: splitting.IterationLimit}
	case e.checkpoints == nil:
		return nil
	}
	due, err := e.checkpoints.Due()
	if err != nil || !due {
		return err
	}
	return e.save()
}

// tryBounds prices the iterate's multipliers when that is due, and then lets
// the master work for as long as the steps have paid for it.
func (e *solve) tryBounds(ctx context.Context) error {
	if !e.prices || e.closed() {
		return nil
	}
	k, share, risk := e.progress.Iterations, 1.0, e.masterRisk
	if cost := e.Constant + e.totals.cost(); max(e.doubt, math.Abs(cost-e.progress.Lower)) <= e.Tolerance*math.Abs(cost) {
		share, risk = 4, 0 // Only a plan is lacking.
	}
	forced := k >= e.nextForced && e.settled()
	if forced {
		e.forced, e.firstForced = e.forced+1, cmp.Or(e.firstForced, k)
		e.nextForced, share = k+e.forced*e.forced, math.Inf(1)
	}
	credit := func() float64 { return share*(e.stepWork+grant) - e.boundWork }
	if credit() >= max(e.masterWork, risk)/2 {
		if _, err := e.collect(e.iterate, false); err != nil {
			return err
		}
	}
	if k < e.nextRound && k < e.MaxIterations && !forced {
		return nil
	}
	e.nextRound = k + 5 + k/20
	e.admissible(e.proposal, e.common)
	_, err := e.price(ctx, e.proposal, false)
	for n, going := 0, true; err == nil && going && n < mostCuts && !e.closed() && credit() >= max(e.masterWork, risk); n++ {
		going, err = e.cut(ctx, !e.NoCuts, 2*credit())
		risk = 0
	}
	return err
}

const (
	// grant is the work, about a millisecond, that bounds get for free.
	grant = 1e6
	// mostCuts limits the solves of the master between two steps.
	mostCuts = 50
)
