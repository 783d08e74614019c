package augmented

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
)

// bounder is the [engine.Bounder] of blocks: Lagrangian bounds, and plans from the
// Dantzig–Wolfe master, whose columns are the blocks' answers.
type bounder struct {
	*system
	method *method
	engine.Bounds
	judge
	auditor
	safetyNet
	opening
	// curved means that some model is quadratic.
	curved bool

	// Sheets: the incumbent, the last Lagrangians' points and rays, the master's plan.
	incumbent, priced, rays, trial []float64
	incumbentTotals, pricedTotals  totals
	// centre has the multipliers of the best lower bound.
	centre         multipliers
	proposal       []float64 // by row
	offered, duals []float64 // by slot, and by blocks' own row

	master *dantzigwolfe.Master
	groups []group
	wire   []float64
	seeded bool // every group has a point
	// mastered is how the master's last solve ended.
	mastered dantzigwolfe.Status
	// work is what the bounds have cost. masterWork is what the next solve of the
	// master is expected to, and masterRisk what it may, until one has finished.
	work, masterWork, masterRisk float64
	// Rounds follow a step that was evaluated, or go on alone.
	evaluated, alone bool
	outlook          engine.Outlook
	// trust is how far proposals go from the centre towards the master's prices.
	trust float64
	// push is the length of the next step along a direction of infeasibility.
	push   float64
	pushes int
	// widenings counts the rounds that were repeated for blocks to look further.
	widenings int
}

const (
	// grant is the work, about a millisecond, that bounds get for free.
	grant = 1e6
	// Before the first step the master gets at most precheckRounds, and precheckWork in all.
	precheckRounds, precheckWork = 50, 50 * grant
	// A plan may save savedShare of the tolerance by missing its rows, and
	// auditedShare at the prices of a later centre.
	savedShare, auditedShare = 0.01, 0.1
)

func newBounder(m *method) *bounder {
	e := &bounder{system: m.system, method: m, Bounds: engine.NoBounds(), trust: firstTrust}
	m.unbounded = e.unboundedBlock
	rows := len(e.Rows)
	sheet := func() []float64 { return make([]float64, e.length.sheet) }
	e.incumbent, e.incumbentTotals, e.centre.prices = sheet(), newTotals(rows), make([]float64, rows)
	if e.lagrangians {
		e.priced, e.rays, e.trial, e.pricedTotals = sheet(), sheet(), sheet(), newTotals(rows)
		e.proposal, e.offered = make([]float64, rows), make([]float64, e.length.slots)
		e.duals, e.centre.duals, e.centre.points = make([]float64, e.length.duals), make([]float64, e.length.duals), sheet()
	}
	return e
}

// precheck lets the master look for prices at which every block is bounded, if
// the first are not. There are none in an unbounded problem, on which the
// iterates would run off before their first evaluation.
func (e *bounder) precheck(ctx context.Context) (err error) {
	if e.NoCuts {
		defer func(lower float64) { e.Lower = lower }(e.Lower)
	}
	going := e.lagrangians
	for n := 0; going && err == nil && n < precheckRounds && math.IsInf(e.Lower, -1) && e.work+e.masterWork+e.masterRisk < precheckWork; n++ {
		going, err = e.cut(ctx, true, precheckWork)
	}
	return err
}

func (e *bounder) Absorb(credit float64) (_ engine.Outlook, err error) {
	err = e.offer(e.iterate, &e.totals)
	e.evaluated, e.outlook = false, e.observe()
	// Columns are of use only to a master that may soon be solved.
	if err == nil && e.lagrangians && !e.closed() && (credit+grant >= e.nextWork()/2 || e.outlook == engine.Settled) {
		_, err = e.collect(e.iterate, false)
	}
	return e.outlook, err
}

func (e *bounder) nextWork() float64 {
	if e.outlook != engine.Far {
		return e.masterWork
	}
	return max(e.masterWork, e.masterRisk)
}

func (e *bounder) Evaluate(ctx context.Context) (err error) {
	if e.evaluated = e.lagrangians; e.evaluated {
		e.admissible(e.proposal, e.common)
		_, err = e.dual(ctx, e.proposal, false)
	}
	return err
}

func (e *bounder) Round(ctx context.Context, work float64) (engine.Round, error) {
	if e.due {
		return e.wholeRound(ctx)
	}
	if e.leading {
		return engine.Round{Evaluated: true, Advanced: true, By: engine.Cuts}, e.openingRound(ctx)
	}
	// The master may run into debt, so that it seldom has to pause.
	going, err := e.cut(ctx, !e.NoCuts || e.alone, 2*(work+grant))
	if err == nil && e.alone && e.models != nil && !going && !e.closed() {
		return e.wholeRound(ctx)
	}
	round := engine.Round{Evaluated: true, Advanced: going, By: engine.Cuts}
	if e.NoCuts && !e.alone {
		round.By = engine.Steps // The master only combines their answers.
	}
	return round, err
}

func (e *bounder) TakeOver() bool {
	e.alone = e.Scheme == nil || e.models != nil || !e.opaque && e.seeded && (!e.NoCuts || math.IsInf(e.Lower, -1))
	return e.alone
}

func (e *bounder) Findings() engine.Findings {
	f := engine.Findings{Bounds: e.Bounds, Closed: e.closed(), Work: e.work, NextWork: math.Inf(1)}
	if e.evaluated {
		f.NextWork = e.nextWork() - grant
	}
	if e.due {
		f.NextWork = math.Inf(-1)
	}
	return f
}

// isPlan reports whether a sheet meets the linking rows closely enough.
func (e *bounder) isPlan(t *totals) bool {
	return e.violation(t) <= feasible && e.saves(t, 0, savedShare)
}

// saves reports whether a sheet saves at most a share of the tolerance by missing the
// linking rows, on top of what it has saved otherwise.
func (e *bounder) saves(t *totals, saved, share float64) bool {
	for i, r := range e.Rows {
		saved += math.Abs(e.centre.prices[i]) * r.Excess(t.usage[i])
	}
	return saved <= share*e.allowed(t)+rounding*e.turnover(t, e.centre.prices)
}

// offer makes a sheet the incumbent if it is feasible and the cheapest so far.
func (e *bounder) offer(sheet []float64, t *totals) error {
	if !e.isPlan(t) || !(e.Constant+t.cost() < e.Upper) {
		return nil
	}
	switch own, err := e.ownMisses(sheet, e.centre.duals); {
	case err != nil:
		return err
	case own.violation > engine.ViolationLimit && e.Blocks[0].Shape().Relaxed():
		return engine.Breakdown("a plan misses a limit or an entry that was left out")
	case own.violation > engine.ViolationLimit || !e.saves(t, own.saved, savedShare):
		return nil
	}
	e.Upper, e.audited = e.Constant+t.cost(), false
	copy(e.incumbent, sheet)
	copy(e.incumbentTotals.all, t.all)
	return e.auditIfClosed()
}

// misses is the largest violation of a block's own rows and bounds, and what all are worth.
type misses struct{ violation, saved float64 }

// ownMisses values the misses at the blocks' own multipliers, unless these are nil.
func (e *system) ownMisses(sheet, duals []float64) (misses, error) {
	worst, saved := []float64{0}, []float64{0}
	for k := range e.members {
		m, own := &e.members[k], duals
		if duals != nil {
			own = m.duals(duals)
		}
		violation, worth := m.Violation(m.point(sheet).X, own)
		worst[0], saved[0] = max(worst[0], violation), saved[0]+worth
	}
	err := cmp.Or(e.workers.Max(worst), e.workers.Sum(saved))
	return misses{worst[0], saved[0]}, err
}

// absolute returns the absolute tolerance for a plan, and allowed the wider of the two.
// The default does not undo a fine relative tolerance.
func (e *bounder) absolute(t *totals) float64 {
	turnover := e.turnover(t, e.centre.prices)
	if e.Absolute == 0 && e.Relative <= fineTolerance {
		return min(e.AbsoluteFor(turnover), max(e.Relative, feasible)*max(turnover, e.firstCost))
	}
	return e.AbsoluteFor(turnover)
}

func (e *bounder) allowed(t *totals) float64 {
	return max(e.Relative*math.Abs(e.Constant+t.cost()), e.absolute(t))
}

func (e *bounder) closed() bool { return e.Closed(e.Relative, e.absolute(&e.incumbentTotals)) }
