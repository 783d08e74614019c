package solver

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Large has both methods for a problem on which scaling, ordering or one iteration may take
// seconds. Each call returns soon after its context ends. A method that had to be abandoned
// for that starts afresh at the next call.
type Large struct {
	problem  *qp.Problem
	simplex  Solver
	interior *interior.Solver
}

// NewLarge returns the methods for a problem, which must not change from then on.
func NewLarge(p *qp.Problem) *Large { return &Large{problem: p} }

// using lends a method to some work, and takes it back unless the work is abandoned. The work
// gets the zero value at first, and returns the method that it has used.
func using[M, T any](ctx context.Context, kept *M, work func(M, grace.Relay) (M, T)) (T, error) {
	type outcome struct {
		method M
		answer T
	}
	lent := *kept
	o, err := grace.Await(ctx, func(relay grace.Relay) (o outcome) {
		o.method, o.answer = work(lent, relay)
		return o
	})
	*kept = o.method
	return o.answer, err
}

func abandoned() *qp.Solution { return &qp.Solution{Status: qp.Stopped, Bound: math.Inf(-1)} }

// Simplex goes on with the active-set method, for that much work and at that multiple of its tolerances.
func (l *Large) Simplex(ctx context.Context, accuracy float64, work int64) *qp.Solution {
	answer, err := using(ctx, &l.simplex, func(method Solver, _ grace.Relay) (Solver, *qp.Solution) {
		if method == nil {
			method = Proving(l.problem, ActiveSet)
		}
		method.SetAccuracy(accuracy)
		return method, method.SolveWithin(ctx, work)
	})
	if err != nil {
		return abandoned()
	}
	return answer
}

func (l *Large) orNew(method *interior.Solver) *interior.Solver {
	if method == nil {
		return interior.New(l.problem)
	}
	return method
}

// Analyse is that of the interior-point method.
func (l *Large) Analyse(ctx context.Context, limits interior.Limits) (interior.Estimate, error) {
	type analysis struct {
		estimate interior.Estimate
		err      error
	}
	a, err := using(ctx, &l.interior, func(method *interior.Solver, _ grace.Relay) (_ *interior.Solver, a analysis) {
		method = l.orNew(method)
		a.estimate, a.err = method.Analyse(ctx, limits)
		return method, a
	})
	return a.estimate, cmp.Or(err, a.err)
}

// Interior solves by the interior-point method. The observer runs on the caller's goroutine.
// An answer that there is no optimum has the status Failed, unless it proves that.
func (l *Large) Interior(ctx context.Context, settings interior.Settings) *qp.Solution {
	answer, err := using(ctx, &l.interior, func(method *interior.Solver, relay grace.Relay) (*interior.Solver, qp.Solution) {
		relayed := settings
		if settings.Observer != nil {
			relayed.Observer = func(at interior.Progress) bool {
				going := false
				relay(func() { going = settings.Observer(at) })
				return going
			}
		}
		method = l.orNew(method)
		answer := method.Solve(ctx, relayed)
		if (answer.Status == qp.Infeasible || answer.Status == qp.Unbounded) && !l.proves(&answer) {
			answer.Status = qp.Failed
		}
		return method, answer
	})
	if err != nil {
		return abandoned()
	}
	return &answer
}

// proves reports whether an answer that there is no optimum holds. An interior point's multipliers are
// seldom exact, so the variables may take the bounds that the rows imply.
func (l *Large) proves(answer *qp.Solution) bool {
	if proof.NoOptimum(l.problem, answer) {
		return true
	}
	if answer.Status != qp.Infeasible {
		return false
	}
	p := *l.problem
	p.Lower, p.Upper = implied.OfRows(&p.A, p.Lower, p.Upper, p.RowLower, p.RowUpper).Bounds(math.Inf(1))
	return proof.NoOptimum(&p, answer)
}
