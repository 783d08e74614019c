package app

import (
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/analysis"
	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// Solution is the end of a solve of either kind of problem.
type Solution struct {
	Problem *load.Problem
	*output.Results
	// Prices are the shadow prices of the linking rows, if there are any.
	Prices  []float64
	Outcome Outcome
	// Resumable tells that the solve stopped early, and left a checkpoint.
	Resumable bool
}

// outcomeFor returns the outcome of a solve that ended with this status.
func outcomeFor(status splitting.Status) Outcome {
	switch status {
	case splitting.Optimal:
		return Done
	case splitting.IterationLimit, splitting.TimeLimit, splitting.Interrupted:
		return Stopped
	case splitting.Infeasible, splitting.Unbounded:
		return NoOptimum
	}
	return Failed
}

// solve shows its progress, and keeps checkpoints and a history if it has a store.
func (p *Process) solve(ctx context.Context, problem *load.Problem, store *checkpoint.Store) (*Solution, error) {
	observe, stop := p.console.ShowProgress(p.started)
	defer stop()
	settings, environment := p.settings(problem.Config), engine.Environment{Communicator: p.cluster, Refuted: p.refuted}
	if settings.Observer = observe; store != nil {
		environment.Checkpoints = store
		settings.Observer = func(state decomposition.Progress) {
			observe(state)
			store.Record(state)
		}
	}
	private.Set(&settings, environment)
	s := &Solution{Problem: problem}
	solve := s.solveTree
	if problem.Partition != nil {
		solve = s.solveBlocks
	}
	if err := solve(ctx, settings); err != nil {
		return nil, problem.Config.Locate("", err)
	}
	for _, w := range s.Summary.Warnings {
		p.console.Warn(w.Message)
	}
	asked := tolerancesOf(problem.Config)
	s.Summary.Tolerance, s.Summary.AbsoluteTolerance = &asked.Relative, &asked.Absolute
	var cause error
	if s.Outcome == Stopped {
		cause = exhaustion(ctx)
	}
	if cause = parallel.Agree(p, cause); cause != nil {
		p.warn("stopping: " + cause.Error())
		s.Summary.Notes = append(s.Summary.Notes, "The run was stopped because "+cause.Error()+".")
	}
	s.Summary.Warnings = append(append(s.Summary.Warnings, problem.Warnings...), p.warnings...)
	return s, nil
}

// settings returns the config's, with the time that is left: a scheduler counts
// from the start of the process. A rank exceeds its share of the cores if they ask for that.
func (p *Process) settings(c *config.Config) decomposition.Settings {
	s := c.Settings
	if p.Size() > 1 && s.Workers > runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(min(s.Workers, runtime.NumCPU()))
	}
	return remaining(s, p.started)
}

// remaining takes the time since a moment off the settings' limit.
func remaining(s decomposition.Settings, since time.Time) decomposition.Settings {
	if s.TimeLimit > 0 {
		s.TimeLimit = max(s.TimeLimit-time.Since(since), time.Nanosecond)
	}
	return s
}

func (s *Solution) solveTree(ctx context.Context, settings decomposition.Settings) error {
	began := time.Now()
	result, reduced, err := solveOrReduced(ctx, s.Problem, settings)
	if err != nil {
		return err
	}
	p, c := s.Problem.Problem, s.Problem.Config
	asked, workers := tolerancesOf(c), parallel.NewWorkers(settings.Workers, private.Get(settings).Communicator)
	allowed := func(objective float64) float64 { return max(asked.Relative*math.Abs(objective), asked.Absolute) }
	if s.Results, err = output.SettledTree(c.Method(), p, result, workers, allowed); err != nil {
		return err
	}
	s.Outcome = outcomeFor(result.Status)
	s.Summary.Sampled = c.Has("sample")
	s.Summary.Notes = append(s.Summary.Notes, s.Problem.TreeNotes()...)
	if reduced != nil {
		s.AddReduction(reduced)
	}
	want := analysis.Request{EVPI: slices.Contains(c.Analyses, config.EVPI), VSS: slices.Contains(c.Analyses, config.VSS)}
	if analysis.Add(ctx, s.Summary, want, p, settings, result.Summary) {
		s.Outcome = Stopped
	}
	if c.Has("confidence") {
		s.addConfidence(ctx, result, remaining(settings, began))
	}
	return nil
}

func (s *Solution) solveBlocks(ctx context.Context, settings decomposition.Settings) (err error) {
	p := s.Problem
	var result *decomposition.BlockResult
	if settings.Method == decomposition.Extensive {
		result, err = solveWhole(ctx, p, settings)
	} else {
		result, err = decomposition.SolveBlocks(ctx, p.Partition.Problem, settings)
	}
	if err != nil {
		return err
	}
	// Until there is a plan, a result has the method's last iterate, which misses some rows.
	if math.IsInf(result.UpperBound, 1) && p.Model.Sense == model.Minimize || math.IsInf(result.LowerBound, -1) && p.Model.Sense == model.Maximize {
		result.Objective, result.MaxViolation, result.Blocks, result.Prices = math.NaN(), math.NaN(), nil, nil
	}
	s.Results, s.Prices, s.Outcome = output.Blocks(p.Config.Method(), p.Model, p.Partition, result), result.Prices, outcomeFor(result.Status)
	return nil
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
	tangent := slices.Clone(x)
	if points := private.Get(whole).Tangents; points != nil {
		for k, j := range staged.Coupled(p.Problem)[0] {
			tangent[j] = points.At(0, 0)[k]
		}
	}
	for b, block := range p.Partition.Problem.Blocks {
		own := pick(x, p.Partition.Variables[b])
		result.Blocks[b] = &decomposition.BlockSolution{
			X: own, Objective: block.(decomposition.ModelBlock).Model.Objective(own), RowPrices: pick(prices, p.Partition.Rows[b]),
		}
		private.Set(result.Blocks[b], pick(tangent, p.Partition.Variables[b]))
	}
	return result, nil
}

func pick(values []float64, indices []int) []float64 {
	if values == nil {
		return nil
	}
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}
