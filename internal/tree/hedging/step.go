package hedging

import (
	"context"
	"math"
)

// Start implements [engine.Method]. It starts from the targets that the wait-and-see
// solve suggests, and no prices.
func (h *Method) Start(restored []float64) (z, weights []float64, err error) {
	h.v.Target, h.v.Price, h.metric = make([]float64, len(h.v.X)), make([]float64, len(h.v.X)), h.newIterate()
	if h.setMetric(); restored != nil {
		return restored, h.metric, nil
	}
	z = h.newIterate()
	return z, h.metric, h.project(h.lanes(z)[0], h.v.X)
}

func (h *Method) newIterate() []float64 {
	return make([]float64, len(h.options.Scheme.Lanes())*len(h.v.X))
}

// Step implements [engine.Method].
func (h *Method) Step(ctx context.Context, next, z []float64) error {
	if err := h.options.Scheme.Unpack(&h.v, h.lanes(z)); err != nil {
		return err
	}
	if h.epochTarget == nil && !h.options.Fixed {
		h.beginEpoch()
	}
	before := h.state.Work
	value, culprit, err := h.pass(ctx, step, func(k int) (price, rho, target float64) {
		rho = h.rho.Data[h.slots[k]]
		return rho * h.v.Price[k], rho, h.v.Target[k]
	})
	if err != nil {
		return err
	}
	if culprit >= 0 {
		if err := h.breakdown(ctx, culprit); err != nil {
			return err
		}
		return h.Step(ctx, next, z)
	}
	h.Value, h.StepWork = value, h.state.Work-before
	if err := h.options.Scheme.Advance(&h.v, h.lanes(next), h.lanes(z)); err != nil {
		return err
	}
	return h.measure()
}

// leastPrices is the least squared size of the prices, beside the decisions', so that
// the dual residual means something where all prices vanish.
const leastPrices = 1e-6

// measure takes the residuals, and turns price into the prices for a bound.
func (h *Method) measure() error {
	common := h.v.Scratch
	if err := h.project(common, h.v.X); err != nil {
		return err
	}
	copy(h.Centre.Data, h.mean.Data)
	for s := 0; h.expected.Len() > 0 && s < len(h.weight); s++ {
		first, _ := h.entries(s)
		copy(h.Allocation[s*h.expected.Len():], common[first+h.expected.First:first+h.expected.End])
	}
	// Each answer minimises its scenario's cost at these prices, with no penalty.
	for k, x := range h.v.X {
		if h.v.Price[k] += x - h.v.Target[k]; !h.hedges(h.slots[k]) {
			h.v.Price[k] = 0
		}
	}
	if err := h.average(h.mean, common, h.v.Price); err != nil {
		return err
	}
	support := h.admitPrices()
	var apart, moved, size, priced, estimate float64
	for s, p := range h.weight {
		for k, end := h.entries(s); k < end; k++ {
			slot := h.slots[k]
			agreed, excess := h.Centre.Data[slot], h.mean.Data[slot]
			if h.expected.Has(int(slot)) {
				agreed, excess = h.Allocation[s*h.expected.Len()+int(slot)-h.expected.First], h.v.Price[k]-excess
			}
			weight, reach := p*h.rho.Data[slot], max(h.Scale.Data[slot], math.Abs(agreed))
			apart += weight * (h.v.X[k] - agreed) * (h.v.X[k] - agreed)
			moved += weight * excess * excess
			size += weight * reach * reach
			priced += weight * h.v.Price[k] * h.v.Price[k]
			estimate += weight * (h.v.Price[k]*h.v.X[k] - excess*agreed - math.Abs(excess)*reach)
			h.v.Price[k] -= excess
		}
	}
	sums := []float64{apart, moved, size, priced, estimate}
	err := h.workers.Sum(sums)
	h.state.Primal = math.Sqrt(sums[0] / max(sums[2], math.SmallestNonzeroFloat64))
	h.state.Dual = math.Sqrt(sums[1] / max(sums[3], leastPrices*sums[2], math.SmallestNonzeroFloat64))
	h.Estimate, h.support = h.Value+sums[4]-support, support
	return err
}

// admitPrices gives the expected rows' mean prices the signs that their bounds
// allow, and returns what those bounds are worth at these prices.
func (h *Method) admitPrices() (support float64) {
	for k, e := range h.form.Expected {
		slot := h.expected.First + k
		price, worth := e.Admit(h.rho.Data[slot] * h.mean.Data[slot])
		h.Prices[k], h.mean.Data[slot] = price, price/h.rho.Data[slot]
		support += worth
	}
	return support
}
