package model

import (
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// Term is a coefficient times a variable, named by the number that
// [Builder.Variable] returned.
type Term struct {
	Variable    int
	Coefficient float64
}

// Builder states a model piece by piece. Mistakes are reported once, by
// [Builder.Model]. The zero value is an empty minimisation.
type Builder struct {
	model             Model
	matrix, quadratic []Entry
}

// Variable adds a variable and returns its number, counted from 0. An absent
// bound is infinite.
func (b *Builder) Variable(name string, lower, upper, cost float64) int {
	b.model.Variables = append(b.model.Variables, Variable{Name: name, Lower: lower, Upper: upper, Cost: cost})
	return len(b.model.Variables) - 1
}

// Row adds the constraint that the sum of the terms is at most, at least or
// equal to rhs, and returns its number, counted from 0. Terms of one variable add up.
func (b *Builder) Row(name string, relation Relation, rhs float64, terms ...Term) int {
	row := len(b.model.Rows)
	b.model.Rows = append(b.model.Rows, Row{Name: name, Relation: relation, RHS: rhs})
	for _, t := range terms {
		b.matrix = append(b.matrix, Entry{Row: row, Column: t.Variable, Value: t.Coefficient})
	}
	return row
}

// Quadratic adds coefficient·x_i·x_j to the objective.
func (b *Builder) Quadratic(i, j int, coefficient float64) {
	b.quadratic = append(b.quadratic,
		Entry{Row: i, Column: j, Value: coefficient}, Entry{Row: j, Column: i, Value: coefficient})
}

// Maximize makes the objective one to maximise.
func (b *Builder) Maximize() { b.model.Sense = Maximize }

// Constant adds c to the objective.
func (b *Builder) Constant(c float64) { b.model.Constant += c }

// Model returns the model stated so far, if it passes [Model.Validate]. Later
// calls to the builder do not change it.
func (b *Builder) Model() (*Model, error) {
	m := b.model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	n := len(m.Variables)
	unknown := func(e Entry) bool { return e.Column < 0 || e.Column >= n }
	if k := slices.IndexFunc(b.matrix, unknown); k >= 0 {
		e := b.matrix[k]
		return nil, fault.Invalidf("%s uses variable number %d, but the model has %d variables: use a number that Variable returned",
			m.rowLabel(e.Row), e.Column, n)
	}
	if k := slices.IndexFunc(b.quadratic, unknown); k >= 0 {
		return nil, fault.Invalidf("a quadratic term uses variable number %d, but the model has %d variables: use a number that Variable returned",
			b.quadratic[k].Column, n)
	}
	m.Matrix = NewSparse(n, b.matrix)
	if len(b.quadratic) > 0 {
		m.Quadratic = NewSparse(n, b.quadratic)
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return &m, nil
}
