package tree

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/benders"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/internal/tree/staged"
)

// bounder is the [engine.Bounder] of a tree, in its form's units. Its lower bound is
// the better of the Lagrangian one from the method's prices, and nested Benders's.
type bounder struct {
	Settings
	form    *staged.Form
	workers *parallel.Workers
	method  *hedging.Method
	benders benders.Bounder
	found   *benders.Findings
	// cuts means that Benders proposes plans, and that its lower bound counts.
	cuts bool
	// settled, if not nil, replaces the tolerances.
	settled func(engine.Bounds) bool
	// lower is the best bound that the method's own prices gave.
	lower float64
	// bounded means that the whole is known to be bounded, although a scenario is not.
	bounded bool
}

const (
	// auditMargin leaves room for the rounding in the final audit, and constantMargin
	// for the sums in which the objective's constant is rounded.
	auditMargin, constantMargin = 0.999, 50
	// An iterate is near the end once its own estimate of the gap is within nearness
	// times the tolerance.
	nearness = 3
	// Where no lower bound is to be had, residuals within smallResidual times the
	// tolerance and an estimate within smallEstimate times it stand in for one.
	smallResidual, smallEstimate = 0.01, 0.1
	// repairs is how often in a row a plan is tried again with the feasibility cuts
	// that it has run into.
	repairs = 20
)

// Begin is the wait-and-see solve, and a plan from the scenarios' mean.
func (b *bounder) Begin(ctx context.Context) error {
	lower, err := b.method.WaitAndSee(ctx)
	if err != nil {
		return err
	}
	if b.lower = lower; math.IsInf(lower, -1) && b.settled == nil {
		if err := b.seekRay(ctx); err != nil {
			return err
		}
	}
	if _, err := b.Absorb(0); err != nil {
		return err
	}
	if err := b.benders.Evaluate(ctx); err != nil {
		return err
	}
	return b.method.ChoosePenalty(b.found.Upper)
}

func (b *bounder) Absorb(float64) (outlook engine.Outlook, err error) {
	h := b.method
	if h.Cuts != nil {
		err = b.benders.Absorb(h.Cuts)
	}
	if math.Abs(h.Value-h.Estimate) <= nearness*max(b.width(), b.Relative*math.Abs(h.Value)) {
		outlook = engine.Near
	}
	return outlook, err
}

func (b *bounder) Evaluate(ctx context.Context) error {
	for range repairs {
		if err := b.benders.Evaluate(ctx); err != nil {
			return err
		}
		if b.benders.Feasible() || !b.found.Learnt || b.found.Conflict != nil {
			break
		}
	}
	if b.found.Conflict != nil || b.Findings().Closed {
		return nil
	}
	lower, err := b.method.Bound(ctx)
	if err == nil && math.IsInf(lower, -1) {
		// The prices leave some scenario unbounded. The plans evaluated so far may still prove a bound.
		err = b.benders.Bound(ctx)
		lower = b.found.Lower
	}
	b.lower = max(b.lower, lower)
	return err
}

func (b *bounder) Round(ctx context.Context, _ float64) (engine.Round, error) {
	b.found.Raise(b.lower)
	width := b.width()
	if b.settled != nil {
		width = 0
	}
	evaluated, err := b.benders.Propose(ctx, width)
	if err == nil && !b.found.Learnt {
		err = b.benders.Bound(ctx)
	}
	return engine.Round{Evaluated: evaluated, Advanced: b.found.Learnt, By: engine.Cuts}, err
}

func (b *bounder) TakeOver() bool { return b.cuts }

func (b *bounder) Findings() engine.Findings {
	f := engine.Findings{Bounds: engine.Bounds{Lower: b.lower, Upper: b.found.Upper}, Work: b.found.Work, NextWork: math.Inf(1)}
	if b.cuts {
		f.Raise(b.found.Lower)
		f.NextWork = 0
	}
	if f.Closed = f.Width() <= b.width(); b.settled != nil {
		f.Closed = b.settled(f.Bounds)
	}
	return f
}

// width returns the distance between the bounds that ends the run.
func (b *bounder) width() float64 {
	width := max(b.AbsoluteFor(b.form.CostScale)/b.form.CostScale, constantMargin*staged.Rounding*math.Abs(b.form.Constant))
	if b.found.Incumbent != nil {
		width = max(width, b.Relative*math.Abs(b.found.Upper))
	}
	return auditMargin * width
}

func (b *bounder) Judge(context.Context) (bool, error) {
	if c := b.found.Conflict; c != nil {
		return false, engine.Infeasible(b.describe(c))
	}
	f, s := b.Findings(), b.method.State()
	unprovable := b.bounded && math.IsInf(f.Lower, -1)
	converged := math.Abs(f.Upper-b.method.Estimate) <= smallEstimate*b.width() && max(s.Primal, s.Dual) <= smallResidual*b.Relative
	return f.Closed || unprovable && converged, nil
}

func (b *bounder) describe(c *benders.Conflict) string {
	rows := staged.List(c.Rows, b.form.RowName)
	if len(c.Nodes) == 0 {
		return "no plan meets the rows " + rows + " over all scenarios"
	}
	subject := "the scenarios "
	if b.form.Last() > 1 {
		subject = "the scenarios under the nodes "
	}
	text := "each scenario is feasible, but no plan suits " + subject + staged.List(c.Nodes, b.form.Tree.Name) + " together"
	if rows != "" {
		text += ", given the rows " + rows
	}
	return text
}
