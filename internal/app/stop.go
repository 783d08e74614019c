package app

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/solver/external"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM}

// interruptible returns a context that the stop signals cancel. A second
// Ctrl-C, a second later or more, ends the process at once. SIGTERM never does:
// schedulers and MPI launchers repeat it, and send SIGKILL when they mean it.
func interruptible() context.Context {
	// A reader of the log that goes away must not cost the results.
	signal.Ignore(syscall.SIGPIPE)
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals...)
	go func() {
		<-signals
		cancel()
		first := time.Now()
		for s := range signals {
			if s == os.Interrupt && time.Since(first) > time.Second {
				external.Abandon()
				os.Exit(int(Stopped))
			}
		}
	}()
	return ctx
}

// untilTheLimit returns a context for reading, which ends a little after the config's time limit.
// So a small problem gets its result files however short the limit is.
func (p *Process) untilTheLimit(ctx context.Context, c *config.Config) (context.Context, context.CancelFunc) {
	if c.Settings.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, min(p.settings(c).TimeLimit, math.MaxInt64/2)+2*grace.Period)
}

// abandonable returns the outcome of work that cannot be told to stop, or the
// context's error as soon as there is one. The work then runs on until the
// process ends, so it must change nothing outside it.
func abandonable[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var result T
	done := make(chan error, 1)
	go func() {
		done <- guard(func() (err error) {
			result, err = work()
			return err
		})
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		var none T
		return none, ctx.Err()
	}
}

// exhaustion returns the cause of a context that ended for lack of memory, or nil.
func exhaustion(ctx context.Context) error {
	if cause, ok := errors.AsType[*memory.Exhausted](context.Cause(ctx)); ok {
		return cause
	}
	return nil
}

// guard calls work, and returns a panic in it as an error. Left alone it would
// end the process with code 2, which means bad input here.
func guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\nThis is a fault in phedge, not in your input. Please report it with the lines below.\n\n%s\n%s",
				cause, Version(), debug.Stack())
		}
	}()
	return work()
}
