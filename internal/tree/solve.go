// Package tree solves a scenario tree by decomposition: it gives the engine a
// hedging method and nested Benders, both on the problem's staged form.
package tree

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/benders"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Settings are those of package decomposition, checked and with their defaults.
type Settings struct {
	engine.Settings
	engine.Tolerances
	hedging.Options
	NoCuts bool
}

// Outcome is how a solve ended, in the model's units but as a minimisation.
type Outcome struct {
	engine.Outcome
	// Absolute is the absolute tolerance.
	Absolute float64
	// Plan, in the model's own sense, may be nil.
	Plan           *staged.Plan
	ExpectedPrices []float64
}

// Solve solves a valid problem of at least two stages.
func Solve(ctx context.Context, p *scenario.Problem, layout scenario.Layout, s Settings, workers *parallel.Workers, checkpoints engine.Checkpoints) (Outcome, error) {
	form, err := staged.New(p, layout, engine.Environment{Communicator: workers, Checkpoints: checkpoints})
	if err != nil {
		return Outcome{}, err
	}
	inUnits := func(p engine.Progress) engine.Progress {
		p.Lower, p.Upper = form.CostScale*p.Lower, form.CostScale*p.Upper
		return p
	}
	if observe := s.Observer; observe != nil {
		s.Observer = func(p engine.Progress) { observe(inUnits(p)) }
	}
	b, end, err := run(ctx, form, s, workers, checkpoints, nil)
	if err != nil {
		return Outcome{}, err
	}
	o := Outcome{Outcome: end, Absolute: s.AbsoluteFor(form.CostScale)}
	o.Progress = inUnits(end.Progress)
	if o.Status == splitting.Infeasible && b.found.Incumbent != nil {
		o.Status = splitting.NumericalError // The plan refutes it.
	}
	if o.Status == splitting.Infeasible || o.Status == splitting.Unbounded {
		o.Lower = math.Inf(-1)
		return o, nil
	}
	if o.Plan = b.found.Incumbent; o.Plan == nil {
		return o, nil
	}
	if o.Status == splitting.Optimal {
		if err := b.benders.Reconcile(ctx); err != nil && !parallel.Stopped(err) {
			return o, err
		}
	}
	form.Unscale(o.Plan)
	for k, e := range form.Expected {
		o.ExpectedPrices = append(o.ExpectedPrices, 0-p.Model.Sense.Sign()*b.found.Prices[k]*form.CostScale/form.ColumnScale[e.Column])
	}
	return o, nil
}

// run runs the engine on a form. If settled is not nil, it replaces the tolerances.
func run(ctx context.Context, form *staged.Form, s Settings, workers *parallel.Workers, checkpoints engine.Checkpoints, settled func(engine.Bounds) bool) (*bounder, engine.Outcome, error) {
	h, err := hedging.New(form, workers, s.Options)
	if err != nil {
		return nil, engine.Outcome{}, err
	}
	b := &bounder{
		Settings: s, form: form, workers: workers, method: h, settled: settled, lower: math.Inf(-1),
		benders: benders.New(form, workers, s.Solver, benders.Guide{Centre: h.Centre, Scale: h.Scale, Prices: h.Prices, Allocation: h.Allocation}),
		cuts:    !s.NoCuts || len(form.Expected) > 0,
	}
	b.found = b.benders.Found()
	end, err := engine.Run(ctx, engine.Job{
		Method: h, Bounder: b, Store: b, CountRounds: true, Settings: s.Settings,
		Environment: engine.Environment{Communicator: workers, Checkpoints: checkpoints},
	})
	return b, end, err
}
