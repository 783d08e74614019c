package smps

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/phedge/phedge/internal/base/random"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/scenario"
)

const linear = `BLOCKS LINTR
 BL B T2
    RHS SPRING 10
 RV U NORMAL 0 T2 1
    RHS SPRING 3
    TOPUP COST 1
 RV V UNIFORM -3 3
    RHS SPRING 1
ENDATA`

func sample(seed uint64, counts ...int) Options {
	return Options{Sample: &scenario.Sample{Count: counts, Seed: seed}}
}

func TestSamplesHaveTheirDistributionsMoments(t *testing.T) {
	const n = 4000
	for stoch, want := range map[string][2]float64{
		indep:                                     {5, 3},
		blocks:                                    {5, 3},
		linear:                                    {10, 12},
		"INDEP UNIFORM\nRHS SPRING 1 T2 7":        {4, 3},
		"INDEP NORMAL\nRHS SPRING 5 4":            {5, 4},
		"INDEP NORMAL ADD\nRHS SPRING 5 4":        {8, 4},
		"INDEP NORMAL MULTIPLY\nRHS SPRING 5 4":   {15, 36},
		"INDEP GAMMA\nRHS SPRING 2 T2 5":          {10, 20},
		"INDEP BETA\nRHS SPRING 2 T2 6":           {0.25, 1.0 / 48},
		"INDEP LOGNORM\nRHS SPRING -0.02 T2 0.04": {1, math.Expm1(0.04)},
	} {
		p := valid(t, core, implicit, stoch+"\nENDATA", sample(1, n, 1))
		draws := make([]float64, n)
		for k := range draws {
			draws[k] = p.Data.Changes(1+k, nil)[0].Value
		}
		mean, variance := stat.MeanVariance(draws, nil)
		if math.Abs(mean-want[0]) > 4*math.Sqrt(want[1]/n) || math.Abs(variance/want[1]-1) > 0.12 {
			t.Errorf("%s: mean %g and variance %g, want %v", stoch, mean, variance, want)
		}
	}
}

// The rival readings give these a mean of 10 and a variance of 20.
func TestTheAdvisedParametersGiveWhatWasMeant(t *testing.T) {
	const n = 4000
	for family, given := range map[string][2]string{"GAMMA": {"5", "2"}, "LOGNORM": {"10", "20"}} {
		const stoch = "INDEP %s\nRHS SPRING %s T2 %s\nENDATA"
		options, said := sample(1, n, 1), ""
		options.Warn = func(message string) { said += message }
		valid(t, core, implicit, fmt.Sprintf(stoch, family, given[0], given[1]), options)
		advice := regexp.MustCompile(`write (\S+) and (\S+) here`).FindStringSubmatch(said)
		if advice == nil {
			t.Fatalf("%s: the warning is %q", family, said)
		}
		p, draws := valid(t, core, implicit, fmt.Sprintf(stoch, family, advice[1], advice[2]), options), make([]float64, n)
		for k := range draws {
			draws[k] = p.Data.Changes(1+k, nil)[0].Value
		}
		if mean, variance := stat.MeanVariance(draws, nil); math.Abs(mean-10) > 0.3 || math.Abs(variance-20) > 3 {
			t.Errorf("%s: mean %g and variance %g", said, mean, variance)
		}
	}
}

func TestSamplesGoStageByStage(t *testing.T) {
	for section, stoch := range stochs {
		p := valid(t, core, implicit, stoch, sample(3, 200, 20))
		for line := range strings.SplitSeq(described, "\n") {
			probability, values, _ := strings.Cut(line, " ")
			share := 0.0
			for drawn := range strings.SplitSeq(describe(p), "\n") {
				var weight float64
				if _, err := fmt.Sscan(drawn, &weight); err == nil && strings.HasSuffix(drawn, " "+values) {
					share += weight
				}
			}
			if want := map[string]float64{"0.125": 0.125, "0.375": 0.375}[probability]; math.Abs(share-want) > 0.06 {
				t.Errorf("%s: %q has the share %g", section, line, share)
			}
		}
	}
}

// A seed is a promise: these digits may not change between versions or machines.
func TestASeedFixesTheSample(t *testing.T) {
	reference := random.Stream(1234567)
	if got := reference.Next(); got != 6457827717110365317 {
		t.Errorf("got %d, not SplitMix64's first number", got)
	}
	draw := func(seed uint64) string {
		return fmt.Sprint(valid(t, core, implicit, linear, sample(seed, 2)).Data.Changes(2, nil))
	}
	if got := draw(7); got != "[{0 11.872886500448953} {1 -0.318893164396286}]" || got == draw(8) {
		t.Errorf("got %s", got)
	}
}

// manyOutcomes gives each of six places of the last stage so many outcomes.
func manyOutcomes(outcomes int) string {
	var text strings.Builder
	for _, place := range []string{"RUSH COST", "RUSH SUMMER", "BUY SUMMER", "TOPUP SUMMER", "RHS SUMMER", "UP RUSH"} {
		for k := range outcomes {
			fmt.Fprintln(&text, place, k, 1/float64(outcomes))
		}
	}
	return "INDEP\n" + text.String() + "ENDATA"
}

func TestWhatNeedsASampleOrASmallerOne(t *testing.T) {
	for message, c := range map[string]struct {
		stoch   string
		options Options
	}{
		"1e+12 scenarios, more than the limit of 20000000; draw some scenarios with `sample": {manyOutcomes(100), Options{}},
		"cannot be enumerated; draw some scenarios with `sample":                             {linear, Options{}},
		"sample: 1e+10 scenarios":      {scenarios, sample(0, 100_000)},
		"does not fit a problem of 3":  {indep, sample(0, 1, 2, 3)},
		"the count [0] does not fit":   {indep, sample(0, 0)},
		"are not parameters of NORMAL": {"INDEP NORMAL\nRUSH COST 1 -1\nENDATA", sample(0, 1)},
	} {
		_, err := parse(core, implicit, c.stoch, c.options)
		trial.CheckFault(t, err, message)
	}
}

func TestChangesAllocateNothing(t *testing.T) {
	for _, p := range []*scenario.Problem{
		valid(t, core, implicit, manyOutcomes(3), Options{}),
		valid(t, core, implicit, manyOutcomes(3), sample(1, 5)),
		valid(t, core, implicit, linear, sample(1, 5)),
	} {
		buf := make([]scenario.Change, 0, len(p.Places))
		if n := testing.AllocsPerRun(3, func() {
			for node := range p.Tree.Nodes() {
				p.Data.Changes(node, buf)
			}
		}); n > 0 {
			t.Errorf("%g allocations", n)
		}
	}
}

func BenchmarkAMillionScenarios(b *testing.B) {
	stoch := manyOutcomes(10)
	b.ReportAllocs()
	for b.Loop() {
		valid(b, core, implicit, stoch, Options{})
	}
}

func TestLatinHypercubesFillEveryStratum(t *testing.T) {
	const n = 50
	options := sample(1, n, 1)
	options.Sample.Method = scenario.LatinHypercube
	p := valid(t, core, implicit, "INDEP UNIFORM\nRHS SPRING 0 T2 50\nENDATA", options)
	fresh, err := p.Resampled(0)
	if err != nil {
		t.Fatal(err)
	}
	for _, q := range []*scenario.Problem{p, fresh} {
		strata := make(map[int]bool)
		for k := range n {
			strata[int(q.Data.Changes(1+k, nil)[0].Value)] = true
		}
		if len(strata) != n {
			t.Errorf("%d draws fill %d strata", n, len(strata))
		}
	}
	if describe(p) == describe(fresh) {
		t.Error("the fresh sample is the first one again")
	}
}
