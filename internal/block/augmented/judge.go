package augmented

import (
	"context"
	"math"

	"github.com/phedge/phedge/splitting"
)

// settled reports whether the residuals alone put the iterate within tolerance,
// with a wide margin since they only estimate its error.
func (e *solve) settled() bool {
	small := max(1e-12, min(1e-6, e.Tolerance/100))
	allowed := max(e.Tolerance*math.Abs(e.Constant+e.totals.cost()), e.absolute(&e.totals))
	return e.progress.Primal <= small && e.progress.Dual <= small && e.motion <= small && e.doubt <= allowed/10
}

// judge ends the solve if the bounds or the iterates allow a verdict.
func (e *solve) judge(ctx context.Context) error {
	p := &e.progress
	if err := e.crossed(); err != nil {
		return err
	}
	if e.closed() {
		return e.polish()
	}
	if err := e.judgeDrift(ctx); err != nil {
		return err
	}
	stuck := e.forced >= 3 && max(p.Primal, p.Dual) <= 1e-11
	hopeless := e.forced >= 3 && math.IsInf(p.Width(), 1) && p.Iterations >= 2*e.firstForced
	if e.settled() && (!e.prices || hopeless || stuck) {
		if e.prices && !e.opaque && math.IsInf(p.Lower, -1) {
			// Along a ray with a tiny gain the iterates barely move.
			return &ending{splitting.NumericalError, "the iterates have settled, but at their prices some block is unbounded"}
		}
		// A feasible plan is the better answer, if it is as cheap as the iterate.
		cost := e.Constant + e.totals.cost()
		e.preferIterate = !(p.Upper-cost <= max(e.Tolerance*math.Abs(cost), e.absolute(&e.totals))/2)
		e.preferCommon = true
		return &ending{status: splitting.Optimal}
	}
	return nil
}

// polish goes on after the gap has closed, if some block is no model. A gap of ε
// leaves smooth blocks' solutions and prices wrong by about √ε, while the
// iterates soon become accurate and feasible themselves.
func (e *solve) polish() error {
	p := &e.progress
	if e.polishUntil == 0 {
		e.polishUntil = 2*p.Iterations + 50
	}
	done := p.Primal <= feasible && p.Dual <= max(1e-12, min(feasible, e.Tolerance)) && e.isPlan(&e.totals)
	if e.opaque && !done && p.Iterations < e.polishUntil {
		return nil
	}
	with := p.Bounds
	if with.Upper = e.Constant + e.totals.cost(); done && with.Closed(e.Tolerance, e.absolute(&e.bestTotals)) {
		p.Bounds, e.preferIterate, e.preferCommon = with, true, true
	}
	return &ending{status: splitting.Optimal}
}

// runaway ends a solve whose plans have become absurdly cheap, where rays cannot be had.
func (e *solve) runaway() error {
	if p := &e.progress; e.opaque && math.IsInf(p.Lower, -1) && p.Upper < e.Constant-1e15*e.firstCost {
		return &ending{splitting.Unbounded, "feasible plans pass 1e15 times the objective's first size, and still improve"}
	}
	return nil
}

// judgeDrift gives a verdict where blocks that are no models allow no proof.
func (e *solve) judgeDrift(ctx context.Context) error {
	p, t := &e.progress, &e.totals
	if err := e.runaway(); err != nil {
		return err
	}
	if e.opaque && e.reach > 1e15*e.firstReach && math.IsInf(p.Lower, -1) && t.cost() < -e.firstCost {
		return e.unboundedIfFeasible(ctx, "the decisions pass 1e15 times their first size, and the objective still improves")
	}
	if e.proves || !math.IsInf(p.Upper, 1) || p.Dual > 1e-6*p.Primal || e.violation(t) <= 1e-6 {
		return nil
	}
	// The blocks are optimal at prices that agree, so every plan costs about this much more.
	fine := 0.0
	for i, r := range e.Rows {
		fine += e.common[i] * (t.usage[i] - r.RHS)
	}
	if fine > 1e9*max(t.gross(), e.firstCost) {
		return e.infeasible(e.common, "prices of 1e9 times the objective do not bring the blocks to meet")
	}
	return nil
}
