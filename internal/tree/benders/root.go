package benders

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// root is the two uses of the root's problem, each with its own warm start:
// stepping, within a trust region around the best plan, and bounding.
type root struct {
	stepper, bounder      *staged.Instance
	stepBasis, boundBasis solver.Basis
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

func newRoot(top *level) root {
	return root{stepper: top.crew.Instance(), bounder: top.crew.Instance(), radius: 0.1, reach: 0.1}
}

func (r *root) bases() []*solver.Basis { return []*solver.Basis{&r.stepBasis, &r.boundBasis} }

func (r *root) spent() float64 { return float64(r.stepper.Spent + r.bounder.Spent) }

// quickBound is the work up to which a bound is not worth putting off.
const quickBound = 1e6

// boundIsCheap reports whether bounding has taken only a small part of all work.
func (r *root) boundIsCheap(work float64) bool {
	return float64(r.bounder.Spent) <= 0.1*work+quickBound
}

func (m *Model) followAtRoot(ctx context.Context) error {
	_, err := m.decideAtRoot(ctx, box{centre: m.guide.Centre.At(0, 0), scale: m.guide.Scale.At(0, 0)})
	return err
}

// decideAtRoot starts a trial plan within a box, and returns the radius it took.
func (m *Model) decideAtRoot(ctx context.Context, b box) (float64, error) {
	top, r := m.levels[0], &m.root
	if m.trial == nil {
		m.trial = m.form.NewPlan()
	}
	nd := top.load(r.stepper, 0, nil)
	r.stepper.Load(&r.stepBasis)
	v, radius, err := top.solveNear(ctx, r.stepper, nil, nd.rows, b)
	if err != nil {
		return 0, err
	}
	r.stepper.Save(&r.stepBasis)
	top.touch(nd, v.Solution)
	m.decide(top, r.stepper, 0, nil, v)
	r.promised, r.pressed = math.Inf(-1), true
	if v.Status == qp.Infeasible {
		m.explain(v.Solution)
	}
	if v.Status == qp.Optimal && nd.allCovered() {
		r.promised = m.form.Constant + v.Objective
		d := &r.stepper.Data
		r.pressed = slices.ContainsFunc(top.linking, func(j int) bool {
			z := v.ReducedCost[j]
			return z > 0 && v.X[j] > d.Lower[j] || z < 0 && v.X[j] < d.Upper[j]
		})
		if !r.pressed {
			m.prove(v.Solution)
		}
	}
	return radius, nil
}

// stepAndBound takes a step and, if one is due, a bound at the same time.
func (m *Model) stepAndBound(ctx context.Context, width float64) error {
	r, jobs := &m.root, 1
	if r.boundDue && !r.boundBasis.Empty() {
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
func (m *Model) stepAtRoot(ctx context.Context, width float64, bounded bool) error {
	top, r := m.levels[0], &m.root
	b := box{centre: m.guide.Centre.At(0, 0), scale: m.guide.Scale.At(0, 0)}
	if m.Best != nil {
		b.centre = make([]float64, len(top.linking))
		for k, j := range top.linking {
			b.centre[k] = m.Best.X.At(0, 0)[j]
		}
	}
	if m.Best != nil && math.IsInf(m.Upper, 1) && !slices.Contains(top.nodes[0].covered, true) {
		// The prices have changed, and the best plan is the place to learn about them.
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
		if gain > 0.3*width || !r.pressed || m.Width() <= width || r.radius >= maxRadius {
			return nil
		}
		r.radius *= 2
	}
}

// maxRadius keeps trial plans from sizes at which rounding would spoil their cuts.
const maxRadius = 1e5

// judge resizes the trust region by how the step's cost compares with its promise.
func (r *root) judge(before, cost float64) {
	r.reach = min(1.5*r.reach, 1e4)
	gain := before - r.promised
	if math.IsInf(gain, 0) || math.IsInf(cost, 1) || !(gain > 0) {
		return
	}
	switch loss := (cost - before) / gain; {
	case loss < -0.7 && r.pressed:
		r.radius, r.setbacks = min(2*r.radius, maxRadius), 0
	case loss < 0:
		r.setbacks = 0
	default:
		if r.setbacks++; loss > 1.5 || loss > 1 && r.setbacks >= 3 {
			r.radius, r.setbacks = max(r.radius/min(loss, 4), 1e-9), 0
		}
	}
}

// solveRoot solves the root's problem with no trust region.
func (m *Model) solveRoot(ctx context.Context) (*qp.Solution, error) {
	r := &m.root
	nd := m.levels[0].load(r.bounder, 0, nil)
	if r.boundBasis.Empty() {
		r.boundBasis.CopyFrom(&r.stepBasis)
	}
	r.bounder.Load(&r.boundBasis)
	before := r.bounder.Spent
	s, err := m.levels[0].run(ctx, r.bounder, nd.rows)
	r.boundDue, r.boundWork = false, r.bounder.Spent-before
	r.bounder.Save(&r.boundBasis)
	return s, err
}

func (m *Model) boundAtRoot(ctx context.Context) error {
	s, err := m.solveRoot(ctx)
	if err == nil {
		m.takeBound(s)
	}
	return err
}

func (m *Model) takeBound(s *qp.Solution) {
	top := m.levels[0]
	nd := &top.nodes[0]
	top.touch(nd, s)
	if s.Status == qp.Infeasible {
		m.explain(s)
	}
	if s.Status == qp.Optimal && nd.allCovered() {
		m.prove(s)
		for k := range nd.cuts {
			nd.cuts[k].proves = s.RowDual[top.rows+k] != 0
		}
	}
}

// prove takes the optimum of the root's problem as a lower bound.
func (m *Model) prove(s *qp.Solution) {
	// Where large terms cancel, the solver's tolerances show in their sum.
	terms := 0.0
	for j, c := range m.root.stepper.Data.Cost {
		terms += math.Abs(c * s.X[j])
	}
	doubt := 1e-9 * max(0, terms-1e3*(1+math.Abs(s.Objective)))
	if m.Raise(m.form.Constant + s.Objective - doubt) {
		m.Learnt = true
	}
}

// explain records why the root is infeasible. With a plan in hand that can only
// be rounding.
func (m *Model) explain(s *qp.Solution) {
	if m.Best != nil {
		return
	}
	top := m.levels[0]
	m.Conflict = &Conflict{}
	for _, i := range staged.Support(s.RowDual) {
		if i < top.rows {
			m.Conflict.Rows = append(m.Conflict.Rows, m.form.Rows[0][i])
		} else if c := top.nodes[0].cuts[i-top.rows]; c.group == fence && !slices.Contains(m.Conflict.Nodes, c.culprit) {
			m.Conflict.Nodes = append(m.Conflict.Nodes, c.culprit)
		}
	}
}
