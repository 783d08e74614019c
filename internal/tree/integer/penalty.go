package integer

import (
	"cmp"
	"math"
	"slices"
)

const (
	// What hedging costs is taken to be the gap, but between leastStake and usualStake of the objective.
	leastStake, usualStake = 1e-3, 0.03
	// leastDispersion keeps ρ finite where the scenarios agree already.
	leastDispersion = 0.01
	// No column counts as worth less than leastWorth of the mean.
	leastWorth = 0.1
)

// choosePenalty sets ρ after the first step. It is proportional to what a column is worth,
// by its cost and its prices, over the square of its size (as in Watson and Woodruff, 2011),
// and so large that the penalty on the scenarios' present dispersion equals the stake.
func (h *hedging) choosePenalty() error {
	f, c := h.form, h.nearest
	worths, err := h.agreeOn(func(b *bundle) []float64 {
		worth := make([]float64, len(b.share))
		for j, share := range b.share {
			worth[j] = math.Abs(b.Cost[j]/share) + math.Abs(b.prices[j])
		}
		return worth
	})
	if err != nil {
		return err
	}
	h.rho, h.scale, h.drift = worths.mean, make([]float64, len(h.columns)), 1
	for slot, j := range h.columns {
		if h.scale[slot] = max(math.Abs(c.mean[slot])/spreadParts, c.most[slot]-c.least[slot]); f.IsInteger(j) {
			h.scale[slot] = max(1, h.scale[slot])
		}
	}
	// A column that is zero everywhere takes the size that is typical of the others.
	var logs [2]float64
	h.eachEntry(func(_ *bundle, _, slot int, mass float64) {
		if h.scale[slot] > 0 && !f.IsInteger(h.columns[slot]) {
			logs[0], logs[1] = logs[0]+mass*math.Log(h.scale[slot]), logs[1]+mass
		}
	})
	if err := h.Workers.Sum(logs[:]); err != nil {
		return err
	}
	for slot, size := range h.scale {
		if typical := math.Exp(logs[0] / max(logs[1], leastMass)); size < wholeness*typical {
			h.scale[slot] = typical
		}
		h.rho[slot] *= h.scale[slot]
	}
	var sums [4]float64 // the mass and the worth, and the dispersion alone and times the worth
	h.eachEntry(func(b *bundle, j, slot int, mass float64) {
		if h.mustAgree(h.columns[slot]) {
			d := (b.chosen[j] - c.mean[slot]) / h.scale[slot]
			sums[0], sums[1], sums[2], sums[3] = sums[0]+mass, sums[1]+mass*h.rho[slot], sums[2]+mass*d*d/2, sums[3]+mass*h.rho[slot]*d*d/2
		}
	})
	err = h.Workers.Sum(sums[:])
	mean := cmp.Or(sums[1]/max(sums[0], leastMass), 1)
	factor := h.stake() / max(sums[3]+leastWorth*mean*sums[2], leastDispersion*mean)
	for slot, j := range h.columns {
		switch size := h.scale[slot]; {
		case !h.mustAgree(j):
			h.rho[slot] = 0
		case h.Penalty > 0 && j < len(f.Problem.Model.Variables):
			h.rho[slot] = h.Penalty
		default:
			h.rho[slot] = factor * (h.rho[slot] + leastWorth*mean) / (size * size)
		}
	}
	return err
}

// spreadParts makes a column's size at least that part of its mean, where the scenarios hardly differ.
const spreadParts = 10

// mustAgree reports whether a column is hedged. A continuous one that no later stage uses follows from the others.
func (h *hedging) mustAgree(column int) bool {
	_, linking := slices.BinarySearch(h.form.Linking[h.form.ColumnStage(column)], column)
	return linking || h.form.IsInteger(column)
}

func (h *hedging) eachEntry(visit func(b *bundle, j, slot int, mass float64)) {
	for _, b := range h.bundles {
		for j, share := range b.share {
			visit(b, j, b.slots[j], b.mass*share)
		}
	}
}

// stake returns a guess at the distance from the bound to the optimum.
func (h *hedging) stake() float64 {
	r := &h.record
	size := math.Abs(r.Lower - h.form.Constant)
	if math.IsInf(size, 0) || size <= r.absolute {
		size = math.Abs(r.Upper - h.form.Constant)
	}
	if math.IsInf(size, 0) || size <= r.absolute {
		return 1
	}
	return max(leastStake*size, min(r.Width(), usualStake*size))
}
