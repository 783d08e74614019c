package reduce

import (
	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

// step says that a column is constant + Σ value·x over other columns.
type step struct {
	column   int32
	constant float64
	line
}

// Restore returns the original's point for one of the reduced program, in dst's storage.
func (r *Reduction) Restore(dst, x []float64) []float64 {
	dst = append(dst[:0], r.fixed...)
	for k, j := range r.Columns {
		dst[j] = x[k]
	}
	for k := len(r.steps) - 1; k >= 0; k-- {
		s := &r.steps[k]
		v := s.constant
		for t, j := range s.index {
			v += s.value[t] * dst[j]
		}
		dst[s.column] = v
	}
	return dst
}

// Fixed returns the value of an original column that an Open presolve removed.
func (r *Reduction) Fixed(j int32) float64 { return r.fixed[j] }

// compact numbers the columns that are left.
func (r *reducer) compact() {
	old := r.p
	p := &program.Program{Constant: old.Constant, RowLower: old.RowLower, RowUpper: old.RowUpper, Rows: old.Rows}
	number := make([]int32, len(old.Cost))
	for j := range int32(len(number)) {
		if r.gone[j] {
			number[j] = -1
			p.Constant += old.Cost[j] * r.fixed[j]
			continue
		}
		number[j], r.Columns = int32(len(r.Columns)), append(r.Columns, j)
		p.Cost, p.Integer = append(p.Cost, old.Cost[j]), append(p.Integer, old.Integer[j])
		p.Lower, p.Upper = append(p.Lower, old.Lower[j]), append(p.Upper, old.Upper[j])
	}
	for k, j := range p.Rows.Index {
		p.Rows.Index[k] = number[j]
	}
	p.Index()
	if old.Q.Start != nil {
		r.compactCurvature(p, number)
	}
	kept := r.Implications[:0]
	for _, m := range r.Implications {
		if cause, effect := number[m.If.Column()], number[m.Then.Column]; cause >= 0 && effect >= 0 {
			m.If, m.Then.Column = domain.Is(cause, m.If.One()), effect
			kept = append(kept, m)
		}
	}
	r.Program, r.Implications = p, kept
	if known := r.Known; known != nil {
		for k, j := range r.Columns {
			known.X[k] = known.X[j]
		}
		known.X = known.X[:len(r.Columns)]
		known.CheckBound("presolve (objective)", p.Objective(known.X))
	}
	r.Work += 10 * old.Size()
}

// compactCurvature moves the quadratic terms of fixed columns to the costs and the
// constant. No column with such a term is substituted.
func (r *reducer) compactCurvature(p *program.Program, number []int32) {
	q := lu.Matrix{Start: []int32{0}}
	for j, own := range number {
		index, value := r.p.Q.Line(int32(j))
		for k, other := range index {
			switch {
			case own >= 0 && number[other] >= 0:
				q.Index, q.Value = append(q.Index, number[other]), append(q.Value, value[k])
			case own >= 0:
				p.Cost[own] += value[k] * r.fixed[other]
			case number[other] < 0:
				p.Constant += value[k] * r.fixed[other] * r.fixed[j] / 2
			}
		}
		if own >= 0 {
			q.Start = append(q.Start, int32(len(q.Index)))
		}
	}
	if len(q.Index) > 0 {
		p.Q = q
	}
}
