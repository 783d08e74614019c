package decomposition

import (
	"context"
	"time"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/methods"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/external"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/model"
)

// job is one call of SolveTree or SolveBlocks.
type job struct {
	settings    Settings
	method      methods.Method
	workers     *parallel.Workers
	checkpoints engine.Checkpoints
	// program is nil unless another program searches among whole numbers.
	program *external.Program
	sense   model.Sense
	// keepsApart means that the caller has asked for NoBundles.
	keepsApart bool
	began      time.Time
}

// newJob checks the settings, for a tree or for blocks.
func newJob(s Settings, ofTree bool) (j job, err error) {
	env := private.Get(s.environment)
	j = job{workers: parallel.NewWorkers(s.Workers, env.Communicator), checkpoints: env.Checkpoints, keepsApart: s.Bundles == NoBundles, began: time.Now()}
	if j.settings, err = s.resolve(ofTree); err == nil {
		j.method = methods.All[s.Method]
	}
	return j, err
}

// solveIntegers takes a search to its audited end.
func (j job) solveIntegers(ctx context.Context, work *tree.IntegerJob, search tree.Search) (tree.Outcome, error) {
	o, err := work.Solve(ctx, j.program, j.checkpoints, search)
	if hear := private.Get(j.settings.environment).Refuted; hear != nil && o.Refutation != "" {
		hear(o.Refutation)
	}
	return o, err
}

// findProgram finds the program that the settings name, if a model needs one.
func (j *job) findProgram(m *model.Model) (err error) {
	if m.Integers() > 0 {
		j.program, err = external.For(j.settings.Solver.String(), m)
	}
	return err
}

// kind returns the solver of continuous problems.
func (j job) kind() solver.Kind { return solver.KindOf(int(j.settings.Solver)) }

// limit applies the time limit.
func (j job) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if j.settings.TimeLimit == 0 {
		return ctx, func() {}
	}
	return context.WithTimeout(ctx, j.settings.TimeLimit)
}

func (j job) tolerances() engine.Tolerances {
	return engine.Tolerances{Relative: j.settings.Tolerance, Absolute: j.settings.AbsoluteTolerance}
}

func (j job) loop() engine.Settings {
	s := j.settings
	loop := engine.Settings{MaxIterations: s.MaxIterations, Acceleration: s.Acceleration, Relaxation: s.Relaxation}
	if s.Observer != nil {
		loop.Observer = func(p engine.Progress) { s.Observer(j.progress(p)) }
	}
	return loop
}

// progress turns that of a minimisation to the problem's own sense.
func (j job) progress(p engine.Progress) Progress {
	lower, upper := p.InSense(j.sense)
	return Progress{
		Iterations: p.Iterations, CutRounds: p.Rounds, Elapsed: time.Since(j.began), LowerBound: lower, UpperBound: upper, Gap: p.Gap(),
		PrimalResidual: p.Primal, DualResidual: p.Dual, Penalty: p.Penalty, By: Technique(p.By), Nodes: p.Nodes,
	}
}
