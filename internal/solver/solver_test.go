package solver_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// boxed returns a problem in a box whose rows the origin meets.
func boxed(r *rand.Rand, rows, columns int) *qp.Problem {
	p := &qp.Problem{}
	var a []model.Entry
	for j := range columns {
		p.Cost, p.Lower, p.Upper = append(p.Cost, r.NormFloat64()), append(p.Lower, -5*r.Float64()), append(p.Upper, 5)
		for range 3 {
			a = append(a, model.Entry{Row: r.IntN(rows), Column: j, Value: r.NormFloat64()})
		}
	}
	for range rows {
		p.RowLower, p.RowUpper = append(p.RowLower, -float64(r.IntN(2))), append(p.RowUpper, float64(r.IntN(3)))
	}
	p.A = model.NewSparse(columns, a)
	return p
}

func requireOptimum(t *testing.T, what string, got *qp.Solution, want float64) {
	t.Helper()
	if got.Status != qp.Optimal || math.Abs(got.Objective-want) > 1e-7*(1+math.Abs(want)) {
		t.Fatalf("%s: %v at %v, want %v", what, got.Status, got.Objective, want)
	}
	if got.Bound > got.Objective || got.Bound < want-1e-6*(1+math.Abs(want)) {
		t.Fatalf("%s: the dual bound is %v, at an optimum of %v", what, got.Bound, want)
	}
}

func TestTheMethodsAgree(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 0))
		p := boxed(r, 1+r.IntN(30), 1+r.IntN(40))
		want := interior.Solve(t.Context(), p, interior.Settings{Tolerance: 1e-9}).Objective
		for _, kind := range []solver.Kind{solver.Auto, solver.ActiveSet, solver.InteriorPoint} {
			requireOptimum(t, "once", new(solver.Once(t.Context(), p, kind, 1e-9)), want)
		}
		active, inner := solver.New(p, solver.ActiveSet), solver.New(p, solver.InteriorPoint)
		for range 4 {
			j, k, v := r.IntN(len(p.Cost)), r.IntN(len(p.A.Value)), r.NormFloat64()
			for _, s := range []solver.Solver{active, inner} {
				s.SetProximal(j, v*v, 3*v)
				s.SetCoefficient(k, v)
				s.SetExtraRows([]qp.Row{{Index: []int32{int32(j)}, Value: []float64{1e3 * v}, Lower: -500, Upper: 900}})
			}
			before := inner.Work()
			requireOptimum(t, "changed", inner.Solve(t.Context()), active.Solve(t.Context()).Objective)
			if inner.Work() <= before {
				t.Fatal("an interior-point solve counts no work")
			}
		}
	}
}

func TestInteriorPointTakesOverManyFreeDirections(t *testing.T) {
	const n = 700
	p := &qp.Problem{Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}
	s := solver.New(p, solver.Auto)
	for j := range n {
		s.SetBounds(j, -10, 10)
		s.SetCost(j, 1)
		s.SetProximal(j, 1, 3)
	}
	// The active-set method would take an iteration for each direction.
	answer := s.Solve(t.Context())
	if requireOptimum(t, "takeover", answer, 2.5*n); answer.Iterations > n/10 {
		t.Fatalf("the active-set method did not give way: %d iterations", answer.Iterations)
	}
}

func TestAKeptAnalysisChangesNeitherAnswerNorWork(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	p := boxed(r, 30, 40)
	used := solver.New(p, solver.InteriorPoint)
	for round := range 6 {
		fresh := solver.New(p, solver.InteriorPoint)
		var answers [2]qp.Solution
		var work [2]int64
		for k, s := range []solver.Solver{used, fresh} {
			// Every other round has a new pattern.
			s.SetExtraRows([]qp.Row{{Index: []int32{int32(round / 2)}, Value: []float64{1}, Lower: -1, Upper: 1}})
			s.SetProximal(3, float64(round%3), 1)
			s.Reset()
			before := s.Work()
			s.Solve(t.Context())
			answers[k] = *s.Solve(t.Context())
			work[k] = s.Work() - before
		}
		if answers[0].Status != qp.Optimal || !reflect.DeepEqual(answers[0], answers[1]) || work[0] != work[1] {
			t.Fatalf("round %d: %v at %v for %d, but afresh at %v for %d",
				round, answers[0].Status, answers[0].Objective, work[0], answers[1].Objective, work[1])
		}
	}
}
