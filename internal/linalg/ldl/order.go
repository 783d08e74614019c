package ldl

import (
	"context"
	"math"
)

// Hints tell [Analyse] what the caller knows of the matrix. Each is followed
// only if it pays.
type Hints struct {
	// Safe columns have pivots that are not tiny. They are eliminated first,
	// unless that makes the factorisation much dearer.
	Safe []int32
	// Border columns may be all that joins the blocks of the rest. Minimum
	// degree cannot see that, and may merge the blocks by taking them early.
	Border []int32
	// Limits are binding.
	Limits Limits
}

// Limits make [Analyse] fail with [ErrTooLarge]. A zero sets no limit.
type Limits struct {
	// Work bounds [Factors.AnalyseWork] roughly, and Memory bounds [Factors.Memory].
	Work, Memory int64
}

// recipe is one way to order a graph.
type recipe struct {
	// first are pivots to take before all others, and last those to leave out
	// of the first round, even if they are among first.
	first, last []int32
	// patient postpones only the nodes that are dense beside the whole matrix,
	// not all that are dense beside the mean.
	patient bool
}

const (
	// worthwhile is the factor in cost by which an ordering must beat one with safer pivots.
	worthwhile = 2
	// negligible is a cost of factoring that no other ordering need improve on.
	negligible = 2e5
	// cheap is the same per entry of the graph, where ordering again would cost
	// as much as several factorisations.
	cheap = 40
)

// chooseOrder returns the elimination tree of the best of a few orderings. A
// further one is tried only for as long as the best so far takes to factor.
func chooseOrder(ctx context.Context, g Pattern, hints Hints) (best *tree, work int64, err error) {
	recipes := []recipe{{first: hints.Safe}}
	if len(hints.Border) > 0 {
		recipes = append(recipes, recipe{first: hints.Safe, last: hints.Border})
	}
	if len(hints.Safe) > 0 {
		recipes = append(recipes, recipe{})
	}
	recipes = append(recipes, recipe{patient: true})
	budget, postponed := math.Inf(1), false
	for _, r := range recipes {
		if r.patient && !postponed {
			break
		}
		if hints.Limits.Work > 0 {
			budget = min(budget, float64(hints.Limits.Work-work)/4)
		}
		q := newQuotient(g)
		complete := q.orderAll(ctx, r, budget)
		work += 4 * q.steps
		if err := ctx.Err(); err != nil {
			return nil, work, err
		}
		postponed = q.postponed
		if !complete {
			continue
		}
		t := newTree(g, q.order)
		work += 20 * int64(len(g.Index)+g.size())
		if best == nil || worthwhile*t.cost < best.cost {
			best, budget = t, 2*t.cost
		}
		if best.cost < negligible+cheap*float64(len(g.Index)) {
			break
		}
	}
	if best == nil {
		return nil, work, ErrTooLarge
	}
	return best, work, nil
}

// orderAll orders the graph in rounds. Updating a dense node at each of its
// neighbours' eliminations would take quadratic time, so a round leaves such
// nodes out, and the next sees them joined by what has been eliminated. It
// gives up when the context ends or its steps exceed the budget.
func (q *quotient) orderAll(ctx context.Context, r recipe, budget float64) bool {
	late := make([]bool, len(q.nodes))
	for _, v := range r.last {
		late[v] = true
	}
	for _, v := range r.first {
		if !late[v] {
			q.emit(v)
		}
	}
	var poll int64
	for len(q.order) < len(q.nodes) {
		q.load(r.patient, late)
		clear(late)
		for q.remaining > 0 {
			q.eliminate(q.popLeast())
			if q.steps > poll {
				if ctx.Err() != nil || float64(q.steps) > budget {
					return false
				}
				poll = q.steps + 1<<16
			}
		}
	}
	return true
}
