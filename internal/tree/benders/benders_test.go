package benders

import (
	"math"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// unguided returns Benders with a guide that suggests zero for everything.
func unguided(p *scenario.Problem) (*staged.Form, Bounder) {
	workers := parallel.NewWorkers(1, nil)
	f := must(staged.New(p, p.Layout(), engine.Environment{Communicator: workers}))
	g := Guide{
		Centre: parallel.NewTable(f.Share, f.Linking), Scale: parallel.NewTable(f.Share, f.Linking),
		Prices: make([]float64, len(f.Expected)), Allocation: make([]float64, len(f.Expected)*p.Tree.Scenarios()),
	}
	for k := range g.Scale.Data {
		g.Scale.Data[k] = 1
	}
	return f, New(f, workers, solver.Auto, g)
}

func TestRoundsAloneReachTheExtensiveForm(t *testing.T) {
	seen := map[qp.Status]int{}
	for seed := range uint64(120) {
		p := must(randomtree.New(seed, randomtree.Traits{Brittle: true, Risk: seed%3 == 1, Expected: seed%3 == 2}))
		m := p.Extensive()
		whole := solver.Once(t.Context(), qp.FromModel(m), solver.Auto, 0)
		f, b := unguided(p)
		optimum, found := (m.Sense.Sign()*m.Constant+whole.Objective)/f.CostScale, b.Found()
		width := 1e-6 * (1 + math.Abs(optimum))
		must(0, b.Evaluate(t.Context()))
		for rounds := 0; found.Conflict == nil && found.Width() > width; rounds++ {
			if must(b.Propose(t.Context(), width)); !found.Learnt {
				must(0, b.Bound(t.Context()))
			}
			if rounds == 500 || whole.Status == qp.Optimal && (found.Lower > optimum+width || found.Upper < optimum-width) {
				t.Fatalf("seed %d, round %d: %+v, but the extensive form is %v at %v", seed, rounds, found.Bounds, whole.Status, optimum)
			}
		}
		if seen[whole.Status]++; (found.Conflict != nil) != (whole.Status == qp.Infeasible) {
			t.Errorf("seed %d: the conflict %v, but the extensive form is %v", seed, found.Conflict, whole.Status)
		}
	}
	if min(seen[qp.Optimal], seen[qp.Infeasible]) < 10 {
		t.Errorf("the cases do not cover both outcomes: %v", seen)
	}
}

// Today's x costs 1. A demand of 2 or of 6 is met by x, and by at most 5 more at 3
// each. At x = 0 the first gives the optimality cut 3(2 − x), and the second the
// feasibility cut x ≥ 1.
func TestCutsWorkedOutByHand(t *testing.T) {
	var b model.Builder
	x, y := b.Variable("x", 0, 10, 1), b.Variable("y", 0, 5, 3)
	need := b.Row("need", model.AtLeast, 0, model.Term{Variable: x, Coefficient: 1}, model.Term{Variable: y, Coefficient: 1})
	tree := scenario.NewBuilder(must(b.Model()), []int{0, 1})
	tree.Set(tree.Add(scenario.Root, "low", 0.5), scenario.Place{Kind: scenario.RHS, Row: need}, 2)
	tree.Set(tree.Add(scenario.Root, "high", 0.5), scenario.Place{Kind: scenario.RHS, Row: need}, 6)
	f, bounder := unguided(must(tree.Problem()))
	must(0, bounder.Evaluate(t.Context()))
	root := &bounder.(*Nested).stages[0].nodes[0]
	if len(root.cuts) != 2 || root.cuts[0].group != 0 || root.cuts[1].group != feasibility || root.cuts[1].culprit != 2 || bounder.Feasible() {
		t.Fatalf("cuts %+v", root.cuts)
	}
	unit, optimality, least := f.ColumnScale[x], root.rows[0], root.rows[1]
	got := []float64{f.CostScale * optimality.Lower, f.CostScale * optimality.Value[0] / unit, unit * least.Lower / least.Value[0]}
	if !slices.EqualFunc(got, []float64{6, 3, 1}, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
		t.Errorf("got θ + %vx ≥ %v and x ≥ %v", got[1], got[0], got[2])
	}
}
