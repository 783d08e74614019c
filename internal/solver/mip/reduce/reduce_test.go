package reduce

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/solver/mip/miptest"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

var shapes = []miptest.Shape{{Points: 512}, {Points: 64, Continuous: 5}, {Points: 32, Continuous: 5, Open: true}, {Points: 32, Continuous: 3, Curved: true}}

func TestPresolveKeepsTheOptimum(t *testing.T) {
	removed, substituted := 0, 0
	for seed := range miptest.Seeds(4000) {
		p := miptest.Draw(seed, shapes[seed%4])
		want, _ := miptest.Optimum(p)
		r := Presolve(context.Background(), p, Options{Probing: 1e7})
		if r.Infeasible {
			if !math.IsInf(want, 1) {
				t.Fatalf("seed %d: called infeasible, but the optimum is %g", seed, want)
			}
			continue
		}
		if unboundedInteger(r.Program) {
			continue
		}
		got, x := miptest.Optimum(r.Program)
		if !miptest.Near(got, want) {
			t.Fatalf("seed %d: the optimum went from %g to %g", seed, want, got)
		}
		if x = append(x, 0)[:len(x)]; !math.IsInf(got, 0) {
			r.Program.Snap(x)
			whole := r.Restore(nil, x)
			for j, v := range whole {
				if p.Integer[j] && !program.Fractional(v) {
					whole[j] = math.Round(v)
				}
			}
			if !miptest.Feasible(p, whole) || !miptest.Near(p.Objective(whole), want) {
				t.Fatalf("seed %d: the restored point %v is infeasible, or does not cost %g", seed, whole, want)
			}
		}
		removed, substituted = removed+len(p.Cost)-len(r.Columns), substituted+len(r.steps)
	}
	if removed < 4000 || substituted < 100 {
		t.Errorf("only %d columns were removed, %d by substitution", removed, substituted)
	}
}

// unboundedInteger tells whether a column that was found to be whole cannot be enumerated.
func unboundedInteger(p *program.Program) bool {
	for j, whole := range p.Integer {
		if whole && p.Upper[j]-p.Lower[j] > 100 {
			return true
		}
	}
	return false
}

func TestOpenPresolveKeepsEveryPoint(t *testing.T) {
	implications := 0
	for seed := range miptest.Seeds(2000) {
		p := miptest.Draw(seed, shapes[seed%3])
		r := Presolve(context.Background(), p, Options{Open: true, Probing: 1e7})
		miptest.Each(p, func(x []float64, _ float64) {
			if r.Infeasible {
				t.Fatalf("seed %d: called infeasible, but %v is not", seed, x)
			}
			var kept []float64
			for k, j := range r.Columns {
				if kept = append(kept, x[j]); r.Program.Integer[k] && !program.Fractional(x[j]) {
					kept[k] = math.Round(x[j])
				}
			}
			if !miptest.Feasible(r.Program, kept) || !slices.EqualFunc(r.Restore(nil, kept), x, miptest.Near) {
				t.Fatalf("seed %d: %v was lost", seed, x)
			}
			for _, m := range r.Implications {
				implications++
				if over := kept[m.Then.Column] - m.Then.Value; m.If.At(kept) == 1 && (m.Then.Upper && over > 1e-6 || !m.Then.Upper && over < -1e-6) {
					t.Fatalf("seed %d: %+v is false at %v", seed, m, kept)
				}
			}
		})
	}
	if implications == 0 {
		t.Error("probing found nothing")
	}
}

func binaries(n int) *program.Program {
	p := &program.Program{Cost: slices.Repeat([]float64{-1}, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{1}, n), Integer: slices.Repeat([]bool{true}, n)}
	return p.WithoutRows()
}

func TestPairsMergeIntoAClique(t *testing.T) {
	p := binaries(4)
	for a := range int32(4) {
		for b := range a {
			p.AddRow([]int32{a, b}, []float64{1, 1}, math.Inf(-1), 1)
		}
	}
	if r := Presolve(context.Background(), p, Options{Probing: 1e7}).Program; len(r.RowLower) != 1 || len(r.Rows.Index) != 4 {
		t.Errorf("the rows are %+v", r.Rows)
	}
}

func TestBigMShrinksToTheBound(t *testing.T) {
	p := binaries(2)
	p.Integer[0], p.Upper[0], p.Cost[1] = false, 7, 1
	p.AddRow([]int32{0, 1}, []float64{1, -1e8}, math.Inf(-1), 0)
	if r := Presolve(context.Background(), p, Options{}).Program; !slices.Equal(r.Rows.Value, []float64{1, -7}) || r.RowUpper[0] != 0 {
		t.Errorf("the row is %v ≤ %v", r.Rows.Value, r.RowUpper)
	}
}

// Probing can lower each coefficient of a row to zero. No pass expects an empty row.
func TestARowMayLoseAllItsCoefficients(t *testing.T) {
	p := binaries(2)
	p.AddRow([]int32{0, 1}, []float64{1, 1}, math.Inf(-1), 1)
	r := &reducer{ctx: context.Background(), p: p, gone: make([]bool, 2), pending: make([]int32, 2)}
	r.Rows = []int32{0}
	clear(p.Rows.Value)
	if r.rebuild(); r.Infeasible || len(r.p.RowLower) != 0 {
		t.Errorf("%+v", r.p)
	}
}
