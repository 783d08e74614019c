package decomposition_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// callOut orders lots of 20 at 60 each, and pays 500 for a call if they fall short of the demand.
// The other numbers move the cost a little, whatever the plan. best is the optimum, by enumeration.
func callOut(t *testing.T, seed uint64, bigM float64, others int) (p *scenario.Problem, best float64) {
	const scenarios, lot, price, call, most = 200, 20, 60, 500, 30
	var b model.Builder
	order, called := b.Variable("order", 0, most, price), b.Variable("call", 0, 1, call)
	var places []scenario.Place
	for k := range others {
		places = append(places, scenario.Place{Kind: scenario.RHS, Row: b.Row(fmt.Sprint("other", k), model.AtLeast, 0, times(1, b.Variable(fmt.Sprint("buy", k), 0, math.Inf(1), 3)))})
	}
	places = append(places, scenario.Place{Kind: scenario.RHS, Row: b.Row("demand", model.AtLeast, 0, times(lot, order), times(bigM, called))})
	random, futures, costs := rand.New(rand.NewPCG(seed, 1)), make([]future, scenarios), make([]float64, most+1)
	for s := range futures {
		futures[s] = future{fmt.Sprint("s", s), 1.0 / scenarios, nil}
		bought, demand := 0.0, 45*math.Exp(0.7*random.NormFloat64())
		for range others {
			need := 10 + random.Float64()
			futures[s].values, bought = append(futures[s].values, need), bought+3*need
		}
		futures[s].values = append(futures[s].values, demand)
		for lots := range costs {
			costs[lots] += (price*float64(lots) + bought) / scenarios
			if demand > lot*float64(lots) {
				costs[lots] += float64(call) / scenarios
			}
		}
	}
	p = fanOf(t, &b, 1, places, futures...)
	p.Model.Variables[order].Integer, p.Model.Variables[called].Integer = true, true
	return p, slices.Min(costs)
}

func TestReductionSeesBehindABigM(t *testing.T) {
	for seed, others := range []int{1, 4, 60} {
		for _, bigM := range []float64{1e4, 1e6} {
			p, best := callOut(t, uint64(seed), bigM, others)
			r := scenario.Reduce{Count: []int{20}}
			metric, err := decomposition.CostMetric(t.Context(), p, r, decomposition.Settings{})
			if err != nil {
				t.Fatal(err)
			}
			// A unit of demand is worth about a call for each of its deviations, and the others 3.
			if w := metric.Weights; w[others] < 2 || w[others] > 30 || math.Abs(w[0]-3) > 1e-6 {
				t.Errorf("with %d others and M = %g the weights are %g and %g", others, bigM, w[0], w[others])
			}
			if got := solveReduced(t, p, decomposition.Settings{}, 20).FullObjective; !(got < best+max(5, 0.005*best)) {
				t.Errorf("with %d others and M = %g the plan costs %g, and the best %g", others, bigM, got, best)
			}
		}
	}
}
