package recourse

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/scenario"
)

const (
	// swapNumbers is the model's size times the integer solves that are made, within the limits that follow.
	swapNumbers, leastSwaps, mostSwaps = 200_000, 48, 2048
	// leastPairs of scenarios show a step that lies among the bulk of the data.
	leastPairs = 8
	// swapNodes ends a solve that is hard. Its bounds then limit what it can show.
	swapNodes = 50
	// misjudged is the ratio of mean squares from which a relaxation's response counts as another than the real one.
	misjudged = 4
	// negligible is the share of a typical place's mean square below which a response changes no reduction.
	negligible = 0.01
)

// IntegerWeights corrects the [Weights] of a problem's relaxation, and reports whether any was wrong.
//
// Behind a big M a number moves the cost in steps, which no derivative shows, and the relaxation hardly
// at all. So pairs of pilots swap a group of their numbers, and are solved with integrality and without.
// Where the two disagree, the group is halved for as long as the solves last, and gets the real weight.
func IntegerWeights(ctx context.Context, p *scenario.Problem, relaxed []float64, workers *parallel.Workers) (weights []float64, corrected bool, err error) {
	solves := min(max(swapNumbers/(len(p.Model.Matrix.Value)+len(p.Stages)), leastSwaps), mostSwaps)
	s := &swaps{workers: workers}
	if err := s.pair(ctx, p, max(leastPairs, solves/(len(p.Places)+2))); err != nil || len(s.pairs) == 0 {
		return relaxed, false, err
	}
	// Half of the solves are kept for halving, unless each place can have its own.
	left, places := solves/len(s.pairs), s.varying()
	groups := len(places)
	if groups > left {
		groups = max(1, left/2)
	}
	var queue [][]int
	for g := range groups {
		queue = append(queue, places[g*len(places)/groups:(g+1)*len(places)/groups])
	}
	weights = slices.Clone(relaxed)
	typical := 0.0
	for _, k := range places {
		typical += relaxed[k] * relaxed[k] * s.squares(k) / float64(len(places))
	}
	for left -= groups; len(queue) > 0; queue = queue[1:] {
		group := queue[0]
		r, err := s.respond(ctx, group)
		switch {
		case err != nil:
			return relaxed, false, err
		case max(r.least, r.relaxed) <= negligible*typical*float64(len(group)):
		case r.least <= misjudged*r.relaxed && misjudged*r.most >= r.relaxed:
		case len(group) > 1 && left >= 2:
			queue, left = append(queue, group[:len(group)/2], group[len(group)/2:]), left-2
		default:
			s.correct(weights, group, r)
			corrected = true
		}
	}
	return weights, corrected, nil
}

// swaps is pairs of pilot scenarios, in which the first takes numbers from the second.
type swaps struct {
	workers *parallel.Workers
	pairs   []pair
}

type pair struct {
	// problem has the first stage fixed at a plan, unless the pilot has no optimum then.
	problem    *scenario.Problem
	own, other []float64
	before     outcome
}

// outcome has the bounds on a scenario's minimum, and the minimum of its relaxation. x is nil if there is no solution.
type outcome struct {
	lower, upper, relaxed float64
	x                     []float64
}

// pair makes at most so many pairs. As in [Weights], the plan is the mean of the pilots' own choices.
func (s *swaps) pair(ctx context.Context, p *scenario.Problem, count int) error {
	leaves := pilotLeaves(p.Tree)
	count = min(count, len(leaves))
	pairs := make([]pair, count)
	for k := range pairs {
		at := k * len(leaves) / count
		pairs[k] = pair{problem: p, own: make([]float64, len(p.Places)), other: make([]float64, len(p.Places))}
		p.Values(pairs[k].own, leaves[at])
		// The scenarios may be sorted, so that neighbours are alike.
		p.Values(pairs[k].other, leaves[(at+1+len(leaves)/3)%len(leaves)])
	}
	s.pairs = pairs
	free, err := s.solve(ctx, nil)
	if err != nil {
		return err
	}
	plan, solved := make([]float64, len(p.Stages)), 0.0
	for _, o := range free {
		if o.x != nil {
			solved++
			for j, x := range o.x {
				plan[j] += (x - plan[j]) / solved
			}
		}
	}
	for j, v := range p.Model.Variables {
		if v.Integer {
			plan[j] = math.Round(plan[j])
		}
	}
	pinned := Pin(p, p.Model, plan).withSamePlaces(0)
	for k := range pairs {
		pairs[k].problem = pinned
	}
	fixed, err := s.solve(ctx, nil)
	for k, o := range fixed {
		pairs[k].before = o
		if o.x == nil {
			pairs[k].problem, pairs[k].before = p, free[k]
		}
	}
	s.pairs = slices.DeleteFunc(pairs, func(pair pair) bool { return pair.before.x == nil })
	return err
}

// varying returns the places in which some pair differs by a finite amount.
func (s *swaps) varying() (places []int) {
	for k := range s.pairs[0].own {
		if s.squares(k) > 0 {
			places = append(places, k)
		}
	}
	return places
}

// squares sums the squares of the pairs' finite differences in a place.
func (s *swaps) squares(place int) (sum float64) {
	for _, pair := range s.pairs {
		if d := pair.other[place] - pair.own[place]; !math.IsInf(d, 0) && !math.IsNaN(d) {
			sum += float64(d * d)
		}
	}
	return sum
}

// solve returns each pair's outcome with a group of places swapped.
func (s *swaps) solve(ctx context.Context, group []int) ([]outcome, error) {
	all := make([]outcome, len(s.pairs))
	return all, s.workers.Each(ctx, len(all), func(ctx context.Context, _, k int) error {
		pair := s.pairs[k]
		values := slices.Clone(pair.own)
		for _, place := range group {
			values[place] = pair.other[place]
		}
		all[k] = solveBoth(ctx, pair.problem, values)
		return ctx.Err()
	})
}

// solveBoth solves a problem's model, with these values in its places, with integrality and without.
func solveBoth(ctx context.Context, p *scenario.Problem, values []float64) outcome {
	r := newRealisation(p)
	r.put(values)
	core := qp.FromModel(r.model)
	relaxed := solver.Once(ctx, core, solver.Auto, 0)
	if relaxed.Status != qp.Optimal {
		return outcome{}
	}
	found := mip.New(core, mip.Integers(r.model)).Search(ctx, mip.Settings{RelativeGap: scenarioGap, Nodes: swapNodes})
	return outcome{lower: found.Bound, upper: found.Objective, relaxed: relaxed.Objective, x: found.X}
}

// response sums, over the pairs, the square of what a swap does to the cost: at least and at
// most to the real one, and to the relaxation's.
type response struct{ least, most, relaxed float64 }

func (s *swaps) respond(ctx context.Context, group []int) (r response, err error) {
	outcomes, err := s.solve(ctx, group)
	for k, after := range outcomes {
		if before := s.pairs[k].before; after.x != nil {
			noise := scenarioGap * (1 + math.Abs(before.upper))
			least := max(0, after.lower-before.upper-noise, before.lower-after.upper-noise)
			most, relaxed := max(after.upper-before.lower, before.upper-after.lower)+noise, after.relaxed-before.relaxed
			r = response{r.least + float64(least*least), r.most + float64(most*most), r.relaxed + float64(relaxed*relaxed)}
		}
	}
	return r, err
}

// correct gives a group's places the weights that explain its real response. What the relaxation lacks is shared equally.
func (s *swaps) correct(weights []float64, group []int, r response) {
	for _, k := range group {
		if r.least > r.relaxed {
			weights[k] = math.Hypot(weights[k], math.Sqrt(min((r.least-r.relaxed)/float64(len(group))/s.squares(k), math.MaxFloat64)))
		} else {
			weights[k] *= math.Sqrt(r.most / r.relaxed)
		}
	}
}
