// Phedge solves stochastic and block-structured linear and quadratic programs by
// decomposition, and proves its answers with bounds.
//
// Usage:
//
//	phedge run CONFIG
//	phedge check CONFIG
//	phedge convert CONFIG --to mps|parquet -o PATH
//	phedge evaluate CONFIG --plan FOLDER
//
// Each command explains itself with --help.
package main

import (
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
)

func main() { os.Exit(int(execute(os.Args[1:]))) }

// process is what every command has at hand.
type process struct {
	started time.Time
	cluster parallel.Communicator
	memory  memory.Limit
	// stdout takes the summary alone, and console everything else. Both discard
	// what they get outside rank 0.
	stdout  io.Writer
	console *console
	// working tells that the command line was understood.
	working bool
	// outcome is the exit code of a command that ends without an error.
	outcome exitCode
}

// execute returns the run's exit code in rank 0, which a launcher passes on.
func execute(args []string) exitCode {
	p := &process{started: time.Now(), stdout: os.Stdout, console: newConsole(os.Stderr)}
	member, err := joinCluster()
	if err != nil {
		return p.fail(err)
	}
	p.cluster, p.memory = member.Communicator, memory.Share(member.neighbours)
	p.memory.Apply()
	if member.Rank() != 0 {
		p.stdout, p.console = io.Discard, newConsole(io.Discard)
	}
	if err := member.conclude(guard(func() error { return p.dispatch(args) })); err != nil {
		p.outcome = p.fail(err)
	}
	if err := member.leave(); err != nil {
		return p.fail(err)
	}
	if member.Rank() != 0 {
		return exitDone
	}
	return p.outcome
}

// dispatch runs the command under the watch for signals and for memory.
func (p *process) dispatch(args []string) (err error) {
	ctx, stop := interruptible(context.Background())
	defer stop()
	ctx, unwatch := p.memory.Watch(ctx)
	defer unwatch()
	finish, err := startProfile(p.cluster.Rank())
	if err = parallel.Agree(p.cluster, err); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, finish()) }()

	err = p.runCommandLine(ctx, args)
	var exhausted *memory.Exhausted
	if parallel.Stopped(err) && errors.As(context.Cause(ctx), &exhausted) {
		return &fault.Input{Cause: exhausted.Error(), Remedy: "use fewer scenarios, or give the process more memory"}
	}
	return err
}
