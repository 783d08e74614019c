package hedging

import (
	"math"

	"github.com/phedge/phedge/internal/engine/penalty"
)

// ChoosePenalty sets the first ρ after the survey, given the cost of a plan or
// +Inf. It makes ρ proportional to 1/scale², and so large that the penalty on
// the survey's dispersion equals what hedging can cost: the plan's cost less the
// survey's, or a tenth of the objective if that is more.
func (h *Hedge) ChoosePenalty(plan float64) error {
	f := h.form
	dispersion := []float64{0, 0}
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			d := (h.x[k] - h.Centre.Data[h.slots[k]]) / h.Scale.Data[h.slots[k]]
			dispersion[0] += 0.5 * p * d * d
			dispersion[1] += 0.5 * p
		}
	}
	if err := h.workers.Sum(dispersion); err != nil {
		return err
	}
	// No centre exceeds its scale, so this is the residual that a step would measure.
	h.Primal = math.Sqrt(dispersion[0] / max(dispersion[1], leastWeight))
	stake := 0.0
	for _, v := range []float64{0.1 * math.Abs(h.Value-f.Constant), 0.1 * math.Abs(plan-f.Constant), plan - h.Value} {
		if !math.IsInf(v, 0) {
			stake = max(stake, v)
		}
	}
	if stake < 1e-9 {
		stake = 1
	}
	for slot, scale := range h.Scale.Data {
		h.rho.Data[slot] = stake / max(dispersion[0], 0.01) / (scale * scale)
	}
	h.eachSlot(func(slot, column int) {
		// A given penalty has the units of the model's variables, not of auxiliary columns.
		if unit := f.ColumnScale[column]; h.options.Penalty > 0 && column < len(f.Problem.Model.Variables) {
			h.rho.Data[slot] = h.options.Penalty * unit * unit / f.CostScale
		}
	})
	return h.summarise()
}

func (h *Hedge) eachSlot(visit func(slot, column int)) {
	for stage, columns := range h.hedged[:h.form.Last()] {
		nodes := h.form.Share.Nodes[stage]
		for n := nodes.First; n < nodes.End; n++ {
			for k, j := range columns {
				visit(h.rho.Offset(stage, n)+k, j)
			}
		}
	}
}

// summarise sets Penalty.
func (h *Hedge) summarise() error {
	sums, owned := make([]float64, 2), h.owned()
	h.eachSlot(func(slot, column int) {
		if unit := h.form.ColumnScale[column]; owned.Has(slot) {
			sums[0] += h.mass.Data[slot] * math.Log(h.rho.Data[slot]*h.form.CostScale/(unit*unit))
			sums[1] += h.mass.Data[slot]
		}
	})
	err := h.workers.Sum(sums)
	h.Penalty = math.Exp(sums[0] / sums[1])
	return err
}

func (h *Hedge) beginEpoch() {
	h.epochTarget, h.epochPrice = append(h.epochTarget[:0], h.target...), append(h.epochPrice[:0], h.price...)
	for k, slot := range h.slots {
		h.epochPrice[k] *= h.rho.Data[slot]
	}
}

// Adapt takes the residual of an accepted step. At the end of an epoch it
// changes ρ, the metric and the iterate z to match, and reports true.
func (h *Hedge) Adapt(step int, residual float64, z []float64) (bool, error) {
	if h.options.Fixed || !h.automatic.EpochEnds(step, residual) {
		return false, nil
	}
	if err := h.unpack(z); err != nil {
		return false, err
	}
	slots, trunk := len(h.rho.Data), len(h.rho.Trunk())
	moves, totals := make([]float64, 2*slots), make([]float64, 4)
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			slot := h.slots[k]
			rho := h.rho.Data[slot]
			price, target := h.price[k]-h.epochPrice[k]/rho, h.target[k]-h.epochTarget[k]
			price, target = p*rho*price*price, p*rho*target*target
			moves[2*slot] += price
			moves[2*slot+1] += target
			totals[0] += price
			totals[1] += target
			totals[2] += p * rho * (h.price[k]*h.price[k] + h.target[k]*h.target[k])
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
	h.reweigh(z, factors)
	h.Metric()
	return true, h.summarise()
}
