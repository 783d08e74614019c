// Package activeset solves linear and convex quadratic programs by a sparse
// active-set method that restarts from any basis.
//
// The rows become Ax + s = 0 with bounded slacks s. The dual simplex method
// reaches feasibility, and the reduced-gradient method then reaches optimality;
// without curvature that is the primal simplex method. An answer is given only
// when the values and multipliers, recomputed from the data, meet the KKT
// conditions.
package activeset

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
)

// state is a variable's part in the active set.
type state = qp.State

const basic, atLower, atUpper, between, fixed = qp.Basic, qp.AtLower, qp.AtUpper, qp.Between, qp.Fixed

// Method holds a problem, which may be changed between solves, and the active
// set that the last solve ended in. Its methods use the problem's own units.
type Method struct {
	// MaxSuperbasics is the number of free directions beyond which a solve
	// fails, since their reduced Hessian is dense.
	MaxSuperbasics int
	// strictness is the factor on the tolerances.
	strictness float64

	data

	// Variables 0 to n−1 are the columns, and n+i is the slack of row i.
	state    []state
	x        []float64
	gradient []float64 // of the objective; the dual method shifts it
	reduced  []float64 // gradient − [A I]ᵀy, so that a slack's is −y
	lo, up   []float64 // the bounds in force, which the methods may move
	basis    []int32   // by row
	rowOf    []int32   // by basic variable
	factor   lu.Factor
	face     face

	current current
	run     run
	watch   watch
	mark    *mark
	scratch
	proving
	answer qp.Solution
	random uint64
	work   int64
}

// current tells which derived quantities agree with the data and the basis.
type current struct {
	started  bool // state and x mean something
	factor   bool
	bounds   bool // lo and up are the true bounds
	values   bool // nonbasic variables are on their bounds, and basic ones solved for
	prices   bool // gradient is the true one, and reduced solved for
	weights  bool
	guessed  bool // edge has estimates from an earlier basis, and 0 where it has none
	optimal  bool // reduced has been found to have the right signs
	face     bool
	costSize bool
}

// scratch is the storage that holds nothing from one solve to the next, except
// for the dual method's weights.
type scratch struct {
	column, row, extra lu.Vector // B⁻¹a, a row of B⁻¹, and a third of that size
	wide, bend         lu.Vector // by variable
	tableau            []element // the nonbasic part of a row of B⁻¹[A I]
	breakpoints        []breakpoint
	blockers           []blocker
	flips              []int32
	dense              []float64 // by row
	edge               []float64 // by basic variable, ‖its row of B⁻¹‖²
	devex              []float64
	reference          []bool
	candidates         tournament
	list               []int32
}

// element is an entry of a sparse vector over the variables.
type element struct {
	variable int32
	value    float64
}

// New returns a method for p. It keeps no reference to what it changes.
func New(p *qp.Problem) *Method {
	m := &Method{MaxSuperbasics: 2000, strictness: 1, data: newData(p)}
	m.Reset()
	return m
}

// Clone returns a method with the same problem and active set. Several
// goroutines may clone an idle method at once.
func (m *Method) Clone() *Method {
	return &Method{
		MaxSuperbasics: m.MaxSuperbasics,
		strictness:     m.strictness,
		proving:        proving{proves: m.proves, offset: m.offset, precision: m.precision},
		data:           m.clone(),
		state:          slices.Clone(m.state),
		x:              slices.Clone(m.x),
		current:        current{started: m.current.started},
		random:         seed,
	}
}

// Reset forgets all but the problem: later results depend, to the last bit,
// only on it and on later calls.
func (m *Method) Reset() {
	m.current = current{bounds: m.current.bounds, costSize: m.current.costSize}
	m.random, m.factor.Careful, m.face.members = seed, false, m.face.members[:0]
	for _, v := range [...]*lu.Vector{&m.column, &m.row, &m.extra} {
		v.Restart()
	}
}

// Work returns a running count that grows by about one per nanosecond of
// solving, and does not depend on the machine.
func (m *Method) Work() int64 { return m.work + m.factor.Work }

// Superbasics returns the number of free directions in the last solve of a
// quadratic program.
func (m *Method) Superbasics() int { return len(m.face.members) }

// allocate sizes the storage for the present number of rows.
func (m *Method) allocate() {
	total := m.n + m.rows
	if len(m.lo) == total && len(m.basis) == m.rows && m.wide.Index != nil {
		return
	}
	m.gradient, m.reduced = lu.Sized(m.gradient, total), lu.Sized(m.reduced, total)
	m.lo, m.up = lu.Sized(m.lo, total), lu.Sized(m.up, total)
	m.rowOf = lu.Sized(m.rowOf, total)
	m.basis, m.dense = lu.Sized(m.basis, m.rows), lu.Sized(m.dense, m.rows)
	for _, v := range [...]*lu.Vector{&m.column, &m.row, &m.extra} {
		v.Resize(m.rows)
	}
	m.wide.Resize(total)
	m.current = current{started: m.current.started}
}

const seed = 0x9e3779b97f4a7c15

// jitter returns a pseudo-random number between 1 and 2 (xorshift).
func (m *Method) jitter() float64 {
	m.random ^= m.random << 13
	m.random ^= m.random >> 7
	m.random ^= m.random << 17
	return math.Float64frombits(1023<<52 | m.random>>12)
}
