package decomposition

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/benders"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

// treeRun takes turns between the steps of a method and the rounds of a prover,
// on one form and in its units.
type treeRun struct {
	treeJob
	form   *staged.Form
	hedge  *hedging.Hedge
	prover benders.Prover
	found  *benders.Findings
	// cuts means that the prover proposes plans, and that its lower bound counts.
	cuts bool
	// settled, if not nil, replaces the tolerances.
	settled     func(engine.Bounds) bool
	checkpoints engine.Checkpoints

	// lower is the best bound that the method's own prices gave.
	lower float64
	// bounded means that the whole is known to be bounded, although a scenario is not.
	bounded bool
	// Of the iterations, steps are the method's and rounds the prover's.
	iterations, steps, rounds int
	// nextBounds is the first step after which bounds may be tried again.
	nextBounds int
	turns      turns
	reason     string
}

// decompose solves the problem by scenario.
func (j treeJob) decompose(ctx context.Context, checkpoints engine.Checkpoints) (*TreeResult, error) {
	form, err := staged.New(j.problem, j.workers, checkpoints)
	if err != nil {
		return nil, err
	}
	r, err := j.newRun(form)
	if err != nil {
		return nil, err
	}
	r.checkpoints = checkpoints
	status, err := r.solve(ctx)
	if err != nil {
		return nil, err
	}
	o := treeOutcome{
		status: status, reason: r.reason, progress: r.progress(),
		lower: form.CostScale * r.bounds().Lower, absolute: j.absoluteTolerance(form.CostScale),
	}
	if status == splitting.Infeasible || status == splitting.Unbounded {
		o.lower = math.Inf(-1)
	} else if r.found.Best != nil {
		if status == splitting.Optimal {
			if err := r.prover.Reconcile(ctx); err != nil && !parallel.Stopped(err) {
				return nil, err
			}
		}
		o.plan = r.found.Best
		form.Unscale(o.plan)
		for k, e := range form.Expected {
			o.expectedPrices = append(o.expectedPrices, 0-j.problem.Model.Sense.Sign()*r.found.Prices[k]*form.CostScale/form.ColumnScale[e.Column])
		}
	}
	return j.result(o)
}

func (j treeJob) newRun(form *staged.Form) (*treeRun, error) {
	s := j.settings
	scheme := map[Method]hedging.Scheme{SALA: hedging.SALA, ADA: hedging.ADA}[s.Method]
	h, err := hedging.New(form, j.workers, hedging.Options{Scheme: scheme, Solver: j.solver(), Penalty: s.Penalty.Initial, Fixed: s.Penalty.Update == NoUpdate})
	if err != nil {
		return nil, err
	}
	textbook := s.Penalty.Initial > 0 && s.Acceleration == splitting.NoAcceleration
	r := &treeRun{
		treeJob: j, form: form, hedge: h, lower: math.Inf(-1), turns: turns{share: 1},
		prover: benders.New(form, j.workers, j.solver(), benders.Guide{Centre: h.Centre, Scale: h.Scale, Prices: h.Prices, Allocation: h.Allocation}),
		cuts:   !s.NoCuts && !textbook || len(form.Expected) > 0,
	}
	r.found = r.prover.Found()
	h.WantTangents()
	return r, nil
}

// solve runs to the end, and turns the errors that are outcomes into statuses.
func (r *treeRun) solve(ctx context.Context) (splitting.Status, error) {
	var z []float64
	var status splitting.Status
	var err error
	if r.checkpoints != nil && r.checkpoints.Resuming() {
		z, err = r.restore()
		status = r.verdict()
	} else {
		status, err = r.survey(ctx)
	}
	if err == nil && status == splitting.Running {
		status, err = r.propose(ctx, z)
	}
	if err == nil && status == splitting.Running {
		status, z, err = r.iterate(ctx, z)
	}
	var breakdown *hedging.Breakdown
	switch {
	case parallel.Stopped(err):
		status = treeStop(err)
	case errors.As(err, &breakdown):
		if r.reason = breakdown.Reason; breakdown.Infeasible && r.found.Best == nil {
			return splitting.Infeasible, nil
		}
		return splitting.NumericalError, nil
	case err != nil:
		return status, err
	}
	stoppedEarly := status == splitting.IterationLimit || status == splitting.TimeLimit || status == splitting.Interrupted
	if stoppedEarly && r.checkpoints != nil && r.iterations > 0 {
		return status, r.save(z)
	}
	return status, nil
}

// survey is the first iteration: each scenario alone, and a plan from their mean.
func (r *treeRun) survey(ctx context.Context) (splitting.Status, error) {
	lower, err := r.hedge.Survey(ctx)
	if err != nil {
		return splitting.Running, err
	}
	r.lower = lower
	if math.IsInf(lower, -1) {
		if status, err := r.seekRay(ctx); err != nil || status != splitting.Running {
			return status, err
		}
	}
	if err := r.absorb(); err != nil {
		return splitting.Running, err
	}
	if err := r.prover.Follow(ctx); err != nil {
		return splitting.Running, err
	}
	if err := r.hedge.ChoosePenalty(r.found.Upper); err != nil {
		return splitting.Running, err
	}
	return r.conclude(nil)
}

// iterate hands the method's steps to the driver, from z or else from the
// survey. It returns the last iterate.
func (r *treeRun) iterate(ctx context.Context, z []float64) (splitting.Status, []float64, error) {
	if z == nil {
		var err error
		if z, err = r.hedge.Start(); err != nil {
			return splitting.Running, nil, err
		}
	}
	problem := splitting.FixedPoint{
		Step:    func(next, z []float64) error { return r.hedge.Step(ctx, next, z) },
		Weights: r.hedge.Metric(),
		Review: func(p splitting.Progress, _, next []float64) (splitting.Verdict, error) {
			return r.review(ctx, p, next)
		},
	}
	if r.workers.Size() > 1 {
		problem.Sum = r.workers.Sum
	}
	result, err := splitting.Iterate(ctx, problem, z, splitting.Settings{
		MaxIterations: math.MaxInt, Acceleration: r.settings.Acceleration, Relaxation: r.settings.Relaxation,
		Memory: r.memory(),
	})
	if result == nil {
		return splitting.Running, nil, err
	}
	return result.Status, result.Point, err
}

// memory returns how many steps Anderson acceleration keeps: ten, or fewer where
// their two vectors each would take over 800 MB in a process.
func (r *treeRun) memory() int {
	if r.settings.Acceleration != splitting.Anderson {
		return 0
	}
	return max(3, min(10, 50_000_000/(1+r.hedge.Length()/r.workers.Size())))
}

// review follows each step: bounds if they are due, the prover's turn, and the penalty.
func (r *treeRun) review(ctx context.Context, p splitting.Progress, next []float64) (v splitting.Verdict, err error) {
	r.steps++
	if err := r.tryBounds(ctx, p.Rejected); err != nil {
		return v, err
	}
	if v.Status, err = r.conclude(next); err != nil || v.Status != splitting.Running {
		return v, err
	}
	if v.Status, err = r.propose(ctx, next); err != nil || v.Status != splitting.Running || p.Rejected {
		return v, err
	}
	v.Restart, err = r.hedge.Adapt(r.steps, p.Residual, next)
	return v, err
}

// conclude ends an iteration, with z as the method's iterate.
func (r *treeRun) conclude(z []float64) (splitting.Status, error) {
	r.iterations++
	if r.settings.Observer != nil {
		r.settings.Observer(r.progress())
	}
	status := r.verdict()
	if status != splitting.Running || r.checkpoints == nil {
		return status, nil
	}
	due, err := r.checkpoints.Due()
	if err == nil && due {
		err = r.save(z)
	}
	return status, err
}

func (r *treeRun) progress() Progress {
	b := r.bounds()
	b.Lower, b.Upper = r.form.CostScale*b.Lower, r.form.CostScale*b.Upper
	p := Progress{
		Iterations: r.iterations, CutRounds: r.rounds, Elapsed: time.Since(r.began), Gap: b.Gap(),
		PrimalResidual: r.hedge.Primal, DualResidual: r.hedge.Dual, Penalty: r.hedge.Penalty,
	}
	p.LowerBound, p.UpperBound = b.InSense(r.problem.Model.Sense)
	return p
}

func (r *treeRun) save(z []float64) error {
	return r.checkpoints.Save(func(put engine.Put) {
		started := 0.0
		if z != nil {
			started = 1
		}
		if r.workers.Rank() == 0 {
			r.form.Save(put)
			put("tree/run", 0, []float64{r.lower, float64(r.iterations), float64(r.steps), float64(r.rounds), started, r.turns.credit, r.turns.share})
		}
		r.hedge.Save(put, z)
		r.prover.Save(put)
	})
}

func (r *treeRun) restore() (z []float64, err error) {
	numbers := make([]float64, 7)
	if err = engine.ReadVector(r.checkpoints, "tree/run", 0, numbers); err == nil {
		r.lower, r.iterations, r.steps, r.rounds = numbers[0], int(numbers[1]), int(numbers[2]), int(numbers[3])
		r.turns.credit, r.turns.share = numbers[5], numbers[6]
		z, err = r.hedge.Restore(r.checkpoints, numbers[4] > 0)
	}
	if err == nil {
		err = r.prover.Restore(r.checkpoints)
	}
	return z, parallel.Agree(r.workers, err)
}
