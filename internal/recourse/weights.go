package recourse

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/scenario"
)

// pilots is how many scenarios are solved to find the weights.
const pilots = 64

// Weights returns how much a unit of each place moves the objective of a problem without integer
// variables: the root mean square of its derivative in some pilot scenarios. It returns nil if none has an optimum.
//
// A scenario that chose its own first stage would feel no shortage, so that stage is fixed at the
// mean of the pilots' choices. A pilot that this plan fails counts with its own.
func Weights(ctx context.Context, p *scenario.Problem, workers *parallel.Workers) ([]float64, error) {
	leaves := pilotLeaves(p.Tree)
	free, err := solvePilots(ctx, p, leaves, workers)
	if err != nil {
		return nil, err
	}
	plan, solved := make([]float64, len(p.Stages)), 0.0
	for _, pilot := range free {
		if pilot.x != nil {
			solved++
			for j, x := range pilot.x {
				plan[j] += (x - plan[j]) / solved
			}
		}
	}
	if solved == 0 {
		return nil, nil
	}
	fixed, err := solvePilots(ctx, Pin(p, p.Model, plan).withSamePlaces(0), leaves, workers)
	if err != nil {
		return nil, err
	}
	weights := make([]float64, len(p.Places))
	for k, pilot := range fixed {
		if pilot.x == nil {
			pilot = free[k]
		}
		for place, slope := range pilot.slopes {
			weights[place] += float64(slope*slope) / solved
		}
	}
	for k, w := range weights {
		weights[k] = math.Sqrt(min(w, math.MaxFloat64))
	}
	return weights, nil
}

// pilotLeaves spreads the pilots over the scenarios by their probabilities. Steps of the golden
// ratio, unlike equal ones, cannot fall in with a pattern in the order of the scenarios.
func pilotLeaves(tree *scenario.Tree) (leaves []int) {
	cumulative, sum := make([]float64, tree.Scenarios()), 0.0
	for s := range cumulative {
		sum += tree.Probability(tree.Leaf(s))
		cumulative[s] = sum
	}
	for k := range min(pilots, len(cumulative)) {
		if len(cumulative) > pilots {
			_, u := math.Modf(float64(k+1) * math.Phi)
			k, _ = slices.BinarySearch(cumulative, u*sum)
		}
		leaves = append(leaves, tree.Leaf(k))
	}
	slices.Sort(leaves)
	return slices.Compact(leaves)
}

// pilot is a scenario's optimum, and the objective's derivative by each place there. Both are nil if it has none.
type pilot struct{ x, slopes []float64 }

func solvePilots(ctx context.Context, p *scenario.Problem, leaves []int, workers *parallel.Workers) ([]pilot, error) {
	all, size := make([]pilot, len(leaves)), chunkSize(len(leaves))
	return all, workers.Each(ctx, (len(all)+size-1)/size, func(ctx context.Context, _, chunk int) error {
		s, err := newSeer(p, Solver{})
		for k := chunk * size; k < min((chunk+1)*size, len(all)) && err == nil; k++ {
			if answer := s.solve(ctx, leaves[k]); answer.Status == qp.Optimal {
				all[k] = pilot{slices.Clone(answer.X), slopes(p.Places, answer)}
			}
			err = ctx.Err()
		}
		return err
	})
}

// slopes returns the derivative of the optimum by each place, up to its sign.
func slopes(places []scenario.Place, at *qp.Solution) []float64 {
	all := make([]float64, len(places))
	for k, place := range places {
		switch place.Kind {
		case scenario.Coefficient:
			all[k] = at.RowDual[place.Row] * at.X[place.Variable]
		case scenario.RHS:
			all[k] = at.RowDual[place.Row]
		case scenario.Cost:
			all[k] = at.X[place.Variable]
		case scenario.Lower:
			all[k] = max(at.ReducedCost[place.Variable], 0)
		case scenario.Upper:
			all[k] = min(at.ReducedCost[place.Variable], 0)
		}
	}
	return all
}
