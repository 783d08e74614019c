package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// statement is the problem as the caller has set it, and the program made of it.
type statement struct {
	qp.Problem
	integer        []bool
	weight, centre []float64 // nil until there is a proximal term
	extra          []qp.Row

	program program.Program
	// built says that the program has the present matrix.
	built bool
	spare lu.Matrix
}

func newStatement(p *qp.Problem, integer []bool) statement {
	t := statement{Problem: *p, integer: make([]bool, len(p.Cost))}
	copy(t.integer, integer)
	return t.clone()
}

func (t *statement) clone() statement {
	c := statement{Problem: t.Problem, integer: t.integer, weight: t.weight, centre: t.centre, extra: slices.Clone(t.extra)}
	for _, s := range []*[]float64{&c.Cost, &c.Lower, &c.Upper, &c.RowLower, &c.RowUpper, &c.A.Value, &c.weight, &c.centre} {
		*s = slices.Clone(*s)
	}
	return c
}

// SetCost sets the linear cost of a column.
func (s *Solver) SetCost(column int, cost float64) { s.statement.Cost[column] = cost }

// SetBounds sets the bounds of a column. They need not be whole numbers.
func (s *Solver) SetBounds(column int, lower, upper float64) {
	s.statement.Lower[column], s.statement.Upper[column] = lower, upper
}

// SetRowBounds counts the extra rows after the problem's own.
func (s *Solver) SetRowBounds(row int, lower, upper float64) {
	t := &s.statement
	if own := len(t.RowLower); row >= own {
		t.extra[row-own].Lower, t.extra[row-own].Upper = lower, upper
	} else {
		t.RowLower[row], t.RowUpper[row] = lower, upper
	}
}

// SetCoefficient sets the element at that position of the problem's A.Value.
func (s *Solver) SetCoefficient(position int, value float64) {
	if t := &s.statement; t.A.Value[position] != value {
		t.A.Value[position], t.built = value, false
	}
}

// SetProximal makes ½·weight·(x − centre)² part of the objective, in place of any
// earlier term for the column. On a binary column it costs nothing, being linear there.
func (s *Solver) SetProximal(column int, weight, centre float64) {
	t := &s.statement
	if t.weight == nil {
		t.weight, t.centre = make([]float64, len(t.Cost)), make([]float64, len(t.Cost))
	}
	t.weight[column], t.centre[column] = weight, centre
}

// SetExtraRows replaces all rows after the problem's own.
func (s *Solver) SetExtraRows(rows []qp.Row) {
	t := &s.statement
	t.built = t.built && len(rows) == 0 && len(t.extra) == 0
	t.extra = t.extra[:0]
	for _, r := range rows {
		t.extra = append(t.extra, qp.Row{Index: slices.Clone(r.Index), Value: slices.Clone(r.Value), Lower: r.Lower, Upper: r.Upper})
	}
}

// prepare brings the program up to date. It returns a column that has no value, or −1.
func (s *Solver) prepare() (empty int) {
	t := &s.statement
	p := &t.program
	p.Constant, p.Integer, p.Cost = 0, t.integer, append(p.Cost[:0], t.Cost...)
	p.Lower, p.Upper = append(p.Lower[:0], t.Lower...), append(p.Upper[:0], t.Upper...)
	for j, whole := range t.integer {
		if whole {
			p.Lower[j], p.Upper[j] = program.Ceil(p.Lower[j]), program.Floor(p.Upper[j])
		} else if p.Lower[j] > p.Upper[j] && p.Lower[j] <= p.Upper[j]+program.Zero {
			p.Lower[j] = p.Upper[j]
		}
		if !(p.Lower[j] <= p.Upper[j]) || math.IsInf(p.Lower[j], 1) || math.IsInf(p.Upper[j], -1) {
			return j
		}
	}
	if !t.built {
		t.buildMatrix()
		s.direct.lp.method = nil
	}
	p.RowLower, p.RowUpper = append(p.RowLower[:0], t.RowLower...), append(p.RowUpper[:0], t.RowUpper...)
	for i, lower := range t.RowLower {
		if upper := t.RowUpper[i]; lower < upper {
			p.RowLower[i], p.RowUpper[i] = lower-implied.LastBit(lower), upper+implied.LastBit(upper)
		}
	}
	for _, r := range t.extra {
		p.RowLower, p.RowUpper = append(p.RowLower, r.Lower), append(p.RowUpper, r.Upper)
	}
	if t.buildCurvature() {
		s.direct.lp.method = nil
	}
	s.work += int64(5*len(p.Cost) + len(p.RowLower))
	return -1
}

func (t *statement) buildMatrix() {
	p, n := &t.program, len(t.Cost)
	a := &p.Columns
	a.Start, a.Index, a.Value = append(a.Start[:0], 0), a.Index[:0], a.Value[:0]
	for j := range n {
		rows, values := column(&t.A, j)
		for k, i := range rows {
			if values[k] != 0 {
				a.Index, a.Value = append(a.Index, i), append(a.Value, values[k])
			}
		}
		a.Start = append(a.Start, int32(len(a.Index)))
	}
	p.Rows.Transpose(a, len(t.RowLower))
	if len(t.extra) > 0 {
		var sum program.Sum
		for _, r := range t.extra {
			sum.Reset(n)
			sum.AddScaled(1, r.Index, r.Value)
			p.Rows.Index, p.Rows.Value = sum.Gather(p.Rows.Index, p.Rows.Value)
			p.Rows.Start = append(p.Rows.Start, int32(len(p.Rows.Index)))
		}
		p.Index()
	}
	t.built = true
}

func column(a *model.Sparse, j int) ([]int32, []float64) {
	if len(a.Start) == 0 {
		return nil, nil
	}
	return a.Column(j)
}

// buildCurvature adds the proximal terms to the program, and reports whether its Q has
// changed. The square of a column with two values, l and u, is replaced by the line
// x² = (l + u)x − lu through both, unless the column has products with others.
func (t *statement) buildCurvature() (changed bool) {
	p := &t.program
	if t.weight == nil && len(t.Q.Index) == 0 {
		return false
	}
	q := t.spare
	q.Start, q.Index, q.Value = append(q.Start[:0], 0), q.Index[:0], q.Value[:0]
	for j := range t.Cost {
		square, first := 0.0, len(q.Index)
		if t.weight != nil && t.weight[j] != 0 {
			square = t.weight[j]
			p.Cost[j] -= square * t.centre[j]
			p.Constant += square * t.centre[j] * t.centre[j] / 2
		}
		rows, values := column(&t.Q, j)
		for k, i := range rows {
			if int(i) == j {
				square += values[k]
			} else if values[k] != 0 {
				q.Index, q.Value = append(q.Index, i), append(q.Value, values[k])
			}
		}
		switch lower, upper := p.Lower[j], p.Upper[j]; {
		case square == 0:
		case p.Integer[j] && upper-lower <= 1 && len(q.Index) == first:
			p.Cost[j] += square * (lower + upper) / 2
			p.Constant -= square * lower * upper / 2
		default:
			at, _ := slices.BinarySearch(q.Index[first:], int32(j))
			q.Index, q.Value = slices.Insert(q.Index, first+at, int32(j)), slices.Insert(q.Value, first+at, square)
		}
		q.Start = append(q.Start, int32(len(q.Index)))
	}
	if t.spare = q; len(q.Index) == 0 {
		q = lu.Matrix{}
	}
	if slices.Equal(q.Start, p.Q.Start) && slices.Equal(q.Index, p.Q.Index) && slices.Equal(q.Value, p.Q.Value) {
		return false
	}
	p.Q, t.spare = q, lu.Matrix{}
	return true
}
