package app

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/parallel"
)

// Run solves a config's problem, and writes the results if it has an output
// folder. If all but the release of that folder went well, there is a solution
// beside the error.
func (p *Process) Run(ctx context.Context, c *config.Config) (solved *Solution, err error) {
	if err := needsOutput(c); err != nil {
		return nil, err
	}
	steps := []func(*load.Problem) error{p.fits(solveTask(c))}
	if c.Output != "" {
		// The solve would find the same faults, but only after the folder is touched.
		steps = append(steps, (*load.Problem).Validate)
	}
	problem, err := p.load(ctx, c, p.cluster, steps...)
	if err = parallel.Agree(p, err); err != nil {
		return nil, err
	}
	if c.Output == "" {
		if c.Resume {
			p.console.Warn("without an output folder there is no checkpoint to resume: starting afresh")
		}
		return p.solve(ctx, problem, nil)
	}
	folder, err := outdir.Open(c.Output, p.cluster)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	if folder.Warning != "" {
		p.console.Warn(folder.Warning)
	}
	return p.solveInto(ctx, problem, folder)
}

// needsOutput refuses a key that a run without an output folder would ignore.
func needsOutput(c *config.Config) error {
	if c.Has("checkpoint_every") && c.Output == "" {
		return c.Fault("checkpoint_every", "checkpoints need an output folder", "add `output`, or run with --output")
	}
	return nil
}

// solveInto solves with checkpoints in a folder, and replaces its results.
func (p *Process) solveInto(ctx context.Context, problem *load.Problem, folder *outdir.Folder) (*Solution, error) {
	c := problem.Config
	store, err := p.openCheckpoints(c, folder)
	if err != nil {
		return nil, err
	}
	solved, err := p.solve(ctx, problem, store)
	if err != nil {
		return nil, err
	}
	solved.Title, solved.History = filepath.Join(filepath.Base(filepath.Dir(c.Path)), filepath.Base(c.Path)), store.History()
	if err := solved.Write(folder); err != nil {
		return nil, err
	}
	solved.Resumable = outcomeFor(solved.Summary.Status) == Stopped && c.Splits()
	// After a stop the checkpoint is the way to go on.
	if solved.Outcome == Done || solved.Outcome == NoOptimum {
		if err := store.Remove(); err != nil {
			p.console.Warn("cannot remove the checkpoint: " + err.Error())
		}
	}
	return solved, nil
}

// openCheckpoints returns the folder's store, and says where a resumed run starts.
func (p *Process) openCheckpoints(c *config.Config, folder *outdir.Folder) (*checkpoint.Store, error) {
	settings := checkpoint.Settings{Every: c.CheckpointEvery, Resume: c.Resume}
	err := parallel.OnFirst(p, func() (err error) {
		settings.Inputs, err = checkpoint.NewFingerprint(c.Identity(), c.Files())
		return err
	})
	if err != nil {
		return nil, err
	}
	store, err := checkpoint.Open(folder, settings)
	switch history := store.History(); {
	case err != nil || !c.Resume:
	case !store.Resuming():
		p.console.Note("no checkpoint in " + c.Output + ": starting afresh")
	case len(history) > 0:
		p.console.Note(fmt.Sprintf("resuming from the checkpoint in %s, after iteration %d", c.Output, history[len(history)-1].Iterations))
	default:
		p.console.Note("resuming from the checkpoint in " + c.Output)
	}
	return store, err
}
