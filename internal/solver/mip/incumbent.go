package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// verdict is what became of a candidate for the incumbent.
type verdict int

const (
	// accepted means feasible, or at least no better than the incumbent.
	accepted verdict = iota
	// impossible means that no solution has the candidate's integer values.
	impossible
	// refuted means that it violates a lazy row.
	refuted
	undecided
)

// tryStarts offers the last search's solution, if it still holds, and the caller's.
func (r *run) tryStarts() {
	if last := r.memory.solution; len(last) > 0 {
		r.point = append(r.point[:0], last...)
		if r.top.Snap(r.point); r.top.RowsHold(r.point) {
			r.consider(r.point, false)
		}
	}
	if len(r.Start) == len(r.top.Cost) {
		r.point = append(r.point[:0], r.Start...)
		r.consider(r.point, false)
	}
}

// consider makes x, which it may change, the incumbent if it deserves that. The integer
// columns are rounded first. If a row then fails, as one does in which a big M met a
// binary of 1e-7, the continuous columns are solved for again.
func (r *run) consider(x []float64, vouched bool) verdict {
	p := r.top
	r.work += 3 * p.Size()
	if p.Snap(x); slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return undecided
	}
	if holds := p.RowsHold(x); !holds || r.leans(x) {
		if v := r.repair(x); v == impossible || v != accepted && !holds {
			return v
		}
	}
	objective := p.Objective(x)
	if objective >= r.ceiling {
		return accepted
	}
	if r.Callback != nil && !vouched {
		if v := r.vet(x, objective); v != accepted || objective >= r.ceiling {
			return v
		}
	}
	r.stored = append(r.stored[:0], x...)
	if r.stored == nil {
		r.stored = []float64{}
	}
	r.x, r.best, r.ceiling = r.stored, objective, objective
	r.found++
	r.report()
	return accepted
}

// leans reports whether x may owe its cost to a miss within the tolerance. A penalty turns a millionth into much,
// and so does a continuous column that a row ties to a binary, and that has a big M in another.
func (r *run) leans(x []float64) bool {
	const gapShare = 0.1 // of which a miss may be worth
	objective := r.top.Objective(x)
	if objective >= r.ceiling {
		return false
	}
	if r.lever == 0 {
		r.lever, r.price = slices.Max(append(r.top.Levers(), 1)), r.top.Price()
	}
	share := gapShare * r.gapAt(objective) / (r.price * program.Feasibility)
	if r.lever > implied.LeastLever {
		share = min(share, 1/r.lever)
	}
	return share < 1 && !r.top.RowsHoldWithin(x, share)
}

// repair replaces the continuous part of x by the best one for its integer part.
func (r *run) repair(x []float64) verdict {
	if !slices.Contains(r.top.Integer, false) {
		return impossible
	}
	answer, work := solveFixed(r.ctx, r.top, r.lazy, x)
	r.work += work
	switch answer.Status {
	case qp.Infeasible:
		return impossible
	case qp.Optimal, qp.Unbounded:
		r.top.Snap(answer.X)
		if r.top.RowsHold(answer.X) {
			copy(x, answer.X)
			return accepted
		}
	case qp.Stopped, qp.Failed:
	}
	return undecided
}
