package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/spread"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

func TestNumber(t *testing.T) {
	for v, want := range map[float64]string{
		0: "0", 170: "170", -108390.04: "−108 390", 0.012345: "0.0123", 999.96: "1 000", 2.5e-7: "2.5e−7", 1e21: "1e21", 1234567: "1 234 567",
	} {
		if got := strings.ReplaceAll(number(v, 3), "\u202f", " "); got != want {
			t.Errorf("%v is %q, want %q", v, got, want)
		}
	}
}

func TestTicksAreDistinctAtAnyScale(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		low := random.NormFloat64() * math.Pow(10, float64(random.IntN(40)-20))
		high := low + math.Abs(low)*math.Pow(10, float64(random.IntN(22)-18))
		a := padded(low, high, 4)
		if n := len(a.ticks); n < 1 || n > 8 || len(slices.CompactFunc(slices.Clone(a.ticks), func(a, b tick) bool { return a.Label == b.Label })) != n {
			t.Fatalf("from %v to %v the ticks are %v", low, high, a.ticks)
		}
	}
}

func TestHistogramHoldsAllTheProbability(t *testing.T) {
	got, err := newTotals(parallel.Alone{}, []spread.Outcome{{Value: 0.1, Weight: 0.25}, {Value: 0.7, Weight: 0.5}, {Value: 0.31, Weight: 0.25}})
	if err != nil || got.bins[0] != 0.25 || got.bins[13]+got.bins[14] != 0.25 || got.bins[histogramBins-1] != 0.5 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestVerdictClaimsNoMoreThanIsProved(t *testing.T) {
	one := new(1.0)
	for want, s := range map[string]results.Summary{
		"optimal: its cost is 1, proven to be within 0.0013": {Status: splitting.Optimal, Certified: true, Objective: one, Gap: new(1.21e-5)},
		"converged: the plan's value is 1, with no proof":    {Status: splitting.Optimal, Maximize: true, Objective: one},
		"time limit: the best plan's cost is 1, proven to":   {Status: splitting.TimeLimit, Objective: one, Gap: one},
		"best possible for this sample.":                     {Status: splitting.Optimal, Certified: true, Sampled: true, Objective: one, Gap: new(0.0)},
		"interrupted before it found a plan":                 {Status: splitting.Interrupted},
		"broke down":                                         {Status: splitting.NumericalError},
		"is unbounded":                                       {Status: splitting.Unbounded},
	} {
		if got, class := verdict(&s); !strings.Contains(got, want) || (class == "good") != s.Certified {
			t.Errorf("got %q as %s, want %q", got, class, want)
		}
	}
}

func TestOddHistoriesDraw(t *testing.T) {
	odd := []float64{0, 1, -1e300, 1e300, 1e-300, math.NaN(), math.Inf(1), math.Inf(-1)}
	for _, a := range odd {
		for _, b := range odd {
			var page strings.Builder
			err := Write(&page, Heading{}, &results.Summary{}, []decomposition.Progress{
				{Iterations: 1, LowerBound: a, UpperBound: a, Gap: a, PrimalResidual: a, DualResidual: a},
				{Iterations: 2, LowerBound: a, UpperBound: b, Gap: b, PrimalResidual: b, DualResidual: a},
			}, nil)
			if err != nil || strings.Contains(page.String(), "NaN") || strings.Contains(page.String(), "Inf") {
				t.Errorf("from %v to %v: %v", a, b, err)
			}
		}
	}
}
