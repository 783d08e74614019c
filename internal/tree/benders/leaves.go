package benders

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// solveLeaves completes the trial plan, and has the leaves answer their parents.
// Leaves whose parent hands them the same state as last time are left alone.
func (m *Nested) solveLeaves(ctx context.Context) error {
	st, above := m.stages[len(m.stages)-1], m.stages[len(m.stages)-2]
	if err := m.seedBasis(ctx, st); err != nil {
		return err
	}
	// Sums that were gathered from other processes cannot be gathered again.
	gathered := m.workers.Size() > 1 && st.number == m.form.Share.Trunk
	err := m.sweep(ctx, st, func(ctx context.Context, in *staged.Instance, p *batch, parent *node) error {
		if parent.reached && parent.fresh && !m.pinned {
			return nil
		}
		p.reset()
		if !parent.reached {
			return nil
		}
		st.fix(in, parent.state)
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if err := m.solveLeaf(ctx, st, in, p, n, parent.state); err != nil {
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
func (st *stage) visitLeaf(in *staged.Instance, n int) {
	in.Visit(n)
	if st.bases != nil && !st.bases[n-st.span.First].Empty() {
		in.Load(&st.bases[n-st.span.First])
	}
}

func (m *Nested) solveLeaf(ctx context.Context, st *stage, in *staged.Instance, p *batch, n int, state []float64) error {
	st.visitLeaf(in, n)
	m.charge(st, in, n)
	v, err := st.solve(ctx, in, state, nil)
	if err != nil {
		return err
	}
	if st.bases != nil {
		in.Save(&st.bases[n-st.span.First])
	}
	probability, cost := m.form.Tree.Conditional(n), math.Inf(1)
	if v.feasible() {
		x := v.X
		if v.Status == qp.Unbounded {
			x = m.alongRay(v.Solution)
		}
		mending := m.record(st, in, n, x)
		copy(m.trial.Dual.At(st.number, n), v.RowDual)
		if cost = v.Objective; v.Status == qp.Unbounded || m.pinned {
			cost = in.Cost(x)
			for k, e := range m.form.Expected {
				cost += m.Prices[k] * x[st.instances.Column[e.Column]]
			}
		}
		cost += mending
	}
	p.addCost(probability, cost)
	st.report(in, p, n, probability, v, nil, !m.pinned)
	return nil
}

const (
	// pinWeight is the proximal weight on an allocation: large beside costs near 1.
	pinWeight = 100
	// farAlongRay is how many times its own size a point moves along a ray.
	farAlongRay = 1e4
)

// charge sets what a leaf pays for its Expected columns.
func (m *Nested) charge(st *stage, in *staged.Instance, n int) {
	for k, e := range m.form.Expected {
		price, weight := m.Prices[k], 0.0
		if m.pinned {
			price, weight = m.guide.Prices[k], pinWeight
		}
		in.SetCost(st.instances.Column[e.Column], price)
		in.SetProximal(st.instances.Column[e.Column], weight, m.guide.Allocation[(n-st.span.First)*len(m.Prices)+k])
	}
}

// alongRay returns a point of an unbounded leaf. With expected rows it lies far
// along the ray, so that a mixture of plans can go as far as those rows allow.
func (m *Nested) alongRay(s *qp.Solution) []float64 {
	if len(m.form.Expected) == 0 {
		return s.X
	}
	stride := farAlongRay * (1 + floats.Norm(s.X, math.Inf(1))) / floats.Norm(s.Ray, math.Inf(1))
	return floats.AddScaledTo(make([]float64, len(s.X)), s.X, stride, s.Ray)
}

// Absorb adds cuts that were found elsewhere to the root of a two-stage tree.
// For each scenario held, cuts has a constant and a slope on the state: a
// plane below the scenario's second-stage cost. A constant of −Inf gives no cut.
// The cuts keep the leaves' duals as their proof.
func (m *Nested) Absorb(cuts []float64, duals *parallel.Table) error {
	top, st := m.stages[0], m.stages[1]
	nd, width := &top.nodes[0], 1+st.incoming
	origin := make([]float64, st.incoming)
	nd.fresh = false
	for k := range st.batches {
		p := &st.batches[k]
		p.reset()
		if p.nodes.Len() > 0 {
			// A copy, so that one cut does not keep the whole table alive.
			own := slices.Clone(duals.Data[duals.Offset(1, p.nodes.First):][:p.nodes.Len()*st.duals()])
			p.optimality.evidence = []*evidence{{first: p.nodes.First, duals: own}}
		}
		for n := p.nodes.First; n < p.nodes.End; n++ {
			if probability := m.form.Tree.Conditional(n); probability > 0 {
				cut := cuts[(n-st.span.First)*width:][:width]
				p.addOptimalityCut(probability, cut[0], cut[1:], origin)
			}
		}
	}
	if err := m.gather(top); err != nil {
		return err
	}
	top.prune(nd, m.root.bases(), false)
	for _, g := range fold(st.batches, nil) {
		if !math.IsInf(g.optimality.constant, -1) {
			top.addOptimalityCut(nd, g.group, g.optimality)
		}
	}
	return nil
}
