package integer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// dive is progressive hedging as a heuristic (Watson and Woodruff, 2011). Its subproblems have
// whole numbers and proximal terms. The penalty grows, what has long agreed is fixed, and a
// cycle is broken by fixing what is nearest to agreeing, so it soon ends in one plan.
type dive struct {
	mean, rho []float64
	// fixed has the value of each hedged slot, or NaN, and agreed for how many steps the bundles have agreed on it.
	fixed  []float64
	agreed []int
	// seen has the hashes of the earlier steps' integer solutions.
	seen []float64
	// Of its steps, settled have come after all integer columns agreed.
	steps, settled int
}

const (
	// A column is fixed after agreeLag steps of agreement.
	agreeLag = 3
	// The penalty grows by diveGrowth in each step.
	diveGrowth = 1.15
	// The subproblems' share of the gap starts at looseShare, and falls by gapFall in each step.
	looseShare, gapFall = 0.2, 0.8
	// From patientSteps on, each step fixes some disagreement as if there were a cycle.
	patientSteps = 30
	// Continuous columns get settlingSteps more, once the integer ones agree.
	settlingSteps = 4
)

func (h *hedging) newDive() *dive {
	n := len(h.columns)
	return &dive{mean: h.frankWolfe.mean, rho: slices.Clone(h.rho), fixed: slices.Repeat([]float64{math.NaN()}, n), agreed: make([]int, n)}
}

// diveStep is one iteration of the textbook's method:
//
//	x = argmin f(x) + w·x + ρ/2·‖x − z‖²,  z = mean x,  w = w + ρ(x − z)
func (h *hedging) diveStep(ctx context.Context) error {
	d := h.dive
	err := h.eachBundle(ctx, func(ctx context.Context, b *bundle) error {
		if d.steps == 0 {
			b.divePrices = slices.Clone(b.prices)
		}
		_, err := b.solve(ctx, b.divePrices, d, h.settings(b, looseShare*math.Pow(gapFall, float64(d.steps))))
		return err
	})
	chosen := func(b *bundle) []float64 { return b.chosen }
	if err == nil {
		h.nearest, err = h.agreeOn(chosen)
	}
	if err == nil {
		err = h.measure(chosen, d.mean, h.nearest.mean, d.rho)
	}
	if err != nil {
		return err
	}
	d.mean, d.steps = h.nearest.mean, d.steps+1
	var sums [3]float64 // a hash of the integer solutions, their disagreements, and the infeasible bundles
	for _, b := range h.bundles {
		if math.IsInf(b.bound, 1) {
			sums[2]++
		}
		for j, v := range b.chosen {
			slot := b.slots[j]
			if b.divePrices[j] += d.rho[slot] * (v - d.mean[slot]); b.integer[j] && h.nearest.least[slot] < h.nearest.most[slot] {
				sums[0], sums[1] = sums[0]+v*math.Sin(float64(1+j+b.leaves.First*len(b.share))), sums[1]+1
			}
		}
	}
	if err := h.Workers.Sum(sums[:]); err != nil {
		return err
	}
	if !h.Fixed {
		floats.Scale(diveGrowth, d.rho)
	}
	h.fixAgreed()
	// Prices take a few steps to move a whole number, so one repeat is no cycle yet.
	repeats := len(d.seen) - len(slices.DeleteFunc(slices.Clone(d.seen), func(hash float64) bool { return hash == sums[0] }))
	if d.seen = append(d.seen, sums[0]); repeats >= agreeLag || d.steps >= patientSteps {
		h.slam()
	}
	if sums[1] == 0 {
		d.settled++
	}
	if sums[2] > 0 || d.settled > settlingSteps || d.settled > 0 && !(h.state.Primal >= convergedResidual) || d.steps >= longestDive {
		h.dive = nil
	}
	return nil
}

// longestDive ends a dive whose subproblems keep finding nothing.
const longestDive = 10 * patientSteps

func (h *hedging) fixAgreed() {
	d, c := h.dive, h.nearest
	for slot, j := range h.columns {
		if d.agreed[slot]++; c.least[slot] < c.most[slot] {
			d.agreed[slot] = 0
		}
		if v := c.most[slot]; h.form.IsInteger(j) && d.agreed[slot] >= agreeLag && v == math.Round(v) {
			d.fixed[slot] = v
		}
	}
}

// slamParts is the part of a node's disagreements that is fixed at once.
const slamParts = 8

// slam fixes, at each node, the integer columns whose means are nearest to the values that they are given.
func (h *hedging) slam() {
	d, c := h.dive, h.nearest
	value := func(slot int) float64 { return h.rounded(c, slot, h.columns[slot], true) }
	h.eachNode(func(stage, node int) {
		if stage == h.form.Last() {
			return
		}
		var open []int
		for k, j := range h.form.Columns[stage] {
			if slot := h.relaxation.plan.Offset(stage, node) + k; h.form.IsInteger(j) && c.least[slot] < c.most[slot] && math.IsNaN(d.fixed[slot]) {
				open = append(open, slot)
			}
		}
		slices.SortStableFunc(open, func(a, b int) int { return cmp.Compare(math.Abs(value(a)-c.mean[a]), math.Abs(value(b)-c.mean[b])) })
		for _, slot := range open[:(len(open)+slamParts-1)/slamParts] {
			d.fixed[slot] = value(slot)
		}
	})
}
