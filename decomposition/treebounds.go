package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/tree/benders"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

func (r *treeRun) bounds() engine.Bounds {
	b := engine.Bounds{Lower: r.lower, Upper: r.found.Upper}
	if r.cuts {
		b.Raise(r.found.Lower)
	}
	return b
}

// width returns the distance between the bounds that ends the run, with a margin
// for the rounding in the final audit.
func (r *treeRun) width() float64 {
	width := r.absoluteTolerance(r.form.CostScale) / r.form.CostScale
	width = max(width, 50*staged.Rounding*math.Abs(r.form.Constant))
	if r.found.Best != nil {
		width = max(width, r.settings.Tolerance*math.Abs(r.found.Upper))
	}
	return 0.999 * width
}

// verdict returns the status that the findings call for.
func (r *treeRun) verdict() splitting.Status {
	b, h, width := r.bounds(), r.hedge, r.width()
	small := 0.01 * r.settings.Tolerance
	switch {
	case r.found.Conflict != nil:
		r.reason = r.describe(r.found.Conflict)
		return splitting.Infeasible
	case r.settled != nil && r.settled(b), r.settled == nil && b.Width() <= width:
		return splitting.Optimal
	case r.bounded && math.IsInf(b.Lower, -1) && math.Abs(b.Upper-h.Estimate) <= 0.1*width && h.Primal <= small && h.Dual <= small:
		return splitting.Optimal // with no lower bound to be had, and so not certified
	case r.iterations >= r.settings.MaxIterations:
		return splitting.IterationLimit
	}
	return splitting.Running
}

func (r *treeRun) describe(c *benders.Conflict) string {
	rows := staged.List(c.Rows, r.form.RowName)
	if len(c.Nodes) == 0 {
		return "no plan meets the rows " + rows + " over all scenarios"
	}
	subject := "the scenarios "
	if r.form.Last() > 1 {
		subject = "the scenarios under the nodes "
	}
	text := "each scenario is feasible, but no plan suits " + subject + staged.List(c.Nodes, r.form.Tree.Name) + " together"
	if rows != "" {
		text += ", given the rows " + rows
	}
	return text
}

// absorb hands the cuts of the method's last pass to the prover.
func (r *treeRun) absorb() error {
	if r.hedge.Tangents == nil {
		return nil
	}
	return r.prover.Absorb(r.hedge.Tangents)
}

const (
	// boundPeriod is the most steps between two tries for bounds.
	boundPeriod = 10
	// repairs is how often in a row a plan is tried again with the fences that it
	// has run into.
	repairs = 20
)

// tryBounds prices the last step's mean decisions and its prices: from time to
// time, and whenever the step's own estimate says that they could end the run.
func (r *treeRun) tryBounds(ctx context.Context, rejected bool) error {
	if err := r.absorb(); err != nil {
		return err
	}
	h, width := r.hedge, r.width()
	promising := math.Abs(h.Value-h.Estimate) <= 3*max(width, r.settings.Tolerance*math.Abs(h.Value))
	due := r.steps >= r.nextBounds+boundPeriod || promising && r.steps >= r.nextBounds
	if rejected || !due {
		return nil
	}
	r.nextBounds = r.steps + 2
	for range repairs {
		if err := r.prover.Follow(ctx); err != nil {
			return err
		}
		if r.found.Feasible || !r.found.Learnt || r.found.Conflict != nil {
			break
		}
	}
	if r.found.Conflict != nil || r.bounds().Width() <= r.width() {
		return nil
	}
	lower, err := h.Bound(ctx)
	if err == nil && math.IsInf(lower, -1) {
		// The prices leave some scenario unbounded. The plans priced so far may still prove a bound.
		err = r.prover.Bound(ctx)
		lower = r.found.Lower
	}
	r.lower = max(r.lower, lower)
	return err
}
