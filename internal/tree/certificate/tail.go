package certificate

import (
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// tailMean returns the CVaR of an audit's costs, and the value at risk. It finds that by
// bisection, which needs only sums across processes, where sorting would need
// all costs in one place.
func tailMean(p *scenario.Problem, cluster parallel.Communicator, leaves parallel.Span, a Audit) (cvar, valueAtRisk float64, err error) {
	if p.Risk == (scenario.Risk{}) {
		return a.Mean, a.Mean, nil
	}
	sign, tail := p.Model.Sense.Sign(), 1-p.Risk.Level
	extremes := []float64{math.Inf(-1), math.Inf(-1)}
	for _, c := range a.Costs {
		extremes[0], extremes[1] = max(extremes[0], -sign*c), max(extremes[1], sign*c)
	}
	if err := cluster.Max(extremes); err != nil {
		return 0, 0, err
	}
	low, high := -extremes[0], extremes[1]
	if p.Risk.Level == 0 {
		return a.Mean, sign * low, nil
	}
	var beyond [2]float64 // probability and mean excess above the threshold
	threshold := high
	const halvings = 64 // which exhaust double precision
	for range halvings {
		threshold, beyond = low+(high-low)/2, [2]float64{}
		for k, c := range a.Costs {
			if excess := sign*c - threshold; excess > 0 {
				probability := p.Tree.Probability(leaves.First + k)
				beyond[0] += probability
				beyond[1] += probability * excess
			}
		}
		if err := cluster.Sum(beyond[:]); err != nil {
			return 0, 0, err
		}
		if beyond[0] > tail {
			low = threshold
		} else {
			high = threshold
		}
	}
	return sign * (threshold + beyond[1]/tail), sign * threshold, nil
}
