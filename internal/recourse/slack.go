package recourse

import (
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/splitting"
)

// slackShares are the parts of the slack that are tried before all of it. The later stages
// spend whatever slack they get, and at a thin margin that can be worth more than the plan earns.
var slackShares = [...]float64{1e-8, 1e-6, 1e-3}

// WithLeastSlack solves the later stages of a plan exactly, or else with the least of the slack that
// gives an optimum: a plan on the edge of feasibility may lie a rounding error outside it.
func WithLeastSlack[R any](slack float64, solve func(slack float64) (R, splitting.Status, error)) (R, splitting.Status, error) {
	result, status, err := solve(0)
	if err != nil || status != splitting.Infeasible && status != splitting.NumericalError {
		return result, status, err
	}
	if result, status, err = solve(slack); err != nil || status != splitting.Optimal {
		return result, status, err
	}
	for _, share := range slackShares {
		if narrower, end, err := solve(share * slack); err != nil || end == splitting.Optimal {
			return narrower, end, err
		}
	}
	return result, status, nil
}

// roundingSlack returns the slack that a plan always gets. Integer variables of the later stages would
// else take a whole step, such as a setup, to make up for the last digits of a continuous decision.
func (f *Pinned) roundingSlack(plan Plan) float64 {
	continuous, steps := false, false
	for j, v := range f.problem.Model.Variables {
		first := f.problem.Stages[j] == 0
		continuous, steps = continuous || first && !v.Integer, steps || !first && v.Integer
	}
	if !continuous || !steps {
		return 0
	}
	return min(max(proof.Rounding, 10*plan.Violation), plan.slack())
}
