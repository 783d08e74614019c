package mip

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

// engineNodeWork is the work booked for an engine's node, by the problem's size. Its
// time would not repeat.
const engineNodeWork = 20

// delegate has an engine do the search, and audits what it returns.
func (r *run) delegate(engine Engine) error {
	p := r.top
	switch {
	case p.Q.Start != nil:
		return errors.New("it cannot take a quadratic objective together with integer variables")
	case r.Callback != nil:
		return errors.New("it cannot take rows from a callback")
	}
	settings := r.Settings
	settings.Start, settings.Offset = r.x, r.Offset+p.Constant
	if settings.Nodes == math.MaxInt64 {
		settings.Nodes = 0
	}
	if observer := r.Observer; observer != nil {
		settings.Observer = func(claim Progress) {
			observer(Progress{Nodes: claim.Nodes, Open: claim.Open, Incumbent: min(claim.Incumbent+p.Constant, r.best), Bound: claim.Bound + p.Constant, Claimed: true})
		}
	}
	answer, err := engine.Search(r.ctx, p.Relaxation(), p.Integer, settings)
	if err != nil {
		return err
	}
	r.nodes, r.limit, r.unbounded = answer.Nodes, answer.Limit, answer.Status == qp.Unbounded
	r.work += engineNodeWork * p.Size() * (answer.Nodes + 100)
	bound := answer.Bound + p.Constant
	if answer.Status == qp.Infeasible {
		// Cbc also says that of some problems whose relaxation is unbounded.
		relaxed := solver.Once(r.ctx, p.Relaxation(), solver.Auto, 0)
		bound, r.unbounded = math.Inf(1), relaxed.Status == qp.Unbounded || relaxed.Status == qp.Stopped
		if !r.unbounded && relaxed.Status != qp.Infeasible && r.refutesInfeasibility() {
			return errors.New("it claims that there is no solution, but there is one")
		}
	}
	if r.unbounded {
		return nil
	}
	if answer.X != nil {
		// The audit must not be skipped because the context has stopped the engine.
		ctx := r.ctx
		r.ctx = context.WithoutCancel(ctx)
		r.consider(slices.Clone(answer.X), true)
		r.ctx = ctx
	}
	if bound > r.best+max(r.gap(), 10*r.resolution()) {
		return fmt.Errorf("it claims the bound %g, but there is a solution of %g", bound, r.best)
	}
	r.prove(bound)
	return nil
}

// refutesInfeasibility looks briefly for a solution. No proof comes with an engine's claim that there is none.
func (r *run) refutesInfeasibility() bool {
	const looks = 10 // each as long as a direct search
	own := New(r.top.Relaxation(), r.top.Integer)
	found := own.Search(r.ctx, Settings{AbsoluteGap: math.MaxFloat64, Work: looks * (directWork + directPerEntry*r.top.Size())})
	r.work += own.work
	return found.X != nil
}

// settled tells whether an engine's answer ends the search. It does not if the plan that
// it called optimal has lost its worth in the audit, as one does that leans on a big M.
// The built-in search then goes on from there.
func (r *run) settled() bool {
	return r.limit != NoLimit || r.unbounded || r.bound >= r.ceiling || r.x != nil && r.best-r.bound <= max(r.gap(), r.resolution())
}
