package presolve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

var inf = math.Inf(1)

// drawing makes a problem of the patterns that presolve looks for, around a point
// that is feasible for the model's own data.
type drawing struct {
	*rand.Rand
	model     model.Model
	entries   []model.Entry
	stages    []int
	rowStages []int
	point     []float64
	last      []model.Term
	// boxed gives every variable bounds, so that all multipliers are dual feasible.
	boxed bool
}

func draw(seed uint64) *scenario.Problem {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 7)), boxed: seed%3 == 0}
	d.model.Sense, d.model.Constant = model.Sense(d.IntN(2)), d.number(5)
	depth := 1 + d.IntN(4)
	for stage := range depth {
		d.variable(stage, d.number(3), d.number(3))
		for range 1 + d.IntN(7) {
			d.pattern(stage)
		}
	}
	var expected []int
	for d.IntN(4) == 0 {
		expected = append(expected, d.row(depth-1, d.terms(1+d.IntN(4)), model.Relation(d.IntN(2)), d.Float64()))
	}
	var risk scenario.Risk
	switch d.IntN(6) {
	case 0:
		risk = scenario.Risk{Level: 0.9 * d.Float64(), Weight: min(1, 1.2*d.Float64())}
	case 1:
		j, k, w := d.IntN(len(d.point)), d.IntN(len(d.point)), d.model.Sense.Sign()
		d.model.Quadratic = model.NewSparse(len(d.point), []model.Entry{
			{Row: j, Column: j, Value: w}, {Row: k, Column: k, Value: w}, {Row: j, Column: k, Value: w / 2}, {Row: k, Column: j, Value: w / 2},
		})
	case 2:
		d.model.Variables[d.IntN(len(d.point))].Integer = true
	}
	d.model.Matrix = model.NewSparse(len(d.point), d.entries)
	p := &scenario.Problem{Model: &d.model, Stages: d.stages, RowStages: d.rowStages, Expected: expected, Risk: risk}
	d.plant(p, depth)
	return p
}

func (d *drawing) number(size float64) float64 {
	v := size * (2*d.Float64() - 1)
	if d.IntN(2) == 0 {
		return math.Round(v)
	}
	return v
}

func (d *drawing) coefficient() float64 {
	if a := d.number(3); math.Abs(a) > 0.1 {
		return a
	}
	return 1
}

func (d *drawing) room() float64 { return math.Abs(d.number(4)) }

// variable adds one with the value x at the point.
func (d *drawing) variable(stage int, x, cost float64) int {
	v := model.Variable{Name: fmt.Sprint("x", len(d.point)), Lower: x - d.room(), Upper: x + d.room(), Cost: d.model.Sense.Sign() * cost}
	if !d.boxed && cost >= 0 && d.IntN(3) == 0 {
		v.Upper = inf
	}
	if !d.boxed && cost <= 0 && d.IntN(3) == 0 {
		v.Lower = -inf
	}
	d.model.Variables, d.stages, d.point = append(d.model.Variables, v), append(d.stages, stage), append(d.point, x)
	return len(d.point) - 1
}

// terms draws up to n, with a liking for recent variables.
func (d *drawing) terms(n int) (terms []model.Term) {
	for range n {
		j := max(d.IntN(len(d.point)), d.IntN(len(d.point)))
		if !slices.ContainsFunc(terms, func(t model.Term) bool { return t.Variable == j }) {
			terms = append(terms, model.Term{Variable: j, Coefficient: d.coefficient()})
		}
	}
	return terms
}

// row adds one that has that much room at the point.
func (d *drawing) row(stage int, terms []model.Term, relation model.Relation, room float64) int {
	i := len(d.model.Rows)
	r := model.Row{Name: fmt.Sprint("r", i), Relation: relation, RHS: [...]float64{room, -room, 0}[relation]}
	for _, t := range terms {
		d.entries = append(d.entries, model.Entry{Row: i, Column: t.Variable, Value: t.Coefficient})
		r.RHS += t.Coefficient * d.point[t.Variable]
	}
	if relation != model.Equal && d.IntN(5) == 0 {
		r.Range = room + d.room()
	}
	d.model.Rows, d.rowStages, d.last = append(d.model.Rows, r), append(d.rowStages, stage), terms
	return i
}

func (d *drawing) pattern(stage int) {
	relation := model.Relation(d.IntN(3))
	with := func(terms []model.Term, j int, a float64) []model.Term {
		return append(terms, model.Term{Variable: j, Coefficient: a})
	}
	switch d.IntN(9) {
	case 0, 1: // a variable that names a sum, or bounds it
		terms, j := d.terms(d.IntN(4)), d.variable(stage, d.number(3), d.number(2)*float64(d.IntN(2)))
		if v, wide := &d.model.Variables[j], [...]float64{0, 100, inf}[d.IntN(3)]; !d.boxed || wide < inf {
			v.Lower, v.Upper = v.Lower-wide, v.Upper+wide
		}
		d.row(stage, with(terms, j, d.coefficient()), model.Relation(min(2, d.IntN(5))), d.room())
	case 2: // a singleton or an empty row
		d.row(stage, d.terms(min(1, d.IntN(8))), relation, d.room())
	case 3: // a forcing row
		terms := d.terms(1 + d.IntN(3))
		for _, t := range terms {
			if v := &d.model.Variables[t.Variable]; (t.Coefficient > 0) == (relation == model.AtMost) {
				v.Lower = d.point[t.Variable]
			} else {
				v.Upper = d.point[t.Variable]
			}
		}
		d.row(stage, terms, relation, 0)
	case 4: // a duplicate row
		terms, factor := slices.Clone(d.last), d.coefficient()
		for k := range terms {
			terms[k].Coefficient *= factor
		}
		d.row(stage, terms, relation, d.room())
	case 5: // a row with penalties
		terms := d.terms(1 + d.IntN(4))
		for _, sign := range []float64{1, -1} {
			j := d.variable(stage, 0, 0.2+d.room())
			d.model.Variables[j].Lower, d.model.Variables[j].Upper = 0, 50
			if terms = with(terms, j, sign); !d.boxed {
				d.model.Variables[j].Upper = inf
			}
		}
		d.row(stage, terms, relation, d.room())
	default:
		d.variable(stage, d.number(3), d.number(3))
		d.row(stage, d.terms(2+d.IntN(4)), relation, d.room())
	}
}

type listed [][]scenario.Change

func (l listed) Changes(node int, buf []scenario.Change) []scenario.Change {
	return append(buf, l[node]...)
}

// plant gives the problem a tree with some impossible nodes, and random data in
// places of every kind, which any node up to the place's stage may set.
func (d *drawing) plant(p *scenario.Problem, depth int) {
	parents, conditional, first := []int32{-1}, []float64{1}, 0
	for range depth - 1 {
		end := len(parents)
		for node := first; node < end; node++ {
			shares := [][]float64{{1}, {0.3, 0.7}, {0.5, 0.5}, {0.2, 0.3, 0.5}, {0.4, 0, 0.6}}[d.IntN(5)]
			parents, conditional = append(parents, slices.Repeat([]int32{int32(node)}, len(shares))...), append(conditional, shares...)
		}
		first = end
	}
	p.Tree, _ = scenario.NewTree(parents, conditional, nil)
	for range d.IntN(2 + len(d.point)/2) {
		e := model.Entry{Row: d.IntN(len(d.model.Rows)), Column: d.IntN(len(d.point))}
		place := scenario.Place{Kind: scenario.Kind(d.IntN(5)), Variable: e.Column}
		if place.Kind == scenario.Coefficient {
			if len(d.entries) > 0 && d.IntN(4) > 0 {
				e = d.entries[d.IntN(len(d.entries))]
			}
			place.Row, place.Variable = e.Row, e.Column
		}
		if place.Kind == scenario.RHS || d.IntN(4) == 0 {
			place = scenario.Place{Kind: scenario.RHS, Row: e.Row}
		}
		if !slices.Contains(p.Places, place) {
			p.Places = append(p.Places, place)
		}
	}
	data := make(listed, len(parents))
	for k, stage := range p.Layout().PlaceStages {
		_, end := p.Tree.StageNodes(stage)
		for node := range end {
			if d.IntN(2) == 0 {
				data[node] = append(data[node], scenario.Change{Place: k, Value: d.value(p, p.Places[k])})
			}
		}
	}
	p.Data = data
}

// value draws a place's value. Mostly the point stays feasible.
func (d *drawing) value(p *scenario.Problem, place scenario.Place) float64 {
	own, outward := place.Value(p.Model), 0.0
	switch place.Kind {
	case scenario.Lower:
		own, outward = d.point[place.Variable], -1
	case scenario.Upper:
		own, outward = d.point[place.Variable], 1
	case scenario.Cost:
		return own + d.number(1)
	case scenario.RHS:
		if r := p.Model.Rows[place.Row]; r.Range == 0 && !slices.Contains(p.Expected, place.Row) {
			outward = [...]float64{1, -1, 0}[r.Relation]
		}
	case scenario.Coefficient:
	}
	switch {
	case outward == 0:
		return own + d.number(1)/8
	case d.IntN(20) == 0 && (!d.boxed || place.Kind == scenario.RHS):
		return outward * inf
	}
	return own + outward*d.room()
}
