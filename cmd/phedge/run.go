package main

import (
	"context"
	"errors"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
)

func (p *process) runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Solve, print a summary and write the results",
		Long: `Solve the config's problem, print a summary and write the results. Progress and
warnings go to standard error. Ctrl-C, SIGTERM and the limits write the best
result so far.

Each flag has a variable, such as PHEDGE_TIME_LIMIT for --time-limit. A flag beats
the variable, which beats the config.`,
		Example: `  phedge run plan.yaml
  phedge run plan.yaml --output results --tolerance 1e-6
  phedge run plan.yaml --output results --time-limit 2h --resume
  phedge run plan.yaml --method extensive --json`,
	}
	addKeyFlags(command, "method", "solver", "tolerance", "max_iterations", "time_limit", "workers", "output")
	command.Flags().Bool("resume", false, "continue from the output folder's checkpoint, if it has one")
	command.Flags().Bool("json", false, "print summary.json in place of the summary")
	command.Flags().BoolP("quiet", "q", false, "show no progress")
	return p.configCommand(command, p.run)
}

func (p *process) run(ctx context.Context, r *request) (err error) {
	var problem *load.Problem
	if err = r.needsOutput(); err == nil {
		problem, err = p.load(ctx, r, p.cluster)
	}
	if err == nil {
		err = p.fits(r, problem, r.task(), p.cluster.Size())
	}
	if err == nil && r.Output != "" {
		// The solve would find the same faults, but only after the folder is touched.
		err = problem.Validate(r.Config)
	}
	if err = parallel.Agree(p.cluster, err); err != nil {
		return err
	}
	var folder *outdir.Folder
	var store *checkpoint.Store
	if r.Output != "" {
		if folder, err = outdir.Open(r.Output, p.cluster); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, folder.Close()) }()
		if store, err = p.openCheckpoints(r, folder); err != nil {
			return err
		}
	} else if r.resume {
		p.console.warn("without an output folder there is no checkpoint to resume: starting afresh")
	}
	solved, err := p.solveInView(ctx, r, problem, store)
	if err != nil {
		return err
	}
	if folder != nil {
		if err := solved.write(folder, output.Run{Title: filepath.Join(filepath.Base(filepath.Dir(r.Path)), filepath.Base(r.Path)), Summary: solved.summary, History: store.History()}); err != nil {
			return err
		}
		// After a stop the checkpoint is the way to go on.
		if solved.code == exitDone || solved.code == exitNoOptimum {
			if err := store.Remove(); err != nil {
				p.console.warn("cannot remove the checkpoint: " + err.Error())
			}
		}
	}
	if p.outcome = solved.code; !r.json {
		return printSummary(p.stdout, r, problem, solved)
	}
	text, err := output.JSON(solved.summary)
	if err == nil {
		_, err = p.stdout.Write(text)
	}
	return err
}

// solveInView solves with progress on the console, and with checkpoints and a
// history in the store if there is one.
func (p *process) solveInView(ctx context.Context, r *request, problem *load.Problem, store *checkpoint.Store) (*solution, error) {
	shown := showProgress(p.console, p.started)
	defer shown.stop()
	surroundings, settings := engine.Environment{Communicator: p.cluster}, p.settings(r)
	if store != nil {
		surroundings.Checkpoints = store
	}
	settings.Observer = func(state decomposition.Progress) {
		if shown.observe(state); store != nil {
			store.Record(state)
		}
	}
	private.Set(&settings, surroundings)
	solved, err := solve(ctx, r, problem, settings)
	if err != nil {
		return nil, load.Locate(r.Config, "", err)
	}
	var exhausted error
	if cause := new(memory.Exhausted); solved.code == exitStopped && errors.As(context.Cause(ctx), &cause) {
		exhausted = cause
	}
	if exhausted = parallel.Agree(p.cluster, exhausted); exhausted != nil {
		p.console.warn("stopping: " + exhausted.Error())
		solved.summary.Notes = append(solved.summary.Notes, sentence("the run was stopped because "+exhausted.Error()))
	}
	return solved, nil
}

// settings returns the request's, with the time that is left: a scheduler
// counts from the start of the process.
func (p *process) settings(r *request) decomposition.Settings {
	s := r.Settings
	p.allowWorkers(s.Workers)
	if s.TimeLimit > 0 {
		s.TimeLimit = max(s.TimeLimit-time.Since(p.started), time.Nanosecond)
	}
	return s
}

// needsOutput refuses a key that a run without an output folder would ignore.
func (r *request) needsOutput() error {
	if r.Has("checkpoint_every") && r.Output == "" {
		return r.Fault("checkpoint_every", "checkpoints need an output folder", "add `output`, or run with --output")
	}
	return nil
}
