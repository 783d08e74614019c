package decomposition_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// meanPrice returns a row's price over its nodes, weighted by their probability.
func meanPrice(p *scenario.Problem, r *decomposition.TreeResult, row int) (sum float64) {
	if k := slices.Index(p.Expected, row); k >= 0 {
		return r.ExpectedPrices[k]
	}
	layout := p.Layout()
	stage := layout.RowStages[row]
	for n, end := p.Tree.StageNodes(stage); n < end; n++ {
		sum += p.Tree.Probability(n) * r.Prices(n)[slices.Index(layout.Rows[stage], row)]
	}
	return sum
}

func TestNumbersAsPlannersHaveThem(t *testing.T) {
	for name, want := range map[string]struct {
		optimum float64
		prices  map[string]float64
	}{
		"big-penalty":      {optimum: 24.6203423494},
		"tiny-coefficient": {optimum: 18750311.9438},
		"unheld-asset":     {optimum: 63084052.22},
		"peak-price":       {14360, map[string]float64{"demand": 110}},
		"water-values":     {4129.4, map[string]float64{"water(3)": -35, "water(11)": -19}},
		"wide-range":       {optimum: 0.1},
	} {
		for _, bundles := range []int{decomposition.AutomaticBundles, decomposition.NoBundles} {
			t.Run(fmt.Sprint(name, "/", bundles), func(t *testing.T) {
				p, s := readProblem(t, filepath.Join("testdata", "numbers", name, "config.yaml"))
				if s.Bundles = bundles; want.prices != nil {
					s.Tolerance = 1e-9
				}
				r, slack := solveTree(t, p.Problem, s), 1e-9*want.optimum
				if !r.Certified || r.LowerBound > want.optimum+slack || r.UpperBound < want.optimum-slack {
					t.Fatalf("got %+v, want %v", r.Summary, want.optimum)
				}
				for i, row := range p.Model.Rows {
					if price, ok := want.prices[row.Name]; ok {
						wantNear(t, row.Name, []float64{meanPrice(p.Problem, r, i)}, 1e-4*math.Abs(price), price)
					}
				}
			})
		}
	}
}

// shifted moves a row's right-hand side in every scenario.
type shifted struct {
	scenario.Data
	place int
	by    float64
}

func (d shifted) Changes(node int, buf []scenario.Change) []scenario.Change {
	first := len(buf)
	buf = d.Data.Changes(node, buf)
	for k := first; k < len(buf); k++ {
		if buf[k].Place == d.place {
			buf[k].Value += d.by
		}
	}
	return buf
}

// derivative returns the optimum's by a row's right-hand side, if both one-sided ones agree.
func derivative(t *testing.T, p *scenario.Problem, row int) (float64, bool) {
	const step = 1e-3
	var optima []float64
	for _, by := range []float64{-step, 0, step} {
		q, m := *p, *p.Model
		m.Rows = slices.Clone(m.Rows)
		m.Rows[row].RHS += by
		q.Model, q.Data = &m, shifted{p.Data, slices.Index(p.Places, scenario.Place{Kind: scenario.RHS, Row: row}), by}
		optima = append(optima, solveTree(t, &q, decomposition.Settings{Method: decomposition.Extensive, Tolerance: 1e-11}).Objective)
	}
	left, right := (optima[1]-optima[0])/step, (optima[2]-optima[1])/step
	return (left + right) / 2, math.Abs(left-right) <= 5e-5*(1+math.Abs(left))
}

// plant builds capacity and fills a store today, and then meets an uncertain demand in each
// later stage, within a cap on fuel.
func plant(t *testing.T, seed uint64, curved bool, children ...int) *scenario.Problem {
	random, inf := rand.New(rand.NewPCG(seed, 13)), math.Inf(1)
	var b model.Builder
	capacity, store := b.Variable("capacity", 0, inf, 12), b.Variable("store", 0, inf, 25)
	b.Row("budget", model.AtMost, 100, times(1, capacity), times(2, store))
	stages, demands := []int{0, 0}, []int{}
	for stage := 1; stage <= len(children); stage++ {
		name := func(what string) string { return fmt.Sprint(what, stage) }
		made, short, left := b.Variable(name("made"), 0, inf, 10), b.Variable(name("short"), 0, inf, 900), b.Variable(name("left"), 0, inf, 1)
		if curved {
			b.Quadratic(made, made, 0.02)
		}
		b.Row(name("limit"), model.AtMost, 0, times(1, made), times(-1, capacity))
		b.Row(name("fuel"), model.AtMost, 85, times(1, made))
		demands = append(demands, b.Row(name("demand"), model.Equal, 0, times(1, made), times(1, short), times(1, store), times(-1, left)))
		stages, store = append(stages, stage, stage, stage), left
	}
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	tree, parents := scenario.NewBuilder(m, stages), []int{scenario.Root}
	for stage, count := range children {
		var next []int
		for _, parent := range parents {
			for range count {
				next = append(next, tree.Add(parent, fmt.Sprint(stage, "-", len(next)), 1/float64(count)))
				tree.Set(next[len(next)-1], scenario.Place{Kind: scenario.RHS, Row: demands[stage]}, 30+60*random.Float64())
			}
		}
		parents = next
	}
	p, err := tree.Problem()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestTreePricesMatchFiniteDifferences(t *testing.T) {
	compared := 0
	for seed, children := range [][]int{{2}, {33}, {1000}, {40, 3}, {2, 200}, {70}, {5, 1, 34}, {35, 2}} {
		p := plant(t, uint64(seed), seed == 5, children...)
		switch seed {
		case 3:
			p.Risk = scenario.Risk{Level: 0.8, Weight: 0.5}
		case 7:
			p.Expected, p.Model.Rows[2].RHS = []int{2}, 50
		}
		want := map[int]float64{}
		for i := range p.Model.Rows {
			if d, ok := derivative(t, p, i); ok {
				want[i] = d
			}
		}
		for _, method := range []decomposition.Method{decomposition.ProgressiveHedging, decomposition.SALA, decomposition.ADA} {
			r := solveTree(t, p, decomposition.Settings{Method: method, Tolerance: 1e-9, Bundles: decomposition.NoBundles})
			for i, d := range want {
				if compared++; !r.Certified || math.Abs(meanPrice(p, r, i)-d) > 1e-4*(1+math.Abs(d)) {
					t.Errorf("%v with %v children, row %s: the price is %v, want %v (%+v)", method, children, p.Model.Rows[i].Name, meanPrice(p, r, i), d, r.Summary)
				}
			}
		}
	}
	if compared < 80 {
		t.Errorf("only %d prices were compared", compared)
	}
}
