package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/qp"
)

// roundByLocks offers a point of the relaxation if each of its fractional columns can
// be rounded in a direction to which no row objects.
func (s *search) roundByLocks(x []float64, fractional []int32) {
	down, up := s.locks()
	if s.run.Callback != nil || slices.ContainsFunc(fractional, func(j int32) bool { return down[j] > 0 && up[j] > 0 }) {
		return
	}
	s.trial = append(s.trial[:0], x...)
	for _, j := range fractional {
		if down[j] == 0 && (up[j] > 0 || s.p.Cost[j] > 0) {
			s.trial[j] = math.Floor(x[j])
		} else {
			s.trial[j] = math.Ceil(x[j])
		}
	}
	if s.run.work += int64(2 * len(x)); s.p.Objective(s.trial) < s.run.target() {
		s.offer(s.trial)
	}
}

// roundAndPropagate rounds the node's point, and solves for the continuous columns.
func (s *search) roundAndPropagate() {
	s.aside(func() {
		if s.fixNear(s.x) {
			s.completeFixed()
		}
	})
}

// fixNear fixes the integer columns one by one as near to x as propagation allows, those
// farthest above their lower bounds first. It reports whether all found a value.
func (s *search) fixNear(x []float64) bool {
	d := &s.domain
	order := slices.DeleteFunc(slices.Clone(s.integers), d.Fixed)
	height := func(j int32) float64 { return min(x[j]-d.Lower[j], 1) }
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(height(b), height(a)) })
	s.run.work += int64(60 * len(order))
	last := s.spent() + s.diveBudget()
	for _, j := range order {
		if d.Fixed(j) {
			continue
		}
		if s.spent() > last {
			return false
		}
		v := min(max(math.Round(x[j]), d.Lower[j]), d.Upper[j])
		other := v + 1
		if v == d.Upper[j] || x[j] < v && v > d.Lower[j] {
			other = v - 1
		}
		if !s.tryFixing(j, v) && !s.tryFixing(j, other) {
			return false
		}
	}
	return true
}

// tryFixing fixes a column and propagates, or changes nothing.
func (s *search) tryFixing(j int32, v float64) bool {
	return s.tryChanges(domain.Change{Column: j, Value: v}, domain.Change{Column: j, Upper: true, Value: v})
}

// tryChanges applies changes and propagates, or changes nothing.
func (s *search) tryChanges(changes ...domain.Change) bool {
	d := &s.domain
	mark := d.Mark()
	if !slices.ContainsFunc(changes, func(c domain.Change) bool { return !d.Tighten(c) }) && s.propagate() {
		return true
	}
	d.Undo(mark)
	return false
}

// completeFixed offers the best point of a domain in which all integer columns are fixed.
func (s *search) completeFixed() {
	if len(s.integers) == len(s.x) {
		if s.p.RowsHold(s.domain.Lower) {
			s.offer(s.domain.Lower)
		}
	} else if answer := s.solveRelaxation(s.diveBudget()); answer.Status == qp.Optimal {
		s.offer(answer.X)
	}
}
