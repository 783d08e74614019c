// Package program states a mixed-integer program as the parts of the branch-and-cut
// solver share it, and judges points against it.
package program

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

const (
	// Integrality is how far from a whole number a value still counts as that number.
	Integrality = 1e-6
	// Feasibility is the violation of a row or bound that counts as none.
	Feasibility = 1e-6
	// Rounding is the relative error allowed in a computed sum, on top of that.
	Rounding = 1e-11
	// Zero is the difference between two numbers of about unit size that is noise.
	Zero = 1e-9
	// Huge is the size from which a bound is too coarse to calculate with.
	Huge = 1e9
)

// Program is
//
//	minimise Constant + Cost·x + ½ xᵀQx  subject to  RowLower ≤ Ax ≤ RowUpper, Lower ≤ x ≤ Upper,
//
// with whole numbers where Integer says so. Their bounds are whole numbers too.
type Program struct {
	Constant           float64
	Cost, Lower, Upper []float64
	Integer            []bool
	RowLower, RowUpper []float64
	// Rows and Columns both hold A, without zeros.
	Rows, Columns lu.Matrix
	// Q has no lines if the objective is linear.
	Q lu.Matrix
}

// WithoutRows returns a program with copies of p's columns, ready for AddRow.
func (p *Program) WithoutRows() *Program {
	entries, rows := len(p.Rows.Index), len(p.RowLower)
	return &Program{
		Constant: p.Constant, Cost: slices.Clone(p.Cost), Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper),
		Integer: slices.Clone(p.Integer), Q: p.Q,
		RowLower: make([]float64, 0, rows), RowUpper: make([]float64, 0, rows),
		Rows: lu.Matrix{Start: make([]int32, 1, rows+1), Index: make([]int32, 0, entries), Value: make([]float64, 0, entries)},
	}
}

// Clone returns a copy that shares only Q. Index must be called on it.
func (p *Program) Clone() *Program {
	c := p.WithoutRows()
	c.RowLower, c.RowUpper = append(c.RowLower, p.RowLower...), append(c.RowUpper, p.RowUpper...)
	c.Rows.Start = append(c.Rows.Start[:0], p.Rows.Start...)
	c.Rows.Index, c.Rows.Value = append(c.Rows.Index, p.Rows.Index...), append(c.Rows.Value, p.Rows.Value...)
	return c
}

// AddRow appends a row, in which no column may be repeated.
func (p *Program) AddRow(index []int32, value []float64, lower, upper float64) {
	for k, j := range index {
		if value[k] != 0 {
			p.Rows.Index, p.Rows.Value = append(p.Rows.Index, j), append(p.Rows.Value, value[k])
		}
	}
	p.Rows.Start = append(p.Rows.Start, int32(len(p.Rows.Index)))
	p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
}

// Index makes Columns agree with Rows.
func (p *Program) Index() { p.Columns.Transpose(&p.Rows, len(p.Cost)) }

// Size counts the program's rows, columns and nonzeros. It is the unit of work budgets.
func (p *Program) Size() int64 {
	return int64(len(p.Cost) + len(p.RowLower) + len(p.Rows.Index) + len(p.Q.Index))
}

// Curved tells whether column j has a quadratic term.
func (p *Program) Curved(j int32) bool { return p.Q.Start != nil && p.Q.Start[j] < p.Q.Start[j+1] }

// Binary tells whether column j is free to be 0 or 1.
func (p *Program) Binary(j int32) bool { return p.Integer[j] && p.Lower[j] == 0 && p.Upper[j] == 1 }

// Locks counts, for each column, the rows that a move down and a move up can violate.
func (p *Program) Locks() (down, up []int32) {
	down, up = make([]int32, len(p.Cost)), make([]int32, len(p.Cost))
	for i := range int32(len(p.RowLower)) {
		var below, above int32
		if !math.IsInf(p.RowLower[i], -1) {
			below = 1
		}
		if !math.IsInf(p.RowUpper[i], 1) {
			above = 1
		}
		index, value := p.Rows.Line(i)
		for k, j := range index {
			if value[k] > 0 {
				down[j], up[j] = down[j]+below, up[j]+above
			} else {
				down[j], up[j] = down[j]+above, up[j]+below
			}
		}
	}
	return down, up
}

// Relaxation returns the continuous problem, without the constant. It shares p's storage.
func (p *Program) Relaxation() *qp.Problem {
	return &qp.Problem{
		Cost: p.Cost, Lower: p.Lower, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper,
		A: sparse(&p.Columns), Q: sparse(&p.Q),
	}
}

func sparse(a *lu.Matrix) model.Sparse {
	if a.Start == nil {
		return model.Sparse{}
	}
	s := model.Sparse{Start: make([]int, len(a.Start)), Index: a.Index, Value: a.Value}
	for j, at := range a.Start {
		s.Start[j] = int(at)
	}
	return s
}
