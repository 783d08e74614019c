// Package app takes a run from its config to its files. A [Process] has a method
// for each command, which returns what there is to print.
package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"sync"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/results"
)

// Console is told what happens along the way.
type Console interface {
	Note(message string)
	Warn(message string)
	Fail(message string)
	// ShowProgress shows a solve, with the latest state observed, until stop is called.
	ShowProgress(started time.Time) (observe func(decomposition.Progress), stop func())
}

// Outcome is how a command ends. Its value is the exit code.
type Outcome int

// The outcomes.
const (
	Done        Outcome = iota
	Failed              // not by the input's fault
	BadInput            // or bad usage
	Stopped             // at a limit or by a signal
	NoOptimum           // infeasible or unbounded
	NotVerified         // a claim of an earlier run does not hold
)

// Process is this process, alone or as a rank of an MPI job. Every rank must call
// Run. The other commands need one process, and belong inside [parallel.OnFirst].
type Process struct {
	cluster
	Memory  memory.Limit
	console Console
	started time.Time
	// warnings are those that are not about the input.
	warnings []results.Warning
	// doubted lets only the first false answer of an outside solver be told.
	doubted sync.Once
}

// warn tells of something in the run's surroundings, and keeps it for the summary.
func (p *Process) warn(message string) {
	p.warnings = append(p.warnings, results.Warning{Code: string(warning.Environment), Message: message})
	p.console.Warn(message)
}

// refuted tells that the outside solver has given a false answer.
func (p *Process) refuted(how string) {
	p.doubted.Do(func() {
		message := "the outside solver gave no true answer, so the built-in one went on\nThe fault: " + how + ".\nUse the solver auto for this model."
		p.warnings = append(p.warnings, results.Warning{Code: string(warning.RefutedSolver), Message: message})
		p.console.Warn(message)
	})
}

// Main joins the other ranks, if there are any, and runs a command with a context
// that ends on a signal or when memory runs short. It reports any rank's error or
// panic, and returns the outcome in rank 0, which a launcher passes on.
func Main(console Console, command func(context.Context, *Process) (Outcome, error)) Outcome {
	p := &Process{console: console, started: time.Now()}
	var err error
	if p.cluster, err = joinCluster(); err != nil {
		return p.fail(err)
	}
	p.Memory = memory.Share(p.Neighbours())
	p.Memory.Apply()
	ctx, unwatch := p.Memory.Watch(interruptible())
	var outcome Outcome
	err = p.profile(func() (err error) {
		outcome, err = command(ctx, p)
		return err
	})
	if cause := exhaustion(ctx); cause != nil && parallel.Stopped(err) {
		err = &fault.Input{Cause: cause.Error(), Remedy: "use fewer scenarios, or give the process more memory"}
	}
	unwatch()
	if err = p.Conclude(err); p.Rank() != 0 {
		outcome = Done
	} else if err != nil {
		outcome = p.fail(err)
	}
	if err := p.Close(); err != nil {
		return p.fail(err)
	}
	return outcome
}

// fail reports an error, and returns its outcome.
func (p *Process) fail(err error) Outcome {
	outcome, message := Failed, err.Error()
	switch _, isInput := errors.AsType[*fault.Input](err); {
	case errors.Is(err, context.DeadlineExceeded):
		outcome, message = Stopped, "the time limit passed before there was anything to write"
	case parallel.Stopped(err):
		outcome, message = Stopped, "interrupted before there was anything to write"
	case isInput:
		outcome = BadInput
	}
	p.console.Fail(message)
	return outcome
}

const profileVariable = "PHEDGE_CPU_PROFILE"

// profile does work under [guard], and under a CPU profile of rank 0, if a file is named for it.
func (p *Process) profile(work func() error) (err error) {
	if path := os.Getenv(profileVariable); path != "" && p.Rank() == 0 {
		var file *os.File
		if file, err = os.Create(path); err != nil {
			return fmt.Errorf("%s: %w", profileVariable, err)
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	return guard(work)
}

// Version names the build: the module's version is its tag, or else holds its commit.
func Version() string {
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	return fmt.Sprintf("phedge %s %s %s/%s%s", module, runtime.Version(), runtime.GOOS, runtime.GOARCH, edition)
}
