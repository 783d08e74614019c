package certificate

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/solver/proof"
)

// A variable's sums, over the nodes at which its reduced cost may not be charged up to its own bound.
const (
	// Where it is rounding: the gain up to the bounds, and that for each unit of the variable's scale.
	roundedGain = iota
	roundedPull
	// Where it is more, and leads to a bound that is far or absent: the gain up to the bounds, the pull,
	// and the pull times the variable's value. These come twice, downwards and then upwards.
	farGain
	farPull
	farMoment
	perDirection = 3
	perVariable  = farGain + 2*perDirection
)

// A bound is far from farSizes times the variable's value on.
const farSizes = 1000

// charge takes off the bound what a linear variable would gain, on its way from x to its bound at some distance.
func (w *walk) charge(j int, reducedCost proof.Sum, x, distance float64) {
	d := reducedCost.Value()
	pull, sums := math.Abs(d), w.exposure[perVariable*j:][:perVariable]
	switch {
	case pull <= proof.Rounding*reducedCost.Terms:
		sums[roundedGain] += pull * max(distance, 0)
		sums[roundedPull] += pull
	case distance > farSizes*math.Abs(x):
		if d < 0 {
			sums = sums[perDirection:]
		}
		sums[farGain] += pull * distance
		sums[farPull] += pull
		sums[farMoment] += pull * x
	default:
		w.sums[gap] += pull * distance
	}
}

// roundingCharge returns that for the reduced costs that are rounding: a move by the variable's scale. That
// is its largest value, or if it is more, the least at which it would match the terms of one of its rows.
func (w *walk) roundingCharge() (sum float64) {
	matching := slices.Repeat([]float64{math.Inf(1)}, len(w.x))
	for i, size := range w.rowSize {
		for _, t := range w.terms[w.start[i]:w.start[i+1]] {
			if t.place >= 0 {
				t.value = w.termSize[t.place]
			}
			if size > 0 {
				matching[t.variable] = min(matching[t.variable], size/math.Abs(t.value))
			}
		}
	}
	for j, scale := range w.variableSize {
		if !math.IsInf(matching[j], 1) {
			scale = max(scale, matching[j])
		}
		sums := w.exposure[perVariable*j:]
		sum += min(sums[roundedGain], sums[roundedPull]*cmp.Or(scale, 1))
	}
	return sum
}

// farCharge returns that for the other reduced costs: a move to the variable's own bound, or to one that the rows
// imply for the plans that cost at most a ceiling. It is +Inf if there is neither. Every process must call it.
func (w *walk) farCharge(ceiling float64) (sum float64, err error) {
	for j := range w.x {
		sum += w.exposure[perVariable*j+farGain] + w.exposure[perVariable*j+perDirection+farGain]
	}
	if sum <= proof.Rounding*math.Abs(ceiling) {
		return sum, nil
	}
	if w.ranged == nil {
		ranges, err := w.ranges()
		if err != nil {
			return sum, err
		}
		w.ranged = implied.New(w.problem, ranges)
	}
	lower, upper := w.ranged.Bounds(ceiling)
	sum = 0
	for j := range w.x {
		down := w.exposure[perVariable*j:]
		if down[farPull] > 0 {
			sum += min(down[farGain], down[farMoment]-down[farPull]*lower[j])
		}
		if up := down[perDirection:]; up[farPull] > 0 {
			sum += min(up[farGain], up[farPull]*upper[j]-up[farMoment])
		}
	}
	return max(0, sum), nil
}

// ranges returns those of the random numbers, over the scenarios of all processes.
func (a *Auditor) ranges() (implied.Ranges, error) {
	leaves := a.share.Nodes[len(a.share.Nodes)-1]
	parts := make([]implied.Ranges, chunksOf(leaves))
	err := a.workers.Each(context.Background(), len(parts), func(_ context.Context, _, chunk int) error {
		first, end := chunk*leaves.Len()/len(parts), (chunk+1)*leaves.Len()/len(parts)
		parts[chunk] = implied.RangesOf(a.problem, leaves.First+first, leaves.First+end)
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		for k, v := range part {
			parts[0][k] = max(parts[0][k], v)
		}
	}
	return parts[0], a.workers.Max(parts[0])
}
