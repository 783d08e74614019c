package scenario

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/base/random"
	"github.com/phedge/phedge/internal/medoids"
)

// Reduce asks for a small tree that is near to the scenarios given.
type Reduce struct {
	// Count gives the number of children kept at each node: one number for all
	// stages after the first, or one for each.
	Count []int
	// Seed matters only if a node has over a thousand to choose from. It draws those
	// among which the search begins.
	Seed   uint64
	Metric Metric

	recorded
}

// recorded, if not nil, is the Kept of an earlier run, which is checked and taken as it is.
type recorded = private.Field[[]int]

// Reduction is a problem on a smaller tree, and how it came about.
type Reduction struct {
	// Problem shares the model and data of Original.
	Problem, Original *Problem
	// Kept gives, for each node of Original, the node of the same stage that stands for it.
	// A node that is kept stands for itself.
	Kept []int
	// Distance is the mean distance of a scenario from the one that stands for it, by the
	// metric's weights: the cost of the transport that turns the one tree into the other.
	Distance float64
	// Exhausted is the first stage in which some node has fewer children than were asked
	// for, because too few paths pass through it. It is 0 if there is none.
	Exhausted int

	space *space
	replay
}

// replay gives the reduction of the same problem that has another Kept, such as a checkpoint's.
type replay = private.Field[func(kept []int) (*Reduction, error)]

// Reduced returns the problem on a tree that is near to p's in transport distance. Stage by
// stage, each node keeps those of its paths' next nodes that are nearest to them all, by fast
// forward selection and then swaps, and the other paths join the nearest. So paths with a similar
// past share a node, and a fan keeps its most representative scenarios. A node keeps its name.
//
// The plan for the smaller tree may fail a scenario that was left out: package
// decomposition has a solve that sees to that.
func (p *Problem) Reduced(ctx context.Context, r Reduce) (*Reduction, error) {
	h, err := newHistory(p)
	if err != nil {
		return nil, err
	}
	return h.reduce(ctx, r, h.families, h.merged)
}

// grouping divides the nodes of a stage, counting from its first, into those that may stand
// for each other. kept is complete for the stages before.
type grouping func(stage int, kept []int) [][]int

// families groups the nodes whose parents have been merged.
func (h *history) families(stage int, kept []int) [][]int {
	first, end := h.Tree.StageNodes(stage)
	above, _ := h.Tree.StageNodes(stage - 1)
	groups := make([][]int, first-above)
	for n := first; n < end; n++ {
		k := kept[h.Tree.Parent(n)] - above
		groups[k] = append(groups[k], n-first)
	}
	return slices.DeleteFunc(groups, func(members []int) bool { return members == nil })
}

// reduce keeps some of each group, and has the problem built from them.
func (h *history) reduce(ctx context.Context, r Reduce, groups grouping, build func(kept []int) (*Problem, error)) (*Reduction, error) {
	counts, err := perStage("reduce", r.Count, h.Tree.Stages()-1)
	if err == nil {
		err = r.Metric.check(h.Problem)
	}
	if err != nil {
		return nil, err
	}
	given := private.Get(r.recorded)
	if given != nil && (len(given) != h.Tree.Nodes() || given[Root] != Root) {
		return nil, fault.Invalidf("it has %d nodes, but the problem has %d", len(given), h.Tree.Nodes())
	}
	out := &Reduction{Original: h.Problem, Kept: make([]int, h.Tree.Nodes()), space: newSpace(h, r.Metric)}
	// squares has the squared distance of each node's path from the one that stands for it.
	squares := make([]float64, h.Tree.Nodes())
	for stage := 1; stage < h.Tree.Stages(); stage++ {
		first, _ := h.Tree.StageNodes(stage)
		points, plain := out.space.points(stage)
		for _, members := range groups(stage, out.Kept) {
			g := group{Points: points.Subset(members), tree: h.Tree, nodes: members, count: counts[stage-1]}
			for k := range g.nodes {
				g.nodes[k] += first
			}
			var nearest []int
			if given != nil {
				nearest, err = g.recall(given)
			} else {
				nearest, err = g.choose(ctx, random.Mix(r.Seed, uint64(g.nodes[0])))
			}
			if err != nil {
				return nil, err
			}
			for k, n := range g.nodes {
				d := plain.Distance(n-first, g.nodes[nearest[k]]-first)
				out.Kept[n], squares[n] = g.nodes[nearest[k]], squares[h.Tree.Parent(n)]+float64(d*d)
			}
			if out.Exhausted == 0 && g.Len() < g.count && len(out.space.axes[stage]) > 0 {
				out.Exhausted = stage
			}
		}
	}
	for leaf := h.Tree.Leaf(0); leaf < len(squares); leaf++ {
		out.Distance += float64(h.Tree.Probability(leaf) * math.Sqrt(squares[leaf]))
	}
	out.Distance *= out.space.unit
	private.Set(out, func(kept []int) (*Reduction, error) {
		again := r
		private.Set(&again, kept)
		return h.reduce(context.WithoutCancel(ctx), again, groups, build)
	})
	if out.Problem, err = build(out.Kept); err != nil {
		return nil, err
	}
	return out, nil
}

// group is some nodes of one stage, in rising order, of which count are to be kept.
type group struct {
	medoids.Points
	tree  *Tree
	nodes []int
	count int
}

// choose returns the member that stands for each.
func (g group) choose(ctx context.Context, seed uint64) (nearest []int, err error) {
	// Siblings that learn the same may still have different futures.
	if last := g.nodes[g.Len()-1]; g.Len() <= g.count && g.tree.Parent(g.nodes[0]) == g.tree.Parent(last) {
		for k := range g.nodes {
			nearest = append(nearest, k)
		}
		return nearest, nil
	}
	if slices.Max(g.Mass) == 0 {
		g.Mass = slices.Repeat([]float64{1}, g.Len())
	}
	chosen, err := medoids.Select(ctx, g.Points, g.count, seed)
	if err != nil {
		return nil, err
	}
	nearest, _, err = medoids.Assign(ctx, g.Points, chosen)
	return nearest, err
}

// recall is choose for a reduction on record. It refuses one that the count cannot have led to.
// A fan may have more than its count, as scenarios are added to it.
func (g group) recall(kept []int) (nearest []int, err error) {
	// rounding is the distance, against the weightiest number's deviation, that another metric may have lost.
	const rounding = 1e-9
	children, exact := 0, true
	for k, n := range g.nodes {
		m, found := slices.BinarySearch(g.nodes, kept[n])
		if !found || kept[kept[n]] != kept[n] {
			return nil, fault.Invalidf("node %s joins one that is not kept, or that has another past", fault.Quote(g.tree.Name(n)))
		}
		if nearest, exact = append(nearest, m), exact && (g.Mass[k] == 0 || g.Distance(k, m) < rounding); m == k {
			children++
		}
	}
	if children < g.count && !exact || children > g.count && g.tree.Stages() > 2 {
		return nil, fault.Invalidf("it keeps %d of node %s and its like, where the count is %d", children, fault.Quote(g.tree.Name(g.nodes[0])), g.count)
	}
	return nearest, nil
}

// merged returns the problem on the tree of the kept nodes.
func (h *history) merged(kept []int) (*Problem, error) {
	source := h.Tree
	mass, children := make([]float64, len(kept)), make(map[int][]int32)
	for n := 1; n < len(kept); n++ {
		if mass[kept[n]] += source.Probability(n); kept[n] == n {
			parent := kept[source.Parent(n)]
			children[parent] = append(children[parent], int32(n))
		}
	}
	parents, conditional, origins := []int32{-1}, []float64{1}, []int32{Root}
	for node := 0; node < len(origins); node++ {
		family := children[int(origins[node])]
		origins, conditional = append(origins, family...), append(conditional, shares(family, mass)...)
		parents = append(parents, slices.Repeat([]int32{int32(node)}, len(family))...)
	}
	if len(origins) == len(kept) {
		return h.Problem, nil
	}
	tree, err := NewTree(parents, conditional, func(node int) string { return source.Name(int(origins[node])) })
	return h.onTree(tree, origins), err
}

// shares returns each node's share of their mass, or equal ones if they have none.
func shares(nodes []int32, mass []float64) []float64 {
	total, parts := 0.0, make([]float64, len(nodes))
	for _, n := range nodes {
		total += mass[n]
	}
	for k, n := range nodes {
		if parts[k] = 1 / float64(len(nodes)); total > 0 {
			parts[k] = mass[n] / total
		}
	}
	return parts
}

// Keeping returns the reduction of a fan that also keeps some of these scenarios of
// Original, and in which all others join the nearest again. If there are more than
// most, it takes those that are least like the ones kept and like each other.
func (r *Reduction) Keeping(ctx context.Context, scenarios []int, most int) (*Reduction, error) {
	if r == nil || r.space == nil || r.Original.Tree.Stages() != 2 {
		return nil, fault.Invalidf("scenario: Keeping needs what Reduced returns for a problem of two stages")
	}
	points, plain := r.space.points(1)
	first := r.Original.Tree.Leaf(0)
	if slices.ContainsFunc(scenarios, func(s int) bool { return s < 0 || s >= points.Len() }) {
		return nil, fault.Invalidf("scenario: the scenarios to keep must be numbers from 0 to %d", points.Len()-1)
	}
	var chosen []int
	for s, n := range r.Kept[first:] {
		if n == first+s {
			chosen = append(chosen, s)
		}
	}
	var err error
	if len(scenarios) > most {
		if scenarios, err = medoids.Farthest(ctx, points, chosen, scenarios, most); err != nil {
			return nil, err
		}
	}
	chosen = append(chosen, scenarios...)
	slices.Sort(chosen)
	nearest, _, err := medoids.Assign(ctx, points, slices.Compact(chosen))
	if err != nil {
		return nil, err
	}
	out := &Reduction{Original: r.Original, Kept: make([]int, len(r.Kept)), Exhausted: r.Exhausted, space: r.space, replay: r.replay}
	for s, m := range nearest {
		out.Kept[first+s] = first + m
		out.Distance += float64(points.Mass[s] * plain.Distance(s, m))
	}
	out.Distance *= r.space.unit
	out.Problem, err = r.space.merged(out.Kept)
	return out, err
}
