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

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/scenario"
)

// SolveTree solves a scenario problem. A limit or a cancelled context is a
// status, with the best plan and bounds so far; only misuse and failure are errors.
// A stop takes effect within a second. A step that it has cut short may read the
// problem for a moment longer, on another goroutine.
//
// An iteration is one pass over the scenarios: a step of the method, or a round
// of nested Benders decomposition (see [Settings.NoCuts]). An initial
// penalty with no acceleration asks for the textbook method, which has no such
// rounds. A tree of one stage is solved directly, whatever the method.
//
// With integer variables the bound rests on a search, and the prices are those of the
// plan: see [Summary.IntegersFixed]. After a stop they get less than a second.
func SolveTree(ctx context.Context, p *scenario.Problem, s Settings) (*TreeResult, error) {
	return solveTreeFrom(ctx, p, s, treeStart{})
}

// treeStart is what a solve may start from: the first stage's decisions by variable, or for
// a search among integers a whole plan. Either may be nil.
type treeStart struct {
	firstStage []float64
	incumbent  *tree.Incumbent
}

func solveTreeFrom(ctx context.Context, p *scenario.Problem, s Settings, start treeStart) (*TreeResult, error) {
	j, err := newJob(s, true)
	if err == nil {
		err = checkTree(p, s, j.workers)
	}
	if err == nil {
		err = j.findProgram(p.Model)
	}
	if err = parallel.Agree(j.workers, err); err != nil {
		return nil, err
	}
	j.sense = p.Model.Sense
	ctx, cancel := j.limit(ctx)
	defer cancel()
	s = j.settings
	layout := p.Layout()
	settings := tree.Settings{
		Settings: j.loop(), Tolerances: j.tolerances(), NoCuts: s.NoCuts || s.textbook(), Escalate: s.Bundles == AutomaticBundles, Memory: memory.Available().Bytes, Start: start.firstStage,
		Options: hedging.Options{Scheme: j.method.Tree, Solver: j.kind(), Penalty: s.Penalty.Initial, Fixed: s.Penalty.Update == NoUpdate, Bundles: max(s.Bundles, 0)},
	}
	if s.Bundles == 1 || p.Tree.Stages() == 1 {
		settings.Scheme = nil
	}
	var o tree.Outcome
	if p.Model.Integers() > 0 {
		o, err = j.solveIntegerTree(ctx, p, layout, settings, start.incumbent)
	} else {
		o, err = tree.Solve(ctx, p, layout, settings, j.workers, j.checkpoints)
	}
	if err != nil {
		return nil, err
	}
	return j.treeResult(p, layout, o), nil
}

func checkTree(p *scenario.Problem, s Settings, cluster parallel.Communicator) error {
	if err := p.Validate(); err != nil {
		if input := new(fault.Input); errors.As(err, &input) {
			return err
		}
		return &fault.Input{Cause: err.Error()}
	}
	integer, several := p.Model.Integers() > 0 && p.Tree.Stages() > 1, cluster.Size() > 1
	switch {
	case integer && (s.Method == SALA || s.Method == ADA):
		return &fault.Input{Place: "Settings.Method", Cause: "SALA and ADA cannot solve a tree with integer variables", Remedy: "leave it out, for progressive hedging"}
	case integer && several && len(p.Expected) > 0:
		return &fault.Input{Cause: "with integer variables, rows that hold in expectation need the extensive form, which cannot be spread over several processes", Remedy: "run one process"}
	case s.NoCuts && len(p.Expected) > 0:
		return &fault.Input{Place: "Settings.NoCuts", Cause: "plans that meet rows in expectation come from the cuts", Remedy: "leave it out"}
	case (s.Method == Extensive || s.Bundles == 1) && several && p.Tree.Stages() > 1:
		return &fault.Input{Cause: "the extensive form cannot be spread over several processes", Remedy: "run one process, or choose another method"}
	}
	return nil
}
