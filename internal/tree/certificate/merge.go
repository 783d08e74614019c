package certificate

import (
	"errors"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/scenario"
)

// partial is what one walk knows of a node: its scenarios' weight, and then each
// variable's slope and size.
type partial struct {
	node int
	sums []float64
}

func partialLength(layout scenario.Layout, stage int) int { return 1 + 2*len(layout.Variables[stage]) }

// merge takes in the other walks, in order, and those of the other processes.
func (w *walk) merge(others []*walk) error {
	for _, other := range others {
		floats.Add(w.sums, other.sums)
		for k, v := range other.maxima {
			w.maxima[k] = max(w.maxima[k], v)
		}
		w.unfinished = append(w.unfinished, other.unfinished...)
	}
	if w.y != nil {
		if err := w.settleUnfinished(); err != nil {
			return err
		}
	}
	return errors.Join(w.workers.Sum(w.sums), w.workers.Max(w.maxima))
}

func (w *walk) settleUnfinished() error {
	tree := w.problem.Tree
	nodes := map[int][]float64{}
	var trunk []float64
	if w.workers.Size() > 1 {
		// Every process may have a part of every node in the trunk.
		end, length := w.share.Nodes[w.share.Trunk-1].End, 0
		for n := range end {
			length += partialLength(w.layout, tree.Stage(n))
		}
		trunk = make([]float64, length)
		for n, rest := 0, trunk; n < end; n++ {
			own := partialLength(w.layout, tree.Stage(n))
			nodes[n], rest = rest[:own], rest[own:]
		}
	}
	for _, part := range w.unfinished {
		if sums, ok := nodes[part.node]; ok {
			floats.Add(sums, part.sums)
		} else {
			nodes[part.node] = part.sums
		}
	}
	if err := w.workers.Sum(trunk); err != nil {
		return err
	}
	for _, n := range slices.Sorted(maps.Keys(nodes)) {
		stage, sums := tree.Stage(n), nodes[n]
		if stage < w.share.Trunk && w.workers.Rank() > 0 {
			continue
		}
		for k, j := range w.layout.Variables[stage] {
			w.slopes[j] = proof.Sum{}
			w.slopes[j].Add(sums[1+2*k])
			w.slopes[j].Terms = sums[2+2*k]
		}
		w.settle(stage, n, sums[0])
	}
	return nil
}

// closeExpected adds the rows that hold in expectation, once their sums are whole.
func (w *walk) closeExpected() {
	for k, i := range w.problem.Expected {
		sums, row := w.sums[firstExpected+perExpected*k:], w.problem.Model.Rows[i]
		value, size := sums[0], sums[1]
		row.RHS = sums[2]
		lower, upper := row.Bounds()
		if miss := w.note(max(0, lower-value, value-upper), size); w.y != nil {
			y, limit := proof.Pressed(w.y.Expected[k], lower, upper)
			w.addRow(y, value-limit, size, miss)
		}
	}
}
