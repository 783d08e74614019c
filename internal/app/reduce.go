package app

import (
	"context"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

// reduce replaces a problem's tree, by the same one in all the processes. The search for
// its metric leaves at least half of the time for the solve.
func (p *Process) reduce(ctx context.Context, problem *load.Problem, among parallel.Communicator) error {
	if err := parallel.Agree(among, problem.Validate()); err != nil {
		return err
	}
	_, stop := p.console.ShowProgress(p.started)
	defer stop()
	s := p.settings(problem.Config)
	s.TimeLimit = (s.TimeLimit + 1) / 2
	private.Set(&s, engine.Environment{Communicator: among})
	r, err := problem.Weigh(ctx, s)
	if err != nil {
		return err
	}
	return parallel.Agree(among, problem.Reduce(ctx, r))
}

// solveOrReduced solves a tree. A reduced one may grow meanwhile, which changes the problem.
func solveOrReduced(ctx context.Context, p *load.Problem, s decomposition.Settings) (*decomposition.TreeResult, *decomposition.ReducedResult, error) {
	if p.Reduction == nil {
		result, err := decomposition.SolveTree(ctx, p.Problem, s)
		return result, nil, err
	}
	reduced, err := decomposition.SolveReduced(ctx, p.Reduction, s)
	if err != nil {
		return nil, nil, err
	}
	p.Problem, p.Reduction = reduced.Reduction.Problem, reduced.Reduction
	return reduced.TreeResult, reduced, nil
}

// origin returns what the report draws the tree over, or nil if the files gave the tree.
func origin(p *load.Problem) *report.Origin {
	if p.Paths == nil {
		return nil
	}
	stated := p.Stated()
	return &report.Origin{Paths: p.Paths, Built: p.Problem, Model: stated.Model, Places: stated.Places, Weights: p.Weights}
}
