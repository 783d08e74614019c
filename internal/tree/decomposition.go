package tree

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/benders"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// decomposition is a hedging method with nested Benders, in their form's units. As an
// [engine.Bounder] it takes the solvers at their word.
type decomposition struct {
	form    *staged.Form
	among   *parallel.Workers
	kind    solver.Kind
	method  *hedging.Method
	benders benders.Bounder
	found   *benders.Findings
	// cuts means that Benders proposes plans, and that its lower bound counts.
	cuts     bool
	relative float64
	// target returns the distance between the bounds that ends the run. If settled is not nil, that decides instead.
	target  func() float64
	settled func(engine.Bounds) bool
	// lower is the better of the Lagrangian bound and that of the cuts, and witness,
	// unless it is nil, returns the duals that it rests on.
	lower   float64
	witness func() *parallel.Table
	// start is nil, or has a value to try first for each of the root's Linking columns, or NaN.
	start []float64
	// bounded means that the whole is known to be bounded, although a scenario is not.
	bounded bool
	// repairs means that the last mean was feasible only after a repair.
	repairs bool
}

const (
	// An iterate is near the end once its own estimate of the gap is within nearness
	// times the tolerance.
	nearness = 3
	// Where no lower bound is to be had, residuals within smallResidual times the
	// tolerance and an estimate within smallEstimate times it stand in for one.
	smallResidual, smallEstimate = 0.01, 0.1
	// retries is how often in a row a plan is tried again with the feasibility cuts
	// that it has run into.
	retries = 20
)

func newDecomposition(form *staged.Form, s Settings, workers *parallel.Workers) (*decomposition, error) {
	h, err := hedging.New(form, workers, s.Options)
	if err != nil {
		return nil, err
	}
	b := benders.New(form, workers, s.Solver, benders.Guide{Centre: h.Centre, Scale: h.Scale, Prices: h.Prices, Allocation: h.Allocation})
	return &decomposition{
		form: form, among: workers, kind: s.Solver, method: h, benders: b, found: b.Found(),
		cuts: !s.NoCuts || len(form.Expected) > 0, relative: s.Relative, lower: math.Inf(-1),
	}, nil
}

// takeLagrangian takes the bound of the method's last pass.
func (d *decomposition) takeLagrangian(lower float64) {
	if duals := d.method.Duals; lower > d.lower {
		d.lower, d.witness = lower, func() *parallel.Table { return duals }
	}
}

// takeCuts takes the bound of the cuts.
func (d *decomposition) takeCuts() {
	if w := d.found.Witness; w != nil && w.Bound > d.lower {
		d.lower, d.witness = w.Bound, w.Duals
	}
}

// doubt takes back the claims that an audit has refused.
func (d *decomposition) doubt(lower float64, sound bool) {
	d.lower, d.witness = lower, nil
	d.benders.Doubt(lower, sound)
}

// Begin is the wait-and-see solve, and a plan from the scenarios' mean.
func (d *decomposition) Begin(ctx context.Context) error {
	lower, err := d.method.WaitAndSee(ctx)
	if err != nil {
		return err
	}
	if d.takeLagrangian(lower); math.IsInf(lower, -1) && d.settled == nil {
		if err := d.seekRay(ctx); err != nil {
			return err
		}
	}
	if _, err := d.Absorb(0); err != nil {
		return err
	}
	if err := d.evaluateStart(ctx); err != nil {
		return err
	}
	if math.IsInf(d.found.Upper, 1) && d.found.Conflict == nil {
		if err := d.evaluateMean(ctx, 0); err != nil {
			return err
		}
	}
	return d.method.ChoosePenalty(d.found.Upper)
}

// evaluateStart evaluates the mean with the start in place of its first stage, if there is one.
func (d *decomposition) evaluateStart(ctx context.Context) error {
	if d.start == nil {
		return nil
	}
	root := d.method.Centre.At(0, scenario.Root)
	defer copy(root, slices.Clone(root))
	for k, v := range d.start {
		if !math.IsNaN(v) {
			root[k] = v
		}
	}
	return d.benders.Evaluate(ctx)
}

func (d *decomposition) Absorb(float64) (outlook engine.Outlook, err error) {
	h := d.method
	if h.Cuts != nil {
		err = d.benders.Absorb(h.Cuts, h.Duals)
	}
	if math.Abs(h.Value-h.Estimate) <= nearness*max(d.target(), d.relative*math.Abs(h.Value)) {
		outlook = engine.Near
	}
	return outlook, err
}

// evaluateMean evaluates the method's mean decisions. If they fail some scenario, it tries them
// repaired, and then up to so many times with the feasibility cuts that they have run into.
// Once a repair has helped, it comes first.
func (d *decomposition) evaluateMean(ctx context.Context, retries int) error {
	repaired := false
	for try := 0; ; {
		if d.repairs && !repaired {
			moved, err := d.method.Repair(ctx)
			if repaired, d.repairs = true, moved; err != nil || try > 0 && !moved && (retries == 0 || !d.found.Learnt) {
				return err
			}
		}
		if err := d.benders.Evaluate(ctx); err != nil || d.benders.Feasible() || d.found.Conflict != nil {
			return err
		}
		if try++; !repaired {
			d.repairs = true
		} else if d.repairs = false; !d.found.Learnt || try > retries {
			return nil
		}
	}
}

func (d *decomposition) Evaluate(ctx context.Context) error {
	if err := d.evaluateMean(ctx, retries); err != nil {
		return err
	}
	if d.found.Conflict != nil || d.Findings().Closed {
		return nil
	}
	lower, err := d.method.Bound(ctx)
	if err == nil && math.IsInf(lower, -1) {
		// The prices leave some scenario unbounded. The plans evaluated so far may still prove a bound.
		err = d.benders.Bound(ctx)
		d.takeCuts()
	}
	d.takeLagrangian(lower)
	return err
}

func (d *decomposition) Round(ctx context.Context, _ float64) (engine.Round, error) {
	d.found.Raise(d.lower)
	evaluated, err := d.benders.Propose(ctx, d.target())
	if err == nil && !d.found.Learnt {
		err = d.benders.Bound(ctx)
	}
	return engine.Round{Evaluated: evaluated, Advanced: d.found.Learnt, By: engine.Cuts}, err
}

func (d *decomposition) TakeOver() bool { return d.cuts }

func (d *decomposition) Findings() engine.Findings {
	next := math.Inf(1)
	if d.cuts {
		d.takeCuts()
		next = 0
	}
	f := engine.Findings{Bounds: engine.Bounds{Lower: d.lower, Upper: d.found.Upper}, Work: d.found.Work, NextWork: next}
	if f.Closed = f.Width() <= d.target(); d.settled != nil {
		f.Closed = d.settled(f.Bounds)
	}
	return f
}

func (d *decomposition) Judge(context.Context) (bool, error) {
	if c := d.found.Conflict; c != nil {
		return false, engine.Infeasible(d.describe(c))
	}
	f, s := d.Findings(), d.method.State()
	unprovable := d.bounded && math.IsInf(f.Lower, -1)
	converged := math.Abs(f.Upper-d.method.Estimate) <= smallEstimate*d.target() && max(s.Primal, s.Dual) <= smallResidual*d.relative
	return f.Closed || unprovable && converged, nil
}

func (d *decomposition) describe(c *benders.Conflict) string {
	rows := qp.List(c.Rows, d.form.RowName)
	if len(c.Nodes) == 0 {
		return "no plan meets the rows " + rows + " over all scenarios"
	}
	subject := "the scenarios "
	if d.form.Last() > 1 {
		subject = "the scenarios under the nodes "
	}
	text := "each scenario is feasible, but no plan suits " + subject + qp.List(c.Nodes, d.form.Tree.Name) + " together"
	if rows != "" {
		text += ", given the rows " + rows
	}
	return text
}
