package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// A component's first search may take componentWork, and componentPerEntry for each of its
	// numbers. Each further one may take componentGrowth times as much.
	componentWork, componentPerEntry, componentGrowth = 5_000_000, 5000, 6
	// The components share componentGap of the gap asked for.
	componentGap = 0.9
)

// components searches the parts of a program that share no row, each by itself. One
// tree for them all would have the product of their nodes.
type components struct {
	// search has only what leads back to the problem.
	*search
	parts []*component
	point []float64
}

type component struct {
	program.Component
	solver *Solver
	// x costs objective, or is nil.
	x                []float64
	objective, bound float64
	// allowed is the gap that its last complete search was asked for, or +Inf.
	allowed float64
}

func (c *component) gap() float64 { return c.objective - c.bound }

// searchComponents reports a bound if it has done the search's work. Otherwise the program
// is in one piece, but for any small parts, which it has fixed at their optima.
func (s *search) searchComponents() (bound float64, done bool) {
	p, r := s.p, s.run
	if r.Callback != nil || p.Q.Start != nil {
		return 0, false
	}
	r.work += 4 * p.Size()
	all := p.Components()
	if len(all) < 2 {
		return 0, false
	}
	c := &components{search: s, point: make([]float64, len(p.Cost))}
	for _, part := range all {
		c.parts = append(c.parts, &component{Component: part, objective: math.Inf(1), bound: math.Inf(-1), allowed: math.Inf(1)})
	}
	small, exact := c.parts[:len(all)-1], true
	for _, part := range small {
		if !c.searchPart(part, 0, 1) {
			return 0, false
		}
		if math.IsInf(part.bound, 1) {
			return part.bound, true
		}
		exact = exact && part.x != nil && part.gap() <= leastGap*max(r.unit, math.Abs(part.objective))
	}
	if !exact {
		return c.takeTurns()
	}
	for _, part := range small {
		for k, j := range part.Columns {
			p.Lower[j], p.Upper[j] = part.x[k], part.x[k]
			if s.known != nil {
				s.known.X[j] = part.x[k]
			}
		}
		for _, i := range part.Rows {
			p.RowLower[i], p.RowUpper[i] = math.Inf(-1), math.Inf(1)
		}
	}
	return 0, false
}

// takeTurns gives the open parts ever more work, and an equal share of the gap that the others have left.
func (c *components) takeTurns() (bound float64, done bool) {
	r := c.run
	if !c.searchPart(c.parts[len(c.parts)-1], 0, 1) {
		return 0, false
	}
	for times := int64(componentGrowth); ; times = min(componentGrowth*times, 1<<24) {
		if bound = c.combine(); bound >= r.target() || c.halted() {
			return bound, true
		}
		gap := r.AbsoluteGap
		if r.x != nil {
			gap = r.gap()
		}
		open, allowed := c.open(componentGap * gap)
		if len(open) == 0 {
			// Unless the audit has refused the parts' points, only the rows' tolerances are left.
			return bound, r.x != nil && r.best-bound <= max(r.gap(), r.resolution())
		}
		for _, part := range open {
			if len(open) == 1 {
				times = 1 << 24
			}
			if !c.searchPart(part, allowed, times) {
				return 0, false
			}
		}
	}
}

// open returns the parts that must go on if the gaps are to add up to no more than a
// total, and what each of them may leave.
func (c *components) open(total float64) (open []*component, allowed float64) {
	open = slices.Clone(c.parts)
	slices.SortStableFunc(open, func(a, b *component) int { return cmp.Compare(a.gap(), b.gap()) })
	for len(open) > 0 && open[0].gap() <= total/float64(len(open)) {
		total, open = total-open[0].gap(), open[1:]
	}
	allowed = total / float64(max(1, len(open)))
	return slices.DeleteFunc(open, func(part *component) bool { return part.allowed <= allowed }), allowed
}

// searchPart gives a part so many times its first work. It reports false if the part is
// unbounded or has failed, which is for the search of the whole to explain.
func (c *components) searchPart(part *component, gap float64, times int64) bool {
	r := c.run
	if c.halted() {
		return true
	}
	if part.solver == nil {
		p := c.p.Extract(part.Component)
		part.solver = New(p.Relaxation(), p.Integer)
	}
	work, nodes, before := r.work+setUpPerEntry*part.Size, r.nodes, part.solver.work
	take := func(p Progress) {
		if r.work, part.bound = work+p.Work, max(part.bound, p.Bound); c.main {
			r.nodes = nodes + p.Nodes
		}
		if p.X != nil && p.Incumbent < part.objective {
			part.x, part.objective = append(part.x[:0], p.X...), p.Incumbent
		}
	}
	first := float64(componentWork + componentPerEntry*part.Size)
	settings := Settings{
		AbsoluteGap: gap, Work: max(1, int64(min(float64(times)*first, float64(min(c.left(), r.Work-r.work))))), Memory: r.Memory,
		Observer: func(p Progress) {
			if take(p); r.work >= r.nextReport {
				c.combine()
				r.report()
			}
		},
	}
	if c.main && r.Nodes < math.MaxInt64 {
		settings.Nodes = max(1, r.Nodes-r.nodes)
	}
	if c.known != nil {
		settings.Debug = c.known.As(nil)
		for _, j := range part.Columns {
			settings.Debug.X = append(settings.Debug.X, c.known.X[j])
		}
	}
	got := part.solver.Search(r.ctx, settings)
	take(Progress{Nodes: got.Nodes, Work: part.solver.work - before, Incumbent: got.Objective, Bound: got.Bound, X: got.X})
	switch {
	case got.Status == qp.Optimal:
		part.allowed = gap
	case c.main && (got.Limit == MemoryLimit || got.Limit == NodeLimit):
		r.limit = got.Limit
	case got.Limit == MemoryLimit:
		return false
	}
	return got.Status != qp.Unbounded && got.Status != qp.Failed
}

// combine offers the parts' points as one, and returns the sum of their bounds.
func (c *components) combine() (bound float64) {
	r := c.run
	bound, objective := c.p.Constant, c.p.Constant
	for _, part := range c.parts {
		if math.IsInf(part.bound, 1) {
			return part.bound
		}
		bound, objective = bound+part.bound, objective+part.objective
	}
	if objective < r.ceiling {
		for _, part := range c.parts {
			for k, j := range part.Columns {
				c.point[j] = part.x[k]
			}
		}
		c.offer(c.point)
	}
	if c.main {
		r.prove(min(c.floor, bound))
	}
	return bound
}
