package decomposition_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// winters sizes a boiler at a cost of 10 a unit, which must then meet each of a hundred winters'
// need at 2 a unit. The needs run from 50 to 99.5, but the last winter's is 110.
func winters() *scenario.Problem {
	var m model.Builder
	boiler, heat := m.Variable("boiler", 0, math.Inf(1), 10), m.Variable("heat", 0, math.Inf(1), 2)
	m.Row("capacity", model.AtLeast, 0, model.Term{Variable: boiler, Coefficient: 1}, model.Term{Variable: heat, Coefficient: -1})
	core, err := m.Model()
	if err != nil {
		log.Fatal(err)
	}
	tree, need := scenario.NewBuilder(core, []int{0, 1}), scenario.Place{Kind: scenario.Lower, Variable: heat}
	for year := range 99 {
		tree.Set(tree.Add(scenario.Root, "", 0.01), need, 50+float64(year)/2)
	}
	tree.Set(tree.Add(scenario.Root, "the great frost", 0.01), need, 110)
	problem, err := tree.Problem()
	if err != nil {
		log.Fatal(err)
	}
	return problem
}

// The one typical winter would lead to too small a boiler, so the solve keeps the worst too.
func ExampleSolveReduced() {
	ctx := context.Background()
	reduction, err := winters().Reduced(ctx, scenario.Reduce{Count: []int{1}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := decomposition.SolveReduced(ctx, reduction, decomposition.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	tree := result.Reduction.Problem.Tree
	fmt.Printf("added %d: %s\n", result.Added, tree.Name(tree.Leaf(1)))
	fmt.Printf("a boiler of %.0f costs %.0f on all winters\n", result.Decisions(scenario.Root)[0], result.FullObjective)
	// Output:
	// added 1: the great frost
	// a boiler of 110 costs 1250 on all winters
}

func ExampleCostMetric() {
	ctx, problem, reduce := context.Background(), bakery(), scenario.Reduce{Count: []int{2}}
	var err error
	if reduce.Metric, err = decomposition.CostMetric(ctx, problem, reduce, decomposition.Settings{}); err != nil {
		log.Fatal(err)
	}
	reduction, err := problem.Reduced(ctx, reduce)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a loaf of demand is worth %.1f, and the reduction moves %.0f\n", reduce.Metric.Weights[0], reduction.Distance)
	// Output: a loaf of demand is worth 2.4, and the reduction moves 20
}

// The true optimum is 73.
func ExampleReplicate() {
	ctx, settings := context.Background(), decomposition.Settings{}
	sample, err := bakery().Sampled(scenario.Sample{Count: []int{200}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	plan, err := decomposition.SolveTree(ctx, sample, settings)
	if err != nil {
		log.Fatal(err)
	}
	e, err := decomposition.Replicate(ctx, sample.Resampled, plan, decomposition.Confidence{}, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("at level %g the optimum is between %.0f and %.0f, and the plan within %.1f of it\n", e.Level, e.Lower, e.Upper, e.Gap)
	// Output: at level 0.95 the optimum is between 71 and 74, and the plan within 0.0 of it
}
