package benders

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver"
)

// mixer is the prover for rows that hold in expectation, which no node can see
// to by itself. It puts a price on them and lets a Model solve the tree that
// remains. That model's bound, less what the rows' limits are worth, is a lower
// bound. A mixture of its plans that meets the rows is a plan, and the best
// mixture's multipliers are the next prices (Dantzig and Wolfe's method).
type mixer struct {
	Findings
	// priced has the true costs. While no mixture meets the rows, seeker, which
	// has none, looks for plans that help or proves that there are none.
	priced, seeker, active *Model
	kind                   solver.Kind
	pool
	// rounds counts those at the present prices, and helped tells whether they
	// improved the best mixture.
	rounds int
	helped bool
	// followed is false until the guide has had time to form an allocation.
	followed bool
}

// patience is how many rounds a set of prices gets without yielding a bound.
const patience = 25

func (x *mixer) Follow(ctx context.Context) error {
	m := x.active
	m.pinned = x.followed
	x.followed = true
	err := m.Follow(ctx)
	if m.pinned = false; err != nil {
		return err
	}
	return x.collect(ctx, true)
}

func (x *mixer) Propose(ctx context.Context, width float64) (bool, error) {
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
func (x *mixer) innerWidth(width float64) float64 {
	upper := math.Abs(x.active.Upper)
	switch {
	case math.IsInf(upper, 1):
		return 0
	case x.active == x.seeker:
		return max(1e-9, 0.1*math.Abs(x.active.Upper-x.worth(x.active.Prices)))
	case math.IsInf(x.Width(), 1):
		return max(0.3*width, 1e-3*upper)
	}
	return max(0.3*width, 0.1*x.Width())
}

// worth returns the most that the expected columns can cost within their limits.
func (x *mixer) worth(prices []float64) (sum float64) {
	for k, e := range x.priced.form.Expected {
		_, worth := e.Admit(prices[k])
		sum += worth
	}
	return sum
}

// collect takes over the active model's bound and, if it is new, its trial plan.
func (x *mixer) collect(ctx context.Context, trial bool) error {
	m := x.active
	x.Learnt, x.Feasible, x.Work = m.Learnt, m.Feasible, x.priced.Work
	if x.seeker != nil {
		x.Work += x.seeker.Work
	}
	lower := m.Lower - x.worth(m.Prices)
	switch {
	case m.Conflict != nil && len(x.plans) == 0:
		x.Conflict = m.Conflict
	case m == x.seeker && lower > 1e-7 && x.Best == nil:
		x.Conflict = &Conflict{}
		for k, e := range m.form.Expected {
			if m.Prices[k] != 0 {
				x.Conflict.Rows = append(x.Conflict.Rows, e.Row)
			}
		}
	case m == x.priced && x.Raise(lower):
		copy(x.Prices, m.Prices)
	}
	if !trial || !m.Feasible {
		return nil
	}
	if err := x.add(x.priced, m.trial); err != nil {
		return err
	}
	return m.alone(ctx, func(ctx context.Context) error {
		if cost := x.mix(ctx, m.form.Expected); x.Offer(cost) {
			if x.Best == nil {
				x.Best = m.form.NewPlan()
			}
			x.blend(x.Best)
			x.helped, x.Learnt = true, true
		}
		return ctx.Err()
	})
}

// reprice moves on to the mixture's prices, and reports whether they are new.
func (x *mixer) reprice() bool {
	m, prices := x.priced, slices.Clone(x.suggested)
	switch {
	case prices == nil:
		return false
	case x.Best == nil:
		if x.seeker == nil {
			x.seeker = newModel(m.form.Feasibility(), m.workers, x.kind, m.guide)
		}
		m = x.seeker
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
	if x.Best != nil && m.Best != nil {
		m.Best.CopyFrom(x.Best)
	}
	x.active, x.rounds, x.helped = m, 0, false
	return true
}

// reprice changes what the Expected columns cost. That voids the cuts on costs
// and the bounds; the fences stay.
func (m *Model) reprice(prices []float64) {
	copy(m.Prices, prices)
	m.Bounds, m.root.radius = engine.NoBounds(), max(0.01, min(m.root.radius, 1))
	m.root.reach = min(m.root.reach, 1)
	for _, l := range m.levels {
		for k := range l.nodes {
			nd, bases := &l.nodes[k], []*solver.Basis{&l.bases[k]}
			if l.stage == 0 {
				bases = m.root.bases()
			}
			nd.drop(func(k int) bool { return nd.cuts[k].group != fence }, bases)
			clear(nd.covered)
			nd.fresh = false
		}
	}
}

func (x *mixer) Bound(ctx context.Context) error {
	if err := x.active.Bound(ctx); err != nil {
		return err
	}
	return x.collect(ctx, false)
}

// Absorb takes nothing: a cut holds at one set of prices only.
func (x *mixer) Absorb([]float64) error { return nil }

// Reconcile leaves the mixture of multipliers as it is.
func (x *mixer) Reconcile(context.Context) error { return nil }

func (x *mixer) Save(put engine.Put) { x.save(put, x.priced.workers.Rank()) }

func (x *mixer) Restore(c engine.Checkpoints) error {
	if err := x.restore(c, x.priced.form); err != nil {
		return err
	}
	copy(x.priced.Prices, x.Prices)
	if x.Best == nil {
		return nil
	}
	return x.add(x.priced, x.Best)
}
