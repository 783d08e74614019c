package activeset_test

import (
	"math"
	"math/rand/v2"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

var inf = math.Inf(1)

// generator draws problems that are mostly feasible around a point. Whole
// numbers make them degenerate.
type generator struct {
	*rand.Rand
	whole bool
	point []float64
}

func newGenerator(seed int) *generator {
	return &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 1)), whole: seed%2 == 0}
}

func (g *generator) number() float64 {
	if g.whole {
		return float64(g.IntN(7) - 3)
	}
	return 2 * g.NormFloat64()
}

// around returns bounds of any kind that seldom exclude v.
func (g *generator) around(v float64) (lo, up float64) {
	if g.IntN(60) == 0 {
		v += g.number()
	}
	lo, up = v-math.Abs(g.number()), v+math.Abs(g.number())
	switch g.IntN(12) {
	case 0:
		return -inf, inf
	case 1, 2:
		return lo, inf
	case 3:
		return -inf, up
	case 4, 5:
		return v, v
	case 6:
		return v, inf
	}
	return lo, up
}

func (g *generator) problem(rows, columns int, quadratic bool) *qp.Problem {
	p, activity := &qp.Problem{}, make([]float64, rows)
	var a, q []model.Entry
	g.point = make([]float64, columns)
	for j := range columns {
		g.point[j] = g.number()
		lo, up := g.around(g.point[j])
		p.Cost, p.Lower, p.Upper = append(p.Cost, g.number()), append(p.Lower, lo), append(p.Upper, up)
		for range min(rows, g.IntN(7)) {
			e := model.Entry{Row: g.IntN(rows), Column: j, Value: g.number()}
			a = append(a, e)
			activity[e.Row] += e.Value * g.point[j]
		}
	}
	for _, v := range activity {
		lo, up := g.around(v)
		p.RowLower, p.RowUpper = append(p.RowLower, lo), append(p.RowUpper, up)
	}
	p.A = model.NewSparse(columns, a)
	if quadratic && columns > 0 {
		for range 1 + g.IntN(columns) {
			i, j, u, v := g.IntN(columns), g.IntN(columns), g.number(), g.number()
			q = append(q, model.Entry{Row: i, Column: i, Value: u * u}, model.Entry{Row: j, Column: j, Value: v * v},
				model.Entry{Row: i, Column: j, Value: u * v}, model.Entry{Row: j, Column: i, Value: u * v})
		}
		p.Q = model.NewSparse(columns, q)
	}
	return p
}

// change is a call that can be replayed on several methods.
type change func(*activeset.Method)

// changes draws a few calls of each kind, or of some.
func (g *generator) changes(p *qp.Problem) (list []change) {
	n, rows := len(p.Cost), len(p.RowLower)
	for range g.IntN(8) {
		j, v, w := g.IntN(n), g.number(), math.Abs(g.number())
		switch g.IntN(6) {
		case 0:
			list = append(list, func(m *activeset.Method) { m.SetCost(j, v) })
		case 1:
			lo, up := g.around(g.point[j])
			list = append(list, func(m *activeset.Method) { m.SetBounds(j, lo, up) })
		case 2:
			i := g.IntN(rows)
			list = append(list, func(m *activeset.Method) { m.SetRowBounds(i, p.RowLower[i]-w+v/4, p.RowUpper[i]+v/4) })
		case 3:
			if len(p.A.Value) > 0 {
				k := g.IntN(len(p.A.Value))
				list = append(list, func(m *activeset.Method) { m.SetCoefficient(k, p.A.Value[k]+v/8) })
			}
		case 4:
			list = append(list, func(m *activeset.Method) { m.SetProximal(j, w, v) })
		case 5:
			cuts := g.cuts(g.IntN(5))
			list = append(list, func(m *activeset.Method) { m.SetExtraRows(cuts) })
		}
	}
	return list
}

func (g *generator) changeAlike(p *qp.Problem, a, b *activeset.Method) {
	for _, apply := range g.changes(p) {
		apply(a)
		apply(b)
	}
}

func (g *generator) cuts(count int) []qp.Row {
	rows := make([]qp.Row, count)
	for i := range rows {
		r, activity := &rows[i], 0.0
		for range g.IntN(len(g.point) + 1) {
			j, v := g.IntN(len(g.point)), g.number()
			r.Index, r.Value = append(r.Index, int32(j)), append(r.Value, v)
			activity += v * g.point[j]
		}
		r.Lower, r.Upper = g.around(activity)
	}
	return rows
}
