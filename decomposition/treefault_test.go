package decomposition_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// future is a scenario of a fan.
type future struct {
	name        string
	probability float64
	values      []float64
}

// fanOf returns the two-stage problem whose first so many variables are today's.
func fanOf(t *testing.T, b *model.Builder, today int, places []scenario.Place, futures ...future) *scenario.Problem {
	t.Helper()
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	stages := make([]int, len(m.Variables))
	for j := today; j < len(stages); j++ {
		stages[j] = 1
	}
	tree := scenario.NewBuilder(m, stages)
	for _, f := range futures {
		node := tree.Add(scenario.Root, f.name, f.probability)
		for k, place := range places {
			tree.Set(node, place, f.values[k])
		}
	}
	p, err := tree.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func times(coefficient float64, variable int) model.Term {
	return model.Term{Variable: variable, Coefficient: coefficient}
}

// farmerTree is the farmer's problem of Birge and Louveaux, as a cost (sign 1)
// or as a profit (sign −1).
func farmerTree(t *testing.T, sign float64) *scenario.Problem {
	var b model.Builder
	if sign < 0 {
		b.Maximize()
	}
	inf := math.Inf(1)
	wheat, corn, beets := b.Variable("wheat", 0, inf, sign*150), b.Variable("corn", 0, inf, sign*230), b.Variable("beets", 0, inf, sign*260)
	b.Row("land", model.AtMost, 500, times(1, wheat), times(1, corn), times(1, beets))
	b.Row("wheat need", model.AtLeast, 200, times(-1, b.Variable("sell wheat", 0, inf, -sign*170)), times(1, b.Variable("buy wheat", 0, inf, sign*238)))
	b.Row("corn need", model.AtLeast, 240, times(-1, b.Variable("sell corn", 0, inf, -sign*150)), times(1, b.Variable("buy corn", 0, inf, sign*210)))
	b.Row("beet sales", model.AtLeast, 0, times(-1, b.Variable("quota", 0, 6000, -sign*36)), times(-1, b.Variable("surplus", 0, inf, -sign*10)))
	yields := []scenario.Place{{Row: 1, Variable: wheat}, {Row: 2, Variable: corn}, {Row: 3, Variable: beets}}
	return fanOf(t, &b, 3, yields,
		future{"dry", 1. / 3, []float64{2, 2.4, 16}}, future{"usual", 1. / 3, []float64{2.5, 3, 20}}, future{"wet", 1. / 3, []float64{3, 3.6, 24}})
}

var treeSettings = map[string]decomposition.Settings{
	"default":   {},
	"ph":        {NoCuts: true},
	"sala":      {NoCuts: true, Method: decomposition.SALA},
	"ada":       {NoCuts: true, Method: decomposition.ADA},
	"halpern":   {NoCuts: true, Acceleration: splitting.Halpern},
	"textbook":  {Penalty: decomposition.Penalty{Initial: 1, Update: decomposition.NoUpdate}, Acceleration: splitting.NoAcceleration},
	"interior":  {Solver: decomposition.InteriorPoint},
	"extensive": {Method: decomposition.Extensive},
}

func eachTreeMethod(t *testing.T, p *scenario.Problem, check func(*testing.T, *decomposition.TreeResult)) {
	for name, s := range treeSettings {
		t.Run(name, func(t *testing.T) { check(t, solveTree(t, p, s)) })
	}
}

func TestTreeFarmerInEitherSense(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		p := farmerTree(t, sign)
		eachTreeMethod(t, p, func(t *testing.T, r *decomposition.TreeResult) {
			wantOptimum(t, r, -108390*sign)
			if own := map[float64]float64{1: r.UpperBound, -1: r.LowerBound}[sign]; own != r.Objective || !r.Certified {
				t.Errorf("the plan's value %v is not the bound on its side: %+v", r.Objective, r.Summary)
			}
		})
		p.Risk = scenario.Risk{Level: 0.8, Weight: 0.5}
		eachTreeMethod(t, p, func(t *testing.T, r *decomposition.TreeResult) {
			wantOptimum(t, r, -81950*sign)
			if worst := r.Cost(0); math.Abs(r.CVaR-worst) > 1e-6 {
				t.Errorf("CVaR is %v, but the worst third costs %v", r.CVaR, worst)
			}
		})
	}
}

func TestTreePricesAreThoseOfTheExtensiveForm(t *testing.T) {
	p := farmerTree(t, 1)
	r, whole := solveTree(t, p, decomposition.Settings{}), solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive})
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-6 }
	if !slices.EqualFunc(r.Decisions(0), []float64{170, 80, 250}, near) || !near(r.Prices(0)[0], -275) {
		t.Errorf("acres %v at a price of land of %v", r.Decisions(0), r.Prices(0))
	}
	for n := range p.Tree.Nodes() {
		if !slices.EqualFunc(r.Prices(n), whole.Prices(n), near) {
			t.Errorf("node %s: prices %v, want %v", p.Tree.Name(n), r.Prices(n), whole.Prices(n))
		}
	}
}

// corridor has each scenario demand low ≤ x ≤ high of today's x.
func corridor(t *testing.T, cost float64, futures ...future) *scenario.Problem {
	var b model.Builder
	x, y := b.Variable("x", 0, 100, cost), b.Variable("y", math.Inf(-1), math.Inf(1), 0)
	b.Row("copy", model.Equal, 0, times(1, x), times(-1, y))
	low, high := b.Row("low", model.AtLeast, 0, times(1, y)), b.Row("high", model.AtMost, 100, times(1, y))
	return fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.RHS, Row: low}, {Kind: scenario.RHS, Row: high}}, futures...)
}

func wantEnd(status splitting.Status, words ...string) func(*testing.T, *decomposition.TreeResult) {
	return func(t *testing.T, r *decomposition.TreeResult) {
		if r.Status != status || r.Certified || !math.IsNaN(r.Objective) || r.Decisions(0) != nil {
			t.Fatalf("got %+v, want %v and no plan", r.Summary, status)
		}
		for _, word := range words {
			if !strings.Contains(r.Reason, word) {
				t.Errorf("%q does not name %q", r.Reason, word)
			}
		}
	}
}

func TestTreeInfeasibleScenarioIsNamed(t *testing.T) {
	p := corridor(t, 1, future{"calm", 0.5, []float64{1, 5}}, future{"storm", 0.5, []float64{7, 6}})
	eachTreeMethod(t, p, wantEnd(splitting.Infeasible, "low", "high"))
	wantEnd(splitting.Infeasible, "scenario storm")(t, solveTree(t, p, decomposition.Settings{}))
}

func TestTreeScenariosThatShareNoPlan(t *testing.T) {
	p := corridor(t, 1, future{"calm", 0.5, []float64{1, 5}}, future{"storm", 0.5, []float64{5.001, 9}})
	eachTreeMethod(t, p, wantEnd(splitting.Infeasible))
	wantEnd(splitting.Infeasible, "calm", "storm")(t, solveTree(t, p, decomposition.Settings{}))
}

func TestTreeImprobableScenarioStillBinds(t *testing.T) {
	for _, probability := range []float64{1e-12, 0} {
		p := corridor(t, 1, future{"calm", 1 - probability, []float64{1, 50}}, future{"freak", probability, []float64{40, 50}})
		wantOptimum(t, solveTree(t, p, decomposition.Settings{Observer: func(p decomposition.Progress) { wantTrueBounds(t, p, 40) }}), 40)
	}
}

// wager pays for today's x at a price that differs by scenario, so that one
// scenario alone would buy without limit.
func wager(t *testing.T, gain, loss float64) *scenario.Problem {
	var b model.Builder
	x, y := b.Variable("x", 1, math.Inf(1), 0), b.Variable("y", 0, math.Inf(1), 0)
	b.Row("copy", model.Equal, 0, times(1, x), times(-1, y))
	return fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.Cost, Variable: y}}, future{"boom", 0.5, []float64{-gain}}, future{"bust", 0.5, []float64{loss}})
}

// The wager's x costs nothing itself, and its only costs are random: a penalty
// taken from costs would be zero.
func TestTreeUnboundedScenarioInABoundedWhole(t *testing.T) {
	eachTreeMethod(t, wager(t, 1, 3), func(t *testing.T, r *decomposition.TreeResult) { wantOptimum(t, r, 1) })
}

func TestTreeUnboundedWhole(t *testing.T) {
	eachTreeMethod(t, wager(t, 3, 1), wantEnd(splitting.Unbounded, "x"))
}

// The mean of answers that each meet a first-stage row misses it by rounding.
func TestTreeMeanPlanOnATightRow(t *testing.T) {
	var b model.Builder
	x, y, short := b.Variable("x", 0, 1e9, 0), b.Variable("y", 0, 1e9, 0), b.Variable("short", 0, math.Inf(1), 1)
	b.Row("budget", model.Equal, 1e9/3, times(1./3, x), times(1./7, y))
	need := b.Row("need", model.AtLeast, 0, times(1, x), times(1, short))
	p := fanOf(t, &b, 2, []scenario.Place{{Kind: scenario.RHS, Row: need}}, future{"a", 1. / 3, []float64{2e9}}, future{"b", 2. / 3, []float64{7e8}})
	if r := solveTree(t, p, decomposition.Settings{NoCuts: true, MaxIterations: 1}); math.IsInf(r.UpperBound, 0) || r.MaxViolation > 1e-9 {
		t.Errorf("the first mean gave no plan: %+v", r.Summary)
	}
}

// A solve that is cut short anywhere reports only the bounds of finished passes.
func TestTreeBoundsSurviveACancellation(t *testing.T) {
	p := farmerTree(t, -1)
	for stop := 1; stop <= 12; stop++ {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := decomposition.SolveTree(ctx, p, decomposition.Settings{NoCuts: true, Observer: func(p decomposition.Progress) {
			if p.Iterations == stop {
				cancel()
			}
		}})
		cancel()
		if err != nil || r.Status != splitting.Interrupted || r.Decisions(0) == nil {
			t.Fatalf("stopped after %d: %+v, %v", stop, r, err)
		}
		wantTrueBounds(t, r.Progress, 108390)
	}
}

func TestTreeRefusesWhatItWouldIgnore(t *testing.T) {
	for field, s := range map[string]decomposition.Settings{
		"Penalty.Initial": {Method: decomposition.Extensive, Penalty: decomposition.Penalty{Initial: 1}},
		"Acceleration":    {Method: decomposition.Extensive, Acceleration: splitting.Halpern},
		"Penalty.Update":  {Penalty: decomposition.Penalty{Update: decomposition.ComponentUpdate}},
	} {
		_, err := decomposition.SolveTree(t.Context(), farmerTree(t, 1), s)
		if input := new(fault.Input); !errors.As(err, &input) || !strings.Contains(err.Error(), field) {
			t.Errorf("%s: got %v", field, err)
		}
	}
}

// Most right-hand sides here are big-M limits, which must not set the units.
func TestTreeSmallDataAmongHugeLimits(t *testing.T) {
	for _, limit := range []float64{1e10, 1e15} {
		var b model.Builder
		x, short := b.Variable("x", 0, math.Inf(1), 1), b.Variable("short", 0, math.Inf(1), 3)
		need := b.Row("need", model.AtLeast, 0, times(1, x), times(1, short))
		b.Row("most x", model.AtMost, limit, times(1, x))
		b.Row("most short", model.AtMost, limit, times(1, short))
		p := fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.RHS, Row: need}},
			future{"low", 1. / 3, []float64{1}}, future{"usual", 1. / 3, []float64{2}}, future{"high", 1. / 3, []float64{3}})
		wantOptimum(t, solveTree(t, p, decomposition.Settings{}), 3)
	}
}

func TestTreeUnboundedInARareScenario(t *testing.T) {
	var b model.Builder
	x, y := b.Variable("x", 0, 1, 1), b.Variable("y", 0, math.Inf(1), 1)
	b.Row("floor", model.AtLeast, 1, times(1, x), times(1, y))
	p := fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.Cost, Variable: y}}, future{"usual", 1 - 1e-13, []float64{1}}, future{"freak", 1e-13, []float64{-1}})
	wantEnd(splitting.Unbounded, "y")(t, solveTree(t, p, decomposition.Settings{}))
}

func TestTreeRefusesAnExpectedRowWithNoMean(t *testing.T) {
	p := corridor(t, 1, future{"calm", 0.5, []float64{1, 5}}, future{"free", 0.5, []float64{1, math.Inf(1)}})
	p.Expected = []int{2}
	if _, err := decomposition.SolveTree(t.Context(), p, decomposition.Settings{}); err == nil || !strings.Contains(err.Error(), "no mean") {
		t.Errorf("got %v", err)
	}
}
