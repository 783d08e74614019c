package integer

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// piece is one component of one subtree below the trunk. Its first columns are copies of
// the master's, the links, and its cost is given that the subtree is reached.
type piece struct {
	subproblem
	// links has the master's column for each.
	links              []int
	probability        float64
	subtree, component int
	// continuous means that it has no integer columns of its own.
	continuous bool
	// cut is the last one made.
	cut cut
	// pinned means that the searcher has bounds from a hint.
	pinned bool
	// separator finds the extra rows, and ages counts how long each has been slack.
	separator *mip.Separator
	ages      []int
}

// fixing returns the change that fixes the links at a point of the master.
func (p *piece) fixing(point []float64) func(solver.Solver) {
	return func(s solver.Solver) {
		for k, j := range p.links {
			s.SetCost(k, 0)
			s.SetBounds(k, point[j], point[j])
		}
	}
}

// pricing returns the change that frees the links within a box, and pays a slope for them.
func (p *piece) pricing(within box, slope []float64) func(solver.Solver) {
	return func(s solver.Solver) {
		for k, j := range p.links {
			s.SetCost(k, -slope[k])
			s.SetBounds(k, within.lower[j], within.upper[j])
		}
	}
}

// bendersCut makes the cut of the relaxation at a point. It returns the relaxation's solution, or nil.
func (p *piece) bendersCut(ctx context.Context, point []float64) (*qp.Solution, error) {
	answer, err := p.relax(ctx, p.fixing(point))
	switch p.cut.flat(len(p.links)); {
	case err != nil:
	case answer.Status == qp.Optimal:
		p.cut.through(p.links, point, answer.ReducedCost, answer.Bound)
		return answer, nil
	case answer.Status == qp.Infeasible:
		p.cut.through(p.links, point, answer.ReducedCost, answer.Margin)
		p.cut.feasibility = true
	}
	return nil, err
}

// relaxedCut makes the highest cut of some slope that the relaxation allows within a box.
func (p *piece) relaxedCut(ctx context.Context, within box, slope []float64) error {
	answer, err := p.relax(ctx, p.pricing(within, slope))
	if p.cut.flat(len(p.links)); answer.Status == qp.Optimal && !math.IsInf(answer.Bound, -1) {
		p.cut.value = answer.Bound
		copy(p.cut.slope, slope)
	}
	return err
}

// price does the same with whole numbers, which gives a Lagrangian cut. Its value at zero is the result's bound.
func (p *piece) price(ctx context.Context, within box, slope []float64, settings mip.Settings) (*mip.Result, error) {
	return p.search(ctx, settings, false, p.hinted(nil, p.pricing(within, slope)))
}

// solve returns bounds on the cost at a point, and the solution that has the upper one.
// A hint, unless it is nil, has values for some slots and NaN for the others. It narrows
// the search, which then proves nothing.
func (p *piece) solve(ctx context.Context, point, hint []float64, settings mip.Settings) (engine.Bounds, []float64, error) {
	if p.continuous {
		answer, err := p.bendersCut(ctx, point)
		switch {
		case answer != nil:
			return engine.Bounds{Lower: answer.Bound, Upper: answer.Objective}, answer.X, err
		case p.cut.feasibility:
			return engine.Bounds{Lower: math.Inf(1), Upper: math.Inf(1)}, nil, err
		}
		return engine.NoBounds(), nil, err
	}
	result, err := p.search(ctx, settings, false, p.hinted(hint, p.fixing(point)))
	switch {
	case err != nil || result.Status == qp.Unbounded:
		return engine.NoBounds(), nil, err
	case !p.pinned:
		return engine.Bounds{Lower: result.Bound, Upper: result.Objective}, result.X, nil
	case result.X == nil:
		return p.solve(ctx, point, nil, settings)
	}
	return engine.Bounds{Lower: math.Inf(-1), Upper: result.Objective}, result.X, nil
}

// hinted adds to a change that it fixes the columns of a hint, and frees those of the last.
func (p *piece) hinted(hint []float64, set func(solver.Solver)) func(solver.Solver) {
	return func(s solver.Solver) {
		if set(s); hint == nil && !p.pinned {
			return
		}
		p.pinned = false
		for j := len(p.links); j < len(p.slots); j++ {
			if s.SetBounds(j, p.Lower[j], p.Upper[j]); hint != nil && !math.IsNaN(hint[p.slots[j]]) {
				v := max(p.Lower[j], min(p.Upper[j], hint[p.slots[j]]))
				s.SetBounds(j, v, v)
				p.pinned = true
			}
		}
	}
}

// write puts a solution's own columns into a plan's data.
func (p *piece) write(plan, x []float64) {
	for j := len(p.links); j < len(p.slots); j++ {
		plan[p.slots[j]] = max(p.Lower[j], min(p.Upper[j], x[j])) + 0
	}
}

// read returns the solution that a point of the master and a plan's data make.
func (p *piece) read(point, plan []float64) []float64 {
	x := make([]float64, len(p.slots))
	for j, slot := range p.slots {
		if j < len(p.links) {
			x[j] = point[p.links[j]]
		} else {
			x[j] = plan[slot]
		}
	}
	return x
}
