package reduce

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// sameRatio is the relative difference up to which two coefficients are equal.
const sameRatio = 1e-13

// mergeParallelRows keeps one of the rows that are multiples of each other, with the
// tightest of their limits.
func (r *reducer) mergeParallelRows() {
	p := r.p
	first := make(map[uint64]int32, len(p.RowLower))
	for i := range int32(len(p.RowLower)) {
		index, value := p.Rows.Line(i)
		lead := 0
		for k, j := range index {
			if j < index[lead] {
				lead = k
			}
		}
		hash := uint64(0)
		for k, j := range index {
			hash += program.Hash(j, value[k]/value[lead])
		}
		other, found := first[hash]
		if !found {
			first[hash] = i
			continue
		}
		ratio := r.ratio(other, i)
		if ratio == 0 {
			continue
		}
		lower, upper := p.RowLower[i]*ratio, p.RowUpper[i]*ratio
		if ratio < 0 {
			lower, upper = upper, lower
		}
		lower, upper = max(lower, p.RowLower[other]), min(upper, p.RowUpper[other])
		if lower > upper {
			// Whether both can hold within their tolerances is for the relaxation to say.
			continue
		}
		p.RowLower[other], p.RowUpper[other] = lower, upper
		r.dropRow(i)
	}
	r.Work += int64(60 * len(p.RowLower))
}

// ratio returns the number by which row b is multiplied to give row a, or 0.
func (r *reducer) ratio(a, b int32) float64 {
	index, value := r.p.Rows.Line(a)
	otherIndex, otherValue := r.p.Rows.Line(b)
	if len(index) != len(otherIndex) {
		return 0
	}
	r.sum.Reset(len(r.p.Cost))
	r.sum.AddScaled(1, index, value)
	ratio := r.sum.Value[otherIndex[0]] / otherValue[0]
	for k, j := range otherIndex {
		if v := r.sum.Value[j]; math.Abs(v-ratio*otherValue[k]) > sameRatio*math.Abs(v) {
			return 0
		}
	}
	return ratio
}
