package ldl

import (
	"context"
	"math"
)

// Hints tell [Analyse] what the caller knows of the matrix. Each list is
// followed only if it pays.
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
	// Work roughly bounds that of the ordering, and Memory bounds [Factors.Memory].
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
	// wary postpones, in later rounds, the nodes that [quotient.markBridges] finds.
	wary bool
}

// ordering is an order of elimination with its supernodes.
type ordering struct {
	order []int32
	*forest
}

const (
	// worthwhile is the factor in work by which an ordering must beat one with safer pivots.
	worthwhile = 2
	// An ordering is not worth improving if the work of using it is below
	// negligible, plus about what it takes to pass over the nodes and the edges.
	negligible, perNode, perEdge = 2e5, 250, 20
	// patience is the work spent on further orderings, in multiples of using the best so far once.
	patience = 2
	// workPerStep is that of a step of minimum degree.
	workPerStep = 6
	// fewEdges are ordered so fast that the safest order is always tried.
	fewEdges = 1e5
)

// recipes lists the ways to order a graph, with the most promising first.
func (h Hints) recipes(g Pattern) []recipe {
	safest, bordered := recipe{first: h.Safe}, recipe{first: h.Safe, last: h.Border, wary: true}
	switch {
	case len(h.Safe) == 0:
		return []recipe{bordered, {}, {patient: true}}
	case len(g.Index) < fewEdges:
		return []recipe{safest, bordered, {}, {patient: true}}
	}
	return []recipe{bordered, {}, safest, {patient: true}}
}

// chooseOrder returns the best of a few orderings.
func chooseOrder(ctx context.Context, g Pattern, hints Hints) (best ordering, work int64, err error) {
	limit := math.Inf(1)
	if hints.Limits.Work > 0 {
		limit = float64(hints.Limits.Work)
	}
	q, budget, margin := newQuotient(g), limit, 1.0
	for k, r := range hints.recipes(g) {
		if k > 0 && (r.patient && !q.postponed || !r.patient && len(hints.Safe) == 0 && !q.steered) {
			continue // It would find the same order.
		}
		complete := q.orderAll(ctx, r, (budget-float64(work))/workPerStep)
		work += workPerStep * q.steps
		if err := ctx.Err(); err != nil {
			return best, work, err
		}
		if !complete {
			break
		}
		t := newTree(g, q.order)
		o := ordering{t.order, amalgamate(t)}
		work += int64(15*len(g.Index) + 150*g.size())
		if best.forest == nil || margin*o.work < best.work {
			best, budget, margin = o, min(limit, float64(work)+negligible+patience*o.work), 1
			if len(r.first) > 0 {
				margin = worthwhile
			}
		}
		if best.work < negligible+float64(perNode*g.size()+perEdge*len(g.Index)) {
			break
		}
	}
	if best.forest == nil {
		return best, work, ErrTooLarge
	}
	return best, work, nil
}

// orderAll orders the graph in rounds. Updating a dense node at each of its
// neighbours' eliminations would take quadratic time, so a round only counts such
// nodes in the degrees of the others, as a halo. The next round sees them joined
// by what has been eliminated. It gives up when the context ends or its steps
// exceed the budget.
func (q *quotient) orderAll(ctx context.Context, r recipe, budget float64) bool {
	q.reset()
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
	for round := 0; len(q.order) < len(q.nodes); round++ {
		q.load(r.patient, late)
		q.countDegrees(budget)
		if r.wary && round > 0 && q.markBridges(late) {
			q.load(r.patient, late)
			q.countDegrees(budget)
		}
		clear(late)
		// One connected part at a time stays in the cache.
		for part := range q.parts() {
			for _, v := range part {
				q.enqueue(v)
			}
			for end := len(q.order) + len(part); len(q.order) < end; {
				q.eliminate(q.popLeast())
				if q.steps > poll {
					if ctx.Err() != nil || float64(q.steps) > budget {
						return false
					}
					poll = q.steps + 1<<16
				}
			}
		}
	}
	return true
}
