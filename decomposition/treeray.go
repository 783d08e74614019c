package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

// flat is the cost, in the form's units, that rounding cannot tell from zero.
const flat = 1e-12

// seekRay decides whether a problem with an unbounded scenario is unbounded as a
// whole: whether it has a plan, and a direction in which all scenarios can move
// together at a gain. It returns Running if it finds no such direction.
func (r *treeRun) seekRay(ctx context.Context) (splitting.Status, error) {
	if r.settled != nil {
		return splitting.Running, nil
	}
	ray, status, err := r.aside(ctx, r.form.Directions(), func(b engine.Bounds) bool {
		return b.Width() <= flat || b.Upper < 0 && b.Gap() <= 1
	})
	if err != nil || status == splitting.TimeLimit || status == splitting.Interrupted {
		return status, err
	}
	var moving []int
	if ray.found.Upper < 0 {
		moving, err = ray.form.Gains(ray.found.Best, r.workers)
	}
	if err != nil || moving == nil {
		r.bounded = ray.bounds().Lower >= -flat
		return splitting.Running, err
	}
	plan, status, err := r.aside(ctx, r.form.Feasibility(), func(b engine.Bounds) bool { return !math.IsInf(b.Upper, 1) })
	if err != nil {
		return splitting.Running, err
	}
	if r.reason = plan.reason; status != splitting.Optimal {
		return status, nil
	}
	r.reason = "the objective improves without limit along " + staged.List(moving, r.form.VariableName)
	return splitting.Unbounded, nil
}

// aside solves another form with the default method, unobserved, until settled.
func (r *treeRun) aside(ctx context.Context, form *staged.Form, settled func(engine.Bounds) bool) (*treeRun, splitting.Status, error) {
	job := r.treeJob
	job.settings = Settings{Solver: job.settings.Solver, Tolerance: 1e-9, MaxIterations: 2000}
	other, err := job.newRun(form)
	if err != nil {
		return nil, splitting.Running, err
	}
	other.settled = settled
	status, err := other.solve(ctx)
	return other, status, err
}
