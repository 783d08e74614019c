package activeset

import (
	"slices"
	"sync/atomic"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// data is the problem in scaled units. The objective is not scaled: the dual
// tolerance follows its size instead.
type data struct {
	*layout
	rows         int
	a            *matrix
	scale        []float64 // a variable in its own units is scale times ours
	cost         []float64
	lower, upper []float64
	// weight and centre, by column, are nil until there is a proximal term.
	weight, centre []float64
	proximal       []int32 // the columns with a weight, in rising order
}

// layout is what no call changes.
type layout struct {
	n, ownRows int
	start      []int   // of the columns in the problem's own matrix
	columnOf   []int32 // of each position there
	mirror     []int32 // its position in the matrix by rows
	q          lu.Matrix
	// loose lists the columns whose scale only extra rows can tell.
	loose []int32
	links []int32
	unit  float64 // the scale of a column about which nothing is known
}

// matrix is A. Once shared, it is copied before any change.
type matrix struct {
	byColumn, byRow lu.Matrix
	shared          atomic.Bool
}

func newData(p *qp.Problem) data {
	n, rows := len(p.Cost), len(p.RowLower)
	d := data{layout: &layout{n: n, ownRows: rows, start: p.A.Start}, rows: rows, a: &matrix{}}
	d.a.byColumn = compress(&p.A, n)
	if slices.ContainsFunc(p.Q.Value, func(v float64) bool { return v != 0 }) {
		d.q = compress(&p.Q, n)
	}
	d.cost = slices.Clone(p.Cost)
	d.lower, d.upper = slices.Concat(p.Lower, p.RowUpper), slices.Concat(p.Upper, p.RowLower)
	for j := n; j < n+rows; j++ {
		d.lower[j], d.upper[j] = -d.lower[j], -d.upper[j]
	}
	d.links = d.findLinks()
	d.chooseScales()
	d.applyScales()
	d.a.byRow.Transpose(&d.a.byColumn, rows)

	next := slices.Clone(d.a.byRow.Start)
	d.columnOf, d.mirror = make([]int32, len(p.A.Index)), make([]int32, len(p.A.Index))
	for j := range int32(n) {
		for k := d.a.byColumn.Start[j]; k < d.a.byColumn.Start[j+1]; k++ {
			i := p.A.Index[k]
			d.columnOf[k], d.mirror[k] = j, next[i]
			next[i]++
		}
	}
	return d
}

func compress(s *model.Sparse, columns int) lu.Matrix {
	a := lu.Matrix{Start: make([]int32, columns+1), Index: slices.Clone(s.Index), Value: slices.Clone(s.Value)}
	for j, at := range s.Start {
		a.Start[j] = int32(at)
	}
	return a
}

func (d *data) clone() data {
	d.a.shared.Store(true)
	c := *d
	for _, s := range []*[]float64{&c.scale, &c.cost, &c.lower, &c.upper, &c.weight, &c.centre} {
		*s = slices.Clone(*s)
	}
	c.proximal = slices.Clone(c.proximal)
	return c
}

// ownMatrix makes the matrix safe to change.
func (d *data) ownMatrix() {
	if !d.a.shared.Load() {
		return
	}
	clone := func(a lu.Matrix) lu.Matrix {
		return lu.Matrix{Start: slices.Clone(a.Start), Index: slices.Clone(a.Index), Value: slices.Clone(a.Value)}
	}
	d.a = &matrix{byColumn: clone(d.a.byColumn), byRow: clone(d.a.byRow)}
}

// Curved tells whether the objective has a quadratic part.
func (d *data) Curved() bool { return len(d.proximal) > 0 || d.q.Start != nil }

// Problem returns a copy of the present problem, with the extra rows, and with
// the proximal terms in Cost and Q. The objective is constant more than its.
func (d *data) Problem() (p *qp.Problem, constant float64) {
	n := d.n
	p = &qp.Problem{
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n),
		RowLower: make([]float64, d.rows), RowUpper: make([]float64, d.rows),
	}
	for i, s := range d.scale[n:] {
		p.RowLower[i], p.RowUpper[i] = -d.upper[n+i]*s, -d.lower[n+i]*s
	}
	a := &d.a.byColumn
	p.A = model.Sparse{Start: make([]int, n+1), Index: slices.Clone(a.Index), Value: slices.Clone(a.Value)}
	var q []model.Entry
	for j, s := range d.scale[:n] {
		p.Cost[j], p.Lower[j], p.Upper[j] = d.cost[j]/s, d.lower[j]*s, d.upper[j]*s
		p.A.Start[j+1] = int(a.Start[j+1])
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			p.A.Value[k] *= d.scale[n+int(a.Index[k])] / s
		}
		if d.q.Start != nil {
			index, value := d.q.Line(int32(j))
			for k, i := range index {
				q = append(q, model.Entry{Row: int(i), Column: j, Value: value[k] / (s * d.scale[i])})
			}
		}
	}
	for _, j := range d.proximal {
		s, w, c := d.scale[j], d.weight[j], d.centre[j]
		q = append(q, model.Entry{Row: int(j), Column: int(j), Value: w / (s * s)})
		p.Cost[j] -= w * c / s
		constant += w * c * c / 2
	}
	if len(q) > 0 {
		p.Q = model.NewSparse(n, q)
	}
	return p, constant
}
