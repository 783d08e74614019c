package tree

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
)

// bounder is the [engine.Bounder] of a solve, in the model's units. It lets the
// decomposition's claims end the run only once the record has audited them.
type bounder struct {
	*solve
	*decomposition
	view *reform.View
	escalation
	// submitted is the decomposition's claims when they were last audited, and sound
	// what became of its plan.
	submitted engine.Bounds
	audited   bool
	sound     bool
	// refusals counts the audits that left the gap open, although the claims had closed it.
	refusals int
}

const (
	// auditMargin leaves room for the rounding in the audit, and constantMargin for the
	// sums in which the objective's constant is rounded.
	auditMargin, constantMargin = 0.999, 50
	// Each refusal halves the gap aimed at, and multiplies the solvers' tolerances by
	// tightening, down to tightest. mostRefusals end the decomposition.
	tightening, tightest, mostRefusals = 0.03, 1e-4, 12
)

// target returns the distance between the claimed bounds at which to audit them, in the form's units.
func (b *bounder) target() float64 {
	f := b.form
	width := b.record.allowed(min(b.record.Upper, f.CostScale*b.found.Upper)) / f.CostScale
	return auditMargin * max(math.Ldexp(width, -b.refusals), constantMargin*staged.Rounding*math.Abs(f.Constant))
}

func (b *bounder) Findings() engine.Findings {
	f := b.decomposition.Findings()
	f.Lower, f.Upper = b.form.CostScale*f.Lower, b.form.CostScale*f.Upper
	f.Raise(b.record.Lower)
	f.Offer(b.record.Upper)
	b.record.inherited.raise(&f.Bounds)
	if f.Closed = b.record.done(); b.due {
		f.NextWork = math.Inf(-1)
	} else if b.wide() {
		f.NextWork = math.Inf(1)
	}
	return f
}

// submit has the decomposition's claims audited, if they are new.
func (b *bounder) submit() (err error) {
	claims := b.decomposition.Findings().Bounds
	if b.audited && claims == b.submitted {
		return nil
	}
	b.submitted, b.audited = claims, true
	var x *parallel.Table
	var y *certificate.Multipliers
	if !math.IsInf(claims.Upper, 1) {
		x = b.decisions(b.found.Incumbent.X)
	}
	if b.witness != nil {
		y, err = b.multipliers(b.witness())
	}
	if err == nil && (x != nil || y != nil) {
		b.sound, err = b.record.submit(b.view, x, y, b.form.CostScale*claims.Lower)
	}
	if err != nil || x == nil || b.record.proof != nil {
		return err
	}
	if y, err = b.multipliers(b.form.Weighted(b.found.Incumbent.Dual)); err == nil {
		b.record.prices, err = b.view.Multipliers(y)
	}
	return err
}

func (b *bounder) Judge(ctx context.Context) (bool, error) {
	if !b.begun || b.announced && b.due {
		return b.record.done(), nil
	}
	converged, err := b.decomposition.Judge(ctx)
	if err != nil || b.record.done() {
		return err == nil, err
	}
	// The gap may close on the claims alone, or on a new claim beside what has passed before.
	own := b.decomposition.Findings()
	closes := own.Closed || b.Findings().Width() <= b.form.CostScale*b.target() && (!b.audited || own.Bounds != b.submitted)
	switch {
	case closes:
	case converged && b.allowed:
		b.due = true // The steps have ended without a lower bound, which the whole problem can give.
		return false, nil
	default:
		return converged, b.consider(ctx)
	}
	if err := b.submit(); err != nil || b.record.done() {
		return err == nil, err
	}
	return false, b.refuse()
}

// refuse follows an audit that has left the gap open.
func (b *bounder) refuse() error {
	b.refusals++
	b.form.Accuracy = max(tightest, tightening*b.form.Accuracy)
	b.doubt(b.record.Lower/b.form.CostScale, b.sound)
	if b.due = b.due || b.allowed && b.refusals >= patience; b.due || b.refusals < mostRefusals {
		return nil
	}
	return engine.Breakdown(b.record.refusal())
}

func (b *bounder) Round(ctx context.Context, work float64) (engine.Round, error) {
	if b.due {
		return engine.Round{Evaluated: true, Advanced: true, By: engine.Whole}, b.solveWhole(ctx)
	}
	return b.decomposition.Round(ctx, work)
}

func (b *bounder) TakeOver() bool {
	b.due = b.allowed
	return b.due || b.refusals < mostRefusals && b.decomposition.TakeOver()
}
