package solver

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/activeset"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// subproblemAccuracy is what the interior-point method is asked for in a subproblem.
	subproblemAccuracy = 1e-9
	// acceptable is the error up to which its answer is still used.
	acceptable = 1e-7
	// fewDirections is how many superbasic variables Auto allows, since their
	// reduced Hessian is dense.
	fewDirections = 600
)

// builtin runs the active-set and the interior-point method, each of which checks
// its answers, and lets the other take over when one fails. The active-set method
// holds the problem.
type builtin struct {
	*activeset.Method
	kind         Kind
	accuracy     float64
	size         int64 // counts the problem's numbers
	proves       bool
	crowded      bool // the active-set method has met too many free directions
	answer       qp.Solution
	interiorWork int64
	// inner is kept for its analysis. Its work is counted again after a reset, so
	// that the count does not depend on what came before.
	inner   *interior.Solver
	counted bool
}

func newBuiltin(p *qp.Problem, kind Kind, accuracy float64) *builtin {
	s := &builtin{Method: activeset.New(p), kind: kind, accuracy: accuracy, size: int64(p.Numbers())}
	if kind == Auto {
		s.MaxSuperbasics = fewDirections
	}
	return s
}

func (s *builtin) Clone() Solver {
	return &builtin{Method: s.Method.Clone(), kind: s.kind, accuracy: s.accuracy, size: s.size, proves: s.proves}
}

func (s *builtin) Work() int64 { return s.Method.Work() + s.interiorWork }

func (s *builtin) Solve(ctx context.Context) *qp.Solution { return s.SolveWithin(ctx, Unlimited) }

// SolveWithin limits the active-set method only: the other cannot go on later.
func (s *builtin) SolveWithin(ctx context.Context, work int64) *qp.Solution {
	if s.kind == InteriorPoint || s.crowded && s.Curved() {
		if answer := s.solveInterior(ctx, s.crowded); !gaveUp(ctx, answer) {
			return answer
		}
		return s.Method.SolveWithin(ctx, work)
	}
	if answer := s.Method.SolveWithin(ctx, work); answer.Status != qp.Failed {
		return answer
	}
	s.crowded = s.kind == Auto && s.Superbasics() > s.MaxSuperbasics
	return s.solveInterior(ctx, true)
}

func (s *builtin) Reset() {
	s.Method.Reset()
	s.crowded, s.counted = false, false
}

// solveInterior runs the interior-point method. An answer that does not hold up,
// or an end that the context did not ask for, has the status Failed. So has an optimum
// with a weak proof, unless this method is the last to try.
func (s *builtin) solveInterior(ctx context.Context, last bool) *qp.Solution {
	p, constant := s.Problem()
	s.loadInterior(p)
	a, before := &s.answer, s.inner.Work()
	*a = s.inner.Solve(ctx, interior.Settings{Tolerance: s.accuracy})
	s.countInterior(before)
	if cancelled := a.Status == qp.Stopped && ctx.Err() != nil; !cancelled && qp.Check(p, a, max(acceptable, 10*s.accuracy)) != nil {
		a.Status = qp.Failed
	}
	a.Bound = math.Inf(-1)
	switch {
	case a.Status == qp.Optimal && s.proves:
		if a.Bound = proof.Bound(p, a); a.Objective-a.Bound > acceptable*math.Abs(a.Objective+constant) && !last {
			a.Status = qp.Failed
		}
	case a.Status == qp.Optimal:
		a.Bound = a.Objective - qp.Slackness(p, a)
	case !proof.NoOptimum(p, a) && a.Status != qp.Stopped:
		a.Status = qp.Failed
	}
	a.Objective, a.Bound = a.Objective+constant, a.Bound+constant
	return a
}

// loadInterior hands the present problem to the interior-point method.
func (s *builtin) loadInterior(p *qp.Problem) {
	if s.inner == nil || !s.inner.Replace(p) {
		s.inner, s.counted = interior.New(p), false
	}
	if !s.counted {
		s.interiorWork += s.inner.AnalysisWork()
	}
}

// countInterior adds the interior-point method's work since it stood at before.
func (s *builtin) countInterior(before int64) {
	s.interiorWork += s.inner.Work() - before
	s.counted = true
}

func gaveUp(ctx context.Context, answer *qp.Solution) bool {
	return answer.Status == qp.Failed && ctx.Err() == nil
}
