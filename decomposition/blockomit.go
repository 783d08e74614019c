package decomposition

import (
	"cmp"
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

// roundOff returns the sizes beside which the problem's numbers are judged, or nil if
// none is round-off. The blocks have not been checked yet.
func (p *BlockProblem) roundOff() *block.Largest {
	var costs, limits sizeRange
	linking, found := make([]sizeRange, len(p.Rows)), false
	entry := func(rows []sizeRange, i int, value float64) {
		found = i >= 0 && i < len(rows) && rows[i].add(value) || found
	}
	for _, r := range p.Rows {
		found = limits.add(r.RHS) || found
	}
	for b := range p.models {
		for _, e := range b.Coupling {
			entry(linking, e.Row, e.Value)
		}
		own, a := make([]sizeRange, len(b.Model.Rows)), &b.Model.Matrix
		for k := range min(len(a.Index), len(a.Value)) {
			entry(own, int(a.Index[k]), a.Value[k])
		}
		for _, r := range b.Model.Rows {
			found = limits.add(r.RHS) || found
		}
		for _, v := range b.Model.Variables {
			limits.add(v.Lower)
			found = limits.add(v.Upper) || found
			found = costs.add(v.Cost) || found
		}
	}
	if !found {
		return nil
	}
	largest := &block.Largest{Cost: costs.largest, Limit: limits.largest}
	for _, r := range linking {
		largest.Linking = append(largest.Linking, r.largest)
	}
	return largest
}

// sizeRange has the least and the largest size of some finite numbers other than zero.
type sizeRange struct{ least, largest float64 }

// add takes a number, and reports whether any so far is round-off.
func (r *sizeRange) add(value float64) bool {
	if size := math.Abs(value); size > 0 && size <= math.MaxFloat64 {
		r.least, r.largest = min(cmp.Or(r.least, size), size), max(r.largest, size)
	}
	return block.Cleaned(r.least, r.largest) != r.least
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
