package decomposition_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

func sampleOf(t *testing.T, p *scenario.Problem, count int, seed uint64) *scenario.Problem {
	t.Helper()
	sample, err := p.Sampled(scenario.Sample{Count: []int{count}, Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func replicate(t *testing.T, sample *scenario.Problem, c decomposition.Confidence, s decomposition.Settings) (*decomposition.TreeResult, *decomposition.Estimate) {
	t.Helper()
	plan := solveTree(t, sample, decomposition.Settings{})
	e, err := decomposition.Replicate(t.Context(), sample.Resampled, plan, c, s)
	if err != nil {
		t.Fatal(err)
	}
	return plan, e
}

func withRisk(p *scenario.Problem, level float64) *scenario.Problem {
	p.Risk = scenario.Risk{Level: level, Weight: 0.8}
	return p
}

// With samples this small, a sample's own CVaR would be far too low for an upper limit.
func TestAllThreeLimitsHoldAtTheirLevel(t *testing.T) {
	const seeds, mostMisses = 20, 3
	for name, p := range map[string]*scenario.Problem{
		"minimum": storeroom(t, 100, 9, false), "maximum": farmerTree(t, -1),
		"risk": withRisk(storeroom(t, 100, 9, false), 0.9), "risk of a maximum": withRisk(farmerTree(t, -1), 0.5),
	} {
		optimum, misses := solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive}).Objective, 0
		for seed := range uint64(seeds) {
			plan, e := replicate(t, sampleOf(t, p, 10, seed), decomposition.Confidence{}, decomposition.Settings{Method: decomposition.Extensive})
			cost := withPlan(t, p, plan.Decisions(0)).Objective
			if !(e.Lower <= min(optimum, cost) && max(optimum, cost) <= e.Upper && math.Abs(cost-optimum) <= e.Gap+1e-4*math.Abs(optimum)) {
				misses++
			}
		}
		if misses > mostMisses {
			t.Errorf("%s: a limit fails for %d of %d seeds", name, misses, seeds)
		}
	}
}

// recording keeps the samples that were drawn.
func recording(sample *scenario.Problem, drawn map[uint64]*scenario.Problem) func(uint64) (*scenario.Problem, error) {
	return func(seed uint64) (_ *scenario.Problem, err error) {
		drawn[seed], err = sample.Resampled(seed)
		return drawn[seed], err
	}
}

func TestLimitsAreStudentsOnTheSamplesBounds(t *testing.T) {
	// From a table of Student's distribution, for 4 degrees of freedom and 0.01 in one tail.
	const replications, level, quantile = 5, 0.97, 3.746947
	for name, c := range map[string]struct {
		integer  bool
		settings decomposition.Settings
	}{
		"to the optimum": {},
		"at a limit":     {false, decomposition.Settings{MaxIterations: 1, Bundles: decomposition.NoBundles}},
		"with integers":  {true, decomposition.Settings{Tolerance: 0.2}},
	} {
		sample, drawn := sampleOf(t, storeroom(t, 100, 9, c.integer), 12, 1), map[uint64]*scenario.Problem{}
		plan := solveTree(t, sample, decomposition.Settings{})
		c.settings.Workers = 1
		e, err := decomposition.Replicate(t.Context(), recording(sample, drawn), plan, decomposition.Confidence{Level: level, Replications: replications}, c.settings)
		if err != nil || len(drawn) != replications {
			t.Fatalf("%s: %d samples, %v", name, len(drawn), err)
		}
		var bounds, incumbents, costs, gaps []float64
		for _, p := range drawn {
			r, cost := decomposition.SolveFromFirstStage(t, p, c.settings, plan), withPlan(t, p, plan.Decisions(0)).Objective
			bounds, incumbents, costs, gaps = append(bounds, r.LowerBound), append(incumbents, r.UpperBound), append(costs, cost), append(gaps, cost-r.LowerBound)
		}
		limit := func(values []float64, side float64) float64 {
			return stat.Mean(values, nil) + side*quantile*stat.StdDev(values, nil)/math.Sqrt(replications)
		}
		got, want := []float64{e.Lower, e.Upper, e.Gap}, []float64{limit(bounds, -1), limit(costs, 1), limit(gaps, 1)}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
		if name != "to the optimum" && stat.Mean(incumbents, nil) < stat.Mean(bounds, nil)+0.1 {
			t.Errorf("%s: the bounds %v cannot be told from the incumbents", name, bounds)
		}
	}
}

func TestWhatCannotBeHadIsMissingAndSaid(t *testing.T) {
	expected := storeroom(t, 50, 9, false)
	expected.Expected = []int{0}
	for note, c := range map[string]struct {
		problem               *scenario.Problem
		limit                 time.Duration
		lower, fails, stopped bool
	}{
		"infeasible in":        {problem: storeroom(t, 200, math.Inf(1), false), lower: true, fails: true},
		"more than two stages": {problem: plant(t, 1, false, 3, 2), lower: true},
		"hold in expectation":  {problem: expected},
		"time limit passed":    {problem: storeroom(t, 50, 9, false), limit: time.Nanosecond, stopped: true},
	} {
		_, e := replicate(t, sampleOf(t, c.problem, 4, 1), decomposition.Confidence{Replications: 4}, decomposition.Settings{TimeLimit: c.limit})
		if math.IsNaN(e.Lower) == c.lower || !math.IsNaN(e.Upper) || !math.IsNaN(e.Gap) || e.FailureProbability > 0 != c.fails || e.Stopped != c.stopped || !strings.Contains(fmt.Sprint(e.Notes), note) {
			t.Errorf("%s: got %+v", note, e)
		}
	}
}

func TestReplicationsRepeatForAnyWorkers(t *testing.T) {
	sample, c := sampleOf(t, withRisk(storeroom(t, 100, 9, false), 0.7), 40, 1), decomposition.Confidence{Replications: 4}
	_, want := replicate(t, sample, c, decomposition.Settings{Workers: 1})
	if _, got := replicate(t, sample, c, decomposition.Settings{Workers: 9}); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("nine workers give %+v, and one %+v", got, want)
	}
	for _, size := range []int{3, 5} {
		err := paralleltest.Run(size, func(cluster parallel.Communicator) error {
			s := within(decomposition.Settings{}, cluster, nil)
			plan, err := decomposition.SolveTree(t.Context(), sample, s)
			if err != nil {
				return err
			}
			got, err := decomposition.Replicate(t.Context(), sample.Resampled, plan, c, s)
			// The replications start from the plan, whose last digits depend on the number of processes.
			if err == nil && !(math.Abs(got.Lower/want.Lower-1) < 1e-9 && math.Abs(got.Upper/want.Upper-1) < 0.01) {
				t.Errorf("%d processes give %+v, and one %+v", size, got, want)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestReplicateRefusesMisuse(t *testing.T) {
	sample := sampleOf(t, bakery(), 3, 1)
	plan := solveTree(t, sample, decomposition.Settings{})
	for want, c := range map[string]decomposition.Confidence{"Confidence.Level": {Level: 95}, "Confidence.Replications": {Replications: 1}} {
		if _, err := decomposition.Replicate(t.Context(), sample.Resampled, plan, c, decomposition.Settings{}); !errors.Is(err, model.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for want, draw := range map[string]func(uint64) (*scenario.Problem, error){
		"a way to draw": nil, "not a sample": bakery().Resampled, "another model": sampleOf(t, farmerTree(t, 1), 3, 1).Resampled,
	} {
		if _, err := decomposition.Replicate(t.Context(), draw, plan, decomposition.Confidence{}, decomposition.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
