package main

import (
	"runtime"

	"github.com/phedge/phedge/internal/parallel"
)

// membership is this process's place among those that share a run.
type membership struct {
	parallel.Communicator
	// neighbours counts those on this host, this one included.
	neighbours int
	// conclude turns each process's error into the run's.
	conclude func(error) error
	// leave is the last thing that a process calls.
	leave func() error
}

// onFirst does work in rank 0 alone, and gives its error to every process.
func (p *process) onFirst(work func() error) error {
	var err error
	if p.cluster.Rank() == 0 {
		err = work()
	}
	return parallel.Agree(p.cluster, err)
}

// allowWorkers lets a rank exceed its share of the cores, if the user asks for that.
func (p *process) allowWorkers(workers int) {
	if p.cluster.Size() > 1 && workers > runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(min(workers, runtime.NumCPU()))
	}
}
