package decomposition_test

import (
	"math"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// leakyTrade gains 1 a unit, and must cover each with stock. One scenario loses a share of the stock,
// and can make up for 1 unit. So 1/loss units can be traded.
func leakyTrade(t *testing.T, loss float64, expected bool) *scenario.Problem {
	var b model.Builder
	trade, stock := b.Variable("trade", 0, math.Inf(1), -1), b.Variable("stock", 0, math.Inf(1), 0)
	b.Row("supply", model.AtMost, 0, times(1, stock), times(-1, trade))
	cover := b.Row("cover", model.AtMost, 1, times(1, trade), times(-1, stock))
	if expected {
		loss *= 4
	}
	p := fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.Coefficient, Row: cover, Variable: stock}},
		future{"sound", 0.75, []float64{-1}}, future{"leaky", 0.25, []float64{loss - 1}})
	if expected {
		p.Expected = []int{cover}
	}
	return p
}

// No extensive form is at hand on several ranks, so the direction itself must bear the claim.
func TestADirectionThatARowStopsLateIsNoRay(t *testing.T) {
	for _, expected := range []bool{false, true} {
		for _, loss := range []float64{0, 1e-5, 1e-7, 3e-9, 1e-10, 1e-12} {
			results, err := solveOnRanks(t.Context(), 2, leakyTrade(t, loss, expected), func(int, func()) decomposition.Settings {
				return decomposition.Settings{MaxIterations: 100}
			})
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range results {
				if (r.Status == splitting.Unbounded) != (loss == 0) || r.Status != splitting.Unbounded && r.LowerBound > -0.999/loss {
					t.Errorf("a loss of %g, expected %t: %+v", loss, expected, r.Summary)
				}
			}
		}
	}
}
