package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// aside returns the settings of a solve on the side: in this process alone, on so many
// workers, and with no limit on time, no observer and no checkpoints.
func (s Settings) aside(workers int) Settings {
	s.Workers, s.TimeLimit, s.Observer = workers, 0, nil
	private.Set(&s, private.Get(s.environment).Aside())
	return s
}

func (s Settings) scenarioSolver() recourse.Solver {
	return recourse.Solver{Kind: solver.KindOf(int(s.Solver)), Name: s.Solver.String(), Refuted: private.Get(s.environment).Refuted}
}

// evaluator returns what tries a plan on other scenarios.
func (s Settings) evaluator(workers *parallel.Workers) recourse.Evaluator {
	return recourse.Evaluator{
		Solver: s.scenarioSolver(), Workers: workers,
		SolveTree: func(ctx context.Context, p *scenario.Problem, workers int) (splitting.Status, func(int) float64, error) {
			r, err := SolveTree(ctx, p, s.aside(workers))
			if err != nil {
				return 0, nil, err
			}
			return r.Status, r.Cost, nil
		},
	}
}

// hasPlan reports whether there are decisions, and they are feasible.
func (r *TreeResult) hasPlan(p *scenario.Problem) bool {
	_, proved := minimumBounds(p, r.Progress)
	return r.plan != nil && !math.IsInf(proved, 1)
}

// minimumBounds returns the bounds on the minimum of the objective times the problem's sign.
func minimumBounds(p *scenario.Problem, at Progress) (lower, upper float64) {
	return engine.Bounds{Lower: at.LowerBound, Upper: at.UpperBound}.InSense(p.Model.Sense)
}

// firstStage returns the plan at the root, for a problem with that many variables.
func (r *TreeResult) firstStage(variables int) recourse.Plan {
	plan := recourse.Plan{Values: make([]float64, variables), Violation: r.MaxViolation}
	for k, x := range r.Decisions(scenario.Root) {
		plan.Values[r.layout.Variables[0][k]] = x
	}
	return plan
}
