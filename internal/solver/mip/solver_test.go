package mip

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip/miptest"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// build returns a solver for a model whose first so many variables are integer.
func build(t *testing.T, b *model.Builder, integers int) *Solver {
	t.Helper()
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	return New(qp.FromModel(m), slices.Repeat([]bool{true}, integers))
}

func term(j int, c float64) model.Term { return model.Term{Variable: j, Coefficient: c} }

// location is a capacitated facility location problem, whose first variables open the sites.
type location struct {
	opening, capacity, demand []float64
	transport                 [][]float64
}

func drawLocation(seed uint64, sites, clients int) (l location) {
	random := rand.New(rand.NewPCG(seed, 3))
	for range clients {
		l.demand = append(l.demand, float64(5+random.IntN(30)))
	}
	for range sites {
		l.opening = append(l.opening, float64(200+random.IntN(300)))
		l.capacity = append(l.capacity, float64((30+random.IntN(60))*clients/sites))
		costs := make([]float64, clients)
		for c := range costs {
			costs[c] = 1 + 9*random.Float64()
		}
		l.transport = append(l.transport, costs)
	}
	return l
}

// shortage is the cost of a unit of demand that is not met.
const shortage = 60

func (l location) model() *model.Builder {
	var b model.Builder
	for _, cost := range l.opening {
		b.Variable("", 0, 1, cost)
	}
	served := make([][]model.Term, len(l.demand))
	for site, costs := range l.transport {
		sent := []model.Term{term(site, -l.capacity[site])}
		for c, cost := range costs {
			j := b.Variable("", 0, math.Inf(1), cost)
			sent, served[c] = append(sent, term(j, 1)), append(served[c], term(j, 1))
		}
		b.Row("", model.AtMost, 0, sent...)
	}
	for c, terms := range served {
		b.Row("", model.Equal, l.demand[c], append(terms, term(b.Variable("", 0, math.Inf(1), shortage), 1))...)
	}
	return &b
}

// marketSplit is easy to satisfy, and far beyond branch-and-cut to prove.
func marketSplit(t *testing.T) *Solver {
	const rows, columns = 6, 50
	random := rand.New(rand.NewPCG(1, 1))
	var b model.Builder
	for range columns {
		b.Variable("", 0, 1, 0)
	}
	for range rows {
		terms, sum := []model.Term{term(b.Variable("", 0, math.Inf(1), 1), 1), term(b.Variable("", 0, math.Inf(1), 1), -1)}, 0
		for j := range columns {
			a := random.IntN(100)
			terms, sum = append(terms, term(j, float64(a))), sum+a
		}
		b.Row("", model.Equal, float64(sum/2), terms...)
	}
	return build(t, &b, columns)
}

func TestEmptyRangeIsNamed(t *testing.T) {
	var b model.Builder
	b.Variable("", 0, 1, 1)
	b.Variable("", 2.2, 2.9, 1)
	s := build(t, &b, 2)
	if got := s.Search(background, Settings{}); got.Status != qp.Infeasible || got.EmptyColumn != 1 {
		t.Errorf("%+v", got)
	}
	s.SetBounds(1, 2.2, 3.5)
	if got := s.Search(background, Settings{}); got.Status != qp.Optimal || got.EmptyColumn != -1 || got.X[1] != 3 {
		t.Errorf("%+v", got)
	}
}

// The flows have no bounds, so presolve cannot shrink the M.
func TestBigMLetsNoFlowThrough(t *testing.T) {
	for _, m := range []float64{1e5, 1e7, 1e9, 1e12} {
		for _, settings := range []Settings{{}, inFull(Settings{})} {
			var b model.Builder
			first, second := b.Variable("", 0, 1, 1000), b.Variable("", 0, 1, 700)
			x, y := b.Variable("", 0, math.Inf(1), 1), b.Variable("", 0, math.Inf(1), 50)
			spill := b.Variable("", 0, math.Inf(1), 0.5)
			b.Row("", model.AtMost, 0, term(x, 1), term(first, -m))
			b.Row("", model.AtMost, 0, term(y, 1), term(second, -m))
			b.Row("", model.AtLeast, 5, term(x, 1), term(y, 1), term(spill, -1))
			got := build(t, &b, 2).Search(background, settings)
			if got.Status != qp.Optimal || !slices.EqualFunc(got.X, []float64{0, 1, 0, 5, 0}, miptest.Near) || !miptest.Near(got.Bound, 950) {
				t.Errorf("M = %g: %+v", m, got)
			}
		}
	}
}

func TestIntegersWithoutBounds(t *testing.T) {
	var b model.Builder
	x, y := b.Variable("", math.Inf(-1), math.Inf(1), 0), b.Variable("", math.Inf(-1), math.Inf(1), -1)
	b.Row("", model.Equal, 1, term(x, 2), term(y, -4))
	s := build(t, &b, 2)
	if got := s.Search(background, Settings{}); got.Status != qp.Infeasible {
		t.Errorf("2x − 4y = 1: %+v", got)
	}
	s.SetRowBounds(0, 2, 2)
	if got := s.Search(background, Settings{}); got.Status != qp.Unbounded || got.X[0]-2*got.X[1] != 1 || got.Ray[1] <= 0 {
		t.Errorf("2x − 4y = 2: %+v", got)
	}
}

func TestMemoryLimitKeepsIncumbentAndBound(t *testing.T) {
	got := marketSplit(t).Search(background, Settings{Memory: 200_000})
	if got.Status != qp.Stopped || got.Limit != MemoryLimit || got.X == nil || math.Abs(got.Bound) > 1e-6 {
		t.Errorf("%+v", got)
	}
}

func TestCancellingEndsTheSearchAtOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	defer cancel()
	s, cancelledAt := marketSplit(t), int64(0)
	got := s.Search(ctx, Settings{Observer: func(p Progress) {
		if p.Nodes > 500 && cancelledAt == 0 {
			cancelledAt = p.Work
			cancel()
		}
	}})
	if got.Limit != Cancelled || got.X == nil || s.Work()-cancelledAt > 1e6 {
		t.Errorf("%+v, after %d more work", got, s.Work()-cancelledAt)
	}
}

func TestResultsRepeatToTheBit(t *testing.T) {
	s := build(t, drawLocation(1, 14, 25).model(), 14)
	first := *s.Copy().Search(background, Settings{Nodes: 60})
	s.Search(background, Settings{})
	s.Reset()
	again := s.Search(background, Settings{Nodes: 60})
	if !slices.Equal(first.X, again.X) || first.Bound != again.Bound || first.Iterations != again.Iterations || first.Iterations == 0 {
		t.Errorf("%+v, then %+v", first, again)
	}
}

func TestStartIsCompleted(t *testing.T) {
	s := build(t, drawLocation(2, 8, 10).model(), 8)
	start := make([]float64, len(s.statement.Cost))
	copy(start, slices.Repeat([]float64{1}, 8))
	want := s.Fixed(background, start).Objective
	if got := s.Search(background, Settings{Start: start, Work: 1}); got.Limit != WorkLimit || !miptest.Near(got.Objective, want) {
		t.Errorf("%+v, want %g", got, want)
	}
}

func TestRootStartsFromAnotherSolver(t *testing.T) {
	s := build(t, drawLocation(3, 10, 20).model(), 10)
	want := s.Copy().Search(background, Settings{}).Objective
	relaxed := solver.Once(background, &s.statement.Problem, solver.InteriorPoint, 0)
	if got := s.Search(background, Settings{Relaxed: relaxed.X}); got.Status != qp.Optimal || !miptest.Near(got.Objective, want) {
		t.Errorf("%+v, want %g", got, want)
	}
}

func TestPricesMeetTheOptimalityConditions(t *testing.T) {
	s := build(t, drawLocation(4, 6, 9).model(), 6)
	best := s.Search(background, Settings{})
	prices := s.Fixed(background, best.X)
	fixed := s.statement.clone().Problem
	copy(fixed.Lower, best.X[:6])
	copy(fixed.Upper, best.X[:6])
	if err := qp.Check(&fixed, &prices, 1e-8); err != nil || prices.Status != qp.Optimal || !miptest.Near(prices.Objective, best.Objective) {
		t.Errorf("%v: %+v", err, prices)
	}
}

// A master with only the sites learns the cost of transport from a callback, in one tree.
func TestBendersInOneTree(t *testing.T) {
	const sites = 10
	for seed := range uint64(6) {
		l := drawLocation(seed, sites, 15)
		whole := build(t, l.model(), sites)
		want := whole.Search(background, Settings{}).Objective
		recourse := solver.New(&whole.statement.Problem, solver.Auto)
		var b model.Builder
		for site, cost := range l.opening {
			b.Variable("", 0, 1, cost)
			recourse.SetCost(site, 0)
		}
		b.Variable("", 0, math.Inf(1), 1)
		fractional := 0
		callback := func(ctx context.Context, point Point) (reply Reply) {
			if !point.Integral && (seed%2 == 0 || point.Depth > 0 || point.Round > 20) {
				return reply
			}
			for site := range sites {
				recourse.SetBounds(site, point.X[site], point.X[site])
			}
			answer := recourse.Solve(ctx)
			cut := qp.Row{Index: []int32{sites}, Value: []float64{1}, Lower: answer.Objective, Upper: math.Inf(1)}
			for site, slope := range answer.ReducedCost[:sites] {
				cut.Index, cut.Value, cut.Lower = append(cut.Index, int32(site)), append(cut.Value, -slope), cut.Lower-slope*point.X[site]
			}
			if reply.Rows = []qp.Row{cut}; point.Integral {
				reply.Solutions = [][]float64{append(slices.Clone(point.X[:sites]), answer.Objective)}
			} else {
				fractional++
			}
			return reply
		}
		got := build(t, &b, sites).Search(background, Settings{Callback: callback})
		if got.Status != qp.Optimal || !miptest.Near(got.Objective, want) || !miptest.Near(got.Bound, want) || (fractional > 0) != (seed%2 == 1) {
			t.Errorf("seed %d: %+v after %d fractional points, want %g", seed, got, fractional, want)
		}
	}
}

func TestPigeonsAreSeatedOrRefuted(t *testing.T) {
	const seats = 7
	for pigeons, want := range map[int]qp.Status{seats: qp.Optimal, seats + 1: qp.Infeasible} {
		var b model.Builder
		for p := range pigeons {
			var own []model.Term
			for s := range seats {
				own = append(own, term(b.Variable("", 0, 1, 0), 1))
				for other := range p {
					b.Row("", model.AtMost, 1, term(p*seats+s, 1), term(other*seats+s, 1))
				}
			}
			b.Row("", model.AtLeast, 1, own...)
		}
		if got := build(t, &b, pigeons*seats).Search(background, inFull(Settings{Nodes: 1000})); got.Status != want {
			t.Errorf("%d pigeons: %v after %d nodes", pigeons, got.Status, got.Nodes)
		}
	}
}
