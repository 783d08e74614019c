package hedging

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// shrinkings has the factors on the prices: the second takes out the solver's
// tolerances, and the third what a nearly converged iterate still lacks.
var shrinkings = [...]float64{1, 1 - 1e-5, 1 - 1e-3}

// Bound returns the Lagrangian bound Σ p_s min (f_s + w_s·x) for the prices of the
// last step, which average to zero at each node. It is −Inf unless every
// scenario has a minimum. Prices often lie just outside the set for which they
// do, so it tries again with prices a little smaller.
func (h *Method) Bound(ctx context.Context) (float64, error) {
	if h.linear == nil && h.proximal != nil {
		h.linear = make([]qp.Basis, len(h.proximal))
		for s := range h.linear {
			h.linear[s].CopyFrom(&h.proximal[s])
		}
	}
	for _, shrink := range shrinkings {
		value, culprit, err := h.pass(ctx, h.linear, true,
			func(in *staged.Instance, s int) {
				first, _ := h.entries(s)
				for k, j := range h.columns {
					in.SetCost(j, in.Data.Cost[j]+shrink*h.rho.Data[h.slots[first+k]]*h.v.Price[first+k])
					in.SetProximal(j, 0, 0)
				}
			},
			func(_ *staged.Instance, s int, solution *qp.Solution) (float64, bool) {
				if h.weight[s] == leastWeight {
					return 0, true
				}
				return solution.Bound, solution.Status == qp.Optimal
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
