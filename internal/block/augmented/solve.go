package augmented

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

// Solve solves a problem, in every process of a run at once.
func Solve(ctx context.Context, p Problem, s Settings, workers *parallel.Workers, checkpoints engine.Checkpoints) (*Result, error) {
	e := newBounder(newMethod(newSystem(p, s, workers)))
	job := engine.Job{Bounder: e, Store: e, Settings: s.Settings, Environment: engine.Environment{Communicator: workers, Checkpoints: checkpoints}}
	if s.Scheme != nil {
		job.Method = e.method
	}
	if s.Observer != nil {
		job.Observer = func(p engine.Progress) {
			if e.due {
				p.By = engine.Whole // It is what the user now waits for.
			}
			s.Observer(p)
		}
	}
	end, err := engine.Run(ctx, job)
	if err != nil {
		return nil, err
	}
	r := &Result{Outcome: end, Objective: math.NaN(), Violation: math.NaN()}
	if r.Status == splitting.Infeasible || r.Status == splitting.Unbounded {
		r.Bounds = engine.NoBounds()
		return r, nil
	}
	if err := cmp.Or(e.breakOff(), e.audit()); err != nil {
		return nil, err
	}
	r.Bounds, r.Certified = e.Bounds, e.closed()
	if r.Status == splitting.Optimal && !r.Certified && !math.IsInf(r.Width(), 1) {
		r.Status, r.Reason = splitting.NumericalError, "rounding errors keep the bounds further apart than the tolerance; choose a wider one"
	}
	if !e.started || e.firstCost == 0 {
		return r, nil
	}
	// The checkpoint must be as good as the result.
	if checkpoints != nil && engine.StoppedEarly(r.Status) && end.Iterations > 0 && e.Upper < end.Upper {
		if err := checkpoints.Save(func(put engine.Put) { e.Save(put, end.Counters, end.Iterate) }); err != nil {
			return nil, err
		}
	}
	return r, e.describe(r)
}

// describe adds the incumbent to a result, or else the last iterate.
func (e *bounder) describe(r *Result) error {
	sheet, _ := e.plan()
	prices, duals, points := e.centre.prices, e.centre.duals, e.centre.points
	if e.preferCommon || math.IsInf(r.Lower, -1) {
		prices, duals, points = e.common, e.method.ownDuals, e.iterate
	}
	r.Prices = make([]float64, len(e.Rows))
	e.admissible(r.Prices, prices)
	t := newTotals(len(e.Rows))
	if err := e.add(&t, sheet); err != nil {
		return err
	}
	r.Objective = e.Constant + t.cost()

	own, err := e.ownMisses(sheet, nil)
	worst := own.violation
	for i, row := range e.Rows {
		worst = max(worst, row.Excess(t.usage[i])/(1+t.terms[i]))
	}
	copy(e.method.z, r.Iterate)
	z := e.method.split(e.method.z)
	if e.Scheme != nil {
		e.Scheme.Prices(e.method.asked, z)
	}
	r.Parts = make([]*Part, len(e.Blocks))
	for k := range e.members {
		m := &e.members[k]
		part := &Part{Plan: m.point(sheet), Duals: slices.Clip(m.duals(duals)), Tangent: m.point(points), Last: m.point(e.iterate)}
		if e.Scheme != nil {
			part.Allocation, part.Prices = m.slots(z.Allocation), m.slots(e.method.asked)
		}
		r.Parts[e.own.First+k] = part
	}
	r.Violation = worst
	if !math.IsNaN(r.Penalty) {
		for i, n := range e.sharers {
			r.Penalties = append(r.Penalties, n/e.method.compliance[i])
		}
	}
	return err
}
