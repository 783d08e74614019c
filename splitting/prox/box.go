package prox

import (
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// Box is the set lower ≤ x ≤ upper. Each bound has one value for all entries or one
// for each, may be infinite, and is absent if nil. The projection clips.
func Box(lower, upper []float64) *Function {
	if len(lower) == 0 {
		lower = []float64{math.Inf(-1)}
	}
	if len(upper) == 0 {
		upper = []float64{math.Inf(1)}
	}
	f := define("Box", ordered(lower, upper))
	lo, hi := f.parameter(lower), f.parameter(upper)
	return f.entrywise(nil, func(i int, v, _ float64) float64 { return max(lo.at(i), min(v, hi.at(i))) })
}

func ordered(lower, upper parameter) error {
	if len(lower) != len(upper) && min(len(lower), len(upper)) > 1 {
		return fault.Invalidf("lower has length %d, but upper has length %d", len(lower), len(upper))
	}
	for i := range max(len(lower), len(upper)) {
		if lo, hi := lower.at(i), upper.at(i); !(lo <= hi) || math.IsInf(lo, 1) || math.IsInf(hi, -1) {
			return fault.Invalidf("no number lies between lower %v and upper %v in entry %d", lo, hi, i)
		}
	}
	return nil
}
