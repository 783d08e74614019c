// Package implied finds the bounds that a problem's rows imply for its variables. They let
// multipliers that are not quite exact prove a bound where a variable has none of its own.
//
// It also finds the [Switches], which the rows tie to integer variables, and the decimals that a big M hides.
//
// The bounds hold at every node, since each number is taken at its worst over the scenarios.
package implied

import (
	"math"
	"slices"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Ranges has each place's largest value, and then minus its least. So those of
// several sets of scenarios are joined by taking the maximum.
type Ranges []float64

// RangesOf returns the ranges over the leaves from first to end−1.
func RangesOf(p *scenario.Problem, first, end int) Ranges {
	n := len(p.Places)
	r, values := slices.Repeat([]float64{math.Inf(-1)}, 2*n), make([]float64, n)
	for leaf := first; leaf < end && n > 0; leaf++ {
		p.Values(values, leaf)
		for k, v := range values {
			r[k], r[n+k] = max(r[k], v), max(r[n+k], -v)
		}
	}
	return r
}

type interval struct{ least, most float64 }

func (r Ranges) of(place int) interval { return interval{-r[len(r)/2+place], r[place]} }

func (a interval) times(sign float64) interval {
	if sign < 0 {
		return interval{-a.most, -a.least}
	}
	return a
}

// leastProduct returns the least of a·x over both intervals.
func (a interval) leastProduct(x interval) float64 {
	least := math.Inf(1)
	for _, p := range [...]float64{a.least * x.least, a.least * x.most, a.most * x.least, a.most * x.most} {
		if math.IsNaN(p) {
			p = 0 // Zero times an absent bound.
		}
		least = min(least, p)
	}
	return least
}

type term struct {
	variable    int
	coefficient interval
}

type row struct {
	terms  []term
	limits interval
}

// Problem is a problem with each number replaced by its range.
type Problem struct {
	bounds []interval
	rows   []row
	// costs are those of the minimisation, and weight has the least probability of each variable's nodes.
	costs    []term
	constant float64
	weight   []float64
}

// New returns a valid problem's ranges by row.
func New(p *scenario.Problem, ranges Ranges) *Problem {
	m, sign := p.Model, p.Model.Sense.Sign()
	q := &Problem{rows: make([]row, len(m.Rows)), constant: sign * m.Constant}
	rarest := slices.Repeat([]float64{1}, p.Tree.Stages())
	for node := range p.Tree.Nodes() {
		stage := p.Tree.Stage(node)
		rarest[stage] = min(rarest[stage], p.Tree.Probability(node))
	}
	for j, v := range m.Variables {
		q.bounds, q.weight = append(q.bounds, interval{v.Lower, v.Upper}), append(q.weight, rarest[p.Stages[j]])
		q.costs = append(q.costs, term{j, interval{sign * v.Cost, sign * v.Cost}})
	}
	for i, r := range m.Rows {
		q.rows[i].limits.least, q.rows[i].limits.most = r.Bounds()
	}
	random := make([]bool, len(m.Matrix.Index))
	for k, place := range p.Places {
		switch span := ranges.of(k); place.Kind {
		case scenario.Coefficient:
			if at := m.Matrix.Find(place.Row, place.Variable); at >= 0 {
				random[at] = true
			}
			q.rows[place.Row].terms = append(q.rows[place.Row].terms, term{place.Variable, span})
		case scenario.RHS:
			low, high, limits := m.Rows[place.Row], m.Rows[place.Row], &q.rows[place.Row].limits
			low.RHS, high.RHS = span.least, span.most
			limits.least, _ = low.Bounds()
			_, limits.most = high.Bounds()
		case scenario.Cost:
			q.costs[place.Variable].coefficient = span.times(sign)
		case scenario.Lower:
			q.bounds[place.Variable].least = span.least
		case scenario.Upper:
			q.bounds[place.Variable].most = span.most
		}
	}
	for j := range len(m.Matrix.Start) - 1 {
		for at := m.Matrix.Start[j]; at < m.Matrix.Start[j+1]; at++ {
			if r, a := &q.rows[m.Matrix.Index[at]], m.Matrix.Value[at]; !random[at] {
				r.terms = append(r.terms, term{j, interval{a, a}})
			}
		}
	}
	for _, i := range p.Expected {
		q.rows[i] = row{} // It bounds no single scenario.
	}
	return q
}

// OfRows returns the problem of a matrix, with the bounds of its columns and its rows, and no objective.
func OfRows(a *model.Sparse, lower, upper, rowLower, rowUpper []float64) *Problem {
	q := &Problem{rows: make([]row, len(rowLower))}
	for i := range q.rows {
		q.rows[i].limits = interval{rowLower[i], rowUpper[i]}
	}
	for j := range lower {
		q.bounds = append(q.bounds, interval{lower[j], upper[j]})
		rows, values := a.Column(j)
		for k, i := range rows {
			q.rows[i].terms = append(q.rows[i].terms, term{j, interval{values[k], values[k]}})
		}
	}
	return q
}

const (
	// The passes over the rows end after sparePasses in a row that give no variable its first bound, or after mostPasses.
	sparePasses, mostPasses = 2, 200
	// margin widens each bound by more than the rounding of its terms.
	margin = 1e-12
)

// Bounds returns bounds that hold in every plan whose objective, as a minimisation, is at most
// a ceiling. That may be infinite. So whatever bound they help to prove holds up to the ceiling.
func (p *Problem) Bounds(ceiling float64) (lower, upper []float64) {
	s := propagation{bounds: slices.Clone(p.bounds)}
	for pass, idle := 0, 0; pass < mostPasses && idle < sparePasses; pass++ {
		s.closed = 0
		for k := range p.rows {
			r := &p.rows[k]
			if pass%2 == 1 {
				r = &p.rows[len(p.rows)-1-k] // A chain of rows may run either way.
			}
			s.apply(r.terms, 1, r.limits.most, nil)
			s.apply(r.terms, -1, -r.limits.least, nil)
		}
		// Neither a risk measure nor a quadratic term takes the objective under the mean of the linear costs.
		s.apply(p.costs, 1, ceiling-p.constant, p.weight)
		if idle++; s.closed > 0 {
			idle = 0
		}
	}
	for _, b := range s.bounds {
		lower, upper = append(lower, b.least), append(upper, b.most)
	}
	return lower, upper
}

type propagation struct {
	bounds []interval
	// closed counts the infinite bounds that the present pass has made finite.
	closed int
	least  []float64
}

// apply tightens the bounds by sign·Σ terms ≤ limit. If there are weights, that holds only in the
// mean, to which each variable's node contributes at least its weight.
func (s *propagation) apply(terms []term, sign, limit float64, weight []float64) {
	if !(math.Abs(limit) < math.Inf(1)) {
		return
	}
	room, size, open := limit, math.Abs(limit), 0
	s.least = s.least[:0]
	for _, t := range terms {
		least := t.coefficient.times(sign).leastProduct(s.bounds[t.variable])
		if s.least = append(s.least, least); math.IsInf(least, 0) {
			open++
		} else {
			room, size = room-least, size+math.Abs(least)
		}
	}
	if room += margin * size; open == 0 {
		room = max(room, 0)
	}
	for k := 0; k < len(terms) && open <= 1; k++ {
		j, share := terms[k].variable, 1.0
		if weight != nil {
			share = weight[j]
		}
		switch a := terms[k].coefficient.times(sign); {
		case open == 0 && share > 0:
			s.limit(j, a, s.least[k]+room/share)
		case math.IsInf(s.least[k], 0) && share == 1:
			s.limit(j, a, room)
		}
	}
}

// limit tightens a variable's bounds by a·x ≤ most.
func (s *propagation) limit(j int, a interval, most float64) {
	b := &s.bounds[j]
	before := *b
	if a.least > 0 {
		b.most = min(b.most, max(most/a.least, most/a.most, b.least))
	} else if a.most < 0 {
		b.least = max(b.least, min(most/a.least, most/a.most, b.most))
	}
	if math.IsInf(before.most, 0) != math.IsInf(b.most, 0) || math.IsInf(before.least, 0) != math.IsInf(b.least, 0) {
		s.closed++
	}
}
