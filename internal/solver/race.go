package solver

import (
	"context"

	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// interiorIterations is about how many iterations the interior-point method takes.
	interiorIterations = 30
	// Below headStart in all, or headStartPerEntry for each of the problem's numbers,
	// the interior-point method is not worth analysing.
	headStart, headStartPerEntry = 1e8, 1000
)

// Race lets the active-set method work for as long as the interior-point method
// is expected to, and then give way. That wastes at most about half the work,
// whichever is better.
func (s *builtin) Race(ctx context.Context) (*qp.Solution, Kind) {
	if s.kind != Auto {
		return s.Solve(ctx), s.kind
	}
	p, _ := s.Problem()
	spent := max(headStart, headStartPerEntry*int64(len(p.A.Index)+len(p.Q.Index)+len(p.Cost)+len(p.RowLower)))
	answer := s.Method.SolveWithin(ctx, spent)
	if answer.Status == qp.Stopped && ctx.Err() == nil {
		probe := interior.New(p)
		probe.Solve(ctx, interior.Settings{MaxIterations: 1})
		s.interiorWork += probe.Work()
		// The probe has analysed the pattern, found a start and taken one step.
		answer = s.Method.SolveWithin(ctx, interiorIterations/3*probe.Work()-spent)
	}
	switch {
	case ctx.Err() != nil:
	case answer.Status == qp.Failed:
		return s.solveInterior(ctx), Auto
	case answer.Status == qp.Stopped:
		if answer = s.solveInterior(ctx); !gaveUp(ctx, answer) {
			return answer, InteriorPoint
		}
		answer = s.Method.Solve(ctx)
	}
	return answer, Auto
}
