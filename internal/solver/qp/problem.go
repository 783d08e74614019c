// Package qp states the problem that the subproblem solvers share, their
// answer, and the optimality conditions by which an answer is judged.
package qp

import "github.com/phedge/phedge/model"

// Problem is
//
//	minimise Cost·x + ½ xᵀQx  subject to  RowLower ≤ Ax ≤ RowUpper, Lower ≤ x ≤ Upper.
//
// Absent bounds are infinite. Q is positive semidefinite with both triangles
// stored, or the zero value.
type Problem struct {
	Cost, Lower, Upper []float64
	RowLower, RowUpper []float64
	A, Q               model.Sparse
}

// FromModel returns m as a minimisation without its constant: m's objective is
// m.Constant + m.Sense.Sign()·(the problem's). The matrix is shared with m.
func FromModel(m *model.Model) *Problem {
	n, sign := len(m.Variables), m.Sense.Sign()
	p := &Problem{
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n),
		RowLower: make([]float64, len(m.Rows)), RowUpper: make([]float64, len(m.Rows)),
		A: m.Matrix, Q: m.Quadratic,
	}
	for j, v := range m.Variables {
		p.Cost[j], p.Lower[j], p.Upper[j] = sign*v.Cost, v.Lower, v.Upper
	}
	for i, r := range m.Rows {
		p.RowLower[i], p.RowUpper[i] = r.Bounds()
	}
	p.Q.Value = make([]float64, len(m.Quadratic.Value))
	for k, q := range m.Quadratic.Value {
		p.Q.Value[k] = sign * q
	}
	return p
}

// Status tells how a solve ended.
type Status int

// The ends of a solve.
const (
	// Failed means a numerical breakdown or a stall: nothing is known.
	Failed Status = iota
	Optimal
	Infeasible
	Unbounded
	// Stopped means that the context ended or an iteration limit was reached.
	Stopped
)

func (s Status) String() string {
	return [...]string{"failed", "optimal", "infeasible", "unbounded", "stopped"}[s]
}

// Solution is a solver's answer, in the problem's own units.
type Solution struct {
	Status    Status
	Objective float64
	// Bound is the dual bound: the least objective that the multipliers allow. It is −Inf if they
	// prove none. Unless the solver was asked for a proof, it leaves out what the tolerances let pass.
	Bound float64
	// X is the minimiser. When the status is Unbounded it is a feasible point.
	X []float64
	// RowDual and ReducedCost satisfy Cost + Qx = AᵀRowDual + ReducedCost. Each
	// is the objective's derivative by the active bound: at least 0 on a lower
	// bound and at most 0 on an upper one.
	//
	// When the status is Infeasible they are a Farkas certificate instead:
	// AᵀRowDual + ReducedCost = 0, and the sum of each multiplier times its
	// bound (the lower if it is positive, else the upper) is positive. Both are
	// zero when some lower bound simply exceeds its upper bound.
	RowDual, ReducedCost []float64
	// Margin, when the status is Infeasible, is that sum, less its rounding errors.
	Margin float64
	// Ray, when the status is Unbounded, is a feasible direction with
	// Q·Ray = 0 and Cost·Ray < 0.
	Ray        []float64
	Iterations int
}

// Numbers counts the problem's variables, rows and nonzeros.
func (p *Problem) Numbers() int {
	return len(p.Cost) + len(p.RowLower) + len(p.A.Index) + len(p.Q.Index)
}
