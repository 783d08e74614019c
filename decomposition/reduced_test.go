package decomposition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func reduceByCost(ctx context.Context, p *scenario.Problem, s decomposition.Settings, counts ...int) (_ *scenario.Reduction, err error) {
	r := scenario.Reduce{Count: counts}
	if r.Metric, err = decomposition.CostMetric(ctx, p, r, s); err != nil {
		return nil, err
	}
	return p.Reduced(ctx, r)
}

func solveReduced(t *testing.T, p *scenario.Problem, s decomposition.Settings, counts ...int) *decomposition.ReducedResult {
	t.Helper()
	reduction, err := reduceByCost(t.Context(), p, s, counts...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := decomposition.SolveReduced(t.Context(), reduction, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// withPlan solves the extensive form with the first stage fixed.
func withPlan(t *testing.T, p *scenario.Problem, plan []float64) *decomposition.TreeResult {
	q, m := *p, *p.Model
	q.Model, m.Variables = &m, slices.Clone(m.Variables)
	for k, j := range p.Layout().Variables[0] {
		m.Variables[j].Lower, m.Variables[j].Upper = plan[k], plan[k]
	}
	return solveTree(t, &q, decomposition.Settings{Method: decomposition.Extensive, Tolerance: 1e-8})
}

// storeroom stocks four goods for uncertain demands, and pays a penalty for each unit short. An infinite one forbids that.
func storeroom(t *testing.T, scenarios int, penalty float64, integer bool) *scenario.Problem {
	const goods = 4
	var b model.Builder
	var places []scenario.Place
	most := math.Inf(1)
	if penalty == most {
		most, penalty = 0, 0
	}
	for k := range goods {
		b.Variable(fmt.Sprint("stock", k), 0, math.Inf(1), float64(1+k))
	}
	for k := range goods {
		short := b.Variable(fmt.Sprint("short", k), 0, most, penalty)
		places = append(places, scenario.Place{Kind: scenario.RHS, Row: b.Row(fmt.Sprint("need", k), model.AtLeast, 0, times(1, k), times(1, short))})
	}
	random, futures := rand.New(rand.NewPCG(1, 1)), make([]future, scenarios)
	for s := range futures {
		futures[s] = future{fmt.Sprint("s", s), 1 / float64(scenarios), nil}
		for range goods {
			futures[s].values = append(futures[s].values, 20*math.Exp(0.4*random.NormFloat64()))
		}
	}
	p := fanOf(t, &b, goods, places, futures...)
	for j := range p.Model.Variables {
		p.Model.Variables[j].Integer = integer
	}
	return p
}

func TestReducedFansAgreeWithTheExtensiveForm(t *testing.T) {
	eachRandomTree(t, 25, func(t *testing.T, p *scenario.Problem) {
		r := solveReduced(t, p, decomposition.Settings{Tolerance: 1e-8}, 1)
		if p.Tree.Stages() > 2 {
			if !math.IsNaN(r.FullObjective) || r.Added > 0 || r.Reduction.Problem.Tree.Scenarios() != 1 {
				t.Errorf("got %+v", r)
			}
			return
		}
		whole := solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive})
		switch {
		case r.Doubt != "":
			if len(p.Expected) == 0 && whole.Status != splitting.Unbounded {
				t.Errorf("%s, though the whole is %v", r.Doubt, whole.Status)
			}
		case r.Status != whole.Status:
			t.Errorf("the status is %v, but the whole is %v", r.Status, whole.Status)
		case r.Status == splitting.Optimal:
			if want := withPlan(t, p, r.Decisions(0)).Objective; !(math.Abs(r.FullObjective-want) <= 1e-5*(1+math.Abs(want))) {
				t.Errorf("the full objective is %v, want %v", r.FullObjective, want)
			}
		}
	})
}

func TestAReductionLosesNoScenarioThatSizesTheSystem(t *testing.T) {
	for _, integer := range []bool{false, true} {
		p := storeroom(t, 200, math.Inf(1), integer)
		r, want := solveReduced(t, p, decomposition.Settings{}, 3), solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive}).Objective
		if wantOptimum(t, r.TreeResult, want); r.Added == 0 || r.Added > 20 || math.Abs(r.FullObjective/want-1) > 1e-4 {
			t.Errorf("with %d added, the full objective is %v; want %v", r.Added, r.FullObjective, want)
		}
	}
}

func TestTrialsFindTheRareAndDear(t *testing.T) {
	p, s := storeroom(t, 400, 500, false), decomposition.Settings{}
	want := solveTree(t, p, s).Objective
	nearest, err := p.Reduced(t.Context(), scenario.Reduce{Count: []int{10}})
	if err != nil {
		t.Fatal(err)
	}
	mild, err := decomposition.SolveReduced(t.Context(), nearest, s)
	if err != nil {
		t.Fatal(err)
	}
	if got := solveReduced(t, p, s, 10).FullObjective; got > 1.2*want || mild.FullObjective < 2*want {
		t.Errorf("the plan costs %v, that of the nearest scenarios %v, and the best %v", got, mild.FullObjective, want)
	}
}

func TestTheCostMetricIgnoresUnitsAndWhatCostsNothing(t *testing.T) {
	var b model.Builder
	need := b.Row("need", model.AtLeast, 0, times(1, b.Variable("stock", 0, math.Inf(1), 1)), times(1, b.Variable("short", 0, math.Inf(1), 3)))
	b.Variable("spare", 0, 0, 0)
	idle := b.Variable("idle", 0, 1, 1)
	var futures []future
	for s := range 60 {
		futures = append(futures, future{fmt.Sprint(s), 1. / 60, []float64{float64(10 + s), float64(1e6 * (1 + s%3))}})
	}
	p := fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.RHS, Row: need}, {Kind: scenario.Upper, Variable: idle}}, futures...)
	want := solveReduced(t, p, decomposition.Settings{}, 3).Reduction
	if !slices.IsSorted(want.Kept) {
		t.Errorf("the groups %v do not follow the demand", want.Kept)
	}
	if got := solveReduced(t, corpus.Rescale(p, 1000, 1e4), decomposition.Settings{}, 3).Reduction; !slices.Equal(got.Kept, want.Kept) || math.Abs(got.Distance/want.Distance-1000) > 1e-3 {
		t.Errorf("other units give %v at %v, want %v at 1000 × %v", got.Kept, got.Distance, want.Kept, want.Distance)
	}
}

func TestAKnownTreeIsFoundFromItsPaths(t *testing.T) {
	for seed := range uint64(3) {
		known := plant(t, seed, false, 3, 2, 2)
		paths, err := randomtree.NoisyPaths(known, 1200, 1e-4, seed) // Some siblings differ by little more.
		if err != nil {
			t.Fatal(err)
		}
		r, want := solveReduced(t, paths.Problem, decomposition.Settings{}, paths.Counts...), solveTree(t, known, decomposition.Settings{}).Objective
		if !paths.FoundBy(r.Reduction) || math.Abs(r.Objective/want-1) > 0.01 {
			t.Errorf("seed %d: found is %t, and the optimum %v; want %v", seed, paths.FoundBy(r.Reduction), r.Objective, want)
		}
	}
}

// reducedOn reduces and solves on so many processes, from the folder's checkpoint if it has one.
func reducedOn(t *testing.T, size int, folder string, p *scenario.Problem, s decomposition.Settings, count int) (r *decomposition.ReducedResult) {
	t.Helper()
	err := paralleltest.Run(size, func(c parallel.Communicator) (err error) {
		dir, err := outdir.Open(folder, c)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, dir.Close()) }()
		store, err := checkpoint.Open(dir, checkpoint.Settings{Resume: true})
		if err != nil {
			return err
		}
		reduction, err := reduceByCost(t.Context(), p, within(s, c, nil), count)
		if err != nil {
			return err
		}
		own, err := decomposition.SolveReduced(t.Context(), reduction, within(s, c, store))
		if c.Rank() == 0 {
			r = own
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestReductionsRepeatForAnyWorkers(t *testing.T) {
	for _, penalty := range []float64{50, math.Inf(1)} {
		p := storeroom(t, 150, penalty, false)
		want := reducedOn(t, 1, t.TempDir(), p, decomposition.Settings{Workers: 1}, 8)
		if got := reducedOn(t, 1, t.TempDir(), p, decomposition.Settings{Workers: 5}, 8); !slices.Equal(got.Reduction.Kept, want.Reduction.Kept) || got.FullObjective != want.FullObjective {
			t.Errorf("five workers give %v, and one %v", got.FullObjective, want.FullObjective)
		}
		if got := reducedOn(t, 3, t.TempDir(), p, decomposition.Settings{}, 8); !slices.Equal(got.Reduction.Kept, want.Reduction.Kept) || math.Abs(got.FullObjective/want.FullObjective-1) > 1e-3 {
			t.Errorf("three processes give %v, and one %v", got.FullObjective, want.FullObjective)
		}
	}
}

// The second run would need all the rounds of the first again, if the checkpoint did not have its tree.
func TestAGrownReductionResumes(t *testing.T) {
	p, folder, starts := storeroom(t, 100, math.Inf(1), false), t.TempDir(), 0
	s := decomposition.Settings{Bundles: decomposition.NoBundles, Observer: func(at decomposition.Progress) {
		if at.Iterations == 1 {
			starts++
		}
	}}
	want := reducedOn(t, 1, folder, p, s, 2)
	first := starts
	got := reducedOn(t, 1, folder, p, s, 2)
	if wantOptimum(t, got.TreeResult, want.Objective); starts-first >= first-1 || !slices.Equal(got.Reduction.Kept, want.Reduction.Kept) {
		t.Errorf("the first run starts %d solves, and the second %d", first, starts-first)
	}
}

func TestAnUntriedPlanIsNotOptimal(t *testing.T) {
	reduction, err := storeroom(t, 50, 9, false).Reduced(t.Context(), scenario.Reduce{Count: []int{4}})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := decomposition.SolveReduced(ctx, reduction, decomposition.Settings{Observer: func(at decomposition.Progress) {
		if at.Gap <= 1e-4 {
			cancel()
		}
	}})
	if err != nil || r.Status != splitting.Interrupted || r.Certified || r.Decisions(0) == nil || !math.IsNaN(r.FullObjective) || r.Doubt == "" {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestTheSearchForAMetricKeepsToItsTime(t *testing.T) {
	p, r := storeroom(t, 50, 9, false), scenario.Reduce{Count: []int{4}}
	if m, err := decomposition.CostMetric(t.Context(), p, r, decomposition.Settings{TimeLimit: time.Nanosecond}); err != nil || m.Totals != nil {
		t.Errorf("got %+v, %v", m, err)
	}
	_, err := decomposition.SolveReduced(t.Context(), nil, decomposition.Settings{})
	if !errors.Is(err, model.ErrInput) {
		t.Errorf("got %v", err)
	}
	_, err = decomposition.CostMetric(t.Context(), nil, r, decomposition.Settings{})
	if !errors.Is(err, model.ErrInput) {
		t.Errorf("got %v", err)
	}
}
