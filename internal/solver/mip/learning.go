package mip

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Learning from relaxations may take one part in learningParts of the work, and
// deductionWork more for each bound that a nogood has given.
const learningParts, deductionWork = 50, 3000

// learner turns the multipliers of a relaxation into nogoods.
type learner struct {
	work  int64
	sum   proof.Lagrangian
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
	p, l := s.p, &s.learner
	var cost []float64
	byCost, ceiling := answer.Status != qp.Infeasible, 0.0
	if byCost {
		if p.Q.Start != nil || !(answer.Bound >= s.cutoff()) {
			return -1
		}
		cost, ceiling = p.Cost, s.cutoff()-p.Constant
	}
	l.sum.Reset(len(p.Cost), cost, proof.Doubled)
	for i, y := range answer.RowDual {
		if y == 0 {
			continue
		}
		if index, value, side := s.row(i, y > 0); !math.IsInf(side, 0) {
			l.sum.AddRow(y, index, value, side)
			s.run.work += int64(10 + 4*len(index))
		}
	}
	var limit float64
	l.index, l.value, limit = l.sum.Inequality(proof.Box{Lower: s.lower, Upper: s.upper, Point: answer.X}, ceiling, l.index[:0], l.value[:0])
	s.run.work += int64(len(answer.RowDual) + 2*len(p.Cost) + 8*len(l.index))
	if len(l.index) == 0 {
		return -1
	}
	largest := floats.Norm(l.value, math.Inf(1))
	floats.Scale(1/largest, l.value)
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
