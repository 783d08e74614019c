package recourse

import (
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// below returns the descendants of a child of the root in each stage, after the root itself.
func below(tree *scenario.Tree, child int) []parallel.Span {
	spans := []parallel.Span{{First: 0, End: 1}, {First: child, End: child + 1}}
	for len(spans) < tree.Stages() {
		above := spans[len(spans)-1]
		first, _ := tree.Children(above.First)
		_, end := tree.Children(above.End - 1)
		spans = append(spans, parallel.Span{First: first, End: end})
	}
	return spans
}

// LeavesBelow returns the scenarios that pass through a child of the root.
func LeavesBelow(tree *scenario.Tree, child int) parallel.Span {
	first, last := child, child
	for range tree.Stages() - 2 {
		first, _ = tree.Children(first)
		_, last = tree.Children(last)
		last--
	}
	return parallel.Span{First: first - tree.Leaf(0), End: last + 1 - tree.Leaf(0)}
}

// subtree returns the problem in which a child of the root is certain.
func subtree(p *scenario.Problem, child int) (*scenario.Problem, error) {
	spans := below(p.Tree, child)
	data := renumberedData{Data: p.Data, nodes: []int{0, child}}
	parents, conditional := []int32{-1, 0}, []float64{1, 1}
	for stage := 2; stage < len(spans); stage++ {
		shift := len(parents) - spans[stage-1].End
		for n := spans[stage].First; n < spans[stage].End; n++ {
			data.nodes = append(data.nodes, n)
			parents, conditional = append(parents, int32(p.Tree.Parent(n)+shift)), append(conditional, p.Tree.Conditional(n))
		}
	}
	tree, err := scenario.NewTree(parents, conditional, func(node int) string { return p.Tree.Name(data.nodes[node]) })
	part := *p
	if part.Tree = tree; p.Data != nil {
		part.Data = data
	}
	return &part, err
}

// renumberedData gives node k the changes of nodes[k].
type renumberedData struct {
	scenario.Data
	nodes []int
}

func (d renumberedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	return d.Data.Changes(d.nodes[node], buf)
}
