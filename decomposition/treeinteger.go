package decomposition

import (
	"context"

	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/integer"
	"github.com/phedge/phedge/scenario"
)

// solveIntegerTree searches for a plan and a bound, and has the plan priced and audited.
func (j job) solveIntegerTree(ctx context.Context, p *scenario.Problem, layout scenario.Layout, settings tree.Settings, start *tree.Incumbent) (tree.Outcome, error) {
	work, err := tree.NewIntegerJob(p, layout, settings, j.workers)
	if err != nil {
		return tree.Outcome{}, err
	}
	return j.solveIntegers(ctx, work, func(ctx context.Context, work *tree.IntegerJob, from tree.Incumbent) (tree.Incumbent, error) {
		if start != nil && from.Plan == nil {
			from = *start
		}
		return searchTree(ctx, work, from)
	})
}

// searchTree chooses how a tree with integer variables is searched.
func searchTree(ctx context.Context, work *tree.IntegerJob, from tree.Incumbent) (tree.Incumbent, error) {
	if work.Scheme == nil || len(work.Stated.Problem.Expected) > 0 {
		return work.SearchWhole(ctx, from)
	}
	return integer.Search(ctx, work, from)
}
