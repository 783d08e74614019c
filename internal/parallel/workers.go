// Package parallel spreads work over the cores of one process, and agrees on its
// outcome with the other processes of a run.
package parallel

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers is a bounded set of workers in each process of a cluster.
type Workers struct {
	Communicator
	count int
}

// NewWorkers returns that many workers, or one per core for 0. A nil
// cluster is this process alone.
func NewWorkers(workers int, cluster Communicator) *Workers {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	if cluster == nil {
		cluster = Alone{}
	}
	return &Workers{Communicator: cluster, count: workers}
}

// Count returns the number of workers in this process.
func (w *Workers) Count() int { return w.count }

// Task does one chunk of a job. No two tasks run with the same worker at once,
// so it can index scratch space; nothing in a result may depend on it.
type Task func(ctx context.Context, worker, chunk int) error

// Each runs the task on chunks 0 to chunks−1, which idle workers take in order.
// The first failure cancels the rest, and a panic counts as one. Every process
// must call Each, and if it fails in one it fails in all.
func (w *Workers) Each(ctx context.Context, chunks int, task Task) error {
	return Agree(w.Communicator, w.run(ctx, chunks, task))
}

func (w *Workers) run(ctx context.Context, chunks int, task Task) error {
	var next atomic.Int64
	work := func(ctx context.Context, worker int) (err error) {
		defer func() {
			if r := recover(); r != nil {
				err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
			}
		}()
		for ctx.Err() == nil {
			chunk := int(next.Add(1)) - 1
			if chunk >= chunks {
				return nil
			}
			if err := task(ctx, worker, chunk); err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	if w.count == 1 || chunks <= 1 {
		return work(ctx, 0)
	}
	group, inner := errgroup.WithContext(ctx)
	for worker := range min(w.count, chunks) {
		group.Go(func() error { return work(inner, worker) })
	}
	return group.Wait()
}

// Stopped reports whether err is a cancellation or a deadline.
func Stopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
