package decomposition

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// TreeResult is the best plan found for a scenario problem. The slices that
// its methods return belong to it.
type TreeResult struct {
	Summary
	// Mean is the plan's expected total cost, and CVaR its conditional value at
	// risk at the problem's risk level. Both are NaN if there is no plan.
	Mean, CVaR float64
	// ExpectedPrices has the price of each row that holds in expectation, or is
	// nil if there is no plan.
	ExpectedPrices []float64

	tree   *scenario.Tree
	layout scenario.Layout
	share  parallel.Share
	plan   *staged.Plan
	costs  []float64
}

// Decisions returns the values of a node's variables, in the order of the
// problem's [scenario.Layout], or nil if there is no plan.
func (r *TreeResult) Decisions(node int) []float64 {
	stage, ok := r.holds(node)
	if !ok {
		return nil
	}
	n := len(r.layout.Variables[stage])
	return r.plan.X.At(stage, node)[:n:n]
}

// Value returns the value of one of the model's variables at a node. For a
// variable of an earlier stage that is the decision on the way to the node. It is
// NaN for one of a later stage, and if there is no plan.
func (r *TreeResult) Value(node, variable int) float64 {
	for stage, ok := r.holds(node); ok; stage, ok = r.holds(node) {
		if k, found := slices.BinarySearch(r.layout.Variables[stage], variable); found {
			return r.Decisions(node)[k]
		}
		node = r.tree.Parent(node)
	}
	return math.NaN()
}

// Prices returns the prices of a node's rows, in the order of the problem's
// [scenario.Layout], or nil if there is no plan. A price is the objective's
// derivative by the row's right-hand side, given that the node is reached.
func (r *TreeResult) Prices(node int) []float64 {
	stage, ok := r.holds(node)
	if !ok {
		return nil
	}
	n := len(r.layout.Rows[stage])
	return r.plan.Dual.At(stage, node)[:n:n]
}

// Cost returns the total cost (for a maximum, the value) of the plan in a
// scenario, or NaN if there is no plan.
func (r *TreeResult) Cost(scenario int) float64 {
	if r.plan == nil || scenario < 0 {
		return math.NaN()
	}
	leaf := r.tree.Leaf(scenario)
	stage, ok := r.holds(leaf)
	if !ok {
		return math.NaN()
	}
	return r.costs[leaf-r.share.Nodes[stage].First]
}

// holds reports whether this process has a plan for the node, and its stage.
func (r *TreeResult) holds(node int) (int, bool) {
	if r.plan == nil || node < 0 || node >= r.tree.Nodes() {
		return 0, false
	}
	stage := r.tree.Stage(node)
	return stage, r.share.Nodes[stage].Has(node)
}

// Rounding may part the bounds by roundingMargin times that of the cost's terms. Bounds that
// cross by more, and by more than contradiction times the objective, cannot both be true.
const roundingMargin, contradiction = 100, 1e-6

const scalingHint = "; look for numbers of very different sizes in the model"

// result checks an outcome's plan against the problem as the caller stated it.
// The upper bound and the certificate rest on that, not on the method's own sums.
func (j treeJob) result(o tree.Outcome) (*TreeResult, error) {
	p, nan := j.problem, math.NaN()
	r := &TreeResult{
		Summary: Summary{Status: o.Status, Reason: o.Reason, Objective: nan, MaxViolation: nan},
		Mean:    nan, CVaR: nan,
		tree: p.Tree, layout: j.layout, share: parallel.ShareOf(p.Tree, j.workers.Rank(), j.workers.Size()),
	}
	bounds, noise := engine.NoBounds(), 0.0
	bounds.Raise(o.Lower)
	if o.Plan != nil {
		audit, err := staged.Check(p, j.layout, j.workers, o.Plan.X)
		if err != nil {
			return nil, err
		}
		r.plan, r.costs, r.ExpectedPrices = o.Plan, audit.Costs, o.ExpectedPrices
		r.Objective, r.Mean, r.CVaR, r.MaxViolation = audit.Objective, audit.Mean, audit.CVaR, audit.Violation
		noise = roundingMargin * staged.Rounding * audit.Terms
		if audit.Violation <= engine.ViolationLimit {
			bounds.Offer(p.Model.Sense.Sign() * audit.Objective)
		} else if r.Status == splitting.Optimal {
			r.Status, r.Reason = splitting.NumericalError, "rounding errors leave the plan outside a row or bound"+scalingHint
			bounds = engine.NoBounds()
		}
	}
	if bounds.Lower-bounds.Upper > max(contradiction*math.Abs(bounds.Upper), o.Absolute, noise) {
		r.Status, r.Reason = splitting.NumericalError, "the bounds contradict each other"+scalingHint
		bounds = engine.NoBounds()
	}
	switch r.Certified = bounds.Closed(j.settings.Tolerance, o.Absolute); {
	case r.Certified && engine.StoppedEarly(r.Status):
		r.Status = splitting.Optimal
	case !r.Certified && r.Status == splitting.Optimal && !math.IsInf(bounds.Lower, -1) && bounds.Width() > noise:
		r.Status, r.Reason = splitting.NumericalError, "rounding errors keep the bounds further apart than the tolerance; choose a wider one"
	}
	o.Bounds = bounds
	r.Progress = j.progress(o.Progress)
	r.finish()
	return r, nil
}
