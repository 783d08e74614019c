// Package late restates a problem in which some data come after the decision that
// they concern, so that every number is known in the stage that needs it.
//
//	a row            moves to the stage of its data, and so holds in every outcome
//	a bound          becomes such a row
//	costs c(ω)·x     are summed in that stage, by a free variable z with cost 1 and
//	                 the row Σ c(ω)·x − z = 0, both of which the results leave out
//
// The places keep their numbers, so the data stay as they are.
package late

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// No model file can hold these names: they have blanks, and are too long for fixed MPS.
const (
	// Constant names the variable, fixed at 1, whose cost is an objective's constant that varies.
	Constant   = "objective constant"
	costPrefix = "late cost in stage "
)

// Hidden reports whether a variable or row is a device of the restatement. A hidden
// variable other than [Constant] has a hidden row of its name, which gives its value.
func Hidden(name string) bool { return name == Constant || strings.HasPrefix(name, costPrefix) }

// Shown returns a problem's layout without what is hidden, which comes last in each stage.
func Shown(p *scenario.Problem) scenario.Layout {
	l := p.Layout()
	for stage := range l.Variables {
		l.Variables[stage] = slices.DeleteFunc(l.Variables[stage], func(j int) bool { return Hidden(p.Model.Variables[j].Name) })
		l.Rows[stage] = slices.DeleteFunc(l.Rows[stage], func(i int) bool { return Hidden(p.Model.Rows[i].Name) })
	}
	return l
}

// Restate returns a valid problem with the meaning of p. known gives the stage by
// which each late place is known, by the place's number.
func Restate(p *scenario.Problem, known map[int]int) *scenario.Problem {
	if len(known) == 0 {
		return p
	}
	q, m := *p, *p.Model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	q.Model, q.Stages, q.Places, q.RowStages = &m, slices.Clone(p.Stages), slices.Clone(p.Places), p.Layout().RowStages
	r := restatement{Problem: &q}
	for j := range m.Variables {
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			r.entries = append(r.entries, model.Entry{Row: int(i), Column: j, Value: values[k]})
		}
	}
	costs := make(map[int][]int)
	for _, k := range slices.Sorted(maps.Keys(known)) {
		switch place, stage := p.Places[k], known[k]; place.Kind {
		case scenario.Coefficient, scenario.RHS:
			q.RowStages[place.Row] = max(q.RowStages[place.Row], stage)
		case scenario.Lower, scenario.Upper:
			r.moveBound(&q.Places[k], stage)
		case scenario.Cost:
			costs[stage] = append(costs[stage], k)
		}
	}
	for _, stage := range slices.Sorted(maps.Keys(costs)) {
		r.moveCosts(costs[stage], stage)
	}
	m.Matrix = model.NewSparse(len(m.Variables), r.entries)
	if start := m.Quadratic.Start; len(start) > 0 {
		m.Quadratic.Start = slices.Concat(start, slices.Repeat(start[len(start)-1:], len(costs)))
	}
	return &q
}

type restatement struct {
	*scenario.Problem
	entries []model.Entry
}

func (r *restatement) addRow(row model.Row, stage int) int {
	r.Model.Rows, r.RowStages = append(r.Model.Rows, row), append(r.RowStages, stage)
	return len(r.RowStages) - 1
}

func (r *restatement) moveBound(place *scenario.Place, stage int) {
	v := &r.Model.Variables[place.Variable]
	row := model.Row{Name: place.Kind.String() + " bound of " + v.Name}
	if place.Kind == scenario.Lower {
		row.Relation, row.RHS, v.Lower = model.AtLeast, v.Lower, math.Inf(-1)
	} else {
		row.Relation, row.RHS, v.Upper = model.AtMost, v.Upper, math.Inf(1)
	}
	i := r.addRow(row, stage)
	r.entries = append(r.entries, model.Entry{Row: i, Column: place.Variable, Value: 1})
	*place = scenario.Place{Kind: scenario.RHS, Row: i}
}

func (r *restatement) moveCosts(places []int, stage int) {
	m, name := r.Model, costPrefix+strconv.FormatInt(r.StageLabel(stage), 10)
	i := r.addRow(model.Row{Name: name, Relation: model.Equal}, stage)
	for _, k := range places {
		j := r.Places[k].Variable
		r.entries = append(r.entries, model.Entry{Row: i, Column: j, Value: m.Variables[j].Cost})
		m.Variables[j].Cost, r.Places[k] = 0, scenario.Place{Kind: scenario.Coefficient, Row: i, Variable: j}
	}
	r.entries = append(r.entries, model.Entry{Row: i, Column: len(m.Variables), Value: -1})
	m.Variables = append(m.Variables, model.Variable{Name: name, Lower: math.Inf(-1), Upper: math.Inf(1), Cost: 1})
	r.Stages = append(r.Stages, stage)
}

// Caution returns what to tell of the late rows and bounds of p, or "" if there are
// none. A late cost is the normal case of a return or a price, and needs no word.
func Caution(p *scenario.Problem, known map[int]int) string {
	first, limits := -1, make(map[scenario.Place]bool)
	for _, k := range slices.Sorted(maps.Keys(known)) {
		place := p.Places[k]
		if place.Kind == scenario.Cost {
			continue
		}
		if place.Kind == scenario.Coefficient {
			place = scenario.Place{Kind: scenario.RHS, Row: place.Row}
		}
		if limits[place] = true; first < 0 {
			first = k
		}
	}
	if first < 0 {
		return ""
	}
	return fmt.Sprintf("rows or bounds get their data too late, so they must hold in every outcome (%d in all).\nFor example, %s is needed in stage %d, but known in stage %d.\n"+
		"To let the plan miss a row at a cost, add a variable of the later stage to it. If the data are known in time, give them earlier.",
		len(limits), p.Places[first].Describe(p.Model), p.StageLabel(p.Layout().PlaceStages[first]), p.StageLabel(known[first]))
}
