package main

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
)

// load reads a request's problem, or gives up as soon as the context ends.
func (p *process) load(ctx context.Context, r *request, among parallel.Communicator) (*load.Problem, error) {
	return abandonable(ctx, func() (*load.Problem, error) { return load.Read(ctx, r.Config, among, p.console.warn) })
}

// task is what a run of the request does with its problem.
func (r *request) task() memory.Task {
	if r.Settings.Method == decomposition.Extensive {
		return memory.SolveExtensive
	}
	return memory.Decompose
}

// fits refuses a task that needs more memory than each of that many processes has.
func (p *process) fits(r *request, problem *load.Problem, task memory.Task, processes int) error {
	need := memory.Estimate(problem.Problem, task, processes)
	if p.memory.Holds(need) {
		return nil
	}
	remedy := "give the process more memory"
	if r.Stochastic() {
		remedy = "draw fewer scenarios with `sample: {count: 1000, seed: 1}`, or " + remedy
	}
	if less := memory.Estimate(problem.Problem, memory.Decompose, processes); task == memory.SolveExtensive && r.Stochastic() && p.memory.Holds(less) {
		remedy = fmt.Sprintf("use method ph, which needs about %s, or %s", less, remedy)
	}
	return r.Fault("", fmt.Sprintf("the problem needs an estimated %s of memory, too much for the %s", need, p.memory), remedy)
}
