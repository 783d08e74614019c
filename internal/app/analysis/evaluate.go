package analysis

import (
	"context"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Evaluate fixes the first stage at a plan and solves the later stages. A plan
// that fails scenarios is a result, not an error; one that does not fit the
// model is bad input; a stop is the context's error. It runs in this process
// alone, which must hold all of the problem's data.
func Evaluate(ctx context.Context, plan *Plan, p *scenario.Problem, s decomposition.Settings) (*Evaluation, error) {
	x, err := plan.vector(p)
	if err != nil {
		return nil, err
	}
	private.Set(&s, private.Get(s).Aside())
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	s.TimeLimit, s.Observer = 0, nil
	e := recourse.Evaluator{
		Solver: choiceOf(s), Workers: parallel.NewWorkers(s.Workers, nil),
		SolveTree: func(ctx context.Context, p *scenario.Problem, workers int) (splitting.Status, func(int) float64, error) {
			own := forFixedPlan(s)
			own.Workers = workers
			r, err := decomposition.SolveTree(ctx, p, own)
			if err != nil {
				return 0, nil, err
			}
			return r.Status, r.Cost, nil
		},
	}
	costs, reason, err := e.Costs(ctx, p, recourse.Plan{Values: x, Violation: plan.Violation})
	if err != nil {
		return nil, err
	}
	return describe(p, costs, reason)
}

// forFixedPlan returns the settings for the later stages of a plan. The run's method and its restrictions were
// chosen with the first stage free, and may never end without it, so the default takes their place.
func forFixedPlan(s decomposition.Settings) decomposition.Settings {
	if s.Method != decomposition.Extensive {
		s.Method, s.Bundles, s.NoCuts = decomposition.DefaultMethod, 0, false
		s.Penalty, s.Acceleration, s.Relaxation = decomposition.Penalty{}, 0, 0
	}
	return s
}

func choiceOf(s decomposition.Settings) recourse.Solver {
	return recourse.Solver{Kind: solver.KindOf(int(s.Solver)), Name: s.Solver.String(), Refuted: private.Get(s).Refuted}
}
