// Package tree solves a scenario problem. It restates the problem, gives the engine a
// hedging method and nested Benders, turns to the whole problem where that is faster,
// and reports only what an audit against the stated problem lets pass.
package tree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Settings are those of package decomposition, checked and with their defaults.
type Settings struct {
	engine.Settings
	engine.Tolerances
	// The Scheme is nil for the extensive form.
	hedging.Options
	NoCuts bool
	// Escalate allows larger bundles, and the whole problem, where that is faster.
	Escalate bool
	// Start, unless it is nil, has the first plan to try in the first stage, by stated variable.
	Start []float64
	// Memory is what the process may use.
	Memory memory.Bytes
}

// Outcome is how a solve ended, in the model's units but as a minimisation.
type Outcome struct {
	engine.Outcome
	Certified bool
	// Plan may be nil. With a plan come its Audit and the Multipliers, which prove the
	// lower bound if there is one. With integer variables they are those of [IntegerJob.Finish], or nil.
	Plan        *parallel.Table
	Audit       certificate.Audit
	Multipliers *certificate.Multipliers
}

// solve is one call of Solve.
type solve struct {
	Settings
	workers *parallel.Workers
	stated  *reform.View
	record  *record
}

const scalingHint = "; look for numbers of very different sizes in the model"

// Solve solves a valid problem without integer variables.
func Solve(ctx context.Context, p *scenario.Problem, layout scenario.Layout, settings Settings, workers *parallel.Workers, checkpoints engine.Checkpoints) (Outcome, error) {
	return newSolve(p, layout, settings, workers).run(ctx, checkpoints)
}

func newSolve(p *scenario.Problem, layout scenario.Layout, settings Settings, workers *parallel.Workers) *solve {
	s := &solve{Settings: settings, workers: workers, stated: reform.Stated(p, layout, workers)}
	s.record = newRecord(s.stated, workers, s.Tolerances)
	return s
}

func (s *solve) run(ctx context.Context, checkpoints engine.Checkpoints) (Outcome, error) {
	var end engine.Outcome
	var err error
	resuming := checkpoints != nil && checkpoints.Resuming()
	if s.Scheme != nil {
		end, err = s.decompose(ctx, checkpoints)
		if err == nil && s.unproven(end) && fitsWhole(s.stated.Problem, s.workers, s.Memory) {
			end, err = s.rescue(ctx, end)
		}
	} else if _, _, err = s.resumable(nil, checkpoints); err == nil {
		end, err = s.solveExtensive(ctx)
	}
	// The engine saves its own checkpoints, from its first iteration on.
	if err == nil && (s.Scheme == nil || end.Iterations == 0 && !resuming) {
		err = s.saveRecord(checkpoints, end)
	}
	if err != nil {
		return Outcome{}, err
	}
	return s.outcome(end), nil
}

// unproven reports whether a run has ended by itself with no proof.
func (s *solve) unproven(end engine.Outcome) bool {
	switch r := s.record; end.Status {
	case splitting.Infeasible:
		// Rows in expectation are judged by a mixture of plans, which has no ray to show.
		return !math.IsInf(r.Upper, 1) || len(s.stated.Problem.Expected) > 0
	case splitting.Unbounded:
		return true // Its plan meets the rows only within the solvers' tolerance.
	default:
		return !engine.StoppedEarly(end.Status) && !r.certified()
	}
}

// rescue is the last resort of a decomposition that has found no proof: it solves the extensive form.
// Where the two agree that there is no optimum, the first reason stands, since it names the scenarios.
func (s *solve) rescue(ctx context.Context, end engine.Outcome) (engine.Outcome, error) {
	s.Observer = nil
	whole, err := s.solveExtensive(ctx)
	if end.Bounds = whole.Bounds; whole.Status != splitting.NumericalError && whole.Status != end.Status || whole.Status == splitting.Optimal {
		end.Status, end.Reason, end.By = whole.Status, whole.Reason, engine.Whole
	}
	return end, err
}

// ended reports whether a run's end is final. A restated problem that has no optimum is
// solved again in plainer terms, which may mend it, and else gives the reason in the
// model's own names.
func ended(end engine.Outcome, err error) bool {
	return err != nil || end.Status == splitting.Optimal || engine.StoppedEarly(end.Status)
}

// decompose runs the engine on the easiest view, and if need be on the plain one.
func (s *solve) decompose(ctx context.Context, checkpoints engine.Checkpoints) (end engine.Outcome, err error) {
	views, err := parallel.Build(ctx, s.workers, s.views)
	if err != nil && !parallel.Stopped(err) {
		return end, err
	}
	stop := err
	if views, checkpoints, err = s.resumable(views, checkpoints); err == nil && stop != nil {
		return s.unbegun(stop)
	}
	for k := 0; k < len(views) && !ended(end, err); k++ {
		earlier := end
		if end, err = s.iterate(ctx, views[k], checkpoints); k > 0 && end.Status == splitting.NumericalError {
			end.Status, end.Reason = earlier.Status, earlier.Reason
		}
		s.Earlier, checkpoints = end.Iterations, engine.Afresh(checkpoints)
	}
	return end, err
}

// views returns the easiest view to decompose, and the plain one if that is another.
func (s *solve) views() (_ []*reform.View, err error) {
	plain := s.stated.WithoutRoundOff()
	easy := plain
	// The textbook's method hedges the variables as they are stated.
	if s.Penalty == 0 {
		if easy, err = easy.Presolved(); err == nil {
			easy, err = easy.WithoutChains()
		}
	}
	return slices.Compact([]*reform.View{easy, plain}), err
}

// unbegun returns the end of a run that an error has kept from its first iteration.
func (s *solve) unbegun(cause error) (end engine.Outcome, err error) {
	end = NoIncumbent().Outcome
	end.Iterations = s.Earlier
	end.Status, end.Reason, err = engine.Ending(cause)
	return end, err
}

// outcome lets the record have the last word.
func (s *solve) outcome(end engine.Outcome) Outcome {
	r := s.record
	o := Outcome{Outcome: end}
	if o.Status == splitting.Infeasible && !math.IsInf(r.Upper, 1) || o.Status == splitting.Unbounded && !math.IsInf(r.Lower, -1) {
		o.Status = splitting.NumericalError // What has passed the audit refutes it.
	}
	if o.Bounds = engine.NoBounds(); o.Status == splitting.Infeasible || o.Status == splitting.Unbounded {
		return o
	}
	o.Bounds, o.Certified = r.Bounds, r.certified()
	o.Plan, o.Audit, o.Multipliers = r.plan, r.audit, cmp.Or(r.proof, r.prices)
	switch {
	case o.Certified:
		o.Status, o.Reason = splitting.Optimal, ""
	case r.done() || o.Status == splitting.Optimal && (math.IsInf(r.Upper, 1) || !math.IsInf(r.Lower, -1)):
		o.Status, o.Reason = splitting.NumericalError, r.refusal()
	case o.Status != splitting.Optimal:
		o.Inherited = r.inherited.raise(&o.Bounds)
	}
	if math.IsInf(r.Upper, 1) {
		o.Plan, o.Multipliers = nil, nil
	}
	return o
}

// iterate runs the engine on a view.
func (s *solve) iterate(ctx context.Context, view *reform.View, checkpoints engine.Checkpoints) (engine.Outcome, error) {
	env := engine.Environment{Communicator: s.workers, Checkpoints: checkpoints}
	settings := s.Settings
	d, err := parallel.Build(ctx, s.workers, func() (*decomposition, error) {
		form, err := staged.New(view.Problem, view.Layout, env)
		if err != nil {
			return nil, err
		}
		return newDecomposition(form, settings, s.workers)
	})
	if parallel.Stopped(err) {
		return s.unbegun(err)
	}
	if err != nil {
		return engine.Outcome{}, err
	}
	s.record.costs = d.form.CostScale
	b := &bounder{solve: s, view: view, decomposition: d, escalation: s.newEscalation(view)}
	d.target, d.start = b.target, b.startingPoint()
	end, err := engine.Run(ctx, engine.Job{
		Method: d.method, Bounder: b, Store: b, BeforeSave: b.submit, CountRounds: true, Settings: s.Settings.Settings, Environment: env,
	})
	if b.whole.close(); err == nil && end.Status != splitting.Infeasible && end.Status != splitting.Unbounded {
		err = b.submit()
	}
	return end, err
}
