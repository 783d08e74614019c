package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Nested is the cuts of a tree, with the bounds and the incumbent they led to.
// It does not hold the Expected columns to their limits, but charges its Prices
// for them.
type Nested struct {
	Findings
	form    *staged.Form
	workers *parallel.Workers
	guide   Guide
	stages  []*stage
	root    root
	// trial is the last round's plan, and trialCost its cost or +Inf.
	trial     *staged.Plan
	trialCost float64
	// pinned draws each leaf's Expected columns to the guide's allocation. Such a
	// round gives a plan, and no optimality cuts.
	pinned bool
	// failures counts the infeasible trial plans in a row.
	failures int
	// unproven means that some cuts are from a checkpoint that has no proofs.
	unproven bool
}

func newNested(f *staged.Form, workers *parallel.Workers, kind solver.Kind, guide Guide) *Nested {
	m := &Nested{Findings: openFindings(f), form: f, workers: workers, guide: guide, trialCost: math.Inf(1)}
	for stage := range f.Columns {
		m.stages = append(m.stages, newStage(f, stage, workers.Count(), kind))
	}
	for stage, st := range m.stages[1:] {
		st.divide(f.Tree, m.stages[stage])
	}
	m.root = newRoot(m.stages[0])
	return m
}

// Evaluate evaluates the guide's decisions, or the nearest that each node can take.
func (m *Nested) Evaluate(ctx context.Context) error {
	m.Learnt = false
	if err := m.alone(ctx, m.evaluateAtRoot); err != nil {
		return err
	}
	return m.round(ctx, true)
}

// Propose evaluates the plan that the cuts favour near the best one. It aims at
// bounds that lie within width of each other, and reports false if it got there
// or to a conflict without evaluating anything.
func (m *Nested) Propose(ctx context.Context, width float64) (bool, error) {
	m.Learnt = false
	err := m.stepAndBound(ctx, width)
	if err != nil || m.Conflict != nil || m.Width() <= width {
		return false, err
	}
	before := m.Upper
	if err := m.round(ctx, false); err != nil {
		return false, err
	}
	m.root.judge(before, m.trialCost)
	return true, nil
}

func (m *Nested) Feasible() bool { return !math.IsInf(m.trialCost, 1) }

// Bound raises the lower bound to what the root's cuts prove.
func (m *Nested) Bound(ctx context.Context) error { return m.alone(ctx, m.boundAtRoot) }

// alone does the same small job in every process.
func (m *Nested) alone(ctx context.Context, job func(context.Context) error) error {
	return m.workers.Each(ctx, 1, func(ctx context.Context, _, _ int) error { return job(ctx) })
}

// round takes the root's trial decisions down the tree and brings cuts back.
func (m *Nested) round(ctx context.Context, follow bool) error {
	m.trialCost = math.Inf(1)
	top := &m.stages[0].nodes[0]
	if !top.reached {
		return m.account()
	}
	for _, st := range m.stages {
		if st.slack = 0; m.failures >= strictRounds {
			st.slack = slack * m.form.Accuracy
		}
	}
	last := len(m.stages) - 1
	for _, st := range m.stages[1:last] {
		if err := m.forward(ctx, st, follow); err != nil {
			return err
		}
	}
	if err := m.solveLeaves(ctx); err != nil {
		return err
	}
	for stage := last - 1; stage >= 0; stage-- {
		if err := m.gather(m.stages[stage]); err != nil {
			return err
		}
		if stage > 0 {
			if err := m.backward(ctx, m.stages[stage]); err != nil {
				return err
			}
		}
	}
	m.trialCost = m.form.Constant + top.cost + m.stages[0].learn(0, m.stages[1], m.root.bases())
	if m.failures++; m.Feasible() {
		m.failures = 0
	}
	// A plan that failed only strictly is worth another round.
	m.Learnt = m.Learnt || !m.Feasible() && m.failures <= strictRounds
	if m.Offer(m.trialCost) {
		if m.Incumbent == nil {
			m.Incumbent = m.form.NewPlan()
		}
		m.Learnt = true
		m.Incumbent.CopyFrom(m.trial)
	}
	if err := m.account(); err != nil {
		return err
	}
	// A bound that takes time waits for the next step, which leaves a core idle.
	if m.root.boundDue = m.root.boundIsCheap(m.Work); m.root.boundDue && (follow || m.root.boundWork <= quickBound) {
		return m.Bound(ctx)
	}
	return nil
}

// account agrees with the other processes on the work done and on whether any
// of them learnt something.
func (m *Nested) account() error {
	var sums [2]float64
	for _, st := range m.stages {
		sums[0] += float64(st.instances.Spent())
		for k := range st.nodes {
			if st.nodes[k].learnt {
				sums[1], st.nodes[k].learnt = 1, false
			}
		}
	}
	err := m.workers.Sum(sums[:])
	m.Work, m.Learnt = sums[0]+m.root.spent(), m.Learnt || sums[1] > 0
	return err
}

// Doubt implements [Bounder].
func (m *Nested) Doubt(lower float64, sound bool) {
	m.doubt(lower, sound)
	m.failures = 0
	for _, st := range m.stages {
		for k := range st.nodes {
			st.nodes[k].fresh = false
		}
	}
	if m.unproven {
		m.dropCuts(func(cut) bool { return true })
		m.unproven = false
	}
}

// dropCuts removes cuts from all nodes. They must include all optimality cuts.
func (m *Nested) dropCuts(unwanted func(cut) bool) {
	for _, st := range m.stages {
		for k := range st.nodes {
			nd, bases := &st.nodes[k], []*qp.Basis{&st.bases[k]}
			if st.number == 0 {
				bases = m.root.bases()
			}
			nd.drop(func(k int) bool { return unwanted(nd.cuts[k]) }, bases)
			clear(nd.covered)
			nd.fresh = false
		}
	}
}
