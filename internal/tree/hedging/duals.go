package hedging

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// dualSums adds up the subproblems' multipliers at each node. The prices average to
// zero there, so the sums prove at least the Lagrangian bound, without any prices.
type dualSums struct {
	*Method
	all *parallel.Table
	// inner has each chunk's part of the inner nodes, so that the order of the sums is fixed.
	inner []*parallel.Table
}

// newDualSums returns sums of all nodes for a bound, of the leaves for Cuts, and else of none.
func (h *Method) newDualSums(chunks []parallel.Span, bound bool) dualSums {
	d, f := dualSums{Method: h}, h.form
	if bound || h.Cuts != nil {
		d.all = f.NewDuals()
	}
	if !bound {
		return d
	}
	d.inner = make([]*parallel.Table, len(chunks))
	lists := f.DualLists()[:f.Last()]
	for k, chunk := range chunks {
		first, last := f.Tree.Path(h.leaves.First+chunk.First, nil), f.Tree.Path(h.leaves.First+chunk.End-1, nil)
		var above parallel.Share
		for t := range lists {
			above.Nodes = append(above.Nodes, parallel.Span{First: first[t], End: last[t] + 1})
		}
		d.inner[k] = parallel.NewTable(above, lists)
	}
	return d
}

// at returns a chunk's sums for a node, or nil if there are none.
func (d dualSums) at(chunk, stage, node int) []float64 {
	switch {
	case d.all != nil && stage == d.form.Last():
		return d.all.At(stage, node)
	case d.inner != nil:
		return d.inner[chunk].At(stage, node)
	}
	return nil
}

func (d dualSums) addScenario(chunk, leaf int, s *qp.Solution) {
	f := d.form
	probability := f.Tree.Probability(leaf)
	for stage, node := f.Last(), leaf; stage >= 0 && s.Status == qp.Optimal; stage, node = stage-1, f.Tree.Parent(node) {
		sums := d.at(chunk, stage, node)
		if sums == nil {
			return
		}
		for k, i := range f.Rows[stage] {
			sums[k] += probability * s.RowDual[i]
		}
		for k, j := range f.Coupled[stage] {
			sums[len(f.Rows[stage])+k] += probability * s.X[j]
		}
	}
}

func (d dualSums) addBundle(chunk int, b *staged.Bundle, s *qp.Solution) {
	f := d.form
	if d.inner == nil || s.Status != qp.Optimal {
		return
	}
	for stage, nodes := range b.Nodes {
		for n, rows := nodes.First, len(f.Rows[stage]); n < nodes.End; n++ {
			floats.AddScaled(d.at(chunk, stage, n)[:rows], b.Weight, s.RowDual[b.FirstRow(stage, n):][:rows])
		}
	}
	var path []int
	for leaf := b.Nodes[f.Last()].First; leaf < b.Nodes[f.Last()].End && f.Quadratic(); leaf++ {
		path = f.Tree.Path(leaf, path)
		for stage, node := range path {
			for k, j := range f.Coupled[stage] {
				d.at(chunk, stage, node)[len(f.Rows[stage])+k] += f.Tree.Probability(leaf) * s.X[b.Column(path, j)]
			}
		}
	}
}

func (d dualSums) total() (*parallel.Table, error) {
	if d.inner == nil {
		return d.all, nil
	}
	for _, part := range d.inner {
		for stage, nodes := range part.Share.Nodes {
			own := part.Stage(stage)
			floats.Add(d.all.Data[d.all.Offset(stage, nodes.First):][:len(own)], own)
		}
	}
	return d.all, d.workers.Sum(d.all.Trunk())
}
