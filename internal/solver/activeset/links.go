package activeset

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// A link is one of a few long columns, such as a capacity that bounds every
// hour's output. While a link can move, each pivot touches most rows; while all
// are fixed, pivots are local and a hundred times cheaper. So a solve that has
// far to go first steers the links by cutting planes, fixing them at each trial
// point. This only supplies a start: the exact methods have the last word.
const (
	// A column is long if it has longColumn entries and lies in one of every
	// rowsPerEntry rows: a shorter one does not make the pivots dense.
	longColumn, rowsPerEntry = 500, 100
	// Cutting planes learn one direction at a time, so they pay for at most maxLinks
	// links, and only beside columnsPerLink other columns for each.
	maxLinks, columnsPerLink = 24, 50
	// Steering takes at most baseTrials trial points, and trialsPerLink more for each link.
	baseTrials, trialsPerLink = 40, 15
	// The first trust region, relative to the links' size: a warm start is near already.
	coldRadius, warmRadius = 0.25, 0.02
	// A trial that gains goodStep of its promise at the region's edge doubles the
	// region, and one that loses as much halves it.
	goodStep, edge = 0.5, 0.99
	// overcut takes a feasibility cut past its certificate, so that rounding cannot
	// bring the same trial point back.
	overcut = 1.01
	// nearby is how many pivots a warm solve gets before it is steered.
	nearby = 20
	// closeEnough is the relative step at which steering ends.
	closeEnough = 2e-4
)

// findLinks returns the links, unless there are too many.
func (d *data) findLinks() (links []int32) {
	a := &d.a.byColumn
	for j := range int32(d.n) {
		if int(a.Start[j+1]-a.Start[j]) >= max(longColumn, d.rows/rowsPerEntry) {
			links = append(links, j)
		}
	}
	if len(links) > maxLinks || d.n < columnsPerLink*len(links) {
		return nil
	}
	return links
}

// link is a link that is not fixed, in the problem's own units.
type link struct {
	column         int
	lo, up         float64
	weight, centre float64 // of its proximal term
	trial, best    float64
	size           float64 // the least scale of its steps
}

func (l *link) reach(radius float64) float64 { return radius * max(l.size, math.Abs(l.best)) }

func (m *Method) openLinks() (open []link) {
	for _, j := range m.links {
		if s := m.scale[j]; m.lower[j] < m.upper[j] {
			l := link{column: int(j), lo: m.lower[j] * s, up: m.upper[j] * s, size: s}
			if m.weight != nil {
				l.weight, l.centre = m.weight[j]/(s*s), m.centre[j]*s
			}
			l.trial = min(max(m.x[j]*s, l.lo), l.up)
			l.best = l.trial
			open = append(open, l)
		}
	}
	return open
}

// steering is a trust-region cutting-plane method over the links. The master's
// columns are the links and the objective without their proximal terms.
type steering struct {
	links  []link
	master *Method
	cuts   []qp.Row
	// value is the objective at the best point, and hope the master's at the trial.
	value, hope float64
	radius      float64
}

// steer moves the links near to their optimum.
func (m *Method) steer(ctx context.Context) {
	s := steering{links: m.openLinks(), value: math.Inf(1), radius: warmRadius}
	if m.run.cold {
		s.radius = coldRadius
	}
	k := len(s.links)
	p := &qp.Problem{Cost: make([]float64, k+1), Lower: make([]float64, k+1), Upper: make([]float64, k+1)}
	for t, l := range s.links {
		p.Lower[t], p.Upper[t] = l.lo, l.up
	}
	s.master = New(p)
	for range baseTrials + trialsPerLink*k {
		if !s.try(ctx, m) || !s.propose(ctx) {
			break
		}
	}
	for _, l := range s.links {
		m.SetBounds(l.column, l.lo, l.up)
	}
	m.work += s.master.Work()
}

// try solves m at the trial point, and reports whether that gave a cut.
func (s *steering) try(ctx context.Context, m *Method) bool {
	for _, l := range s.links {
		m.SetBounds(l.column, l.trial, l.trial)
	}
	m.report(m.iterate(ctx, m.patience()))
	m.run.cold = false
	switch m.answer.Status {
	case qp.Optimal:
		s.learn(m)
	case qp.Infeasible:
		s.exclude(&m.answer)
	case qp.Unbounded, qp.Stopped, qp.Failed:
		return false
	}
	return true
}

// learn takes the cut from a trial's optimum, and adapts the trust region.
func (s *steering) learn(m *Method) {
	objective, first := m.answer.Objective, math.IsInf(s.value, 1)
	cut, atEdge := qp.Row{Lower: objective, Upper: math.Inf(1)}, false
	for t := range s.links {
		l := &s.links[t]
		away := l.trial - l.centre
		slope := m.answer.ReducedCost[l.column] - l.weight*away
		cut.Index, cut.Value = append(cut.Index, int32(t)), append(cut.Value, -slope)
		cut.Lower -= slope*l.trial + l.weight*away*away/2
		atEdge = atEdge || math.Abs(l.trial-l.best) > edge*l.reach(s.radius)
		if first {
			l.size *= m.typicalValue()
		}
	}
	cut.Index, cut.Value = append(cut.Index, int32(len(s.links))), append(cut.Value, 1)
	s.cuts = append(s.cuts, cut)
	switch success := (s.value - objective) / (s.value - s.hope); {
	case first:
	case success > goodStep && atEdge:
		s.radius *= 2
	case success < -goodStep:
		s.radius /= 2
	}
	if objective < s.value {
		s.value = objective
		for t := range s.links {
			s.links[t].best = s.links[t].trial
		}
	}
}

// exclude takes the cut from a trial's Farkas certificate.
func (s *steering) exclude(answer *qp.Solution) {
	cut := qp.Row{Lower: math.Inf(-1), Upper: -overcut * answer.Margin}
	for t, l := range s.links {
		z := answer.ReducedCost[l.column]
		cut.Index, cut.Value = append(cut.Index, int32(t)), append(cut.Value, z)
		cut.Upper += z * l.trial
	}
	s.cuts = append(s.cuts, cut)
}

// propose sets the next trial point, and reports whether it is worth trying.
// Until a point is feasible, it is the nearest to the start that may be.
func (s *steering) propose(ctx context.Context) bool {
	master, found := s.master, !math.IsInf(s.value, 1)
	for t, l := range s.links {
		if found {
			master.SetBounds(t, max(l.lo, l.best-l.reach(s.radius)), min(l.up, l.best+l.reach(s.radius)))
			master.SetProximal(t, l.weight, l.centre)
		} else {
			master.SetProximal(t, 1/(l.size*l.size), l.best)
		}
	}
	if found {
		master.SetCost(len(s.links), 1)
		master.SetBounds(len(s.links), math.Inf(-1), math.Inf(1))
	}
	master.SetExtraRows(s.cuts)
	answer := master.Solve(ctx)
	if answer.Status != qp.Optimal {
		return false
	}
	s.hope = answer.Objective
	moves := false
	for t := range s.links {
		l := &s.links[t]
		moves = moves || !found || math.Abs(answer.X[t]-l.trial) > l.reach(closeEnough)
		l.trial = min(max(answer.X[t], l.lo), l.up)
	}
	return moves
}
