package hedging

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// findSubspace states which entries must agree. A process that holds only some of
// the scenarios takes the tree of just those.
func (h *Method) findSubspace() (err error) {
	tree := h.form.Tree
	if h.heldMass = slices.Clone(h.mass.Trunk()); h.leaves.Len() == 0 {
		return nil
	}
	if h.leaves.Len() < tree.Scenarios() {
		if tree, err = heldTree(tree, h.leaves, h.weight); err != nil {
			return err
		}
	}
	widths := make([]int, len(h.hedged))
	for stage, columns := range h.hedged {
		widths[stage] = len(columns)
	}
	h.subspace, err = scenario.NewSubspace(tree, widths)
	return err
}

// heldTree returns the paths to a run of leaves, with probabilities in proportion to their weights.
func heldTree(tree *scenario.Tree, leaves parallel.Span, weight []float64) (*scenario.Tree, error) {
	first, last := tree.Path(leaves.First, nil), tree.Path(leaves.End-1, nil)
	parents, start := []int32{-1}, 0
	for stage := 1; stage < len(first); stage++ {
		above := start - first[stage-1]
		start = len(parents)
		for n := first[stage]; n <= last[stage]; n++ {
			parents = append(parents, int32(above+tree.Parent(n)))
		}
	}
	mass := append(make([]float64, start), weight...)
	for n := len(mass) - 1; n > 0; n-- {
		mass[parents[n]] += mass[n]
	}
	for n := len(mass) - 1; n > 0; n-- {
		mass[n] /= mass[parents[n]]
	}
	return scenario.NewTree(parents, mass, nil)
}

// average sets means to the probability-weighted mean of v in each slot, over all
// processes. It leaves the projection over the scenarios held in dst, which may be v.
func (h *Method) average(means *parallel.Table, dst, v []float64) error {
	clear(means.Trunk())
	if h.subspace != nil {
		h.subspace.Project(dst, v)
	}
	for k, slot := range h.slots {
		means.Data[slot] = dst[k]
	}
	if h.workers.Size() == 1 {
		return nil
	}
	for slot, held := range h.heldMass {
		means.Data[slot] *= held / h.mass.Data[slot]
	}
	return h.workers.Sum(means.Trunk())
}

// project implements [Vectors.Project], and leaves v's means in h.mean.
func (h *Method) project(dst, v []float64) error {
	err := h.average(h.mean, dst, v)
	for k, slot := range h.slots {
		if dst[k] = h.mean.Data[slot]; h.expected.Has(int(slot)) {
			// Only the mean of an expected column is limited.
			e := h.form.Expected[int(slot)-h.expected.First]
			dst[k] = v[k] - dst[k] + max(e.Lower, min(e.Upper, dst[k]))
		}
	}
	return err
}
