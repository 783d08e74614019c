package augmented

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/splitting"
)

// prover holds the bounds' witnesses and the master that improves them.
type prover struct {
	// Sheets: the best plan, the last Lagrangians' points and rays, the master's plan.
	best, priced, rays, trial []float64
	bestTotals, pricedTotals  totals
	// centre has the multipliers of the best lower bound, and bestDuals the
	// blocks' own multipliers there.
	centre, bestDuals []float64
	proposal          []float64 // by row
	offered, duals    []float64 // by slot, and by blocks' own row
	// preferIterate and preferCommon make the result the iterate's, not the bounds'.
	preferIterate, preferCommon bool

	master *dantzigwolfe.Master
	groups []group
	wire   []float64
	seeded bool // every group has a point
	// masterWork is what the next solve of the master is expected to cost, and
	// masterRisk what it may cost, until one has finished.
	masterWork, masterRisk float64
	// trust is how far proposals go from the centre towards the master's prices.
	trust float64
	// push is the length of the next step along a direction of infeasibility.
	push   float64
	pushes int
	// widenings counts the rounds that were repeated for blocks to look further.
	widenings int
}

func (e *solve) newProver() {
	rows := len(e.Rows)
	sheet := func() []float64 { return make([]float64, e.length.sheet) }
	e.best, e.bestTotals, e.centre = sheet(), newTotals(rows), make([]float64, rows)
	if !e.prices {
		return
	}
	e.priced, e.rays, e.trial, e.pricedTotals = sheet(), sheet(), sheet(), newTotals(rows)
	e.proposal, e.offered = make([]float64, rows), make([]float64, e.length.slots)
	e.duals, e.bestDuals = make([]float64, e.length.duals), make([]float64, e.length.duals)
	e.trust = 0.5
	e.newMaster()
}

// isPlan reports whether a sheet meets the linking rows so closely that what it
// saves by missing them is nothing beside the tolerance.
func (e *solve) isPlan(t *totals) bool {
	saved := 0.0
	for i, r := range e.Rows {
		saved += math.Abs(e.centre[i]) * r.Excess(t.usage[i])
	}
	allowed := max(e.Tolerance*math.Abs(e.Constant+t.cost()), e.absolute(t))/100 + 1e-12*e.turnover(t, e.centre)
	return e.violation(t) <= feasible && saved <= allowed
}

// offer takes a sheet as the best plan if it is feasible and the cheapest so far.
func (e *solve) offer(sheet []float64, t *totals) {
	if e.isPlan(t) && e.progress.Offer(e.Constant+t.cost()) {
		copy(e.best, sheet)
		copy(e.bestTotals.all, t.all)
	}
}

// absolute returns the absolute tolerance for a plan.
func (e *solve) absolute(t *totals) float64 {
	if e.AbsoluteTolerance != 0 {
		return e.AbsoluteTolerance
	}
	return 1e-6 * min(1, e.turnover(t, e.centre))
}

func (e *solve) closed() bool { return e.progress.Closed(e.Tolerance, e.absolute(&e.bestTotals)) }

// crossed ends the solve if the bounds contradict each other by more than rounding.
func (e *solve) crossed() error {
	p := &e.progress
	if p.Lower-p.Upper <= 1e-6*e.turnover(&e.bestTotals, e.centre)+1e-12*(math.Abs(e.Constant)+e.firstCost) {
		return nil
	}
	p.Lower = math.Inf(-1)
	return &ending{splitting.NumericalError, "a plan is better than the Lagrangian bound allows: " +
		"some function is not convex, has a wrong gradient, or is not minimised exactly"}
}

// pricing is the outcome of a round of Lagrangians.
type pricing struct {
	// bound is the dual function, without the constant.
	bound float64
	// raised means a better lower bound, and cuts a column that improves the master.
	raised, cuts bool
	// unbounded means that some block had no minimum.
	unbounded bool
}

// price minimises each block's Lagrangian at the same admissible multipliers.
// That gives a lower bound, or if costless a test of infeasibility, and columns.
//
// A multiplier that should be zero but for rounding can make a block
// unbounded. Then such multipliers are set to zero, in place, for a second try.
func (e *solve) price(ctx context.Context, prices []float64, costless bool) (pricing, error) {
	first, err := e.minimiseLagrangians(ctx, prices, costless)
	if err != nil || !first.unbounded {
		return first, err
	}
	total, changed := 0.0, false
	for i, y := range prices {
		total += math.Abs(y) * e.firstSize[i]
	}
	if !costless {
		total += e.totals.gross()
	}
	for i, y := range prices {
		if y != 0 && math.Abs(y)*e.firstSize[i] < 1e-8*total {
			prices[i], changed = 0, true
		}
	}
	if !changed {
		return first, nil
	}
	second, err := e.minimiseLagrangians(ctx, prices, costless)
	second.cuts = second.cuts || first.cuts
	return second, err
}

func (e *solve) minimiseLagrangians(ctx context.Context, prices []float64, costless bool) (pricing, error) {
	e.spread(e.offered, prices)
	err := e.each(ctx, func(ctx context.Context, m *member) error {
		m.answer = block.Answer{Point: m.point(e.priced), Ray: m.point(e.rays), Duals: m.duals(e.duals)}
		return m.Price(ctx, m.slots(e.offered), costless, &m.answer)
	})
	result := pricing{bound: math.Inf(-1)}
	if err != nil {
		return result, err
	}
	o, err := e.outcome()
	if err == nil {
		err = e.add(&e.pricedTotals, e.priced)
	}
	if err != nil || o.status > block.Ray {
		return result, err
	}
	e.boundWork += e.pricedTotals.work()
	// Where prices are huge, rounding alone could make the bound false.
	rounding := e.pricedTotals.gross()
	result.bound = e.pricedTotals.bound()
	for i, y := range prices {
		result.bound -= y * e.Rows[i].RHS
		rounding += math.Abs(y) * (math.Abs(e.Rows[i].RHS) + e.pricedTotals.terms[i])
	}
	if result.raised = !costless && e.progress.Raise(e.Constant+result.bound-1e-15*rounding); result.raised {
		copy(e.centre, prices)
		copy(e.bestDuals, e.duals)
	}
	result.cuts, err = e.collect(e.priced, false)
	if result.unbounded = math.IsInf(result.bound, -1); err == nil && o.status == block.Ray {
		var cuts bool
		cuts, err = e.collect(e.rays, true)
		result.cuts = result.cuts || cuts
	}
	return result, err
}
