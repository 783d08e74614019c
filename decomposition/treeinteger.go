package decomposition

import (
	"context"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/scenario"
)

// solveIntegerTree searches for a plan and a bound, and has the plan priced and audited.
func (j job) solveIntegerTree(ctx context.Context, p *scenario.Problem, layout scenario.Layout, settings tree.Settings) (tree.Outcome, error) {
	work, err := tree.NewIntegerJob(p, layout, settings, j.workers)
	if err != nil {
		return tree.Outcome{}, err
	}
	work.Checkpoints, work.Program = j.checkpoints, j.program
	found, err := work.Restore()
	if err == nil {
		found, err = searchTree(ctx, work, found)
	}
	if err != nil {
		return tree.Outcome{}, err
	}
	return work.Finish(ctx, found)
}

// searchTree chooses how a tree with integer variables is searched.
func searchTree(ctx context.Context, work *tree.IntegerJob, from tree.Incumbent) (tree.Incumbent, error) {
	if work.Scheme != nil && work.Workers.Size() > 1 {
		return from, &fault.Input{Cause: "a tree with integer variables cannot be spread over several processes", Remedy: "run one process"}
	}
	return work.SearchWhole(ctx, from)
}
