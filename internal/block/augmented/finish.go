package augmented

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/splitting"
)

// finish makes the result, and saves the state of a solve that can go on.
func (e *solve) finish(end *ending) (*Result, error) {
	r := &Result{Progress: e.progress, Status: end.status, Reason: end.reason, Objective: math.NaN(), Violation: math.NaN()}
	if r.Status == splitting.Infeasible || r.Status == splitting.Unbounded {
		r.Bounds = engine.NoBounds()
		return r, nil
	}
	if r.Certified = e.closed(); r.Certified {
		r.Status, r.Reason = splitting.Optimal, ""
	}
	early := r.Status == splitting.IterationLimit || r.Status == splitting.TimeLimit || r.Status == splitting.Interrupted
	if early && e.checkpoints != nil && r.Iterations > 0 {
		if err := e.save(); err != nil {
			return nil, err
		}
	}
	if !e.started || e.firstCost == 0 {
		return r, nil
	}
	if err := e.describe(r); err != nil {
		return nil, err
	}
	// The search checks the linking rows only, and takes the blocks' word for their own.
	if r.Certified && !(r.Violation <= 1e-6) {
		r.Status, r.Certified, r.Upper = splitting.NumericalError, false, math.Inf(1)
		r.Reason = "rounding has left the best plan outside a block's own rows or bounds; rescale the model, or tighten its widest bounds"
	}
	return r, nil
}

// describe adds the best plan to a result, or else the last iterate.
func (e *solve) describe(r *Result) error {
	sheet, prices, duals := e.best, e.centre, e.bestDuals
	if e.preferIterate || math.IsInf(r.Upper, 1) {
		sheet = e.iterate
	}
	if e.preferCommon || math.IsInf(r.Lower, -1) {
		prices, duals = e.common, e.ownDuals
	}
	r.Prices = make([]float64, len(e.Rows))
	e.admissible(r.Prices, prices)
	t := newTotals(len(e.Rows))
	if err := e.add(&t, sheet); err != nil {
		return err
	}
	r.Objective = e.Constant + t.cost()

	worst := []float64{0}
	for i, row := range e.Rows {
		worst[0] = max(worst[0], row.Excess(t.usage[i])/(1+t.terms[i]))
	}
	z := e.split(e.state)
	z.prices(e.asked)
	r.Parts = make([]*Part, len(e.Blocks))
	for k := range e.members {
		m := &e.members[k]
		part := &Part{Plan: m.point(sheet), Duals: slices.Clip(m.duals(duals)), Last: m.point(e.iterate)}
		if e.Method != CuttingPlanes {
			part.Allocation, part.Prices = m.slots(z.allocation), m.slots(e.asked)
		}
		r.Parts[e.own.First+k], worst[0] = part, max(worst[0], m.Violation(part.Plan.X))
	}
	if err := e.workers.Max(worst); err != nil {
		return err
	}
	r.Violation = worst[0]
	if !math.IsNaN(r.Penalty) {
		for i, n := range e.sharers {
			r.Penalties = append(r.Penalties, n/e.compliance[i])
		}
	}
	return nil
}
