package hedging

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
)

// dualSums adds up the scenarios' multipliers at each node. The prices average to
// zero there, so the sums prove at least the Lagrangian bound, without any prices.
type dualSums struct {
	*Method
	all *parallel.Table
	// inner has each chunk's part of the inner nodes, so that the order of the sums is fixed.
	inner []*parallel.Table
	lists [][]int
}

// newDualSums returns sums of all nodes for a bound, of the leaves for Cuts, and else of none.
func (h *Method) newDualSums(chunks int, bounds bool) dualSums {
	d := dualSums{Method: h}
	if bounds || h.Cuts != nil {
		d.all = h.form.NewDuals()
	}
	if bounds {
		d.inner, d.lists = make([]*parallel.Table, chunks), h.form.DualLists()[:h.form.Last()]
	}
	return d
}

func (d dualSums) add(chunk, leaf int, s *qp.Solution) {
	if d.all == nil || s.Status != qp.Optimal {
		return
	}
	f := d.form
	probability, into := f.Tree.Probability(leaf), d.all
	for stage, node := f.Last(), leaf; stage >= 0; stage, node = stage-1, f.Tree.Parent(node) {
		sums := into.At(stage, node)
		for k, i := range f.Rows[stage] {
			sums[k] += probability * s.RowDual[i]
		}
		for k, j := range f.Coupled[stage] {
			sums[len(f.Rows[stage])+k] += probability * s.X[j]
		}
		if d.inner == nil {
			return
		}
		if d.inner[chunk] == nil {
			first, last := f.Tree.Path(leaf, nil), f.Tree.Path(min(d.leaves.First+(chunk+1)*d.chunk, d.leaves.End)-1, nil)
			var above parallel.Share
			for t := range d.lists {
				above.Nodes = append(above.Nodes, parallel.Span{First: first[t], End: last[t] + 1})
			}
			d.inner[chunk] = parallel.NewTable(above, d.lists)
		}
		into = d.inner[chunk]
	}
}

func (d dualSums) total() (*parallel.Table, error) {
	if d.inner == nil {
		return d.all, nil
	}
	for _, part := range d.inner {
		for stage := 0; part != nil && stage < len(d.lists); stage++ {
			own := part.Stage(stage)
			floats.Add(d.all.Data[d.all.Offset(stage, part.Share.Nodes[stage].First):][:len(own)], own)
		}
	}
	return d.all, d.workers.Sum(d.all.Trunk())
}
