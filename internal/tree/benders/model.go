// Package benders prices plans on a scenario tree and proves lower bounds.
//
// A round goes down the tree, fixing each node's decisions before its children
// are solved, which gives a plan and its true cost. It then goes up again: the
// children's multipliers give cuts, planes that lie below the cost to come or
// fence off decisions that leave a child infeasible. The root's problem with its
// cuts bounds the optimum from below, and suggests the next plan to price.
package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Model is the cuts of a tree, with the bounds and the best plan they led to.
// It does not hold the Expected columns to their limits, but charges its Prices
// for them.
type Model struct {
	Findings
	form    *staged.Form
	workers *parallel.Workers
	guide   Guide
	levels  []*level
	root    root
	// trial is the last round's plan, and trialCost its cost or +Inf.
	trial     *staged.Plan
	trialCost float64
	// pinned draws each leaf's Expected columns to the guide's allocation. Such a
	// round gives a plan, and no cuts on costs.
	pinned bool
	// failures counts the infeasible trial plans in a row.
	failures int
}

func newModel(f *staged.Form, workers *parallel.Workers, kind solver.Kind, guide Guide) *Model {
	m := &Model{Findings: openFindings(f), form: f, workers: workers, guide: guide}
	for stage := range f.Columns {
		m.levels = append(m.levels, newLevel(f, stage, workers.Count(), kind))
	}
	for stage, l := range m.levels[1:] {
		l.divide(f.Tree, m.levels[stage])
	}
	m.root = newRoot(m.levels[0])
	return m
}

// Follow prices the guide's decisions, or the nearest that each node can take.
func (m *Model) Follow(ctx context.Context) error {
	m.Learnt = false
	if err := m.alone(ctx, m.followAtRoot); err != nil {
		return err
	}
	return m.round(ctx, true)
}

// Propose prices the plan that the cuts favour near the best one. It aims at
// bounds that lie within width of each other, and reports false if it got there
// or to a conflict without pricing anything.
func (m *Model) Propose(ctx context.Context, width float64) (bool, error) {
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

// Bound raises the lower bound to what the root's cuts prove.
func (m *Model) Bound(ctx context.Context) error { return m.alone(ctx, m.boundAtRoot) }

// alone does the same small job in every process.
func (m *Model) alone(ctx context.Context, job func(context.Context) error) error {
	return m.workers.Each(ctx, 1, func(ctx context.Context, _, _ int) error { return job(ctx) })
}

// round takes the root's trial decisions down the tree and brings cuts back.
func (m *Model) round(ctx context.Context, follow bool) error {
	m.trialCost, m.Feasible = math.Inf(1), false
	top := &m.levels[0].nodes[0]
	if !top.reached {
		return m.account()
	}
	for _, l := range m.levels {
		l.lenient = m.failures >= strictRounds
	}
	last := len(m.levels) - 1
	for _, l := range m.levels[1:last] {
		if err := m.descend(ctx, l, follow); err != nil {
			return err
		}
	}
	if err := m.solveLeaves(ctx); err != nil {
		return err
	}
	for stage := last - 1; stage >= 0; stage-- {
		if err := m.gather(m.levels[stage]); err != nil {
			return err
		}
		if stage > 0 {
			if err := m.ascend(ctx, m.levels[stage]); err != nil {
				return err
			}
		}
	}
	m.trialCost = m.form.Constant + top.cost + m.levels[0].learn(0, m.levels[1], m.root.bases())
	m.Feasible = !math.IsInf(m.trialCost, 1)
	if m.failures++; m.Feasible {
		m.failures = 0
	}
	// A plan that failed only strictly is worth another round.
	m.Learnt = m.Learnt || !m.Feasible && m.failures <= strictRounds
	if m.Offer(m.trialCost) {
		if m.Best == nil {
			m.Best = m.form.NewPlan()
		}
		m.Learnt = true
		if err := m.keepTrial(); err != nil {
			return err
		}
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

// keepTrial copies the trial plan to Best, on all cores. No cancellation may leave it half done.
func (m *Model) keepTrial() error {
	const parts = 8
	return m.workers.Each(context.Background(), parts, func(_ context.Context, _, part int) error {
		for _, pair := range [][2]*staged.Table{{m.Best.X, m.trial.X}, {m.Best.Dual, m.trial.Dual}} {
			n := len(pair[0].Data)
			copy(pair[0].Data[part*n/parts:(part+1)*n/parts], pair[1].Data[part*n/parts:])
		}
		return nil
	})
}

// account agrees with the other processes on the work done and on whether any
// of them learnt something.
func (m *Model) account() error {
	var sums [2]float64
	for _, l := range m.levels {
		sums[0] += float64(l.crew.Spent())
		for k := range l.nodes {
			if l.nodes[k].learnt {
				sums[1], l.nodes[k].learnt = 1, false
			}
		}
	}
	err := m.workers.Sum(sums[:])
	m.Work, m.Learnt = sums[0]+m.root.spent(), m.Learnt || sums[1] > 0
	return err
}
