package hedging

// Scheme is a rule for the next targets and prices. Its iterate z is a few lanes,
// each a vector; prices appear in it divided by ρ.
type Scheme interface {
	// Lanes returns each lane's weight in the metric in which the scheme is firmly
	// nonexpansive. The first iterate has the targets in the first lane, and zeros.
	Lanes() []float64
	// Unpack sets the Target and Price that z stands for.
	Unpack(v *Vectors, z [][]float64) error
	// Advance sets next to the iterate that follows z, given the answers X to it.
	Advance(v *Vectors, next, z [][]float64) error
	// Reweigh changes entry k of z, just unpacked, for a ρ multiplied by factor, so
	// that the target and the price w stay.
	Reweigh(v *Vectors, z [][]float64, k int, factor float64)
}

// Vectors is what a scheme works on.
type Vectors struct {
	// X has the last answers, to the targets a and to the Price w/ρ.
	X, Target, Price []float64
	Scratch          []float64
	// Project sets dst, which may not be v, to the nearest vector that agrees at each
	// node and meets the expected rows.
	Project func(dst, v []float64) error
}

func (h *Method) lanes(z []float64) (lanes [][]float64) {
	for k := range h.options.Scheme.Lanes() {
		lanes = append(lanes, z[k*len(h.v.X):(k+1)*len(h.v.X)])
	}
	return lanes
}

// setMetric sets the weights of the inner product on iterates.
func (h *Method) setMetric() {
	weights := h.options.Scheme.Lanes()
	for l, metric := range h.lanes(h.metric) {
		for s, p := range h.weight {
			for k, end := h.entries(s); k < end; k++ {
				if metric[k] = 0; h.hedges(h.slots[k]) {
					metric[k] = weights[l] * p * h.rho.Data[h.slots[k]]
				}
			}
		}
	}
}
