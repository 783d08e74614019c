package hedging

import (
	"context"
	"math"
)

// shrinkings has the factors on the prices: the second takes out the solver's
// tolerances, and the third what a nearly converged iterate still lacks.
var shrinkings = [...]float64{1, 1 - 1e-5, 1 - 1e-3}

// Bound returns the Lagrangian bound Σ p_s min (f_s + w_s·x) for the prices of the
// last step, which average to zero at each node. It is −Inf unless every
// scenario has a minimum. Prices often lie just outside the set for which they
// do, so it tries again with prices a little smaller.
func (h *Method) Bound(ctx context.Context) (float64, error) {
	for s := 0; !h.bounded && s < min(len(h.proximal.bases), len(h.linear.bases)); s++ {
		// A step's answer is optimal at these prices, and so the best first start.
		if !h.proximal.bases[s].Empty() {
			h.linear.bases[s].CopyFrom(&h.proximal.bases[s])
		}
	}
	h.bounded = true
	for _, shrink := range shrinkings {
		value, culprit, err := h.pass(ctx, lagrangian, func(k int) (price, rho, target float64) {
			return shrink * h.rho.Data[h.slots[k]] * h.v.Price[k], 0, 0
		})
		if err != nil {
			return math.Inf(-1), err
		}
		if culprit < 0 {
			return value - shrink*h.support, nil
		}
	}
	return math.Inf(-1), nil
}
