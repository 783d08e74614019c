package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

var (
	infinity = math.Inf(1)
	tight    = decomposition.Settings{Tolerance: 1e-7}
)

func sure[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func times(coefficient float64, variable int) model.Term {
	return model.Term{Variable: variable, Coefficient: coefficient}
}

func near(t *testing.T, what string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is missing, want %v", what, want)
	} else if !(math.Abs(*got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, *got, want)
	}
}

// farmer is Birge and Louveaux's: a cost for a sign of 1, a profit for −1.
func farmer(sign float64) *scenario.Problem {
	var b model.Builder
	if sign < 0 {
		b.Maximize()
	}
	crops := []struct{ plant, yield, need, sell, quota, other, side float64 }{
		{150, 2.5, 200, -170, infinity, 238, 1}, {230, 3, 240, -150, infinity, 210, 1}, {260, 20, 0, -36, 6000, -10, -1},
	}
	for k, c := range crops {
		b.Variable(fmt.Sprint("acres", k), 0, infinity, sign*c.plant)
	}
	for k, c := range crops {
		sell, other := b.Variable(fmt.Sprint("sell", k), 0, c.quota, sign*c.sell), b.Variable(fmt.Sprint("other", k), 0, infinity, sign*c.other)
		b.Row(fmt.Sprint("feed", k), model.AtLeast, c.need, times(c.yield, k), times(-1, sell), times(c.side, other))
	}
	b.Row("land", model.AtMost, 500, times(1, 0), times(1, 1), times(1, 2))
	tree := scenario.NewBuilder(sure(b.Model()), []int{0, 0, 0, 1, 1, 1, 1, 1, 1})
	for s, name := range []string{"dry", "usual", "wet"} {
		node := tree.Add(scenario.Root, name, 1.0/3)
		for k, c := range crops {
			tree.Set(node, scenario.Place{Kind: scenario.Coefficient, Row: k, Variable: k}, c.yield*(0.8+0.2*float64(s)))
		}
	}
	return sure(tree.Problem())
}

// capacity builds x at 1 apiece, and then must make y ≤ x at 2 apiece to meet each
// stage's demand. The tree branches into the demands at each stage.
func capacity(stages int, demands ...float64) *scenario.Problem {
	var b model.Builder
	x, own := b.Variable("x", 0, 1000, 1), []int{0}
	b.Row("site", model.AtMost, 900, times(1, x))
	for stage := 1; stage < stages; stage++ {
		y := b.Variable(fmt.Sprint("y", stage), 0, infinity, 2)
		b.Row(fmt.Sprint("limit", stage), model.AtMost, 0, times(1, y), times(-1, x))
		b.Row(fmt.Sprint("demand", stage), model.Equal, 0, times(1, y))
		own = append(own, stage)
	}
	tree := scenario.NewBuilder(sure(b.Model()), own)
	var grow func(parent, stage int, name string, ceiling float64)
	grow = func(parent, stage int, name string, ceiling float64) {
		for k := 0; k < len(demands) && stage < stages; k++ {
			child := fmt.Sprint(name, k)
			node := tree.Add(parent, child, 1/float64(len(demands)))
			tree.Set(node, scenario.Place{Kind: scenario.RHS, Row: 2 * stage}, ceiling+demands[k])
			grow(node, stage+1, child, ceiling+demands[k])
		}
	}
	grow(scenario.Root, 1, "s", 0)
	return sure(tree.Problem())
}

// inventory is a random problem with complete recourse, in which orders arrive a
// stage late. Seeds vary its depth, sense, risk and a row in expectation.
func inventory(seed uint64) *scenario.Problem {
	random := rand.New(rand.NewPCG(seed, 2))
	stages, sign := 2+random.IntN(3), 1.0
	var b model.Builder
	if seed%2 == 1 {
		sign = -1
		b.Maximize()
	}
	b.Constant(7)
	order, stock := b.Variable("order0", 0, 30, sign), b.Variable("stock0", 0, infinity, sign*1.2)
	b.Row("room", model.AtMost, 5, times(1, order), times(1, stock))
	own, rushed := []int{0, 0}, []model.Term(nil)
	for stage := 1; stage < stages; stage++ {
		next, kept := b.Variable(fmt.Sprint("order", stage), 0, 30, sign), b.Variable(fmt.Sprint("stock", stage), 0, infinity, sign*0.3)
		rush := b.Variable(fmt.Sprint("rush", stage), 0, infinity, 0)
		b.Row(fmt.Sprint("balance", stage), model.Equal, 0, times(1, order), times(1, stock), times(1, rush), times(-1, kept))
		order, stock, own, rushed = next, kept, append(own, stage, stage, stage), append(rushed, times(1, rush))
	}
	service := b.Row("service", model.AtMost, []float64{1e3, 1e3, 0.7}[seed%3], rushed...)
	tree := scenario.NewBuilder(sure(b.Model()), own)
	tree.Set(scenario.Root, scenario.Place{Kind: scenario.RHS, Row: 0}, 40)
	tree.Set(scenario.Root, scenario.Place{Kind: scenario.Upper, Variable: 0}, 25)
	if seed%3 == 2 {
		tree.Expect(service)
	}
	level := []int{scenario.Root}
	for stage := 1; stage < stages; stage++ {
		var next []int
		for _, parent := range level {
			for _, probability := range [][]float64{{0.3, 0.7}, {0.2, 0.5, 0.3}}[random.IntN(2)] {
				node := tree.Add(parent, "", probability)
				tree.Set(node, scenario.Place{Kind: scenario.RHS, Row: stage}, 5+10*random.Float64())
				tree.Set(node, scenario.Place{Kind: scenario.Cost, Variable: 3*stage + 1}, sign*(2+2*random.Float64()))
				tree.Set(node, scenario.Place{Kind: scenario.Coefficient, Row: stage, Variable: max(0, 3*stage-4)}, 0.8+0.2*random.Float64())
				next = append(next, node)
			}
		}
		level = next
	}
	p := sure(tree.Problem())
	if seed%4 >= 2 {
		p.Risk = scenario.Risk{Level: 0.7, Weight: 0.4}
	}
	return p
}

// extensive solves a problem as one model, with its first stage fixed at a plan if there is one.
func extensive(t *testing.T, p *scenario.Problem, plan ...float64) *decomposition.TreeResult {
	m := p.Extensive()
	for j, x := range plan {
		m.Variables[j].Lower, m.Variables[j].Upper = x, x
	}
	r := sure(decomposition.SolveTree(t.Context(), scenario.Deterministic(m), decomposition.Settings{Tolerance: 1e-8}))
	if r.Status != splitting.Optimal && r.Status != splitting.Infeasible {
		t.Fatalf("the extensive form ended as %v", r.Status)
	}
	return r
}
