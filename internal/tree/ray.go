package tree

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

const (
	// flat is the cost, in the form's units, that rounding cannot tell from zero.
	flat = 1e-12
	// A side solve ends by a test of its own, so this only keeps it from going on for ever.
	sideIterations = 2000
)

// seekRay decides whether a problem with an unbounded scenario is unbounded as a
// whole: whether it has a plan, and a direction in which all scenarios can move
// together at a gain. It returns nil if it finds no such direction.
func (d *decomposition) seekRay(ctx context.Context) error {
	moving, flaw, err := d.seekDirection(ctx)
	if err != nil || flaw == proof.Level {
		return err
	}
	// No audit follows, so a plan must not owe its feasibility to the usual tolerances.
	var end engine.Outcome
	for _, accuracy := range []float64{tightest, 1} {
		form := d.form.Feasibility()
		form.Accuracy = accuracy
		_, end, err = d.aside(ctx, form, func(b engine.Bounds) bool { return !math.IsInf(b.Upper, 1) })
		if err != nil || end.Status == splitting.Optimal || end.Status == splitting.Infeasible {
			break
		}
	}
	switch reason := "the objective improves without limit along " + qp.List(moving, d.form.VariableName); {
	case err != nil:
		return err
	case end.Status == splitting.Infeasible:
		return engine.Infeasible(end.Reason)
	case flaw == proof.Blocked:
		return engine.Breakdown("it seems that " + reason + ", but that direction misses a row by more than rounding" + scalingHint)
	case end.Status == splitting.Optimal:
		return engine.Unbounded(reason)
	default:
		return engine.Breakdown("the problem is infeasible or unbounded: " + reason)
	}
}

// seekDirection returns the columns that move in a direction of gain, and what keeps it from being a ray.
func (d *decomposition) seekDirection(ctx context.Context) (moving []int, flaw proof.Flaw, err error) {
	for _, accuracy := range []float64{1, tightest} {
		form := d.form.Directions()
		form.Accuracy = accuracy
		ray, _, err := d.aside(ctx, form, func(b engine.Bounds) bool { return b.Width() <= flat || b.Upper < 0 && b.Gap() <= 1 })
		if err != nil {
			return nil, flaw, err
		}
		if flaw = proof.Level; ray.found.Upper < 0 {
			moving, flaw, err = form.Ray(ray.found.Incumbent, d.among)
		}
		if err != nil || flaw != proof.Blocked {
			d.bounded = flaw == proof.Level && ray.Findings().Lower >= -flat
			return moving, flaw, err
		}
	}
	return moving, flaw, nil
}

// aside solves another form with the default method, unobserved, until settled.
func (d *decomposition) aside(ctx context.Context, form *staged.Form, settled func(engine.Bounds) bool) (*decomposition, engine.Outcome, error) {
	other, err := newDecomposition(form, Settings{Options: hedging.Options{Scheme: hedging.PH{}, Solver: d.kind}}, d.among)
	if err != nil {
		return nil, engine.Outcome{}, err
	}
	other.settled, other.target = settled, func() float64 { return 0 }
	end, err := engine.Run(ctx, engine.Job{
		Method: other.method, Bounder: other, CountRounds: true,
		Settings: engine.Settings{MaxIterations: sideIterations}, Environment: engine.Environment{Communicator: d.among},
	})
	return other, end, cmp.Or(err, parallel.Agree(d.among, ctx.Err()))
}
