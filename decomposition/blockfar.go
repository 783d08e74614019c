package decomposition

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/block"
)

// A limit from leastFar on, and farGap times the next smaller one, most likely stands for none.
const leastFar, farGap = 1e9, 1e5

// farLimit returns the size from which the problem's bounds and right-hand sides
// look like big-M numbers, or 0 if none do. A block that is sent to such a limit
// returns points whose rounding errors swamp the problem's real numbers.
func (p *BlockProblem) farLimit() float64 {
	near, large := 1.0, []float64(nil)
	note := func(lower, upper float64) {
		for _, v := range []float64{math.Abs(lower), math.Abs(upper)} {
			if v < leastFar {
				near = max(near, v)
			} else if !math.IsInf(v, 0) {
				large = append(large, v)
			}
		}
	}
	for _, r := range p.Rows {
		note(r.Bounds())
	}
	for b := range p.models {
		for _, r := range b.Model.Rows {
			note(r.Bounds())
		}
		for _, v := range b.Model.Variables {
			note(v.Lower, v.Upper)
		}
	}
	slices.Sort(large)
	for _, v := range large {
		if v >= farGap*near {
			return v / 2 // A range's width may fall just short of its far end.
		}
		near = v
	}
	return 0
}

// largestIfRoundOff returns each linking row's largest entry, or nil if no entry of
// any row is round-off. The blocks have not been checked yet.
func (p *BlockProblem) largestIfRoundOff() []float64 {
	linking, found := newEntryRanges(len(p.Rows)), false
	for b := range p.models {
		for _, e := range b.Coupling {
			found = linking.add(e.Row, e.Value) || found
		}
		own, a := newEntryRanges(len(b.Model.Rows)), &b.Model.Matrix
		for k := range min(len(a.Index), len(a.Value)) {
			found = own.add(int(a.Index[k]), a.Value[k]) || found
		}
	}
	if !found {
		return nil
	}
	return linking.largest
}

// entryRanges has the least and the largest size of each row's nonzero entries.
type entryRanges struct{ least, largest []float64 }

func newEntryRanges(rows int) entryRanges {
	return entryRanges{slices.Repeat([]float64{math.Inf(1)}, rows), make([]float64, rows)}
}

// add takes an entry, and reports whether its row now has one that is round-off.
func (r entryRanges) add(row int, value float64) bool {
	if row < 0 || row >= len(r.least) || value == 0 {
		return false
	}
	r.least[row], r.largest[row] = min(r.least[row], math.Abs(value)), max(r.largest[row], math.Abs(value))
	return r.least[row] < block.RoundOff*r.largest[row]
}

// models yields the blocks that have a model.
func (p *BlockProblem) models(yield func(ModelBlock) bool) {
	for _, b := range p.Blocks {
		if pointer, ok := b.(*ModelBlock); ok && pointer != nil {
			b = *pointer
		}
		if b, ok := b.(ModelBlock); ok && b.Model != nil && !yield(b) {
			return
		}
	}
}
