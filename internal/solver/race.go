package solver

import (
	"context"

	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
)

// The active-set method may work for these multiples of what the interior-point method is
// expected to. It gets most where its basis would be the first start of many later solves.
const seedShare, warmShare, singleShare = 2, 1, 0.25

// Below headStart in all, or headStartPerEntry for each of the problem's numbers,
// the interior-point method is not worth analysing.
const headStart, headStartPerEntry = 1e7, 300

func (s *builtin) Race(ctx context.Context) (*qp.Solution, Kind) { return s.race(ctx, seedShare) }

// RaceWarm is [Solver.Race] for a solver that has a warm start already.
func RaceWarm(ctx context.Context, s Solver) (*qp.Solution, Kind) {
	if own, ok := s.(*builtin); ok {
		return own.race(ctx, warmShare)
	}
	return s.Race(ctx)
}

// race lets the active-set method work for a share of what the interior-point
// method is expected to, and then give way. That bounds the waste, whichever is better.
func (s *builtin) race(ctx context.Context, share float64) (*qp.Solution, Kind) {
	if s.kind != Auto {
		return s.Solve(ctx), s.kind
	}
	spent := max(headStart, headStartPerEntry*s.size)
	answer := s.Method.SolveWithin(ctx, spent)
	if answer.Status == qp.Stopped && ctx.Err() == nil {
		p, _ := s.Problem()
		s.loadInterior(p)
		before := s.inner.Work()
		estimate, err := s.inner.Analyse(ctx, interior.Limits{})
		s.countInterior(before)
		if err != nil {
			return s.Method.Solve(ctx), Auto
		}
		if left := int64(share*float64(estimate.Work)) - spent; left > 0 {
			answer = s.Method.SolveWithin(ctx, left)
		}
	}
	switch {
	case ctx.Err() != nil:
	case answer.Status == qp.Failed && s.Superbasics() <= s.MaxSuperbasics:
		return s.solveInterior(ctx, true), Auto
	case answer.Status == qp.Stopped, answer.Status == qp.Failed:
		if answer = s.solveInterior(ctx, answer.Status == qp.Failed); !gaveUp(ctx, answer) {
			return answer, InteriorPoint
		}
		answer = s.Method.Solve(ctx)
	}
	return answer, Auto
}
