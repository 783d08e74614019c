package app

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/external"
)

// ReadConfig reads a config in every rank, and fails in all if it does in one.
func (p *Process) ReadConfig(ctx context.Context, path string, flags []config.Flag) (*config.Config, error) {
	for _, message := range config.MisspeltVariables() {
		p.warn(message)
	}
	c, err := abandonable(ctx, func() (*config.Config, error) { return config.Read(path, flags) })
	return c, parallel.Agree(p, err)
}

// load reads a config's problem, reduces it if the config says so, and puts it through some
// steps, or gives up as soon as the context ends. It fails in all the processes if it does in one.
func (p *Process) load(ctx context.Context, c *config.Config, among parallel.Communicator, steps ...func(*load.Problem) error) (*load.Problem, error) {
	problem, err := p.read(ctx, c, among)
	if err == nil && c.Has("reduce") {
		err = p.reduce(ctx, problem, among)
	}
	if err != nil {
		return nil, err
	}
	return problem, prepare(ctx, problem, among, steps...)
}

func (p *Process) read(ctx context.Context, c *config.Config, among parallel.Communicator) (*load.Problem, error) {
	problem, err := abandonable(ctx, func() (*load.Problem, error) { return load.Read(ctx, c, among, p.console.Warn) })
	return problem, parallel.Agree(among, err)
}

// prepare takes the steps, and gives the last warnings.
func prepare(ctx context.Context, problem *load.Problem, among parallel.Communicator, steps ...func(*load.Problem) error) error {
	_, err := abandonable(ctx, func() (_ *load.Problem, err error) {
		for k := 0; k < len(steps) && err == nil; k++ {
			err = steps[k](problem)
		}
		return problem, err
	})
	if err = parallel.Agree(among, err); err != nil {
		return err
	}
	return problem.Review(among)
}

// solveTask is what a run of the config does with its problem.
func solveTask(c *config.Config) memory.Task {
	if c.Settings.Method == decomposition.Extensive {
		return memory.SolveExtensive
	}
	return memory.Decompose
}

// fits is the step that refuses a task which needs more memory than a process has.
func (p *Process) fits(task memory.Task) func(*load.Problem) error {
	return func(problem *load.Problem) error {
		c, need := problem.Config, memory.Estimate(problem.Problem, task, p.Size())
		if p.Memory.Holds(need) {
			return nil
		}
		remedy := "give the process more memory"
		if c.Stochastic() {
			remedy = "draw fewer scenarios with " + limits.Branching("sample", problem.Tree.Stages()-1, min(1000, max(2, problem.Tree.Scenarios()/10))) + ", or " + remedy
		}
		if less := memory.Estimate(problem.Problem, memory.Decompose, p.Size()); task == memory.SolveExtensive && c.Stochastic() && p.Memory.Holds(less) {
			remedy = fmt.Sprintf("use method ph, which needs about %s, or %s", less, remedy)
		}
		return c.Fault("", fmt.Sprintf("the problem needs an estimated %s of memory, too much for the %s", need, p.Memory), remedy)
	}
}

// suitsIntegers is the step that refuses the keys which depend on whether the model has integer variables.
func suitsIntegers(problem *load.Problem) error {
	c := problem.Config
	switch integers := problem.Model.Integers() > 0; {
	case !integers && c.Has("checkpoint_every") && !c.Splits():
		return c.Unhonoured("checkpoint_every")
	case !integers:
		return nil
	case problem.Partition != nil && c.Settings.Bundles == decomposition.NoBundles && c.Settings.Method != decomposition.Extensive:
		return c.Fault("bundles", "blocks with integer variables leave a gap that only the whole problem closes", "remove it")
	case problem.Tree.Stages() > 1 && (c.Settings.Method == decomposition.SALA || c.Settings.Method == decomposition.ADA):
		return c.Fault("method", "SALA and ADA cannot solve a tree with integer variables", "remove it, for progressive hedging")
	}
	_, err := external.For(c.Settings.Solver.String(), problem.Model)
	return c.Locate("solver", err)
}
