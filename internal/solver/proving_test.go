package solver_test

import (
	"math"
	"testing"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// The last column is free, and has entries in cuts alone. One of them is what rounding has left of a zero.
func TestALeftOverEntryDoesNotHideACost(t *testing.T) {
	inf := math.Inf(1)
	p := &qp.Problem{
		Cost: []float64{1, 0}, Lower: []float64{0, -inf}, Upper: []float64{15, inf}, RowLower: []float64{-inf}, RowUpper: []float64{20},
		A: model.NewSparse(2, []model.Entry{{Value: 1}}),
	}
	for _, tiny := range []float64{1e-15, 1e-18, 1e-25} {
		p.Cost = []float64{0, 1}
		s := solver.New(p, solver.ActiveSet)
		s.SetExtraRows([]qp.Row{
			{Index: []int32{0, 1}, Value: []float64{1, tiny}, Lower: 1, Upper: inf},
			{Index: []int32{0, 1}, Value: []float64{200, 1}, Lower: 3100, Upper: inf},
			{Index: []int32{0, 1}, Value: []float64{0, 1}, Lower: -inf, Upper: 1000},
		})
		if got := s.Solve(t.Context()); got.Status != qp.Optimal || math.Abs(got.Objective-100) > 1e-6 {
			t.Errorf("with %g: %v at %g, want 100", tiny, got.Status, got.Objective)
		}
	}
}

// The margin is under the simplex method's tolerance, and worth 1000 on the whole market.
func TestAProvingSolverFindsAThinMargin(t *testing.T) {
	inf := math.Inf(1)
	p := &qp.Problem{
		Cost: []float64{1e5, -1e5 - 1e-6}, Lower: []float64{0, 0}, Upper: []float64{inf, inf}, RowLower: []float64{0, -inf}, RowUpper: []float64{0, 1e9},
		A: model.NewSparse(2, []model.Entry{{Row: 0, Column: 0, Value: 1}, {Row: 0, Column: 1, Value: -1}, {Row: 1, Column: 1, Value: 1}}),
	}
	want := 1e9 * (p.Cost[0] + p.Cost[1])
	for _, kind := range []solver.Kind{solver.ActiveSet, solver.InteriorPoint} {
		if got := solver.Proving(p, kind).Solve(t.Context()); got.Status != qp.Optimal || got.Bound > want || got.Bound < want-1 {
			t.Errorf("kind %d: %v with the bound %g, want %g", kind, got.Status, got.Bound, want)
		}
	}
}
