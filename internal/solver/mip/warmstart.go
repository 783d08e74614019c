package mip

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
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

// startAt makes the variables that lie inside their bounds at x basic, as far as they can be.
func (s *search) startAt(x []float64) {
	p := s.p
	b := qp.Basis{Extra: s.lp.own}
	add := func(v, lower, upper float64) {
		state, near := qp.Basic, 10*program.Feasibility*(1+math.Abs(v))
		if v <= lower+near {
			state = qp.AtLower
		} else if v >= upper-near {
			state = qp.AtUpper
		}
		b.State = append(b.State, state)
	}
	for j, v := range x {
		add(v, p.Lower[j], p.Upper[j])
	}
	for i := range int32(len(p.RowLower)) {
		add(-p.Rows.Dot(i, x), -p.RowUpper[i], -p.RowLower[i])
	}
	s.lp.method.Load(&b)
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
