package hedging

// Scheme is a rule for the next targets and prices. Its iterate z is a few
// lanes, each a vector; prices appear in it divided by ρ.
type Scheme int

// The schemes.
const (
	// ProgressiveHedging has the one lane a + w/ρ, of which a is the projection.
	ProgressiveHedging Scheme = iota
	// SALA couples each scenario to a block of common decisions by the rows
	// x_s − z = 0. Its lanes are the allocation a and the price.
	SALA
	// ADA has the same rows, and the lanes a, the mean of the two blocks' prices,
	// and half their difference. It has no proximal term in x: c = ∞.
	ADA
)

// laneWeights gives the metric in which each scheme is firmly nonexpansive.
var laneWeights = [...][]float64{ProgressiveHedging: {1}, SALA: {1, 1}, ADA: {2, 1, 2}}

// Length returns the number of entries of an iterate, over all processes.
func (h *Hedge) Length() int {
	return len(laneWeights[h.options.Scheme]) * len(h.columns) * h.form.Tree.Scenarios()
}

func (h *Hedge) lane(z []float64, k int) []float64 { return z[k*len(h.x) : (k+1)*len(h.x)] }

// unpack sets the targets and prices that z stands for.
func (h *Hedge) unpack(z []float64) error {
	if h.options.Scheme == ProgressiveHedging {
		err := h.project(h.target, z)
		for k, a := range h.target {
			h.price[k] = z[k] - a
		}
		return err
	}
	copy(h.target, h.lane(z, 0))
	copy(h.price, h.lane(z, 1))
	if h.options.Scheme == ADA {
		for k, d := range h.lane(z, 2) {
			h.price[k] += d
		}
	}
	return nil
}

// advance sets next to the iterate that follows z, given the answers to it.
func (h *Hedge) advance(next, z []float64) error {
	if h.options.Scheme == ProgressiveHedging {
		for k, x := range h.x {
			next[k] = x + h.price[k]
		}
		return nil
	}
	// The block of common decisions answers its own price by a projection.
	common, price := h.scratch, h.lane(z, 1)
	for k, a := range h.target {
		common[k] = a + 2*price[k] - h.price[k]
	}
	if err := h.project(common, common); err != nil {
		return err
	}
	n := len(h.x)
	for k, a := range h.target {
		own := h.price[k] + h.x[k] - a          // η of the scenario
		mean := price[k] + (h.x[k]-common[k])/2 // ζ
		next[k], next[n+k] = a+(own-mean), mean
		if h.options.Scheme == ADA {
			next[k], next[2*n+k] = a+(own-mean)/2, (own-mean)/2
		}
	}
	return nil
}

// reweigh changes z, just unpacked, for ρ multiplied by a factor in each slot,
// so that targets and prices stay.
func (h *Hedge) reweigh(z, factors []float64) {
	for k, slot := range h.slots {
		if h.options.Scheme == ProgressiveHedging {
			z[k] = h.target[k] + h.price[k]/factors[slot]
		}
		for at := len(h.x) + k; at < len(z); at += len(h.x) {
			z[at] /= factors[slot]
		}
	}
}

// Metric returns the weights of the inner product on iterates. Adapt changes
// them in place.
func (h *Hedge) Metric() []float64 {
	lanes := laneWeights[h.options.Scheme]
	if h.metric == nil {
		h.metric = make([]float64, len(lanes)*len(h.x))
	}
	for l, weight := range lanes {
		metric := h.lane(h.metric, l)
		for s, p := range h.weight {
			for k, end := h.entries(s); k < end; k++ {
				metric[k] = weight * p * h.rho.Data[h.slots[k]]
			}
		}
	}
	return h.metric
}
