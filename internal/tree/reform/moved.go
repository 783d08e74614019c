package reform

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// WithIntegersMoved returns p with the terms of some variables moved to the right-hand sides, where a big M
// cannot widen a tolerance. Their bounds must fix them at whole numbers. The layout of variables and rows stays.
func WithIntegersMoved(p *scenario.Problem, moved func(variable int) bool) *scenario.Problem {
	layout, rows := p.Layout(), make([]movedRow, len(p.Model.Rows))
	q, m := *p, *p.Model
	d := movedData{from: p, rows: make([][]movedRow, p.Tree.Stages()), valuePlace: slices.Repeat([]int{-1}, len(m.Variables))}
	for i := range rows {
		rows[i] = movedRow{row: i, oldPlace: -1, alone: !slices.Contains(p.Expected, i)}
	}
	random := make([]bool, len(m.Matrix.Index))
	note := func(i int, t movedTerm) {
		if moved(t.variable) {
			rows[i].terms = append(rows[i].terms, t)
		} else {
			rows[i].alone = false
		}
	}
	for k, place := range p.Places {
		switch place.Kind {
		case scenario.Coefficient:
			note(place.Row, movedTerm{variable: place.Variable, place: k})
			if at := m.Matrix.Find(place.Row, place.Variable); at >= 0 {
				random[at] = true
			}
		case scenario.RHS:
			rows[place.Row].oldPlace = k
		case scenario.Lower:
			d.valuePlace[place.Variable] = k
		case scenario.Cost, scenario.Upper:
		}
	}
	m.Matrix = model.Sparse{Start: make([]int, len(m.Variables)+1)}
	for j := range m.Variables {
		index, values := p.Model.Matrix.Column(j)
		for k, i := range index {
			if !random[p.Model.Matrix.Start[j]+k] {
				note(int(i), movedTerm{variable: j, place: -1, coefficient: values[k]})
			}
		}
		if !moved(j) {
			m.Matrix.Index, m.Matrix.Value = append(m.Matrix.Index, index...), append(m.Matrix.Value, values...)
		}
		m.Matrix.Start[j+1] = len(m.Matrix.Index)
	}
	q.Model, q.RowStages, q.Places = &m, layout.RowStages, nil
	for _, place := range p.Places {
		if place.Kind == scenario.Coefficient && moved(place.Variable) || place.Kind == scenario.RHS && len(rows[place.Row].terms) > 0 {
			d.renumbered = append(d.renumbered, -1)
		} else {
			d.renumbered, q.Places = append(d.renumbered, len(q.Places)), append(q.Places, place)
		}
	}
	m.Rows = slices.Clone(m.Rows)
	for i, r := range rows {
		switch stage := layout.RowStages[i]; {
		case len(r.terms) == 0:
		case d.certain(r):
			m.Rows[i].RHS = d.rightHandSide(r, nil)
		default:
			r.place, q.Places = len(q.Places), append(q.Places, scenario.Place{Kind: scenario.RHS, Row: i})
			d.rows[stage] = append(d.rows[stage], r)
		}
	}
	if q.Data = d; len(q.Places) == 0 {
		q.Data = nil
	}
	return &q
}

// movedData gives each node the right-hand sides of its rows.
type movedData struct {
	from *scenario.Problem
	// renumbered has the new number of each place, or −1.
	renumbered []int
	// valuePlace has the place of each variable's lower bound, or −1.
	valuePlace []int
	rows       [][]movedRow // by stage
}

type movedRow struct {
	// The right-hand side has the place oldPlace, or −1, in the problem before.
	row, place, oldPlace int
	terms                []movedTerm
	// alone means that no other terms are left.
	alone bool
}

// movedTerm has a coefficient, or its place.
type movedTerm struct {
	variable, place int
	coefficient     float64
}

// certain reports whether a row has the same right-hand side at all nodes.
func (d movedData) certain(r movedRow) bool {
	return r.oldPlace < 0 && !slices.ContainsFunc(r.terms, func(t movedTerm) bool { return t.place >= 0 || d.valuePlace[t.variable] >= 0 })
}

// rightHandSide returns a row's, given the values of the places. A row of nothing but moved terms is made
// exact if it holds within the tolerance, since no variable is left to mend it.
func (d movedData) rightHandSide(r movedRow, values []float64) float64 {
	number := func(place int, otherwise float64) float64 {
		if place >= 0 {
			return values[place]
		}
		return otherwise
	}
	var a proof.Activity
	for _, t := range r.terms {
		a.AddTerm(number(t.place, t.coefficient), number(d.valuePlace[t.variable], d.from.Model.Variables[t.variable].Lower), true)
	}
	row := d.from.Model.Rows[r.row]
	outwards := 0.0
	if row.Range == 0 && row.Relation == model.AtMost {
		outwards = 1
	} else if row.Range == 0 && row.Relation == model.AtLeast {
		outwards = -1
	}
	row.RHS = a.Rest(number(r.oldPlace, row.RHS), outwards)
	if lower, upper := row.Bounds(); r.alone && max(lower, -upper) <= engine.ViolationLimit*(1+a.Size) && !math.IsInf(row.RHS, 0) {
		return 0
	}
	return row.RHS + 0
}

func (d movedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	buf = renumber(d.from.Data, d.renumbered, node, buf)
	rows := d.rows[d.from.Tree.Stage(node)]
	if len(rows) == 0 {
		return buf
	}
	values := make([]float64, len(d.from.Places))
	d.from.Values(values, node)
	for _, r := range rows {
		buf = append(buf, scenario.Change{Place: r.place, Value: d.rightHandSide(r, values)})
	}
	return buf
}

// renumber appends a node's changes under their places' new numbers, without those that have −1. The data may be nil.
func renumber(data scenario.Data, numbers []int, node int, buf []scenario.Change) []scenario.Change {
	if data == nil {
		return buf
	}
	kept := len(buf)
	buf = data.Changes(node, buf)
	for _, c := range buf[kept:] {
		if c.Place = numbers[c.Place]; c.Place >= 0 {
			buf[kept] = c
			kept++
		}
	}
	return buf[:kept]
}
