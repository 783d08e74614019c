package benders

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// solveLeaves completes the trial plan, and has the leaves answer their parents.
// Leaves whose parent hands them the same state as last time are left alone.
func (m *Model) solveLeaves(ctx context.Context) error {
	l, above := m.levels[len(m.levels)-1], m.levels[len(m.levels)-2]
	if err := m.plant(ctx, l); err != nil {
		return err
	}
	// Sums that were gathered from other processes cannot be gathered again.
	gathered := m.workers.Size() > 1 && l.stage == m.form.Share.Trunk
	err := m.sweep(ctx, l, func(ctx context.Context, in *staged.Instance, p *piece, parent *node) error {
		if parent.reached && parent.fresh && !m.pinned {
			return nil
		}
		p.reset()
		if !parent.reached {
			return nil
		}
		l.fix(in, parent.state)
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if err := m.solveLeaf(ctx, l, in, p, n, parent.state); err != nil {
				return err
			}
		}
		return nil
	})
	for k := range above.nodes {
		above.nodes[k].fresh = above.nodes[k].reached && err == nil && !gathered && !m.pinned
	}
	return err
}

// visitLeaf loads a leaf, with its own basis if it has one.
func (l *level) visitLeaf(in *staged.Instance, n int) {
	in.Visit(n)
	if l.bases != nil && !l.bases[n-l.span.First].Empty() {
		in.Load(&l.bases[n-l.span.First])
	}
}

func (m *Model) solveLeaf(ctx context.Context, l *level, in *staged.Instance, p *piece, n int, state []float64) error {
	l.visitLeaf(in, n)
	m.charge(l, in, n)
	v, err := l.solve(ctx, in, state, nil)
	if err != nil {
		return err
	}
	if l.bases != nil {
		in.Save(&l.bases[n-l.span.First])
	}
	probability, cost := m.form.Tree.Conditional(n), math.Inf(1)
	if v.feasible() {
		x := v.X
		if v.Status == qp.Unbounded {
			x = m.alongRay(v.Solution)
		}
		mending := l.record(in, m.trial, n, x)
		copy(m.trial.Dual.At(l.stage, n), v.RowDual)
		if cost = v.Objective; v.Status == qp.Unbounded || m.pinned {
			cost = in.Cost(x)
			for k, e := range m.form.Expected {
				cost += m.Prices[k] * x[l.crew.Column[e.Column]]
			}
		}
		cost += mending
	}
	p.addCost(probability, cost)
	p.addAnswer(probability, v.Solution, !m.pinned)
	p.addFence(n, v.fence, v.breach)
	return nil
}

// pinWeight is the proximal weight on an allocation, in the form's units.
const pinWeight = 100

// charge sets what a leaf pays for its Expected columns.
func (m *Model) charge(l *level, in *staged.Instance, n int) {
	for k, e := range m.form.Expected {
		price, weight := m.Prices[k], 0.0
		if m.pinned {
			price, weight = m.guide.Prices[k], pinWeight
		}
		in.SetCost(l.crew.Column[e.Column], price)
		in.SetProximal(l.crew.Column[e.Column], weight, m.guide.Allocation[(n-l.span.First)*len(m.Prices)+k])
	}
}

// alongRay returns a point of an unbounded leaf. With expected rows it lies far
// along the ray, so that a mixture of plans can go as far as those rows allow.
func (m *Model) alongRay(s *qp.Solution) []float64 {
	if len(m.form.Expected) == 0 {
		return s.X
	}
	stride := 1e4 * (1 + floats.Norm(s.X, math.Inf(1))) / floats.Norm(s.Ray, math.Inf(1))
	return floats.AddScaledTo(make([]float64, len(s.X)), s.X, stride, s.Ray)
}

// Absorb adds cuts that were found elsewhere to the root of a two-stage tree.
// For each scenario held, tangents has a constant and a slope on the state: a
// plane below the scenario's second-stage cost. A constant of −Inf gives no cut.
func (m *Model) Absorb(tangents []float64) error {
	top, l := m.levels[0], m.levels[1]
	nd, width := &top.nodes[0], 1+l.incoming
	origin := make([]float64, l.incoming)
	nd.fresh = false
	for k := range l.pieces {
		p := &l.pieces[k]
		p.reset()
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if probability := m.form.Tree.Conditional(n); probability > 0 {
				tangent := tangents[(n-l.span.First)*width:][:width]
				p.addSupport(probability, tangent[0], tangent[1:], origin)
			}
		}
	}
	if err := m.gather(top); err != nil {
		return err
	}
	top.prune(nd, m.root.bases(), false)
	for _, g := range fold(l.pieces, nil) {
		if !math.IsInf(g.support.constant, -1) {
			top.addSupport(nd, g.group, g.support)
		}
	}
	return nil
}
