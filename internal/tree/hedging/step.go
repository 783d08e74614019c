package hedging

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Start returns the first iterate: the targets that the survey suggests, and no prices.
func (h *Hedge) Start() ([]float64, error) {
	z := h.allocate()
	return z, h.project(h.lane(z, 0), h.x)
}

// allocate makes the vectors that only steps need, and returns an iterate of zeros.
func (h *Hedge) allocate() []float64 {
	n := len(h.x)
	h.target, h.price, h.scratch = make([]float64, n), make([]float64, n), make([]float64, n)
	return make([]float64, len(laneWeights[h.options.Scheme])*n)
}

// Step sets next to the iterate that follows z.
func (h *Hedge) Step(ctx context.Context, next, z []float64) error {
	if err := h.unpack(z); err != nil {
		return err
	}
	if h.epochTarget == nil && !h.options.Fixed {
		h.beginEpoch()
	}
	if !h.stepped {
		// All scenarios are now drawn to the same targets, so a neighbour's answer is
		// a better start than a scenario's own from the survey.
		clear(h.proximal)
		h.seed = solver.Basis{}
		if err := h.plant(ctx, h.augmented); err != nil {
			return err
		}
		h.stepped = true
	}
	value, culprit, err := h.pass(ctx, h.proximal, h.augmented,
		func(in *staged.Instance, s int, solution *qp.Solution) (float64, bool) {
			// A scenario can be unbounded here only if it has no weight in the whole.
			if solution.Status != qp.Optimal && solution.Status != qp.Unbounded {
				return 0, false
			}
			return h.keep(in, s, solution), true
		})
	if err != nil {
		return err
	}
	if culprit >= 0 {
		return h.breakdown(ctx, culprit)
	}
	h.Value = value
	if err := h.advance(next, z); err != nil {
		return err
	}
	return h.measure()
}

// augmented puts a scenario's prices and targets on its hedged columns.
func (h *Hedge) augmented(in *staged.Instance, s int) {
	first, _ := h.entries(s)
	for k, j := range h.columns {
		rho := h.rho.Data[h.slots[first+k]]
		in.SetCost(j, in.Data.Cost[j]+rho*h.price[first+k])
		in.SetProximal(j, rho, h.target[first+k])
	}
}

// measure takes the residuals, and turns price into the prices for a bound.
func (h *Hedge) measure() error {
	common := h.scratch
	if err := h.project(common, h.x); err != nil {
		return err
	}
	copy(h.Centre.Data, h.mean.Data)
	for s := 0; h.expected.Len() > 0 && s < len(h.weight); s++ {
		first, _ := h.entries(s)
		copy(h.Allocation[s*h.expected.Len():], common[first+h.expected.First:first+h.expected.End])
	}
	// Each answer minimises its scenario's cost at these prices, with no penalty.
	for k, x := range h.x {
		h.price[k] += x - h.target[k]
	}
	if err := h.average(h.mean, h.price); err != nil {
		return err
	}
	support := h.admitPrices()
	var apart, moved, size, priced, estimate float64
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			slot := h.slots[k]
			weight, reach := p*h.rho.Data[slot], max(h.Scale.Data[slot], math.Abs(common[k]))
			excess := h.mean.Data[slot]
			if h.expected.Has(int(slot)) {
				excess = h.price[k] - excess
			}
			apart += weight * (h.x[k] - common[k]) * (h.x[k] - common[k])
			moved += weight * excess * excess
			size += weight * reach * reach
			priced += weight * h.price[k] * h.price[k]
			estimate += weight * (h.price[k]*h.x[k] - excess*common[k] - math.Abs(excess)*reach)
			h.price[k] -= excess
		}
	}
	sums := []float64{apart, moved, size, priced, estimate}
	err := h.workers.Sum(sums)
	h.Primal = math.Sqrt(sums[0] / max(sums[2], math.SmallestNonzeroFloat64))
	h.Dual = math.Sqrt(sums[1] / max(sums[3], 1e-6*sums[2], math.SmallestNonzeroFloat64))
	h.Estimate, h.support = h.Value+sums[4]-support, support
	return err
}

// admitPrices gives the expected rows' mean prices the signs that their bounds
// allow, and returns what those bounds are worth at these prices.
func (h *Hedge) admitPrices() (support float64) {
	for k, e := range h.form.Expected {
		slot := h.expected.First + k
		price, worth := e.Admit(h.rho.Data[slot] * h.mean.Data[slot])
		h.Prices[k], h.mean.Data[slot] = price, price/h.rho.Data[slot]
		support += worth
	}
	return support
}
