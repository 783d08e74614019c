package scenario_test

import (
	"context"
	"fmt"
	"log"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// records returns a problem with an equally likely path for each year from 2001, whose numbers
// are the most water that can be used in each stage after the first.
func records(years ...[]float64) *scenario.Problem {
	core, stages := &model.Model{}, make([]int, 1+len(years[0]))
	for stage := range stages {
		core.Variables, stages[stage] = append(core.Variables, model.Variable{Name: fmt.Sprint("water", stage+1), Upper: 1, Cost: -1}), stage
	}
	b := scenario.NewBuilder(core, stages)
	for year, inflows := range years {
		node, probability := scenario.Root, 1/float64(len(years))
		for k, inflow := range inflows {
			node, probability = b.Add(node, fmt.Sprint(2001+year), probability), 1
			b.Set(node, scenario.Place{Kind: scenario.Upper, Variable: k + 1}, inflow)
		}
	}
	p, err := b.Problem()
	if err != nil {
		log.Fatal(err)
	}
	return p
}

func printScenarios(p *scenario.Problem) {
	values := make([]float64, len(p.Places))
	for s := range p.Tree.Scenarios() {
		p.Values(values, p.Tree.Leaf(s))
		fmt.Printf("%v with probability %.3g\n", values, p.Tree.Probability(p.Tree.Leaf(s)))
	}
}

// Of a fan, the most representative scenarios are kept.
func ExampleProblem_Reduced() {
	fan := records([]float64{10}, []float64{12}, []float64{15}, []float64{90})
	r, err := fan.Reduced(context.Background(), scenario.Reduce{Count: []int{2}, Metric: scenario.Metric{Weights: []float64{1}}})
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(r.Problem)
	fmt.Printf("distance %.2f\n", r.Distance)
	// Output:
	// [12] with probability 0.75
	// [90] with probability 0.25
	// distance 1.25
}

// Paths that begin alike share a node, so its decision cannot tell them apart.
func ExampleProblem_Reduced_paths() {
	paths := records([]float64{10, 5}, []float64{11, 50}, []float64{12, 6}, []float64{80, 40}, []float64{81, 95})
	r, err := paths.Reduced(context.Background(), scenario.Reduce{Count: []int{2}})
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(r.Problem)
	// Output:
	// [11 50] with probability 0.2
	// [11 6] with probability 0.4
	// [80 40] with probability 0.2
	// [80 95] with probability 0.2
}

func ExampleReduction_Keeping() {
	ctx := context.Background()
	r, err := records([]float64{0}, []float64{50}, []float64{55}, []float64{60}, []float64{65}).Reduced(ctx, scenario.Reduce{Count: []int{1}})
	if err == nil {
		r, err = r.Keeping(ctx, []int{0}, 1) // The drought must not be lost.
	}
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(r.Problem)
	// Output:
	// [0] with probability 0.2
	// [55] with probability 0.8
}

func ExampleProblem_Independent() {
	stages, err := records([]float64{10, 20}, []float64{70, 80}).Independent()
	if err != nil {
		log.Fatal(err)
	}
	p, err := stages.Problem()
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(p)
	// Output:
	// [10 20] with probability 0.25
	// [10 80] with probability 0.25
	// [70 20] with probability 0.25
	// [70 80] with probability 0.25
}

func ExampleIndependent_Reduced() {
	stages, err := records([]float64{10, 85}, []float64{12, 20}, []float64{13, 80}, []float64{70, 81}).Independent()
	if err != nil {
		log.Fatal(err)
	}
	r, err := stages.Reduced(context.Background(), scenario.Reduce{Count: []int{2}})
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(r.Problem)
	// Output:
	// [12 20] with probability 0.188
	// [12 81] with probability 0.562
	// [70 20] with probability 0.0625
	// [70 81] with probability 0.188
}

// A Latin hypercube draws each outcome as often as its probability says, as nearly as can be.
func ExampleIndependent_Sampled() {
	stages, err := records([]float64{10, 20}, []float64{70, 20}, []float64{10, 80}, []float64{10, 80}).Independent()
	if err != nil {
		log.Fatal(err)
	}
	p, err := stages.Sampled(scenario.Sample{Count: []int{4, 2}, Method: scenario.LatinHypercube})
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(p)
	// Output:
	// [10 20] with probability 0.125
	// [10 80] with probability 0.125
	// [10 20] with probability 0.125
	// [10 80] with probability 0.125
	// [10 20] with probability 0.125
	// [10 80] with probability 0.125
	// [70 20] with probability 0.125
	// [70 80] with probability 0.125
}

func ExampleProblem_Resampled() {
	sample, err := newsvendor().Sampled(scenario.Sample{Count: []int{3}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fresh, err := sample.Resampled(1)
	if err != nil {
		log.Fatal(err)
	}
	printScenarios(fresh)
	// Output:
	// [40] with probability 0.333
	// [40] with probability 0.333
	// [40] with probability 0.333
}
