package benders

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
)

// expectations is the bounder for rows that hold in expectation, which no node can see
// to by itself. It puts a price on them and lets a Nested solve the tree that
// remains. That model's bound, less what the rows' limits are worth, is a lower
// bound. A mixture of its plans that meets the rows is a plan, and the best
// mixture's multipliers are the next prices (Dantzig and Wolfe's method).
type expectations struct {
	Findings
	// priced has the true costs. While no mixture meets the rows, phaseOne, which
	// has none, looks for plans that help or proves that there are none.
	priced, phaseOne, active *Nested
	kind                     solver.Kind
	mixture
	// rounds counts those at the present prices, and helped tells whether they
	// improved the best mixture.
	rounds int
	helped bool
	// followed is false until the guide has had time to form an allocation.
	followed bool
}

const (
	// patience is how many rounds a set of prices gets without yielding a bound.
	patience = 25
	// At one set of prices the tree is solved to innerShare of the gap that is left,
	// or while there is none to firstGap of its cost. Phase I goes down to the solver's tolerance.
	innerShare, firstGap, finestPhaseOne = 0.1, 1e-3, 1e-9
	// A lower bound above provenMiss in phase I is no rounding error.
	provenMiss = 1e-7
	// The trust region restarts between leastRestart and 1 when the prices change.
	leastRestart = 0.01
)

func (x *expectations) Feasible() bool { return x.active.Feasible() }

func (x *expectations) Evaluate(ctx context.Context) error {
	m := x.active
	m.pinned = x.followed
	x.followed = true
	err := m.Evaluate(ctx)
	if m.pinned = false; err != nil {
		return err
	}
	return x.collect(ctx, true)
}

func (x *expectations) Propose(ctx context.Context, width float64) (bool, error) {
	repriced := false
	if m := x.active; x.rounds > 0 && (m.Width() <= x.innerWidth(width) || !m.Learnt || x.rounds > patience && math.IsInf(m.Lower, -1)) {
		repriced = x.reprice()
	}
	priced, err := x.active.Propose(ctx, x.innerWidth(width))
	if err != nil {
		return false, err
	}
	x.rounds++
	err = x.collect(ctx, priced)
	// A model that is done at its prices still leaves the next prices to try.
	x.Learnt = x.Learnt || repriced || x.rounds > 1
	return priced, err
}

// innerWidth is how closely the active model is worth solving.
func (x *expectations) innerWidth(width float64) float64 {
	upper := math.Abs(x.active.Upper)
	switch {
	case math.IsInf(upper, 1):
		return 0
	case x.active == x.phaseOne:
		return max(finestPhaseOne, innerShare*math.Abs(x.active.Upper-x.worth(x.active.Prices)))
	case math.IsInf(x.Width(), 1):
		return max(worthwhile*width, firstGap*upper)
	}
	return max(worthwhile*width, innerShare*x.Width())
}

// worth returns the most that the expected columns can cost within their limits.
func (x *expectations) worth(prices []float64) (sum float64) {
	for k, e := range x.priced.form.Expected {
		_, worth := e.Admit(prices[k])
		sum += worth
	}
	return sum
}

// collect takes over the active model's bound and, if it is new, its trial plan.
func (x *expectations) collect(ctx context.Context, trial bool) error {
	m := x.active
	x.Learnt, x.Work = m.Learnt, x.priced.Work
	if x.phaseOne != nil {
		x.Work += x.phaseOne.Work
	}
	lower := m.Lower - x.worth(m.Prices)
	switch {
	case m.Conflict != nil && x.master == nil:
		x.Conflict = m.Conflict
	case m == x.phaseOne && lower > provenMiss && x.Incumbent == nil:
		x.Conflict = &Conflict{}
		for k, e := range m.form.Expected {
			if m.Prices[k] != 0 {
				x.Conflict.Rows = append(x.Conflict.Rows, e.Row)
			}
		}
	case m == x.priced && m.Witness != nil && (x.Witness == nil || lower > x.Witness.Bound):
		x.Witness = &Witness{Bound: lower, form: m.form, root: m.Witness.root}
		if x.Raise(lower) {
			copy(x.Prices, m.Prices)
		}
	}
	if !trial || !m.Feasible() {
		return nil
	}
	if err := x.add(x.priced, m.trial); err != nil {
		return err
	}
	return m.alone(ctx, func(ctx context.Context) error {
		if cost := x.mix(ctx, len(x.Prices)); x.Offer(cost) {
			if x.Incumbent == nil {
				x.Incumbent = m.form.NewPlan()
			}
			x.blend(x.Incumbent)
			x.helped, x.Learnt = true, true
		}
		return ctx.Err()
	})
}

// reprice moves on to the mixture's prices, and reports whether they are new.
func (x *expectations) reprice() bool {
	m, prices := x.priced, slices.Clone(x.suggested)
	switch {
	case prices == nil:
		return false
	case x.Incumbent == nil:
		if x.phaseOne == nil {
			x.phaseOne = newNested(m.form.Feasibility(), m.workers, x.kind, m.guide)
		}
		m = x.phaseOne
	case x.active == m && math.IsInf(m.Lower, -1) && !slices.Equal(m.Prices, m.guide.Prices) && slices.ContainsFunc(m.guide.Prices, func(p float64) bool { return p != 0 }):
		// These prices gave no bound, and the method's may be nearer to those that do.
		copy(prices, m.guide.Prices)
	case x.helped && !math.IsInf(x.Lower, -1):
		// Halfway to the best bound's prices, which damps their swings.
		for k := range prices {
			prices[k] = (prices[k] + x.Prices[k]) / 2
		}
	}
	for k, e := range m.form.Expected {
		prices[k], _ = e.Admit(prices[k])
	}
	if m == x.active && slices.Equal(prices, m.Prices) {
		x.rounds = 0
		return false
	}
	m.reprice(prices)
	if x.Incumbent != nil && m.Incumbent != nil {
		m.Incumbent.CopyFrom(x.Incumbent)
	}
	x.active, x.rounds, x.helped = m, 0, false
	return true
}

// reprice changes what the Expected columns cost. That voids the optimality cuts
// and the bounds; the feasibility cuts stay.
func (m *Nested) reprice(prices []float64) {
	copy(m.Prices, prices)
	m.Bounds, m.root.radius = engine.NoBounds(), max(leastRestart, min(m.root.radius, 1))
	m.root.reach = min(m.root.reach, 1)
	m.Witness = nil
	m.dropCuts(func(c cut) bool { return c.group != feasibility })
}

func (x *expectations) Bound(ctx context.Context) error {
	if err := x.active.Bound(ctx); err != nil {
		return err
	}
	return x.collect(ctx, false)
}

// Absorb takes nothing: a cut holds at one set of prices only.
func (x *expectations) Absorb([]float64, *parallel.Table) error { return nil }

func (x *expectations) Doubt(lower float64, sound bool) {
	x.doubt(lower, sound)
	if x.priced.Doubt(math.Inf(-1), sound); !sound {
		x.mixture, x.rounds = mixture{}, 0
	}
}

func (x *expectations) Save(put engine.Put) { x.save(put, x.priced.workers.Rank()) }

func (x *expectations) Restore(c engine.Checkpoints) error {
	if err := x.restore(c, x.priced.form); err != nil {
		return err
	}
	copy(x.priced.Prices, x.Prices)
	if x.Incumbent == nil {
		return nil
	}
	return x.add(x.priced, x.Incumbent)
}
