package reform

import (
	"iter"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// WithoutChains returns the view in which a node and its only child are one, wherever
// that holds for a whole stage. Nothing is learnt between them, so the problem is the
// same, and Benders need not find by cuts what one solve sees at once. At least two
// stages remain.
func (v *View) WithoutChains() (*View, error) {
	old := v.Problem.Tree
	c := chains{from: v, merged: make([]int, old.Stages()), firsts: []int{0}}
	width := func(stage int) int {
		first, end := old.StageNodes(stage)
		return end - first
	}
	for stage := 1; stage < old.Stages(); stage++ {
		if width(stage) > width(stage-1) || stage == old.Stages()-1 && len(c.firsts) == 1 {
			c.firsts = append(c.firsts, stage)
		}
		c.merged[stage] = len(c.firsts) - 1
	}
	if len(c.firsts) == old.Stages() {
		return v, nil
	}
	// A merged node is numbered by its head, the first of its chain.
	var parents []int32
	var conditional []float64
	var heads []int
	for above, k := 0, 0; k < len(c.firsts); k++ {
		start := len(heads)
		first, end := old.StageNodes(c.firsts[k])
		for n := first; n < end; n++ {
			parent := -1
			if k > 0 {
				parent = old.Parent(n) - (first - width(c.firsts[k]-1)) + above
			}
			heads, parents, conditional = append(heads, n), append(parents, int32(parent)), append(conditional, old.Conditional(n))
		}
		above = start
	}
	data := chainData{Data: v.Problem.Data, tree: old, heads: heads, merged: c.merged}
	tree, err := scenario.NewTree(parents, conditional, data.name)
	if err != nil {
		return nil, err
	}
	p := *v.Problem
	p.Tree = tree
	p.Stages, p.RowStages, p.StageLabels = c.restage(p.Stages), c.restage(v.Layout.RowStages), nil
	if p.Data != nil {
		p.Data = data
	}
	c.to = v.then(&p, &c)
	return c.to, nil
}

// chains is the way back. Stage t is part of merged[t], and merged stage k starts at firsts[k].
type chains struct {
	from, to       *View
	merged, firsts []int
}

func (c *chains) restage(stages []int) []int {
	merged := make([]int, len(stages))
	for k, stage := range stages {
		merged[k] = c.merged[stage]
	}
	return merged
}

// split deals each merged node's numbers out to its chain.
func (c *chains) split(t *parallel.Table, joined, lists [][]int) (*parallel.Table, error) {
	split := parallel.NewTable(c.from.Share, lists)
	for stage, list := range lists {
		k := c.merged[stage]
		positions := make([]int, len(list))
		for e, item := range list {
			positions[e], _ = slices.BinarySearch(joined[k], item)
		}
		own, _ := c.from.Problem.Tree.StageNodes(stage)
		first, _ := c.to.Problem.Tree.StageNodes(k)
		for n := t.Share.Nodes[k].First; n < t.Share.Nodes[k].End; n++ {
			from, to := t.At(k, n), split.At(stage, own+n-first)
			for e, position := range positions {
				to[e] = from[position]
			}
		}
		// A chain that ends in a leaf is in one process, although it may start in the trunk.
		if stage < c.from.Share.Trunk && k >= t.Share.Trunk {
			if err := c.from.among.Sum(split.Stage(stage)); err != nil {
				return nil, err
			}
		}
	}
	return split, nil
}

func (c *chains) decisions(x *parallel.Table) (*parallel.Table, error) {
	return c.split(x, c.to.Layout.Variables, c.from.Layout.Variables)
}

func (c *chains) multipliers(y *certificate.Multipliers) (_ *certificate.Multipliers, err error) {
	split := *y
	if split.Rows, err = c.split(y.Rows, c.to.Layout.Rows, c.from.Layout.Rows); err == nil {
		split.Tangents, err = c.split(y.Tangents, staged.Coupled(c.to.Problem), staged.Coupled(c.from.Problem))
	}
	return &split, err
}

// chainData gives a merged node the changes of its whole chain.
type chainData struct {
	scenario.Data
	tree          *scenario.Tree
	heads, merged []int
}

// chain yields the nodes that a merged one stands for.
func (d chainData) chain(node int) iter.Seq[int] {
	return func(yield func(int) bool) {
		n := d.heads[node]
		for stage := d.tree.Stage(n); yield(n) && stage+1 < len(d.merged) && d.merged[stage+1] == d.merged[stage]; stage++ {
			n, _ = d.tree.Children(n)
		}
	}
}

// name returns that of the chain's last node, so that a leaf keeps its scenario's.
func (d chainData) name(node int) string {
	last := 0
	for last = range d.chain(node) {
	}
	return d.tree.Name(last)
}

func (d chainData) Changes(node int, buf []scenario.Change) []scenario.Change {
	for n := range d.chain(node) {
		buf = d.Data.Changes(n, buf)
	}
	return buf
}
