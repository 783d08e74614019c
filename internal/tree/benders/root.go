package benders

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// root is the two uses of the root's problem, each with its own warm start:
// stepping, within a trust region around the incumbent, and bounding.
type root struct {
	step, bound master
	// radius is the trust region's. Below the root, reach is that of the box
	// around the guide in which a node decides while its cuts leave it unbounded.
	radius, reach float64
	// promised is the cost that the cuts gave the last step, and pressed means
	// that the trust region held that step back.
	promised float64
	pressed  bool
	setbacks int
	// boundDue asks for a bound beside the next step, and boundWork is what the last took.
	boundDue  bool
	boundWork int64
}

// master is one of them.
type master struct {
	*staged.Instance
	basis qp.Basis
}

// load puts in the root with its cuts, and the last basis.
func (m *master) load(top *stage) *node {
	nd := top.load(m.Instance, 0, nil)
	m.Load(&m.basis)
	return nd
}

const (
	// A radius is relative to each column's scale. It starts at firstRadius. Beyond
	// maxRadius rounding would spoil the trial plans' cuts.
	minRadius, firstRadius, maxRadius = 1e-9, 0.1, 1e5
	// reachGrowth widens the box below the root after each round, up to widest.
	reachGrowth = 1.5
	// A step that gains goodStep of its promise at the region's edge doubles the radius.
	// One that loses badStep times its promise shrinks it, by at most mostShrinking,
	// and so do mostSetbacks smaller losses (Linderoth and Wright, 2003).
	goodStep, badStep, mostShrinking, mostSetbacks = 0.7, 1.5, 4, 3
	// A step that promises under worthwhile times the wanted width is not worth a round.
	worthwhile = 0.3
	// Bounding may take boundShare of all work, and one that takes up to quickBound
	// is not worth putting off.
	boundShare, quickBound = 0.1, 1e6
)

func newRoot(top *stage) root {
	return root{step: master{Instance: top.instances.Instance()}, bound: master{Instance: top.instances.Instance()}, radius: firstRadius, reach: firstRadius}
}

func (r *root) bases() []*qp.Basis { return []*qp.Basis{&r.step.basis, &r.bound.basis} }

func (r *root) spent() float64 { return float64(r.step.Spent + r.bound.Spent) }

// boundIsCheap reports whether bounding has taken only a small part of all work.
func (r *root) boundIsCheap(work float64) bool {
	return float64(r.bound.Spent) <= boundShare*work+quickBound
}

func (m *Nested) evaluateAtRoot(ctx context.Context) error {
	_, err := m.decideAtRoot(ctx, box{centre: m.guide.Centre.At(0, 0), scale: m.guide.Scale.At(0, 0)})
	return err
}

// decideAtRoot starts a trial plan within a box, and returns the radius it took.
func (m *Nested) decideAtRoot(ctx context.Context, b box) (float64, error) {
	top, r := m.stages[0], &m.root
	if m.trial == nil {
		m.trial = m.form.NewPlan()
		for _, st := range m.stages {
			st.far = runaway * max(1, floats.Norm(m.guide.Scale.Stage(st.number), math.Inf(1)))
		}
	}
	nd := r.step.load(top)
	v, radius, err := top.solveNear(ctx, r.step.Instance, nil, nd.rows, b)
	if err != nil {
		return 0, err
	}
	r.step.Save(&r.step.basis)
	top.touch(nd, v.Solution)
	m.decide(top, r.step.Instance, 0, nil, v)
	r.promised, r.pressed = math.Inf(-1), true
	if v.Status == qp.Infeasible {
		m.explain(v.Solution)
	}
	if v.Status == qp.Optimal && nd.allCovered() {
		r.promised = m.form.Constant + v.Objective
		d := &r.step.Data
		r.pressed = slices.ContainsFunc(top.linking, func(j int) bool {
			z := v.ReducedCost[j]
			return z > 0 && v.X[j] > d.Lower[j] || z < 0 && v.X[j] < d.Upper[j]
		})
		if !r.pressed {
			m.prove(r.step.Instance, v.Solution)
		}
	}
	return radius, nil
}

// stepAndBound takes a step and, if one is due, a bound at the same time.
func (m *Nested) stepAndBound(ctx context.Context, width float64) error {
	r, jobs := &m.root, 1
	if r.boundDue && !r.bound.basis.Empty() {
		jobs = 2
	}
	var bound *qp.Solution
	err := m.workers.Each(ctx, jobs, func(ctx context.Context, _, job int) (err error) {
		if job == 0 {
			return m.stepAtRoot(ctx, width, jobs == 2)
		}
		bound, err = m.solveRoot(ctx)
		return err
	})
	if err == nil && bound != nil {
		m.takeBound(bound)
	}
	return err
}

// stepAtRoot starts the trial plan that the cuts favour within the trust region.
// A step that promises much less than width cannot end the solve, so then it
// asks for the bound, unless that is bounded already, and widens the region if
// the bound falls short.
func (m *Nested) stepAtRoot(ctx context.Context, width float64, bounded bool) error {
	top, r := m.stages[0], &m.root
	b := box{centre: m.guide.Centre.At(0, 0), scale: m.guide.Scale.At(0, 0)}
	if m.Incumbent != nil {
		b.centre = make([]float64, len(top.linking))
		for k, j := range top.linking {
			b.centre[k] = m.Incumbent.X.At(0, 0)[j]
		}
	}
	if m.Incumbent != nil && math.IsInf(m.Upper, 1) && !slices.Contains(top.nodes[0].covered, true) {
		// The prices have changed, and the incumbent is the place to learn about them.
		_, err := m.decideAtRoot(ctx, b)
		return err
	}
	for ; ; bounded = true {
		b.radius = r.radius
		radius, err := m.decideAtRoot(ctx, b)
		if err != nil || !top.nodes[0].reached {
			return err
		}
		r.radius = min(radius, maxRadius)
		gain := m.Upper - r.promised
		if !bounded && gain <= width && r.pressed {
			if err := m.boundAtRoot(ctx); err != nil {
				return err
			}
		}
		if gain > worthwhile*width || !r.pressed || m.Width() <= width || r.radius >= maxRadius {
			return nil
		}
		r.radius *= 2
	}
}

// judge resizes the trust region by how the step's cost compares with its promise.
func (r *root) judge(before, cost float64) {
	r.reach = min(reachGrowth*r.reach, widest)
	gain := before - r.promised
	if math.IsInf(gain, 0) || !(gain > 0) {
		return
	}
	if math.IsInf(cost, 1) {
		// Each such step teaches a feasibility cut, but a wide state may have very many.
		if r.setbacks++; r.setbacks >= mostSetbacks {
			r.radius, r.setbacks = max(r.radius/2, minRadius), 0
		}
		return
	}
	switch loss := (cost - before) / gain; {
	case loss < -goodStep && r.pressed:
		r.radius, r.setbacks = min(2*r.radius, maxRadius), 0
	case loss < 0:
		r.setbacks = 0
	default:
		if r.setbacks++; loss > badStep || loss > 1 && r.setbacks >= mostSetbacks {
			r.radius, r.setbacks = max(r.radius/min(loss, mostShrinking), minRadius), 0
		}
	}
}

// solveRoot solves the root's problem with no trust region.
func (m *Nested) solveRoot(ctx context.Context) (*qp.Solution, error) {
	r := &m.root
	if r.bound.basis.Empty() {
		r.bound.basis.CopyFrom(&r.step.basis)
	}
	nd := r.bound.load(m.stages[0])
	before := r.bound.Spent
	s, err := m.stages[0].run(ctx, r.bound.Instance, nd.rows)
	r.boundDue, r.boundWork = false, r.bound.Spent-before
	r.bound.Save(&r.bound.basis)
	return s, err
}

func (m *Nested) boundAtRoot(ctx context.Context) error {
	s, err := m.solveRoot(ctx)
	if err == nil {
		m.takeBound(s)
	}
	return err
}

func (m *Nested) takeBound(s *qp.Solution) {
	top := m.stages[0]
	nd := &top.nodes[0]
	top.touch(nd, s)
	if s.Status == qp.Infeasible {
		m.explain(s)
	}
	if s.Status == qp.Optimal && nd.allCovered() {
		m.prove(m.root.bound.Instance, s)
		for k := range nd.cuts {
			nd.cuts[k].proves = s.RowDual[top.rows+k] != 0
		}
	}
}

// prove takes the optimum of the root's problem as a lower bound.
func (m *Nested) prove(in *staged.Instance, s *qp.Solution) {
	top := m.stages[0]
	supports := top.supports(&top.nodes[0], s)
	top.reassess(in, &top.nodes[0], s)
	bound := m.form.Constant + s.Bound
	if math.IsInf(bound, -1) || m.Witness != nil && bound <= m.Witness.Bound {
		return
	}
	e := &evidence{}
	e.add(top, 1, s, supports)
	m.Witness = &Witness{Bound: bound, form: m.form, root: proof{parts: []*evidence{e}}}
	m.Learnt = m.Raise(bound) || m.Learnt
}

// explain records why the root is infeasible. With a plan in hand that can only
// be rounding.
func (m *Nested) explain(s *qp.Solution) {
	if m.Incumbent != nil {
		return
	}
	top := m.stages[0]
	m.Conflict = &Conflict{}
	for _, i := range qp.Support(s.RowDual) {
		if i < top.rows {
			m.Conflict.Rows = append(m.Conflict.Rows, m.form.Rows[0][i])
		} else if c := top.nodes[0].cuts[i-top.rows]; c.group == feasibility && !slices.Contains(m.Conflict.Nodes, c.culprit) {
			m.Conflict.Nodes = append(m.Conflict.Nodes, c.culprit)
		}
	}
}
