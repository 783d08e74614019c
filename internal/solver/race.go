package solver

import (
	"context"

	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
)

// interiorIterations is about how many iterations the interior-point method takes.
const interiorIterations = 30

// Race solves the present problem when nothing is known about which method suits
// it. With the kind Auto, the active-set method may work for as long as the
// interior-point method is expected to, and then gives way. That wastes at most
// about half the work, whichever is better. Race returns the kind to use on
// problems like this one.
func (s *Solver) Race(ctx context.Context) (*qp.Solution, Kind) {
	if s.kind != Auto {
		return s.Solve(ctx), s.kind
	}
	// Below this much work the interior-point method is not worth analysing.
	p, _ := s.Problem()
	spent := max(1e8, 1000*int64(len(p.A.Index)+len(p.Q.Index)+len(p.Cost)+len(p.RowLower)))
	answer := s.SolveWithin(ctx, spent)
	if answer.Status == qp.Stopped && ctx.Err() == nil {
		probe := interior.New(p)
		probe.Solve(ctx, interior.Settings{MaxIterations: 1})
		s.interiorWork += probe.Work()
		// The probe has analysed the pattern, found a start and taken one step.
		answer = s.SolveWithin(ctx, interiorIterations/3*probe.Work()-spent)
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
