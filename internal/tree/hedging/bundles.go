package hedging

import (
	"cmp"
	"context"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// bundle is a run of scenarios that are solved as one problem. Their entries stay as
// they are, and agree wherever they share a node. A node with all its scenarios in one
// bundle needs no hedging, so its entries get no terms, and only follow the answers.
type bundle struct {
	*staged.Bundle
	scenarios parallel.Span
	// columns has the bundle's column of each of its scenarios' entries.
	columns []int32
	// interior takes the steps that proximal sits out.
	linear, proximal, interior solver.Solver
	rivalry
	spent int64
}

// Bundles returns how many subproblems the processes have together.
func (h *Method) Bundles() int { return cmp.Or(h.options.Bundles, h.form.Tree.Scenarios()) }

// Rebundle solves the scenarios in that many bundles from now on, and at least one in each
// process. With 0, or as many as there are scenarios, each is solved by itself. The
// iterate stays valid, but the metric changes.
func (h *Method) Rebundle(count int) {
	tree := h.form.Tree
	for _, b := range h.bundles {
		h.retired += b.spent
	}
	h.bundles, h.inside, h.options.Bundles = nil, nil, 0
	if count > 0 && count < tree.Scenarios() {
		size, rank := h.workers.Size(), h.workers.Rank()
		h.options.Bundles, h.Cuts = max(count, size), nil
		h.bundles, h.inside = []*bundle{}, make([]bool, len(h.mass.Data))
		borders := h.borders((rank+1)*h.options.Bundles/size - rank*h.options.Bundles/size)
		for k := 1; k < len(borders); k++ {
			h.bundles = append(h.bundles, &bundle{scenarios: parallel.Span{First: borders[k-1], End: borders[k]}})
			h.markInside(h.bundles[k-1].scenarios)
		}
	}
	if h.metric != nil {
		h.setMetric()
	}
}

// borders divides the scenarios held into about equal runs, at the nodes of the
// first stage that has enough of them.
func (h *Method) borders(count int) []int {
	if h.leaves.Len() == 0 {
		return nil
	}
	tree, last := h.form.Tree, h.form.Last()
	first, end := tree.Path(h.leaves.First, nil), tree.Path(h.leaves.End-1, nil)
	stage := 0
	for stage < last && end[stage]-first[stage]+1 < count {
		stage++
	}
	nodes, borders := end[stage]-first[stage]+1, []int{0}
	for k := 1; k < min(count, nodes); k++ {
		n := first[stage] + k*nodes/min(count, nodes)
		for range last - stage {
			n, _ = tree.Children(n)
		}
		borders = append(borders, n-h.leaves.First)
	}
	return append(borders, h.leaves.Len())
}

// markInside marks the slots of the nodes that have no scenario outside a run.
func (h *Method) markInside(run parallel.Span) {
	tree, last := h.form.Tree, h.form.Last()
	nodes := parallel.Span{First: h.leaves.First + run.First, End: h.leaves.First + run.End}
	for stage := last - 1; stage > 0 && nodes.Len() > 0; stage-- {
		parents := parallel.Span{First: tree.Parent(nodes.First), End: tree.Parent(nodes.End-1) + 1}
		if first, _ := tree.Children(parents.First); first < nodes.First {
			parents.First++
		}
		if _, end := tree.Children(parents.End - 1); end > nodes.End {
			parents.End--
		}
		for slot := h.mass.Offset(stage, parents.First); slot < h.mass.Offset(stage, parents.End); slot++ {
			h.inside[slot] = true
		}
		nodes = parents
	}
}

func (h *Method) build(b *bundle, in *staged.Instance) {
	leaves := parallel.Span{First: h.leaves.First + b.scenarios.First, End: h.leaves.First + b.scenarios.End}
	b.Bundle = h.form.Bundle(in, leaves, h.weight[b.scenarios.First:b.scenarios.End])
	var path []int
	for leaf := leaves.First; leaf < leaves.End; leaf++ {
		path = h.form.Tree.Path(leaf, path)
		for _, j := range h.columns {
			b.columns = append(b.columns, int32(b.Column(path, j)))
		}
	}
}

// setTerms gives each column the weighted sum of its entries' terms.
func (h *Method) setTerms(b *bundle, to solver.Solver, add terms) {
	sums := map[int32][3]float64{}
	first, _ := h.entries(b.scenarios.First)
	for k, j := range b.columns {
		if !h.inside[h.slots[first+k]] {
			price, rho, target := add(first + k)
			share, sum := h.weight[(first+k)/len(h.columns)]/b.Weight, sums[j]
			sums[j] = [3]float64{sum[0] + share*price, sum[1] + share*rho, sum[2] + share*rho*target}
		}
	}
	for j, sum := range sums {
		to.SetCost(int(j), b.Cost[j]+sum[0])
		to.SetProximal(int(j), sum[1], sum[2]/cmp.Or(sum[1], 1))
	}
}

// solverFor returns the solver of a bundle's next solve, and the way to run it.
func (h *Method) solverFor(b *bundle, g goal) (solver.Solver, func(context.Context) *qp.Solution) {
	kind := h.options.Solver
	switch {
	case g != step && b.linear != nil:
		return b.linear, b.linear.Solve
	case g != step:
		b.linear = solver.New(&b.Problem, kind)
		return b.linear, func(ctx context.Context) *qp.Solution {
			s, better := b.linear.Race(ctx)
			if better != kind {
				b.linear = solver.New(&b.Problem, better)
			}
			return s
		}
	case b.sitsOut():
		if b.interior == nil {
			b.interior = solver.New(&b.Problem, solver.InteriorPoint)
		}
		return b.interior, b.interior.Solve
	case b.proximal == nil:
		if b.proximal = solver.New(&b.Problem, kind); b.linear != nil {
			var start qp.Basis
			b.linear.Save(&start)
			b.proximal.Load(&start)
		}
	}
	return b.proximal, b.race(b.proximal)
}

func (h *Method) solveBundle(ctx context.Context, p *pass, worker, chunk int) error {
	b := h.bundles[chunk]
	if b.Bundle == nil {
		h.build(b, p.instances.Of(worker))
	}
	own, solve := h.solverFor(b, p.goal)
	h.setTerms(b, own, p.terms)
	own.SetAccuracy(h.form.Accuracy)
	before := own.Work()
	s := solve(ctx)
	b.spent += own.Work() - before
	if !p.accepts(s, b.Weight) {
		p.failures[chunk] = b.scenarios.First
		return ctx.Err()
	}
	p.duals.addBundle(chunk, b.Bundle, s)
	if first, _ := h.entries(b.scenarios.First); p.goal != lagrangian {
		for k, j := range b.columns {
			h.v.X[first+k] = s.X[j]
		}
	}
	if p.values[chunk] = b.Weight * s.Bound; p.goal == step {
		p.values[chunk] = b.Weight * b.Objective(s.X)
	}
	return nil
}

// hedges reports whether a slot's entries get terms.
func (h *Method) hedges(slot int32) bool { return h.inside == nil || !h.inside[slot] }
