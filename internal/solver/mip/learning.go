package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Learning from relaxations may take one part in learningParts of the work, and
// deductionWork more for each bound that a nogood has given.
const learningParts, deductionWork = 50, 3000

// learner turns the multipliers of a relaxation into nogoods.
type learner struct {
	work  int64
	sum   program.Sum
	index []int32
	value []float64
}

// propagate propagates the domain, and learns from a failure.
func (s *search) propagate() bool {
	if s.domain.Propagate() {
		return true
	}
	s.domain.Learn()
	return false
}

// learn draws a nogood from a relaxation that is infeasible or has passed the cutoff, if
// that has paid so far.
func (s *search) learn(answer *qp.Solution) {
	if before := s.spent(); s.learns() && s.learner.work <= before/learningParts+deductionWork*s.domain.Deductions {
		s.learnFrom(answer)
		s.learner.work += s.spent() - before
	}
}

// learns tells whether the search keeps nogoods. The direct one is too short for them.
func (s *search) learns() bool { return s.reduction != nil }

// learnFrom adds up the rows by their multipliers y. Every point under the cutoff meets
//
//	(c − yᵀA)·x ≤ cutoff − y·limits,
//
// and every point at all does so without c and the cutoff. It returns what [domain.Domain.LearnFrom] does.
func (s *search) learnFrom(answer *qp.Solution) int {
	p, l, limit := s.p, &s.learner, 0.0
	l.sum.Reset(len(p.Cost))
	byCost := answer.Status != qp.Infeasible
	if byCost {
		if p.Q.Start != nil || !(answer.Bound >= s.cutoff()) {
			return -1
		}
		limit = s.cutoff() - p.Constant
		for j, c := range p.Cost {
			if c != 0 {
				l.sum.Add(int32(j), c)
			}
		}
	}
	largest := 0.0
	for i, y := range answer.RowDual {
		if y == 0 {
			continue
		}
		index, value, side := s.row(i, y > 0)
		if math.IsInf(side, 0) {
			continue
		}
		l.sum.AddScaled(-y, index, value)
		limit -= y * side
		s.run.work += int64(10 + 4*len(index))
	}
	for _, j := range l.sum.Index {
		largest = max(largest, math.Abs(l.sum.Value[j]))
	}
	s.run.work += int64(len(answer.RowDual) + 10*len(l.sum.Index))
	if largest == 0 {
		return -1
	}
	// A coefficient that should have cancelled must not meet an infinite bound.
	const cancelled = 1e-11
	l.index, l.value = l.index[:0], l.value[:0]
	for _, j := range l.sum.Index {
		a := l.sum.Value[j] / largest
		if a != 0 && (math.Abs(a) > cancelled || s.upper[j]-s.lower[j] < program.Huge) {
			l.index, l.value = append(l.index, j), append(l.value, a)
		}
	}
	back := s.domain.LearnFrom(l.index, l.value, limit/largest)
	if back >= 0 && byCost {
		s.giveUp(s.cutoff())
	}
	return back
}

// row returns a row of the relaxation, with its lower or its upper limit.
func (s *search) row(i int, lower bool) (index []int32, value []float64, limit float64) {
	if own := len(s.p.RowLower); i >= own {
		c := s.lp.cuts[i-own]
		if lower {
			return c.Index, c.Value, math.Inf(-1)
		}
		return c.Index, c.Value, c.Limit
	}
	if index, value = s.p.Rows.Line(int32(i)); lower {
		return index, value, s.p.RowLower[i]
	}
	return index, value, s.p.RowUpper[i]
}
