package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

type exitCode int

const (
	exitDone exitCode = iota
	exitFailure
	exitBadInput
	exitStopped
	exitNoOptimum
)

// exitFor returns the exit code of a solve that ended with this status.
func exitFor(status splitting.Status) exitCode {
	switch status {
	case splitting.Optimal:
		return exitDone
	case splitting.IterationLimit, splitting.TimeLimit, splitting.Interrupted:
		return exitStopped
	case splitting.Infeasible, splitting.Unbounded:
		return exitNoOptimum
	}
	return exitFailure
}

// fail reports an error, and returns its exit code.
func (p *process) fail(err error) exitCode {
	if errors.Is(err, context.DeadlineExceeded) {
		p.console.fail("the time limit passed before there was anything to write")
		return exitStopped
	}
	if parallel.Stopped(err) {
		p.console.fail("interrupted before there was anything to write")
		return exitStopped
	}
	p.console.fail(err.Error())
	if input := (*fault.Input)(nil); errors.As(err, &input) {
		return exitBadInput
	}
	return exitFailure
}

// crash is a panic turned into an error. Left alone it would end the process
// with code 2, which means bad input here.
type crash struct {
	cause string
	stack []byte
}

func (c *crash) Error() string {
	return fmt.Sprintf("internal error: %s\nThis is a fault in phedge, not in your input. Please report it with the lines below.\n\n%s\n%s",
		c.cause, version(), c.stack)
}

// guard calls work, and returns a panic in it as a *crash.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &crash{fmt.Sprint(cause), debug.Stack()}
		}
	}()
	return work()
}
