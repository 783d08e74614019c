// Package decomposition solves problems that fall into parts: scenario trees,
// with [SolveTree], and blocks that share some rows, with [SolveBlocks]. The
// parts are solved on all cores, and the result comes with proven bounds.
//
// How a solve ended is a [splitting.Status]. An error about the problem or the
// settings matches model.ErrInput.
package decomposition

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// SolveTree solves a scenario problem. A limit or a cancelled context is a
// status, with the best plan and bounds so far; only misuse and failure are errors.
//
// An iteration is one pass over the scenarios: a step of the method, or a round
// that prices a plan which the cuts propose (see [Settings.NoCuts]). An initial
// penalty with no acceleration asks for the textbook method, which has no such
// rounds. A tree of one stage is solved directly, whatever the method.
func SolveTree(ctx context.Context, p *scenario.Problem, s Settings) (*TreeResult, error) {
	began, env := time.Now(), private.Get(s)
	workers := parallel.NewWorkers(s.Workers, env.Communicator)
	s, err := s.resolve(true)
	if err == nil {
		err = checkTree(p, s, workers)
	}
	if err = parallel.Agree(workers, err); err != nil {
		return nil, err
	}
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	job := treeJob{problem: p, settings: s, workers: workers, began: began}
	if s.Method == Extensive || p.Tree.Stages() == 1 {
		return job.solveExtensive(ctx)
	}
	return job.decompose(ctx, env.Checkpoints)
}

func checkTree(p *scenario.Problem, s Settings, cluster parallel.Communicator) error {
	if err := p.Validate(); err != nil {
		if input := new(fault.Input); errors.As(err, &input) {
			return err
		}
		return &fault.Input{Cause: err.Error()}
	}
	for _, v := range p.Model.Variables {
		if v.Integer {
			return &fault.Input{Place: "variable " + v.Name, Cause: "it is integer", Remedy: "clear Variable.Integer to solve the relaxation"}
		}
	}
	switch {
	case s.NoCuts && len(p.Expected) > 0:
		return &fault.Input{Place: "Settings.NoCuts", Cause: "plans that meet rows in expectation come from the cuts", Remedy: "leave it out"}
	case s.Method == Extensive && cluster.Size() > 1 && p.Tree.Stages() > 1:
		return &fault.Input{Cause: "the extensive form cannot be spread over several processes", Remedy: "run one process, or choose another method"}
	}
	return nil
}

// treeJob is one call of SolveTree.
type treeJob struct {
	problem  *scenario.Problem
	settings Settings
	workers  *parallel.Workers
	began    time.Time
}

func (j treeJob) solver() solver.Kind {
	return [...]solver.Kind{AutomaticSolver: solver.Auto, ActiveSet: solver.ActiveSet, InteriorPoint: solver.InteriorPoint}[j.settings.Solver]
}

// absoluteTolerance is the setting's value for a model whose typical cost term has that size.
func (j treeJob) absoluteTolerance(typicalCost float64) float64 {
	if t := j.settings.AbsoluteTolerance; t != 0 {
		return max(t, 0)
	}
	return 1e-6 * math.Min(1, typicalCost)
}

// treeStop returns the status for a context's error.
func treeStop(err error) splitting.Status {
	if errors.Is(err, context.DeadlineExceeded) {
		return splitting.TimeLimit
	}
	return splitting.Interrupted
}
