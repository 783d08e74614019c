package scenario_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// dense gives each leaf of a fan a value in every place.
type dense [][]float64

func (d dense) Changes(node int, buf []scenario.Change) []scenario.Change {
	for k := 0; node > 0 && k < len(d[0]); k++ {
		buf = append(buf, scenario.Change{Place: k, Value: d[node-1][k]})
	}
	return buf
}

// fanOf returns the fan of some upper bounds. Without weights they are equally likely.
func fanOf(rows dense, weights ...float64) *scenario.Problem {
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(rows))
	}
	conditional := append([]float64{1}, floats.ScaleTo(make([]float64, len(rows)), 1/floats.Sum(weights), weights)...)
	p := &scenario.Problem{Model: &model.Model{}, Data: rows, Tree: must(scenario.NewTree(append([]int32{-1}, make([]int32, len(rows))...), conditional, nil))}
	for j := range rows[0] {
		p.Model.Variables, p.Stages = append(p.Model.Variables, model.Variable{Name: fmt.Sprint("x", j), Lower: math.Inf(-1)}), append(p.Stages, 1)
		p.Places = append(p.Places, scenario.Place{Kind: scenario.Upper, Variable: j})
	}
	return p
}

func randomRows(random *rand.Rand, count, numbers int) dense {
	rows := make(dense, count)
	for s := range rows {
		for range numbers {
			rows[s] = append(rows[s], random.NormFloat64())
		}
	}
	return rows
}

func valuesAt(p *scenario.Problem, node int) []float64 {
	values := make([]float64, len(p.Places))
	p.Values(values, node)
	return values
}

func TestAFanGivesEachScenarioToTheNearestKept(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 50 {
		rows, count := randomRows(random, 10+random.IntN(50), 3), 1+random.IntN(9)
		weights := make([]float64, len(rows))
		for s := range weights {
			weights[s] = random.Float64()
		}
		p := fanOf(rows, weights...)
		r := must(p.Reduced(t.Context(), scenario.Reduce{Count: []int{count}, Metric: scenario.Metric{Weights: []float64{2, 2, 2}}}))
		mass, distance := make([]float64, count), 0.0
		for s, row := range rows {
			gaps := make([]float64, count)
			for k := range gaps {
				gaps[k] = 2 * floats.Distance(row, valuesAt(r.Problem, 1+k), 2)
			}
			mass[floats.MinIdx(gaps)] += p.Tree.Probability(1 + s)
			distance += p.Tree.Probability(1+s) * floats.Min(gaps)
		}
		for k, want := range mass {
			if got := r.Problem.Tree.Probability(1 + k); math.Abs(got-want) > 1e-12 || math.Abs(r.Distance-distance) > 1e-9 {
				t.Fatalf("scenario %d has the probability %v at the distance %v, want %v at %v", k, got, r.Distance, want, distance)
			}
		}
	}
}

func TestUnitsAndOriginsDoNotMatter(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{40, 300, 2500} {
		rows := randomRows(random, n, 3)
		// Whole numbers make for ties.
		for _, row := range rows {
			row[0], row[1] = math.Round(3*row[0]), math.Round(row[1])
		}
		r := scenario.Reduce{Count: []int{7}}
		want := must(fanOf(rows).Reduced(t.Context(), r))
		for _, row := range rows {
			row[0], row[1], row[2] = 1e200*row[0], 1.8*row[1]+32, 1e-9*row[2]
		}
		if got := must(fanOf(rows).Reduced(t.Context(), r)); !slices.Equal(got.Kept, want.Kept) || math.Abs(got.Distance/want.Distance-1) > 1e-9 {
			t.Errorf("%d scenarios are reduced otherwise in other units", n)
		}
	}
}

func TestOddFans(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		fan   *scenario.Problem
		count int
		kept  []int
	}{
		"a count above them all": {fanOf(dense{{1}, {1}, {2}}), 9, []int{1, 2, 3}},
		"copies":                 {fanOf(dense{{1}, {1}, {1}, {2}}), 3, []int{1, 1, 1, 4}},
		"all the same":           {fanOf(dense{{1}, {1}, {1}}), 2, []int{1, 1, 1}},
		"lifted bounds":          {fanOf(dense{{5}, {inf}, {5}, {inf}}), 2, []int{1, 2, 1, 2}},
		"the ends of the floats": {fanOf(dense{{-1.7e308}, {1.7e308}, {1.6e308}, {1.5e308}}), 2, []int{1, 3, 3, 3}},
		"no probability":         {fanOf(dense{{1}, {100}, {2}}, 1, 0, 1), 2, []int{1, 3, 3}},
	} {
		r, err := c.fan.Reduced(t.Context(), scenario.Reduce{Count: []int{c.count}})
		if err != nil || !slices.Equal(r.Kept[1:], c.kept) || math.IsNaN(r.Distance) {
			t.Errorf("%s: got %+v, %v; want %v", name, r, err, c.kept)
		}
	}
}

func TestReducedTreesAreValidAndRecalled(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		p, settings := randomProblem(random, false), scenario.Reduce{Count: []int{1 + random.IntN(2)}}
		r := must(p.Reduced(t.Context(), settings))
		if err := r.Problem.Validate(); err != nil {
			t.Fatal(err)
		}
		for n := range r.Problem.Tree.Leaf(0) {
			if first, end := r.Problem.Tree.Children(n); end-first > settings.Count[0] {
				t.Fatalf("node %d has %d children", n, end-first)
			}
		}
		private.Set(&settings, r.Kept)
		if again := must(p.Reduced(t.Context(), settings)); again.Distance != r.Distance || again.Problem.Tree.Nodes() != r.Problem.Tree.Nodes() {
			t.Fatalf("%v is recalled as %v", r.Kept, again.Kept)
		}
	}
}

// One path sets the last stage's cost early, and the other only then.
func TestANodeKeepsWhatItInherited(t *testing.T) {
	b := chain()
	early, late := b.Add(scenario.Root, "early", 0.5), b.Add(scenario.Root, "late", 0.5)
	b.Set(early, cost(2), 7)
	b.Set(b.Add(late, "", 1), cost(2), 9)
	p := must(must(must(b.Problem()).Independent()).Problem())
	var got []float64
	for s := range p.Tree.Scenarios() {
		got = append(got, valuesAt(p, p.Tree.Leaf(s))[0])
	}
	if want := []float64{7, 9, 7, 9}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPathsRunOut(t *testing.T) {
	paths := records(randomRows(rand.New(rand.NewPCG(4, 4)), 3, 4)...)
	if r := must(paths.Reduced(t.Context(), scenario.Reduce{Count: []int{2}})); r.Exhausted != 2 || r.Problem.Tree.Scenarios() != 3 {
		t.Errorf("three paths make %d scenarios, and run out in stage %d", r.Problem.Tree.Scenarios(), r.Exhausted)
	}
}

func TestRefusalsOfTreesToBuild(t *testing.T) {
	fan, ctx, two := fanOf(dense{{1}, {2}, {3}}), t.Context(), []int{2}
	for want, r := range map[string]scenario.Reduce{
		"the count [] does not fit":    {},
		"the count [0] does not fit":   {Count: []int{0}},
		"the count [2 2] does not fit": {Count: []int{2, 2}},
		"2 weights for 1 places":       {Count: two, Metric: scenario.Metric{Weights: []float64{1, 1}}},
		"finite numbers from 0 up":     {Count: two, Metric: scenario.Metric{Weights: []float64{math.NaN()}}},
		"each of its 3 scenarios":      {Count: two, Metric: scenario.Metric{Totals: [][]float64{{1}}}},
	} {
		_, err := fan.Reduced(ctx, r)
		checkError(t, err, want)
	}
	_, err := must(fan.Reduced(ctx, scenario.Reduce{Count: two})).Keeping(ctx, []int{3}, 1)
	checkError(t, err, "from 0 to 2")
	_, err = new(scenario.Reduction).Keeping(ctx, nil, 1)
	checkError(t, err, "two stages")
	_, err = fan.Resampled(1)
	checkError(t, err, "not a sample")
	_, err = fan.Sampled(scenario.Sample{Count: two, Method: 2})
	checkError(t, err, "no method")
	_, err = new(scenario.Problem).Independent()
	checkError(t, err, "needs a Model")
	for stages, want := range map[int]string{9: "1e+09 scenarios", 400: "1e+400 scenarios"} {
		_, err = must(records(randomRows(rand.New(rand.NewPCG(5, 5)), 10, stages)...).Independent()).Problem()
		checkError(t, err, want)
	}
}

func BenchmarkReduced(b *testing.B) {
	for _, n := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint("scenarios=", n), func(b *testing.B) {
			p := fanOf(randomRows(rand.New(rand.NewPCG(1, 1)), n, 100))
			b.ReportAllocs()
			for b.Loop() {
				must(p.Reduced(b.Context(), scenario.Reduce{Count: []int{100}}))
			}
		})
	}
}
