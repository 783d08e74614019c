package decomposition

import (
	"math"
	"slices"
	"time"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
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

// treeOutcome is how a method ended, in the model's units but as a minimisation.
type treeOutcome struct {
	status   splitting.Status
	reason   string
	progress Progress
	lower    float64
	absolute float64 // tolerance
	// plan, in the model's units and sense, may be nil.
	plan           *staged.Plan
	expectedPrices []float64
}

// violationLimit is the relative violation past which a plan proves nothing.
const violationLimit = 1e-6

const scalingHint = "; look for numbers of very different sizes in the model"

// result checks an outcome's plan against the problem as the caller stated it.
// The upper bound and the certificate rest on that, not on the method's own sums.
func (j treeJob) result(o treeOutcome) (*TreeResult, error) {
	p, nan := j.problem, math.NaN()
	r := &TreeResult{
		Summary: Summary{Progress: o.progress, Status: o.status, Reason: o.reason, Objective: nan, MaxViolation: nan},
		Mean:    nan, CVaR: nan,
		tree: p.Tree, layout: p.Layout(), share: parallel.ShareOf(p.Tree, j.workers.Rank(), j.workers.Size()),
	}
	bounds, noise := engine.NoBounds(), 0.0
	bounds.Raise(o.lower)
	if o.plan != nil {
		audit, err := staged.Check(p, j.workers, o.plan.X)
		if err != nil {
			return nil, err
		}
		r.plan, r.costs, r.ExpectedPrices = o.plan, audit.Costs, o.expectedPrices
		r.Objective, r.Mean, r.CVaR, r.MaxViolation = audit.Objective, audit.Mean, audit.CVaR, audit.Violation
		noise = 100 * staged.Rounding * audit.Terms
		if audit.Violation <= violationLimit {
			bounds.Offer(p.Model.Sense.Sign() * audit.Objective)
		} else if r.Status == splitting.Optimal {
			r.Status, r.Reason = splitting.NumericalError, "rounding errors leave the plan outside a row or bound"+scalingHint
			bounds = engine.NoBounds()
		}
	}
	if bounds.Lower-bounds.Upper > max(1e-6*math.Abs(bounds.Upper), o.absolute, noise) {
		r.Status, r.Reason = splitting.NumericalError, "the bounds contradict each other"+scalingHint
		bounds = engine.NoBounds()
	}
	switch r.Certified = bounds.Closed(j.settings.Tolerance, o.absolute); {
	case r.Certified && r.Status == splitting.IterationLimit:
		r.Status = splitting.Optimal
	case !r.Certified && r.Status == splitting.Optimal && !math.IsInf(bounds.Lower, -1) && bounds.Width() > noise:
		r.Status, r.Reason = splitting.NumericalError, "rounding errors keep the bounds further apart than the tolerance; choose a wider one"
	}
	r.LowerBound, r.UpperBound = bounds.InSense(p.Model.Sense)
	r.Gap, r.Elapsed = bounds.Gap(), time.Since(j.began)
	return r, nil
}
