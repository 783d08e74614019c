package augmented

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
)

// judge is what the verdict remembers from step to step.
type judge struct {
	// steps counts them. Of these, settledSteps had a settled iterate, first at firstSettled.
	steps, settledSteps, firstSettled int
	// polishUntil is the last step of polishing, or 0 before the gap closes.
	polishUntil int
	// preferIterate and preferCommon make the result the iterate's, not the bounds'.
	preferIterate, preferCommon bool
}

const (
	// Residuals only estimate an iterate's error. It is settled once they are within
	// residualShare of the tolerance, and in any case smallResidual, and its doubt is
	// within doubtShare of the tolerance.
	residualShare, smallResidual, doubtShare = 0.01, 1e-6, 0.1
	// After so many settled steps the engine has tried three times for bounds at any cost.
	triedHard = 6
	// Residuals cannot fall much below stuck.
	stuck = 1e-11
	// A tolerance up to fineTolerance is set for the prices' sake.
	fineTolerance = 1e-8
	// Polishing may double the steps so far, and take polishSteps more.
	polishSteps = 50
	// Bounds that cross by more than contradiction times the Lagrangian's terms are no rounding.
	contradiction = 1e-6
	// Where blocks allow no proof, growth by a factor of runaway stands for one of
	// unboundedness, and prices of absurdFine times the objective for one of infeasibility.
	runaway, absurdFine = 1e15, 1e9
)

// observe counts a step, and says how near the end its iterate looks.
func (e *bounder) observe() engine.Outlook {
	e.steps++
	m, cost := e.method, e.Constant+e.totals.cost()
	small := max(rounding, min(smallResidual, residualShare*e.Relative))
	switch {
	case max(m.state.Primal, m.state.Dual, m.motion) <= small && m.doubt <= doubtShare*e.allowed(&e.totals):
		e.settledSteps, e.firstSettled = e.settledSteps+1, cmp.Or(e.firstSettled, e.steps)
		return engine.Settled
	case max(m.doubt, math.Abs(cost-e.Lower)) <= e.Relative*math.Abs(cost):
		return engine.Near
	}
	return engine.Far
}

func (e *bounder) Judge(ctx context.Context) (bool, error) {
	if e.Lower-e.Upper > contradiction*e.turnover(&e.incumbentTotals, e.centre.prices)+rounding*(math.Abs(e.Constant)+e.firstCost) {
		if e.Lower = math.Inf(-1); !e.opaque {
			e.Upper = math.Inf(1) // Models are convex, so rounding has spoilt either bound.
		}
		return false, engine.Breakdown("a plan is better than the Lagrangian bound allows: " +
			"some function is not convex, has a wrong gradient, or is not minimised exactly")
	}
	if !e.closed() {
		if err := e.considerWhole(ctx); err != nil {
			return false, err
		}
	}
	switch {
	case e.alone:
		e.steps++
		return e.finished(), nil
	case e.closed():
		return e.polished(ctx)
	}
	if err := e.judgeDrift(ctx); err != nil || e.outlook != engine.Settled {
		return false, err
	}
	s := e.method.state
	hopeless := max(s.Primal, s.Dual) <= stuck || math.IsInf(e.Width(), 1) && e.steps >= 2*e.firstSettled
	switch {
	case e.lagrangians && (e.settledSteps < triedHard || !hopeless):
		return false, nil
	case e.lagrangians && !e.opaque && math.IsInf(e.Lower, -1):
		// Along a ray with a tiny gain the iterates barely move.
		return false, engine.Breakdown("the iterates have settled, but at their prices some block is unbounded")
	}
	if e.models != nil {
		return false, engine.Breakdown("the iterates have settled, but the bounds stay apart")
	}
	// A feasible plan is the better answer, if it is as cheap as the iterate.
	e.preferIterate = !(e.Upper-e.Constant-e.totals.cost() <= e.allowed(&e.totals)/2)
	return true, e.adoptIterate(ctx)
}

// polished reports whether a solve whose gap has closed may end. If some block is no
// model, a gap of ε leaves its solution and prices wrong by about √ε, while the
// iterates soon become accurate and feasible themselves. A tolerance finer than
// rounding asks for more than bounds can show, too.
func (e *bounder) polished(ctx context.Context) (bool, error) {
	e.polishUntil = cmp.Or(e.polishUntil, 2*e.steps+polishSteps)
	s, upper := e.method.state, e.Upper
	done := s.Primal <= feasible && s.Dual <= max(rounding, min(feasible, e.Relative)) && e.isPlan(&e.totals)
	if with := (engine.Bounds{Lower: e.Lower, Upper: e.Constant + e.totals.cost()}); done && with.Closed(e.Relative, e.absolute(&e.incumbentTotals)) {
		e.Bounds, e.preferIterate = with, true
		err := e.adoptIterate(ctx)
		if e.closed() || err != nil {
			return true, err
		}
		e.Upper, e.preferIterate = upper, false
		return false, nil
	}
	if !e.opaque && e.Relative >= rounding && !e.wantsExactPrices() {
		return true, nil
	}
	if done = done || e.steps >= e.polishUntil; done && !e.opaque {
		return true, e.adoptIterate(ctx)
	}
	return done, nil
}

// finished reports whether rounds have nothing more to do. Alone, they do the polishing too.
func (e *bounder) finished() bool {
	if !e.closed() || !e.alone || !e.wantsExactPrices() {
		return e.closed()
	}
	e.polishUntil = cmp.Or(e.polishUntil, 2*e.steps+polishSteps)
	return e.steps >= e.polishUntil
}

// wantsExactPrices reports whether a fine tolerance asks for more than the gap gives
// the prices of quadratic models.
func (e *bounder) wantsExactPrices() bool { return e.curved && e.Relative <= fineTolerance }

// runaway ends a solve whose plans have become absurdly cheap, where rays cannot be had.
func (e *bounder) runaway() error {
	if e.opaque && math.IsInf(e.Lower, -1) && e.Upper < e.Constant-runaway*e.firstCost {
		return engine.Unbounded("feasible plans pass 1e15 times the objective's first size, and still improve")
	}
	return nil
}

// judgeDrift gives a verdict where blocks that are no models allow no proof.
func (e *bounder) judgeDrift(ctx context.Context) error {
	m, t := e.method, &e.totals
	if err := e.runaway(); err != nil {
		return err
	}
	if e.opaque && m.reach > runaway*e.firstReach && math.IsInf(e.Lower, -1) && t.cost() < -e.firstCost {
		return e.unboundedIfFeasible(ctx, "the decisions pass 1e15 times their first size, and the objective still improves")
	}
	if e.proves || !math.IsInf(e.Upper, 1) || m.state.Dual > smallResidual*m.state.Primal || e.violation(t) <= smallResidual {
		return nil
	}
	// The blocks are optimal at prices that agree, so every plan costs about this much more.
	fine := 0.0
	for i, r := range e.Rows {
		fine += e.common[i] * (t.usage[i] - r.RHS)
	}
	if fine > absurdFine*max(t.gross(), e.firstCost) {
		return e.infeasible(e.common, "prices of 1e9 times the objective do not bring the blocks to meet")
	}
	return nil
}
