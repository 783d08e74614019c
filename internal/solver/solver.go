// Package solver solves linear and convex quadratic subproblems, again and
// again as their data change. It runs the active-set and the interior-point
// method, each of which checks its answers, and lets the other take over when
// one fails.
package solver

import (
	"context"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Kind chooses the method that is tried first.
type Kind int

// The kinds of solver.
const (
	// Auto is the active-set method, except on a quadratic program with many
	// free directions.
	Auto Kind = iota
	ActiveSet
	InteriorPoint
)

// Row is an extra constraint.
type Row = activeset.Row

// Basis is a saved active set, of about a byte per variable and row.
type Basis = activeset.Basis

const (
	// accuracy is what the interior-point method is asked for in a subproblem.
	accuracy = 1e-9
	// acceptable is the error up to which its answer is still used.
	acceptable = 1e-7
	// fewDirections is how many superbasic variables Auto allows.
	fewDirections = 600
)

// Solver holds a problem and its warm start. The calls that change either are
// those of [activeset.Method].
type Solver struct {
	*activeset.Method
	kind         Kind
	accuracy     float64
	crowded      bool // the active-set method has met too many free directions
	answer       qp.Solution
	interiorWork int64
}

// New returns a solver for p, which it does not change.
func New(p *qp.Problem, kind Kind) *Solver {
	s := &Solver{Method: activeset.New(p), kind: kind, accuracy: accuracy}
	if kind == Auto {
		s.MaxSuperbasics = fewDirections
	}
	return s
}

// Clone returns an independent solver with the same problem and basis. Several
// goroutines may clone an idle solver at once.
func (s *Solver) Clone() *Solver {
	return &Solver{Method: s.Method.Clone(), kind: s.kind, accuracy: s.accuracy}
}

// Work returns a running count that grows by about one per nanosecond of
// solving, and does not depend on the machine.
func (s *Solver) Work() int64 { return s.Method.Work() + s.interiorWork }

// Solve solves the present problem. The answer is valid until the next call.
func (s *Solver) Solve(ctx context.Context) *qp.Solution {
	if s.kind == InteriorPoint || s.crowded && s.Curved() {
		if answer := s.solveInterior(ctx); !gaveUp(ctx, answer) {
			return answer
		}
		return s.Method.Solve(ctx)
	}
	if answer := s.Method.Solve(ctx); answer.Status != qp.Failed {
		return answer
	}
	s.crowded = s.kind == Auto && s.Superbasics() > s.MaxSuperbasics
	return s.solveInterior(ctx)
}

// Reset forgets all but the problem: later results depend, to the last bit,
// only on it and on later calls.
func (s *Solver) Reset() {
	s.Method.Reset()
	s.crowded = false
}

func (s *Solver) solveInterior(ctx context.Context) *qp.Solution {
	p, constant := s.Problem()
	var work int64
	s.answer, work = checkedInterior(ctx, p, s.accuracy)
	s.answer.Objective += constant
	s.interiorWork += work
	return &s.answer
}

// checkedInterior runs the interior-point method. An answer that does not hold
// up, or an end that the context did not ask for, has the status Failed.
func checkedInterior(ctx context.Context, p *qp.Problem, tolerance float64) (answer qp.Solution, work int64) {
	method := interior.New(p)
	answer = method.Solve(ctx, interior.Settings{Tolerance: tolerance})
	if cancelled := answer.Status == qp.Stopped && ctx.Err() != nil; !cancelled && qp.Check(p, &answer, max(acceptable, 10*tolerance)) != nil {
		answer.Status = qp.Failed
	}
	return answer, method.Work()
}

func gaveUp(ctx context.Context, answer *qp.Solution) bool {
	return answer.Status == qp.Failed && ctx.Err() == nil
}

// Once solves p from a cold start. The tolerance is for the interior-point
// method; 0 asks for that of a subproblem.
func Once(ctx context.Context, p *qp.Problem, kind Kind, tolerance float64) qp.Solution {
	s := New(p, kind)
	if tolerance > 0 {
		s.accuracy = tolerance
	}
	answer, _ := s.Race(ctx)
	return *answer
}
