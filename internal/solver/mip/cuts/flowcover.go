package cuts

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// maxSwaps is how many arcs are tried on the other side of the cover.
const maxSwaps = 16

// arc is a term of a row read as a flow: weight·(x − origin), between 0 and capacity
// times a binary switch.
type arc struct {
	column, by     int32 // by is −1 for an arc that is always open
	in, covered    bool
	weight, origin float64
	capacity       float64
	flow, open     float64 // at the point
}

// flowCovers derives flow cover cuts from the tight sides of row i.
func (s *Separator) flowCovers(i int32) {
	below, above := s.room(s.n + i)
	if above <= program.Feasibility {
		s.flowCover(i, 1, s.p.RowUpper[i])
	}
	if below <= program.Feasibility {
		s.flowCover(i, -1, -s.p.RowLower[i])
	}
}

// flowCover reads sign·row ≤ demand as one node of a network with fixed charges. For
// a cover C of inflows and outflows, whose capacities u exceed the demand by λ > 0,
// Van Roy and Wolsey's inequality is
//
//	Σ_{in C} (y + (u − λ)⁺(1 − z)) ≤ demand + Σ_{out C} u + Σ_{other out} min(λz, y).
func (s *Separator) flowCover(i int32, sign, demand float64) {
	demand, ok := s.readArcs(i, sign, demand)
	if !ok {
		return
	}
	best, excess := s.flowViolation(demand)
	swaps := 0
	for k := range s.arcs {
		a := &s.arcs[k]
		if a.flow <= program.Feasibility || a.capacity >= program.Huge || a.in && a.open > 1-program.Integrality {
			continue
		}
		if swaps++; swaps > maxSwaps {
			break
		}
		a.covered = !a.covered
		if violation, e := s.flowViolation(demand); violation > best {
			best, excess = violation, e
		} else {
			a.covered = !a.covered
		}
	}
	if best <= minEfficacy {
		return
	}
	s.result.Reset(int(s.n))
	limit := demand
	addFlow := func(a *arc, t float64) {
		s.result.Add(a.column, t*a.weight)
		limit += t * a.weight * a.origin
	}
	for k := range s.arcs {
		switch a := &s.arcs[k]; {
		case a.in && a.covered:
			if addFlow(a, 1); a.by >= 0 && a.capacity > excess {
				s.result.Add(a.by, excess-a.capacity)
				limit -= a.capacity - excess
			}
		case a.in:
		case a.covered:
			limit += a.capacity
		case a.by >= 0 && excess*a.open <= a.flow && excess < a.capacity:
			s.result.Add(a.by, -excess)
		default:
			addFlow(a, -1)
		}
	}
	s.finish(limit)
}

// readArcs lists the arcs of a row, with a first cover, and returns the demand that is
// left. It reports false unless a continuous arc has a switch.
func (s *Separator) readArcs(i int32, sign, demand float64) (_ float64, ok bool) {
	index, value := s.p.Rows.Line(i)
	s.arcs = s.arcs[:0]
	s.Work += int64(10 * len(index))
	binary := func(j int32) bool { return s.integer[j] && s.lower[j] == 0 && s.upper[j] == 1 }
	for k, j := range index {
		lower, weight := s.lower[j], math.Abs(value[k])
		if lower <= -program.Huge {
			return 0, false
		}
		demand -= sign * value[k] * lower
		a := arc{column: j, by: -1, in: sign*value[k] > 0, weight: weight, origin: lower, open: 1}
		a.capacity, a.flow = weight*(s.upper[j]-lower), weight*(s.x[j]-lower)
		if b := s.bounds.above[j]; binary(j) {
			a.by, a.open = j, s.x[j]
		} else if b != nil && binary(b.by) && b.constant == lower && b.slope > 0 {
			a.by, a.open, a.capacity, ok = b.by, s.x[b.by], weight*b.slope, true
		}
		a.covered = a.capacity < program.Huge && a.flow > program.Feasibility && (a.in || a.flow > a.capacity/2)
		s.arcs = append(s.arcs, a)
	}
	return demand, ok
}

// flowViolation returns by how much the point violates the present cover's inequality, and λ.
func (s *Separator) flowViolation(demand float64) (violation, excess float64) {
	s.Work += int64(6 * len(s.arcs))
	excess = -demand
	for k := range s.arcs {
		if a := &s.arcs[k]; a.covered && a.in {
			excess += a.capacity
		} else if a.covered {
			excess -= a.capacity
		}
	}
	if excess <= minEfficacy*(1+math.Abs(demand)) {
		return math.Inf(-1), 0
	}
	violation = -demand
	for k := range s.arcs {
		switch a := &s.arcs[k]; {
		case a.in && a.covered:
			violation += a.flow + max(a.capacity-excess, 0)*(1-a.open)
		case a.in:
		case a.covered:
			violation -= a.capacity
		case a.by >= 0:
			violation -= min(a.flow, excess*a.open)
		default:
			violation -= a.flow
		}
	}
	return violation, excess
}
