// Package solver is the one way to solve a linear or convex quadratic
// subproblem, again and again as its data change.
package solver

import (
	"cmp"
	"context"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Solver holds a problem and its warm start. It serves one goroutine.
type Solver interface {
	SetCost(column int, cost float64)
	SetBounds(column int, lower, upper float64)
	// SetRowBounds counts the extra rows after the problem's own.
	SetRowBounds(row int, lower, upper float64)
	// SetCoefficient sets the element at that position of the problem's A.Value.
	SetCoefficient(position int, value float64)
	// SetProximal makes ½·weight·(x − centre)² part of the objective, in place of
	// any earlier term for the column. A weight of 0 leaves none.
	SetProximal(column int, weight, centre float64)
	// SetExtraRows replaces all rows after the problem's own. The warm start is
	// kept for the rows that there were, by number.
	SetExtraRows(rows []qp.Row)

	// SetAccuracy multiplies the usual tolerances, by a factor of at most 1.
	SetAccuracy(factor float64)

	// Solve solves the present problem. The answer is valid until the next call.
	Solve(ctx context.Context) *qp.Solution
	// SolveWithin has the status Stopped after about that much work, and another
	// solve goes on from there.
	SolveWithin(ctx context.Context, work int64) *qp.Solution
	// Race solves a problem for which the better method is not known, and also returns
	// the kind of solver to use on problems like it.
	Race(ctx context.Context) (*qp.Solution, Kind)
	// Work returns a running count that grows by about one per nanosecond of
	// solving, and does not depend on the machine.
	Work() int64

	// Save writes the warm start to a basis, in that basis's storage. Load takes
	// one from any solver of the same problem, with any number of extra rows.
	Save(*qp.Basis)
	Load(*qp.Basis)
	// Reset forgets all but the problem: later results depend, to the last bit,
	// only on it and on later calls.
	Reset()
	// Clone returns an independent solver with the same problem and warm start.
	Clone() Solver
}

// Unlimited is more work than any solve takes.
const Unlimited = 1 << 60

// Kind chooses the method that is tried first.
type Kind int

// The kinds of solver, in the order of package decomposition's.
const (
	// Auto is the active-set method, except on a quadratic program with many
	// free directions.
	Auto Kind = iota
	ActiveSet
	InteriorPoint
)

// KindOf returns the kind for one of package decomposition's solvers. Those after the
// built-in ones leave continuous problems to Auto.
func KindOf(solver int) Kind {
	if Kind(solver) > InteriorPoint {
		return Auto
	}
	return Kind(solver)
}

// New returns a solver for p, which it does not change.
func New(p *qp.Problem, kind Kind) Solver { return newBuiltin(p, kind, subproblemAccuracy) }

// Proving is New for a caller that acts on the bounds with no audit to follow. An optimum's Bound is proved
// from its multipliers, by package proof, and may be −Inf. Otherwise it is an estimate.
func Proving(p *qp.Problem, kind Kind) Solver {
	s := newBuiltin(p, kind, subproblemAccuracy)
	s.proves = true
	s.Prove(0, proof.Doubled)
	return s
}

// Once solves p from a cold start. The tolerance is for the interior-point
// method; 0 asks for that of a subproblem.
func Once(ctx context.Context, p *qp.Problem, kind Kind, tolerance float64) qp.Solution {
	answer, _ := newBuiltin(p, kind, cmp.Or(tolerance, subproblemAccuracy)).race(ctx, singleShare)
	return *answer
}
