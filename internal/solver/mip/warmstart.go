package mip

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// startFrom carries a basis through presolve, from a program with so many columns. If
// it then has too many or too few basic variables, the simplex method mends that.
func (s *search) startFrom(start *qp.Basis, columns int) {
	if r := s.run; s.parent == nil && len(r.Relaxed) == columns {
		x := make([]float64, len(s.origin))
		for j, top := range s.origin {
			x[j] = r.Relaxed[top]
		}
		s.startAt(x)
		return
	}
	if len(start.State) < columns || start.Empty() {
		s.startCold()
		return
	}
	b := qp.Basis{State: make([]qp.State, 0, s.lp.own), Extra: s.lp.own}
	for _, j := range s.reduction.Columns {
		b.State = append(b.State, start.State[j])
	}
	for _, i := range s.reduction.Rows {
		state := qp.Basic
		if at := columns + int(i); at < len(start.State) {
			state = start.State[at]
		}
		b.State = append(b.State, state)
	}
	s.lp.method.Load(&b)
}

// startCold lets the interior-point method race the simplex method on a large root. It
// cannot stop halfway, so a search with a limit on its work goes without.
func (s *search) startCold() {
	r := s.run
	if !s.main || s.p.Size() <= directSize || r.Work < solver.Unlimited {
		return
	}
	method := solver.New(s.p.Relaxation(), solver.Auto)
	answer, kind := method.Race(r.ctx)
	r.work += method.Work()
	if kind == solver.InteriorPoint && answer.Status == qp.Optimal {
		r.prove(min(s.floor, answer.Bound+s.p.Constant))
		s.startAt(answer.X)
		return
	}
	method.Save(&s.lp.scratch)
	s.lp.method.Load(&s.lp.scratch)
}

// startAt is a crossover from an optimum that need not be a vertex. The variables that
// lie at a bound are fixed there while the simplex method finds a vertex of that face,
// starting with the others in the basis. What is left then is to mend the prices.
func (s *search) startAt(x []float64) {
	p, method := s.p, s.lp.method
	b := qp.Basis{Extra: s.lp.own}
	place := func(v, lower, upper float64) (float64, float64) {
		state, near := qp.Basic, program.Feasibility*(1+math.Abs(v))
		if v <= lower+near {
			state, upper = qp.AtLower, lower
		} else if v >= upper-near {
			state, lower = qp.AtUpper, upper
		}
		b.State = append(b.State, state)
		return lower, upper
	}
	for j, v := range x {
		lower, upper := place(v, p.Lower[j], p.Upper[j])
		method.SetBounds(j, lower, upper)
	}
	for i := range p.RowLower {
		lower, upper := place(-p.Rows.Dot(int32(i), x), -p.RowUpper[i], -p.RowLower[i])
		method.SetRowBounds(i, -upper, -lower)
	}
	method.Load(&b)
	method.SolveWithin(s.run.ctx, s.run.Work-s.run.work)
	s.lp.reset(p)
}

// rememberBasis keeps the first basis of the root for the next search. A presolved one
// is spread out so that the same presolve gives it back.
func (s *search) rememberBasis() {
	m := s.run.memory
	switch {
	case !s.main || s.parent != nil:
	case s.reduction == nil:
		s.lp.method.Save(&m.basis)
	case s.run.top.Size() > directSize || m.basis.Empty():
		own, b := &s.lp.scratch, &m.basis
		if s.lp.method.Save(own); own.Empty() {
			return
		}
		columns := len(s.run.top.Cost)
		b.Extra = columns + len(s.run.top.RowLower)
		b.State, b.Values = lu.Zeros(b.State, b.Extra), b.Values[:0]
		for j := range columns {
			b.State[j] = qp.AtLower
		}
		for k, j := range s.reduction.Columns {
			b.State[j] = own.State[k]
		}
		for k, i := range s.reduction.Rows {
			b.State[columns+int(i)] = own.State[len(s.origin)+k]
		}
	}
}
