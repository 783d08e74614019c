// Package model holds a sparse linear or convex quadratic program with names,
//
//	minimise or maximise  Constant + Σ Cost_j x_j + ½ xᵀ Quadratic x
//	subject to            Matrix·x within the rows' bounds, x within its own,
//
// and a [Builder] that states one in Go.
package model

import (
	"math"

	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
)

// ErrInput marks bad input, as opposed to a failure: [errors.Is] finds it in
// every error about a file's content, a model, a problem or a setting, from
// whichever package of phedge.
var ErrInput = fault.ErrInput

// Sense tells whether an objective is minimised or maximised.
type Sense int

// The senses of an objective.
const (
	Minimize Sense = iota
	Maximize
)

// String returns "minimize" or "maximize".
func (s Sense) String() string { return enum.Name("Sense", s, "minimize", "maximize") }

// Sign is the factor that turns an objective of this sense into one to minimise.
func (s Sense) Sign() float64 {
	if s == Maximize {
		return -1
	}
	return 1
}

// Relation tells how a row's value compares with its right-hand side.
type Relation int

// The relations of a row.
const (
	AtMost Relation = iota
	AtLeast
	Equal
)

// String returns "<=", ">=" or "=".
func (r Relation) String() string { return enum.Name("Relation", r, "<=", ">=", "=") }

// Variable is one decision. An absent bound is infinite.
type Variable struct {
	Name         string
	Lower, Upper float64
	Cost         float64
	// Integer restricts the variable to whole numbers.
	Integer bool
}

// Row is one linear constraint.
type Row struct {
	Name     string
	Relation Relation
	// RHS is the right-hand side. An inequality with an infinite one is free.
	RHS float64
	// Range, when positive, bounds an inequality on its other side too, at
	// this distance from RHS. The distance is kept when a scenario moves RHS.
	Range float64
}

// Bounds returns the interval in which the row's value must lie.
func (r Row) Bounds() (lower, upper float64) {
	lower, upper = r.RHS, r.RHS
	ranged := r.Range > 0 && !math.IsInf(r.Range, 1)
	switch {
	case r.Relation == AtMost && ranged:
		lower -= r.Range
	case r.Relation == AtMost:
		lower = math.Inf(-1)
	case r.Relation == AtLeast && ranged:
		upper += r.Range
	case r.Relation == AtLeast:
		upper = math.Inf(1)
	}
	return lower, upper
}

// Model is a linear or convex quadratic program.
type Model struct {
	Name string
	// ObjectiveName is the objective's name in a model file, if it has one.
	ObjectiveName string
	Sense         Sense
	Constant      float64
	Variables     []Variable
	Rows          []Row
	// Matrix has one column per variable and one row per row.
	Matrix Sparse
	// Quadratic is symmetric, with both triangles stored. The zero value
	// makes the objective linear.
	Quadratic Sparse
}

// Objective returns the objective's value at x.
func (m *Model) Objective(x []float64) float64 {
	sum := m.Constant
	for j, v := range m.Variables {
		sum += v.Cost * x[j]
		rows, values := m.Quadratic.Column(j)
		for k, i := range rows {
			sum += 0.5 * x[i] * values[k] * x[j]
		}
	}
	return sum
}

// Integers counts the integer variables.
func (m *Model) Integers() (count int) {
	for _, v := range m.Variables {
		if v.Integer {
			count++
		}
	}
	return count
}
