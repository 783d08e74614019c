package augmented

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/parallel"
)

// opening is the rounds that come before the first step. On models a round costs
// a fraction of a step, and gains more. They begin as the proximal bundle method, whose
// master is cheap and keeps the prices near the centre. The exact master then gives plans.
type opening struct {
	// leading means that the opening goes on, and bundled that its first part does.
	// astray means that this ended at prices that say little of the best.
	leading, bundled, astray bool
	// stepSize is the bundle method's, by row: how far a unit of excess moves the price.
	// lastMove is how the centre last moved.
	stepSize, lastMove []float64
	// dualWork is about what the Lagrangians of a round take.
	dualWork float64
	// rough counts the last proposals in a row for which the work was too little.
	rough        int
	bundleRounds float64
	// gapWatch follows the gap, or its estimate while there is no plan.
	gapWatch watch
	// repairedAt is the largest estimate since the last repair.
	estimate, repairedAt float64
}

const (
	// The step size is multiplied by stepGrowth if a round gains goodRatio of what the master
	// predicts, twice from greatRatio on, and divided by it below badRatio.
	stepGrowth, goodRatio, greatRatio, badRatio = 2, 0.4, 0.8, -0.3
	// A row's own step size is multiplied by persisting if its price moves the same way twice, else by turning.
	persisting, turning = 1.5, 0.7
	// A proximal master may take proximalShare times the work of the Lagrangians.
	// After mostRough that needed more, the exact master is the better one.
	proximalShare, mostRough = 5, 2
	// A repair is tried each time that the gap has fallen by repairPeriod. Its margins
	// cost marginShare of the gap, and are at most widestMargin of the rows' sizes.
	// It may take repairShare times the work of the Lagrangians.
	repairPeriod, marginShare, widestMargin, repairShare = 3, 0.25, 0.01, 3
	// A bound of suspect times the first objective hints that there is no plan, which its prices may
	// prove. The bundle method ends at prices worth dearest times that objective.
	suspect, dearest = 10, 1e6
	// Steps seldom give a plan without the exact master, so its first may take exactShare times all work
	// before it. It pauses whenever the work has doubled, or exactSlices times as often if the whole may take over.
	exactShare, exactSlices = 12, 4
	// Below leastOpening for the first Lagrangians, steps take too little to be worth sparing.
	leastOpening = grant / 5
	// The gap has openingPatience rounds, at least, in which to halve.
	openingPatience = 30
)

// mayOpen reports whether the blocks and the settings allow an opening.
func (e *bounder) mayOpen() bool {
	return !e.opaque && !e.wantsExactPrices() && !e.NoCuts && e.Update == Automatic && e.Initial == 0 && e.Scaling == nil
}

// open starts the opening, after a first evaluation of the Lagrangians that took so much work.
func (e *bounder) open(work float64) {
	e.leading, e.bundled, e.dualWork, e.estimate = true, true, work, math.Inf(1)
	if e.stepSize != nil {
		return
	}
	// An excess of a row's size then moves its price by its share of the objective.
	for _, size := range e.firstSize {
		e.stepSize = append(e.stepSize, e.firstCost/float64(len(e.Rows))/size/size)
	}
}

// Leads implements [engine.Leader].
func (e *bounder) Leads() bool { return e.leading || e.due }

// openingRound takes a round of the opening, and ends that if the gap has stalled.
func (e *bounder) openingRound(ctx context.Context) (err error) {
	if e.closed() {
		e.leading, e.bundled = false, false
		return nil
	}
	if e.bundled {
		e.estimate, err = e.bundleRound(ctx)
		if e.repairedAt = max(e.repairedAt, e.estimate); err == nil && e.estimate < max(e.repairedAt/repairPeriod, e.allowed(&e.pricedTotals)) {
			err = e.repair(ctx)
		}
		// The last iteration is kept for a plan.
		if e.bundleRounds++; !e.bundled || int(e.bundleRounds)+1 == e.MaxIterations-e.Earlier || e.gapWatch.stalled(e.estimate, e.bundleRounds, openingPatience) {
			e.master.Crash(!e.astray && math.IsInf(e.Upper, 1))
			e.bundled, e.gapWatch = false, watch{}
			if err == nil && math.IsInf(e.Upper, 1) && e.Lower-e.Constant > suspect*e.firstCost {
				_, err = e.separate(ctx, slices.Clone(e.centre.prices))
			}
		}
		return err
	}
	work, patience := e.work, openingPatience*e.dualWork
	if e.Whole && e.models != nil {
		work /= exactSlices
	}
	going, err := e.cut(ctx, true, work)
	unfinished := e.mastered == dantzigwolfe.Paused || e.mastered == dantzigwolfe.Boxed
	// Phase I is part of the way to the first plan, and must not pay for the boxes before it.
	if going = going || unfinished; unfinished || e.mastered == dantzigwolfe.Infeasible {
		patience = max(patience, exactShare*e.gapWatch.work)
	}
	if e.leading = going && !e.gapWatch.stalled(e.Width(), e.work, patience); e.leading || err != nil || e.Scheme == nil {
		return err
	}
	// The steps go on from the best that is known.
	if copy(e.iterate, e.centre.points); !math.IsInf(e.Upper, 1) {
		copy(e.iterate, e.incumbent)
	}
	copy(e.common, e.centre.prices)
	return cmp.Or(e.add(&e.totals, e.iterate), e.method.firstIterate(e.method.split(e.method.z)))
}

// bundleRound evaluates the proximal master's prices, and returns an estimate of the bounds' width.
func (e *bounder) bundleRound(ctx context.Context) (float64, error) {
	centre := e.Lower - e.Constant
	s := e.master.Propose(ctx, dantzigwolfe.Proximal{Centre: e.centre.prices, StepSize: e.stepSize, Value: centre, Work: proximalShare * e.dualWork})
	if err := parallel.Agree(e.workers, ctx.Err()); err != nil {
		return 0, err
	}
	e.work += s.Work
	copy(e.proposal, s.Prices)
	move := floats.SubTo(make([]float64, len(e.Rows)), s.Prices, e.centre.prices)
	before := e.work
	found, err := e.dual(ctx, e.proposal, false)
	e.dualWork = e.work - before
	e.adaptSteps(s.Accurate, found.bound-centre, s.Value-centre)
	if found.raised {
		for i, last := range e.lastMove {
			if last*move[i] > 0 {
				e.stepSize[i] *= persisting
			} else if last*move[i] < 0 {
				e.stepSize[i] *= turning
			}
		}
		e.lastMove = move
	}
	if e.rough++; s.Accurate {
		e.rough = 0
	}
	worth := 0.0
	for i, y := range s.Prices {
		worth += math.Abs(y) * e.firstSize[i]
	}
	gap, enough := max(s.Cost, s.Value)-centre, e.allowed(&e.pricedTotals)
	if !math.IsInf(e.Upper, 1) {
		enough *= marginShare // Repairs work, and may spare the exact master.
	}
	e.astray = found.unbounded || !(worth < dearest*e.firstCost)
	e.bundled = !e.astray && e.rough < mostRough && gap > enough
	return gap, err
}

// repair tries to turn the proximal master's combination into a plan.
func (e *bounder) repair(ctx context.Context) error {
	e.repairedAt = e.estimate
	margin, worth := make([]float64, len(e.Rows)), 0.0
	for i, y := range e.centre.prices {
		margin[i] = e.size(&e.pricedTotals, i)
		worth += math.Abs(y) * margin[i]
	}
	for i, r := range e.Rows {
		if r.Sign == 0 {
			margin[i] *= feasible / 10
		} else {
			margin[i] *= min(widestMargin, marginShare*max(e.estimate, e.allowed(&e.pricedTotals))/worth)
		}
	}
	met, work := e.master.Repair(ctx, dantzigwolfe.Proximal{Centre: e.centre.prices, StepSize: e.stepSize, Work: repairShare * e.dualWork}, margin)
	e.work += work
	if err := parallel.Agree(e.workers, ctx.Err()); err != nil || !met {
		return err
	}
	return e.combine(ctx)
}

// adaptSteps compares what a round has gained with what the master predicted.
func (o *opening) adaptSteps(accurate bool, gain, predicted float64) {
	switch {
	case predicted <= 0 || gain < badRatio*predicted:
		floats.Scale(1.0/stepGrowth, o.stepSize)
	case !accurate:
	case gain > greatRatio*predicted:
		floats.Scale(stepGrowth*stepGrowth, o.stepSize)
	case gain > goodRatio*predicted:
		floats.Scale(stepGrowth, o.stepSize)
	}
}

// breakOff makes the proximal master's combination the iterate, which nearly meets the rows.
func (e *bounder) breakOff() error {
	if !e.bundled || !e.master.Weighted() {
		return nil
	}
	if err := e.combine(context.Background()); err != nil {
		_, _, failure := engine.Ending(err)
		return failure
	}
	copy(e.iterate, e.trial)
	return e.add(&e.totals, e.iterate)
}
