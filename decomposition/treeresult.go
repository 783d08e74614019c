package decomposition

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/scenario"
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

	tree         *scenario.Tree
	layout       scenario.Layout
	plan, prices *parallel.Table
	costs        []float64
	restOfProof
}

// restOfProof has what the lower bound rests on beside the prices, for the result files.
type restOfProof = private.Field[certificate.Multipliers]

// Decisions returns the values of a node's variables, in the order of the
// problem's [scenario.Layout], or nil if there is no plan.
func (r *TreeResult) Decisions(node int) []float64 {
	stage, ok := r.holds(node)
	if !ok {
		return nil
	}
	return r.plan.At(stage, node)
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
// derivative by the row's right-hand side, given that the node is reached. They are
// the multipliers that prove the lower bound, so they are as exact as the gap is small.
// For a problem with integer variables, see [Summary.IntegersFixed].
func (r *TreeResult) Prices(node int) []float64 {
	stage, ok := r.holds(node)
	if !ok || r.prices == nil {
		return nil
	}
	return r.prices.At(stage, node)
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
	return r.costs[leaf-r.plan.Share.Nodes[stage].First]
}

// holds reports whether this process has a plan for the node, and its stage.
func (r *TreeResult) holds(node int) (int, bool) {
	if r.plan == nil || node < 0 || node >= r.tree.Nodes() {
		return 0, false
	}
	stage := r.tree.Stage(node)
	return stage, r.plan.Share.Nodes[stage].Has(node)
}

func (j job) treeResult(p *scenario.Problem, layout scenario.Layout, o tree.Outcome) *TreeResult {
	nan := math.NaN()
	r := &TreeResult{
		Summary: Summary{Progress: j.progress(o.Progress), Status: o.Status, Reason: o.Reason, Certified: o.Certified, Objective: nan, MaxViolation: nan},
		Mean:    nan, CVaR: nan, tree: p.Tree, layout: layout, plan: o.Plan,
	}
	r.finish(o.Outcome)
	if o.Plan == nil {
		return r
	}
	a, y := o.Audit, o.Multipliers
	r.Objective, r.Mean, r.CVaR, r.MaxViolation, r.costs = a.Objective, a.Mean, a.CVaR, a.Violation, a.Costs
	if y == nil {
		return r
	}
	r.IntegersFixed = p.Model.Integers() > 0
	r.prices, r.ExpectedPrices = y.Rows, scaled(j.sense.Sign(), y.Expected)
	if len(y.Expected) == 0 {
		r.ExpectedPrices = nil
	}
	for stage, nodes := range r.prices.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			prices, probability := r.prices.At(stage, n), cmp.Or(p.Tree.Probability(n), 1)
			for k, weighted := range prices {
				prices[k] = j.sense.Sign()*weighted/probability + 0
			}
		}
	}
	private.Set(&r.restOfProof, certificate.Multipliers{Tail: y.Tail, Tangents: y.Tangents})
	return r
}
