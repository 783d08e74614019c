package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
)

// Run solves a config's problem, and writes the results if it has an output
// folder. If all but the release of that folder went well, there is a solution
// beside the error.
func (p *Process) Run(ctx context.Context, c *config.Config) (solved *Solution, err error) {
	if err := needsOutput(c); err != nil {
		return nil, err
	}
	steps := []func(*load.Problem) error{p.fits(solveTask(c)), suitsIntegers}
	if c.Output != "" {
		// The solve would find the same faults, but only after the folder is touched.
		steps = append(steps, (*load.Problem).Validate)
	}
	reading, cancel := p.untilTheLimit(ctx, c)
	defer cancel()
	problem, err := p.load(reading, c, p.cluster, steps...)
	if err == nil {
		err = problem.Strictly()
	}
	if err = parallel.Agree(p, err); err != nil {
		return nil, err
	}
	if c.Output == "" {
		if c.Resume {
			p.warn("without an output folder there is no checkpoint to resume: starting afresh")
		}
		if c.Has("tables") {
			p.warn("without an output folder the tables are not written.\nAdd `output`, or run with --output.")
		}
		return p.solve(ctx, problem, nil)
	}
	folder, err := outdir.Open(c.Output, p.cluster)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, folder.Close()) }()
	if folder.Warning != "" {
		p.warn(folder.Warning)
	}
	var further []string
	if c.Has("reduce") {
		further = append(further, outdir.Reduction)
	}
	if err := parallel.OnFirst(p, func() error { return folder.CheckCopies(extensions(c), further...) }); err != nil {
		return nil, err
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
	store, err := p.openCheckpoints(problem, folder)
	if err != nil {
		return nil, err
	}
	solved, err := p.solve(ctx, problem, store)
	if err != nil {
		return nil, err
	}
	solved.Heading = report.Heading{Title: title(c), Date: time.Now(), Risk: c.Risk, Origin: origin(problem), LastWork: solved.LastWork}
	solved.History, solved.Formats = store.History(), extensions(c)
	told := len(solved.Summary.Warnings)
	if err := solved.Write(folder); err != nil {
		return nil, err
	}
	for _, w := range solved.Summary.Warnings[told:] {
		p.console.Warn(w.Message)
	}
	solved.Resumable = outcomeFor(solved.Summary.Status) == Stopped && (c.Splits() || problem.Model.Integers() > 0 && (solved.Summary.LowerBound != nil || solved.Summary.UpperBound != nil))
	// After a stop the checkpoint is the way to go on.
	if solved.Outcome == Done || solved.Outcome == NoOptimum {
		if err := store.Remove(); err != nil {
			p.console.Warn("cannot remove the checkpoint: " + err.Error())
		}
	}
	return solved, nil
}

// title returns the config's own, or else the names of its folder and file.
func title(c *config.Config) string {
	path, err := filepath.Abs(c.Path)
	if err != nil {
		path = c.Path
	}
	return cmp.Or(c.Title, filepath.Join(filepath.Base(filepath.Dir(path)), filepath.Base(path)))
}

// extensions returns those of the further formats of the result tables, once each.
func extensions(c *config.Config) (all []string) {
	for _, format := range slices.Compact(slices.Sorted(slices.Values(c.Tables))) {
		all = append(all, "."+format.String())
	}
	return all
}

// openCheckpoints returns the folder's store, and says where a resumed run starts.
func (p *Process) openCheckpoints(problem *load.Problem, folder *outdir.Folder) (*checkpoint.Store, error) {
	c := problem.Config
	settings := checkpoint.Settings{Every: c.CheckpointEvery, Resume: c.Resume}
	err := parallel.OnFirst(p, func() (err error) {
		identity := c.Identity()
		if problem.Model.Integers() > 0 {
			identity["relax_integers"] = "false"
		}
		settings.Inputs, err = checkpoint.NewFingerprint(identity, c.Files())
		if models := problem.Models; err == nil && models != nil {
			err = settings.Inputs.AddFiles("scenarios.models", models.Root, models.Paths)
			if models.Reread {
				settings.Inputs.AddReading("scenarios.models")
			}
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	store, err := checkpoint.Open(folder, settings)
	if refusal, ok := errors.AsType[*fault.Input](err); ok && (c.ResumeOrRestart || strings.HasPrefix(refusal.Cause, checkpoint.Misread)) {
		// Among several ranks the cause has been joined to its remedy.
		cause, _, _ := strings.Cut(refusal.Cause, "; ")
		p.console.Note(cause + ": starting afresh")
		settings.Resume = false
		return checkpoint.Open(folder, settings)
	}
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
