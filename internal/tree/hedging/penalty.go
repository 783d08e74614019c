package hedging

import (
	"math"

	"github.com/phedge/phedge/internal/engine/penalty"
	"github.com/phedge/phedge/splitting"
)

const (
	// What hedging costs is usually about usualStake of the objective, and taken to be at
	// least leastStake. A stake under noStake is rounding, and stands for the form's unit of cost.
	usualStake, leastStake, noStake = 0.03, 3e-4, 1e-9
	// leastDispersion keeps ρ finite where the scenarios agree already.
	leastDispersion = 0.01
)

// ChoosePenalty sets the first ρ after the wait-and-see solve, given the cost of a plan or
// +Inf. It makes ρ proportional to 1/scale², and so large that the penalty on
// the wait-and-see solve's dispersion equals the stake: a guess at what hedging costs.
func (h *Method) ChoosePenalty(plan float64) error {
	f := h.form
	dispersion := []float64{0, 0}
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			d := (h.v.X[k] - h.Centre.Data[h.slots[k]]) / h.Scale.Data[h.slots[k]]
			dispersion[0] += 0.5 * p * d * d
			dispersion[1] += 0.5 * p
		}
	}
	if err := h.workers.Sum(dispersion); err != nil {
		return err
	}
	// No centre exceeds its scale, so this is the residual that a step would measure.
	h.state.Primal = math.Sqrt(dispersion[0] / max(dispersion[1], leastWeight))
	stake := guessStake(h.Value-f.Constant, plan-f.Constant)
	for slot, scale := range h.Scale.Data {
		h.rho.Data[slot] = stake / max(dispersion[0], leastDispersion) / (scale * scale)
	}
	h.eachSlot(func(slot, column int) {
		// A given penalty has the units of the model's variables, not of auxiliary columns.
		if unit := f.ColumnScale[column]; h.options.Penalty > 0 && column < len(f.Problem.Model.Variables) {
			h.rho.Data[slot] = h.options.Penalty * unit * unit / f.CostScale
		}
	})
	return h.summarise()
}

// guessStake returns the likely distance from the wait-and-see bound to the optimum. The
// distance to the first plan is the most that it can be, but that plan may pay huge
// penalties. So the guess is the geometric mean of that and the usual share.
func guessStake(bound, plan float64) float64 {
	size, most := math.Abs(bound), plan-bound
	if math.IsInf(bound, 0) || size < noStake {
		size = math.Abs(plan)
	}
	stake := usualStake * size
	if !math.IsInf(most, 0) {
		stake = max(leastStake*size, min(most, math.Sqrt(max(0, most)*stake)))
	}
	if stake < noStake || math.IsInf(stake, 0) {
		return 1
	}
	return stake
}

func (h *Method) eachSlot(visit func(slot, column int)) {
	for stage, columns := range h.hedged[:h.form.Last()] {
		nodes := h.form.Share.Nodes[stage]
		for n := nodes.First; n < nodes.End; n++ {
			for k, j := range columns {
				visit(h.rho.Offset(stage, n)+k, j)
			}
		}
	}
}

// summarise takes the geometric mean of ρ.
func (h *Method) summarise() error {
	sums, owned := make([]float64, 2), h.owned()
	h.eachSlot(func(slot, column int) {
		if unit := h.form.ColumnScale[column]; owned.Has(slot) {
			sums[0] += h.mass.Data[slot] * math.Log(h.rho.Data[slot]*h.form.CostScale/(unit*unit))
			sums[1] += h.mass.Data[slot]
		}
	})
	err := h.workers.Sum(sums)
	h.state.Penalty = math.Exp(sums[0] / sums[1])
	return err
}

func (h *Method) beginEpoch() {
	h.epochTarget, h.epochPrice = append(h.epochTarget[:0], h.v.Target...), append(h.epochPrice[:0], h.v.Price...)
	for k, slot := range h.slots {
		h.epochPrice[k] *= h.rho.Data[slot]
	}
}

// Adapt implements [engine.Method]. It rebalances ρ at the end of an epoch.
func (h *Method) Adapt(p splitting.Progress, _, next []float64) (bool, error) {
	if p.Rejected || h.options.Fixed || !h.automatic.EpochEnds(p.Iteration, p.Residual) {
		return false, nil
	}
	z := h.lanes(next)
	if err := h.options.Scheme.Unpack(&h.v, z); err != nil {
		return false, err
	}
	slots, trunk := len(h.rho.Data), len(h.rho.Trunk())
	moves, totals := make([]float64, 2*slots), make([]float64, 4)
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			slot := h.slots[k]
			if !h.hedges(slot) {
				continue
			}
			rho := h.rho.Data[slot]
			price, target := h.v.Price[k]-h.epochPrice[k]/rho, h.v.Target[k]-h.epochTarget[k]
			price, target = p*rho*price*price, p*rho*target*target
			moves[2*slot] += price
			moves[2*slot+1] += target
			totals[0] += price
			totals[1] += target
			totals[2] += p * rho * (h.v.Price[k]*h.v.Price[k] + h.v.Target[k]*h.v.Target[k])
			totals[3] += p
		}
	}
	totals = append(totals, moves[:2*trunk]...)
	if err := h.workers.Sum(totals); err != nil {
		return false, err
	}
	copy(moves, totals[4:])
	h.beginEpoch()
	rescaling, ok := h.automatic.Rescale(penalty.Movement{Price: totals[0], Target: totals[1], Size: totals[2], Weight: totals[3]})
	if !ok {
		return false, nil
	}
	factors := h.mean.Data
	for slot, mass := range h.mass.Data {
		factors[slot] = rescaling.Factor(moves[2*slot]/mass, moves[2*slot+1]/mass)
		h.rho.Data[slot] *= factors[slot]
	}
	for k, slot := range h.slots {
		h.options.Scheme.Reweigh(&h.v, z, k, factors[slot])
	}
	h.setMetric()
	return true, h.summarise()
}
