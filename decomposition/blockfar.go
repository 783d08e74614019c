package decomposition

import (
	"math"
	"slices"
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
	for _, b := range p.Blocks {
		if pointer, ok := b.(*ModelBlock); ok && pointer != nil {
			b = *pointer
		}
		if b, ok := b.(ModelBlock); ok && b.Model != nil {
			for _, r := range b.Model.Rows {
				note(r.Bounds())
			}
			for _, v := range b.Model.Variables {
				note(v.Lower, v.Upper)
			}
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
