package app

import (
	"context"
	"io"

	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

// Evaluate tries the plan in an output folder on a config's scenarios. Unless
// costs is empty, it writes each scenario's cost to that file.
func (p *Process) Evaluate(ctx context.Context, c *config.Config, folder, costs string) (*load.Problem, *analysis.Evaluation, error) {
	if !c.Stochastic() {
		return nil, nil, c.Fault("", "there are no scenarios to evaluate a plan on", "add `scenarios` or `smps`")
	}
	plan, err := analysis.ReadPlan(folder)
	if err == nil && costs != "" {
		err = checkTarget(c, costs)
	}
	if err != nil {
		return nil, nil, err
	}
	reading, cancel := p.untilTheLimit(ctx, c)
	defer cancel()
	problem, err := p.load(reading, c, parallel.Alone{}, (*load.Problem).Validate)
	if err != nil {
		return nil, nil, err
	}
	_, stop := p.console.ShowProgress(p.started)
	settings := p.settings(c)
	private.Set(&settings, engine.Environment{Refuted: p.refuted})
	e, err := analysis.Evaluate(ctx, plan, problem.Problem, settings)
	if stop(); err != nil || costs == "" {
		return problem, e, c.Locate("", err)
	}
	return problem, e, publish(ctx, c, streamed(ctx, costs, func(w io.Writer) error { return output.WriteCosts(w, problem.Tree, e.Costs) }))
}
