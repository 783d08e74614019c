package augmented_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// pair has two blocks with the costs ½(x − 0)² and ½(x − 4)², less a constant of 8,
// whose x lie within ±limit and add up to total.
func pair(total, limit float64) augmented.Problem {
	p := augmented.Problem{Rows: []augmented.Row{{Name: "total", RHS: total}}}
	for _, wish := range []float64{0, 4} {
		m := &model.Model{
			Variables: []model.Variable{{Lower: -limit, Upper: limit, Cost: -wish}},
			Quadratic: model.NewSparse(1, []model.Entry{{Value: 1}}),
		}
		p.Blocks = append(p.Blocks, block.NewModel(block.Shape{Rows: []int{0}, Signs: []float64{0}}, m, []model.Entry{{Value: 1}}, solver.Auto))
	}
	return p
}

func solve(t *testing.T, p augmented.Problem, s augmented.Settings) *augmented.Result {
	t.Helper()
	s.Relaxation, s.Tolerances = 1, engine.Tolerances{Relative: 1e-9, Absolute: -1}
	r, err := augmented.Solve(t.Context(), p, s, parallel.NewWorkers(1, nil), nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// With a total of 0 and a penalty of 1, from w = 0, y = 0 and x = 0, a block answers
// SALA with (wish − y + w)/2, and ADA with c = 1 with (wish − y + w + x)/3.
func TestIteratesWorkedOutByHand(t *testing.T) {
	// Each line has the two blocks' x, the first's w, and their y.
	for scheme, want := range map[augmented.Scheme][][]float64{
		augmented.SALA{}: {{0, 2, -1, 1, 1}, {-1, 2, -1.5, 1.5, 1.5}},
		augmented.ADA{}:  {{0, 4. / 3, -1. / 3, 1. / 3, 1}, {-2. / 9, 14. / 9, -7. / 9, 8. / 9, 16. / 9}},
	} {
		for step, w := range want {
			r := solve(t, pair(0, 100), augmented.Settings{
				Settings: engine.Settings{MaxIterations: step + 1, Acceleration: splitting.NoAcceleration},
				Scheme:   scheme, Initial: 1, ProximalStep: 1, Update: augmented.Fixed, NoCuts: true,
			})
			a, b := r.Parts[0], r.Parts[1]
			if got := []float64{a.Last.X[0], b.Last.X[0], a.Allocation[0], a.Prices[0], b.Prices[0]}; !floats.EqualApprox(got, w, 1e-9) {
				t.Errorf("%T, step %d: got %v, want %v", scheme, step+1, got, w)
			}
		}
	}
}

// The optimum is x = (−2, 2), at a price of 2 and a cost of −4.
func TestEachWayProvesTheOutcome(t *testing.T) {
	for _, scheme := range []augmented.Scheme{augmented.SALA{}, augmented.ADA{}, nil} {
		s := augmented.Settings{Settings: engine.Settings{MaxIterations: 500}, Scheme: scheme}
		s.Observer = func(p engine.Progress) {
			if p.Lower > -4+1e-9 || p.Upper < -4-1e-8 {
				t.Errorf("%T: %+v", scheme, p)
			}
		}
		if r := solve(t, pair(0, 100), s); !r.Certified || math.Abs(r.Objective+4) > 1e-8 || math.Abs(r.Prices[0]-2) > 1e-3 {
			t.Errorf("%T: %+v", scheme, r)
		}
		s.Observer = nil
		if r := solve(t, pair(7, 3), s); r.Status != splitting.Infeasible {
			t.Errorf("%T, with too little room: %+v", scheme, r)
		}
	}
}
