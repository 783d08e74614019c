package staged_test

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

func formOf(p *scenario.Problem) *staged.Form {
	return must(staged.New(p, p.Layout(), engine.Environment{Communicator: parallel.Alone{}}))
}

// alone returns a scenario as a model of its own.
func alone(p *scenario.Problem, leaf int) *model.Model {
	values := make([]float64, len(p.Places))
	p.Values(values, leaf)
	b := scenario.NewBuilder(p.Model, p.Stages)
	node := scenario.Root
	for stage := range p.Tree.Stages() {
		if stage > 0 {
			node = b.Add(node, string(rune('a'+stage)), 1)
		}
		for k, place := range p.Places {
			if p.Layout().PlaceStages[k] == stage {
				b.Set(node, place, values[k])
			}
		}
	}
	return must(b.Problem()).Extensive()
}

func TestAScenarioKeepsItsOptimumInTheFormsUnits(t *testing.T) {
	solved := 0
	for seed := range uint64(40) {
		p := must(randomtree.New(seed, randomtree.Traits{Skewed: seed%2 == 0, Quadratic: seed%3 == 0}))
		f := formOf(p)
		in := f.Scenario(solver.Auto).Instance()
		for leaf := p.Tree.Leaf(0); leaf < p.Tree.Nodes(); leaf++ {
			in.Visit(leaf)
			got, want := must(in.Run(t.Context())), solver.Once(t.Context(), qp.FromModel(alone(p, leaf)), solver.Auto, 0)
			if got.Status != want.Status || got.Status == qp.Optimal && math.Abs(f.CostScale*got.Objective-want.Objective) > 1e-6*(1+math.Abs(want.Objective)) {
				t.Fatalf("seed %d, node %d: %v at %v, want %v at %v", seed, leaf, got.Status, f.CostScale*got.Objective, want.Status, want.Objective)
			}
			solved++
		}
	}
	if solved < 100 {
		t.Errorf("only %d scenarios", solved)
	}
}

// stock buys at 1 in the first stage and at 3 in the last, for a demand of 2 or 6.
// The middle stage only keeps a ledger.
func stock() *scenario.Problem {
	var b model.Builder
	early, ledger, late := b.Variable("early", 0, 10, 1), b.Variable("ledger", 0, 10, 0), b.Variable("late", 0, 10, 3)
	b.Row("book", model.Equal, 0, model.Term{Variable: early, Coefficient: 1}, model.Term{Variable: ledger, Coefficient: -1})
	need := b.Row("need", model.AtLeast, 0, model.Term{Variable: early, Coefficient: 1}, model.Term{Variable: late, Coefficient: 1})
	tree := scenario.NewBuilder(must(b.Model()), []int{0, 1, 2})
	middle := tree.Add(scenario.Root, "middle", 1)
	tree.Set(tree.Add(middle, "low", 0.75), scenario.Place{Kind: scenario.RHS, Row: need}, 2)
	tree.Set(tree.Add(middle, "high", 0.25), scenario.Place{Kind: scenario.RHS, Row: need}, 6)
	return must(tree.Problem())
}

func TestStateIsWhatLaterStagesUse(t *testing.T) {
	f := formOf(stock())
	if !slices.Equal(f.State[1], []int{0}) || !slices.Equal(f.State[2], []int{0}) || !slices.Equal(f.Linking[0], []int{0}) || len(f.Linking[1]) > 0 {
		t.Errorf("state %v, linking %v", f.State, f.Linking)
	}
}
