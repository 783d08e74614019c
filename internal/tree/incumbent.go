package tree

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// IntegerJob is a valid problem with integer variables, and the means to solve it.
type IntegerJob struct {
	Settings
	Stated  *reform.View
	Workers *parallel.Workers
	// Checkpoints may be nil, and so may Program, which searches in place of the built-in method.
	Checkpoints engine.Checkpoints
	Program     mip.Engine
	// AbsoluteGap is the absolute tolerance for this problem's costs.
	AbsoluteGap float64
}

// NewIntegerJob returns a job without checkpoints or a program. Every process must call it.
func NewIntegerJob(p *scenario.Problem, layout scenario.Layout, s Settings, workers *parallel.Workers) (*IntegerJob, error) {
	j := &IntegerJob{Settings: s, Stated: reform.Stated(p, layout, workers), Workers: workers}
	costs, err := j.Stated.CostSize()
	j.AbsoluteGap = s.AbsoluteFor(costs)
	return j, err
}

// Incumbent is where a search stands, in the model's units but as a minimisation, with
// the objective's constant. Lower is proven, and Upper is what Plan is said to cost.
type Incumbent struct {
	engine.Outcome
	// Plan has the stated problem's layout. It is nil until there is one.
	Plan *parallel.Table
}

// NoIncumbent returns the state before any search.
func NoIncumbent() Incumbent {
	var i Incumbent
	nan := math.NaN()
	i.Bounds, i.State = engine.NoBounds(), engine.State{Primal: nan, Dual: nan, Penalty: nan}
	return i
}

const (
	// The continuous part is solved to fixedShare of the tolerance, so that it uses up little of the gap.
	fixedShare = 0.1
	// rowResolution is the relative gap that the tolerances of the rows can leave, either way.
	rowResolution = 1e-6
)

// Finish turns the end of a search into an audited outcome. It rounds the plan's integer
// variables, fixes them, and solves the continuous problem that is left. That gives the
// prices, and replaces a continuous part that is dearer, or that leans on a big M. If the
// context ends first, the plan stands as it is, without multipliers. Every process must call it.
func (j *IntegerJob) Finish(ctx context.Context, found Incumbent) (Outcome, error) {
	o := Outcome{Outcome: found.Outcome}
	if o.Upper = math.Inf(1); o.Status == splitting.Infeasible || o.Status == splitting.Unbounded {
		o.Bounds = engine.NoBounds()
		return o, nil
	}
	if found.Plan == nil {
		return o, nil
	}
	j.Stated.Round(found.Plan)
	ctx, cancel := grace.Outlast(ctx)
	defer cancel()
	fixed, end, err := j.solveFixed(ctx, found.Plan)
	if err != nil {
		return o, err
	}
	if end.Status == splitting.Unbounded {
		// An outside program takes the cost of a rare scenario for zero.
		o.Status, o.Reason, o.Bounds = end.Status, end.Reason, engine.NoBounds()
		return o, nil
	}
	if o.Plan = cmp.Or(fixed.plan, found.Plan); fixed.done() {
		o.Multipliers = fixed.proof
	}
	j.Stated.CopyIntegers(o.Plan, found.Plan)
	p := j.Stated.Problem
	auditor := certificate.NewAuditor(p, j.Stated.Layout, j.Workers)
	if o.Audit, err = auditor.Audit(o.Plan, nil); err != nil {
		return o, err
	}
	if !math.IsInf(fixed.Upper, 1) && o.Audit.Violation > engine.ViolationLimit {
		// The rows of a switch ask more than the continuous solve knew. The search's own plan may give that.
		own, err := auditor.Audit(found.Plan, nil)
		if err != nil {
			return o, err
		}
		if math.Abs(own.Objective-o.Audit.Objective) <= fixedShare*max(j.Relative*math.Abs(own.Objective), j.AbsoluteGap) {
			o.Plan, o.Audit = found.Plan, own
		}
	}
	if !math.IsInf(fixed.Upper, 1) && o.Audit.Violation <= engine.ViolationLimit {
		o.Upper = p.Model.Sense.Sign() * o.Audit.Objective
	}
	j.judge(&o)
	return o, nil
}

// judge lets the audited bounds have the last word.
func (j *IntegerJob) judge(o *Outcome) {
	blur := max(rowResolution*math.Abs(o.Audit.Objective), o.Audit.Noise, j.AbsoluteGap)
	if o.Lower-o.Upper > max(blur, j.Relative*math.Abs(o.Upper)) {
		o.Lower, o.Status, o.Reason = math.Inf(-1), splitting.NumericalError, "a plan refutes the search's bound"+scalingHint
	}
	switch o.Certified = o.Closed(j.Relative, j.AbsoluteGap); {
	case o.Certified:
		o.Status, o.Reason = splitting.Optimal, ""
	case o.Status != splitting.Optimal:
	case math.IsInf(o.Upper, 1):
		o.Status, o.Reason = splitting.NumericalError, "with whole numbers the plan lies outside a row or bound"+scalingHint
	default:
		o.Status, o.Reason = splitting.NumericalError, "with whole numbers the plan is further from the bound than the tolerance"+scalingHint
	}
}

// Relax solves a view's own problem without whole numbers. Every process must call it.
func (j *IntegerJob) Relax(ctx context.Context, view *reform.View) (Outcome, error) {
	return Solve(ctx, reform.Relaxed(view.Problem), view.Layout, j.continuous(), j.Workers, nil)
}

// Polish returns the best plan that has another's integers, or nil if it finds none. Every process must call it.
func (j *IntegerJob) Polish(ctx context.Context, plan *parallel.Table) (*parallel.Table, error) {
	fixed, _, err := j.solveFixed(ctx, plan)
	if err != nil || math.IsInf(fixed.Upper, 1) {
		return nil, err
	}
	j.Stated.CopyIntegers(fixed.plan, plan)
	return fixed.plan, nil
}

// continuous returns the settings for a problem without integer variables.
func (j *IntegerJob) continuous() Settings {
	settings := Settings{
		Settings:   engine.Settings{MaxIterations: sideIterations, Acceleration: splitting.Anderson, Relaxation: 1},
		Tolerances: engine.Tolerances{Relative: fixedShare * j.Relative, Absolute: cmp.Or(fixedShare*j.AbsoluteGap, -1)},
		Options:    hedging.Options{Solver: j.Solver}, Escalate: true, Memory: j.Memory,
	}
	if j.Scheme != nil {
		settings.Scheme = hedging.PH{}
	}
	return settings
}

// solveFixed returns the record of the problem with a plan's integers, to which that plan was offered too, and how its solve ended.
func (j *IntegerJob) solveFixed(ctx context.Context, plan *parallel.Table) (*record, Outcome, error) {
	p := j.Stated.Fixed(plan)
	s := newSolve(p, p.Layout(), j.continuous(), j.Workers)
	end, err := s.run(ctx, nil)
	if err != nil {
		return nil, end, err
	}
	// A plan may miss its rows by the tolerance, but not by what a big M then makes of that.
	if end.Status == splitting.Infeasible && implied.HasLever(j.Stated.Problem.Model) {
		return s.record, end, nil
	}
	return s.record, end, s.record.offer(s.stated, plan.Clone())
}
