package activeset_test

import (
	"flag"
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
)

var seeds = flag.Int("seeds", 600, "number of random problems in each property test")

// solveChecked solves, and has the answer proved from the problem alone.
func solveChecked(t testing.TB, m *activeset.Method, what string, tolerance float64) *qp.Solution {
	t.Helper()
	s := m.Solve(t.Context())
	p, constant := m.Problem()
	bare := *s
	bare.Objective -= constant
	if err := qp.Check(p, &bare, tolerance); err != nil {
		t.Errorf("%s: %v: %v", what, s.Status, err)
	}
	return s
}

func agree(a, b *qp.Solution) bool {
	return a.Status == b.Status && (a.Status != qp.Optimal || math.Abs(a.Objective-b.Objective) <= 1e-8*(1+math.Abs(b.Objective)))
}

func TestColdAnswersAreProved(t *testing.T) {
	seen := map[qp.Status]int{}
	for seed := range *seeds {
		g := newGenerator(seed)
		size := 2 + g.IntN(12)*g.IntN(12)
		p := g.problem(g.IntN(size), g.IntN(size), seed%3 == 0)
		s := activeset.New(p).Solve(t.Context())
		if err := qp.Check(p, s, 1e-8); err != nil {
			t.Errorf("seed %d: %v: %v", seed, s.Status, err)
		}
		seen[s.Status]++
	}
	if len(seen) != 3 {
		t.Errorf("the problems end as %v, want optimal, infeasible and unbounded ones", seen)
	}
}

func TestWarmEqualsCold(t *testing.T) {
	for seed := range *seeds {
		g := newGenerator(seed)
		p := g.problem(1+g.IntN(25), 1+g.IntN(35), seed%5 == 0)
		warm, cold := activeset.New(p), activeset.New(p)
		var saved qp.Basis
		for step := range 12 {
			g.changeAlike(p, warm, cold)
			switch g.IntN(6) {
			case 0:
				warm.Save(&saved)
			case 1:
				warm.Load(&saved)
			case 2:
				warm = warm.Clone()
			case 3:
				cold.Save(&saved)
				saved.DropExtraRows([]bool{false, true, false})
			}
			cold.Reset()
			what := fmt.Sprintf("seed %d, step %d", seed, step)
			if a, b := solveChecked(t, warm, what, 1e-8), solveChecked(t, cold, what+", cold", 1e-8); !agree(a, b) {
				t.Errorf("%s: warm is %v at %v, cold %v at %v", what, a.Status, a.Objective, b.Status, b.Objective)
			}
		}
	}
}

func TestResetForgetsHistory(t *testing.T) {
	for seed := range *seeds / 2 {
		g := newGenerator(seed)
		p := g.problem(1+g.IntN(60), 1+g.IntN(80), seed%5 == 0)
		used, fresh := activeset.New(p), activeset.New(p)
		var saved qp.Basis
		for step := range 6 {
			g.changeAlike(p, used, fresh)
			if used.Solve(t.Context()); step == 2 && seed%3 > 0 {
				used.Save(&saved)
			}
		}
		used.Reset()
		used.Load(&saved)
		fresh.Load(&saved)
		lead := used.Work() - fresh.Work()
		for range 3 {
			if a, b := used.Solve(t.Context()), fresh.Solve(t.Context()); !reflect.DeepEqual(a, b) {
				t.Fatalf("seed %d: the answers differ:\n%v\n%v", seed, a, b)
			}
			if used.Work()-fresh.Work() != lead {
				t.Fatalf("seed %d: the work differs", seed)
			}
			g.changeAlike(p, used, fresh)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed := range *seeds {
		g := newGenerator(seed)
		p := g.problem(1+g.IntN(30), 1+g.IntN(40), seed%3 == 0)
		want := *activeset.New(p).Solve(t.Context())
		money, goods := math.Pow(1e6, float64(g.IntN(3)-1)), math.Pow(1e6, float64(g.IntN(3)-1))
		for factor, lists := range map[*float64][][]float64{
			&goods: {p.Lower, p.Upper, p.RowLower, p.RowUpper}, &money: {p.Cost}, new(money / goods): {p.Q.Value},
		} {
			for _, list := range lists {
				for k := range list {
					list[k] *= *factor
				}
			}
		}
		got := activeset.New(p).Solve(t.Context())
		if got.Objective /= money * goods; !agree(got, &want) {
			t.Errorf("seed %d, costs × %g, amounts × %g: %v at %v, want %v at %v",
				seed, money, goods, got.Status, got.Objective, want.Status, want.Objective)
		}
	}
}
