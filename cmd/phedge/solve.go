package main

import (
	"context"
	"slices"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/io/results"
)

// solution is the outcome of a solve of either kind of problem.
type solution struct {
	summary *results.Summary
	// prices are those of the linking rows, if there are any.
	prices []float64
	code   exitCode
	write  func(*outdir.Folder, output.Run) error
}

func solve(ctx context.Context, r *request, p *load.Problem, s decomposition.Settings) (*solution, error) {
	if p.Partition != nil {
		return solveBlocks(ctx, r, p, s)
	}
	result, err := decomposition.SolveTree(ctx, p.Problem, s)
	if err != nil {
		return nil, err
	}
	solved := &solution{
		summary: output.TreeSummary(r.Method(), p.Problem, result), code: exitFor(result.Status),
		write: func(folder *outdir.Folder, run output.Run) error {
			return output.WriteTree(folder, run, p.Problem, result)
		},
	}
	solved.summary.Sampled = r.Has("sample")
	want := analysis.Request{EVPI: slices.Contains(r.Analyses, config.EVPI), VSS: slices.Contains(r.Analyses, config.VSS)}
	if analysis.Add(ctx, solved.summary, want, p.Problem, s, result.Summary) {
		solved.code = exitStopped
	}
	return solved, nil
}

func solveBlocks(ctx context.Context, r *request, p *load.Problem, s decomposition.Settings) (*solution, error) {
	var result *decomposition.BlockResult
	var err error
	if s.Method == decomposition.Extensive {
		result, err = solveWhole(ctx, p, s)
	} else {
		result, err = decomposition.SolveBlocks(ctx, p.Partition.Problem, s)
	}
	if err != nil {
		return nil, err
	}
	return &solution{
		summary: output.BlockSummary(r.Method(), p.Partition, result), prices: result.Prices, code: exitFor(result.Status),
		write: func(folder *outdir.Folder, run output.Run) error {
			return output.WriteBlocks(folder, run, p.Model, p.Partition, result)
		},
	}, nil
}

// solveWhole solves a block problem as one model, and sorts the answer by block.
func solveWhole(ctx context.Context, p *load.Problem, s decomposition.Settings) (*decomposition.BlockResult, error) {
	whole, err := decomposition.SolveTree(ctx, p.Problem, s)
	if err != nil {
		return nil, err
	}
	result := &decomposition.BlockResult{Summary: whole.Summary, Blocks: make([]*decomposition.BlockSolution, len(p.Partition.Variables))}
	x, prices := whole.Decisions(0), whole.Prices(0)
	if x == nil || private.Get(s).Communicator.Rank() != 0 {
		return result, nil
	}
	result.Prices = pick(prices, p.Partition.Linking)
	for b, block := range p.Partition.Problem.Blocks {
		own := pick(x, p.Partition.Variables[b])
		result.Blocks[b] = &decomposition.BlockSolution{
			X: own, Objective: block.(decomposition.ModelBlock).Model.Objective(own), RowPrices: pick(prices, p.Partition.Rows[b]),
		}
	}
	return result, nil
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}
