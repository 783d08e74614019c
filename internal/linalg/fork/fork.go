// Package fork runs the tasks of one numerical pass on several goroutines.
package fork

import (
	"sync"
	"sync/atomic"
)

// Join runs tasks 0 to tasks−1, which idle workers take in order, and waits for
// them. No two run with the same worker at once, so it can index scratch space.
// A task's panic is passed on to the caller.
func Join(workers, tasks int, run func(worker, task int)) {
	if workers = min(workers, tasks); workers <= 1 {
		for task := range tasks {
			run(0, task)
		}
		return
	}
	var (
		next    atomic.Int64
		group   sync.WaitGroup
		failure atomic.Pointer[any]
	)
	work := func(worker int) {
		defer func() {
			if cause := recover(); cause != nil {
				failure.CompareAndSwap(nil, &cause)
			}
		}()
		for task := int(next.Add(1)) - 1; task < tasks; task = int(next.Add(1)) - 1 {
			run(worker, task)
		}
	}
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { work(worker) })
	}
	work(0)
	group.Wait()
	if cause := failure.Load(); cause != nil {
		panic(*cause)
	}
}
