package augmented

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/parallel"
)

const (
	// The master's unit of cost is at least leastCosts times the first one, and at most
	// coarsest times the incumbent's terms: more would hide the gap in its tolerance.
	leastCosts, coarsest = 1e-6, 10
	// A unit that falls by more than staleUnit calls for another solve.
	staleUnit = 1e3
	// The trust starts at firstTrust and stays between leastTrust and mostTrust. It grows
	// by trustGrowth after a better bound, and shrinks as much after any other.
	leastTrust, firstTrust, mostTrust, trustGrowth = 0.1, 0.5, 0.8, 1.25
	// stepBack takes prices inside a ray's cut that the master meets only up to rounding.
	stepBack = 0.99
	// mostWidenings is enough to take a block's horizon to where numbers overflow.
	mostWidenings = 50
)

var errRays = engine.Unbounded("the blocks have directions that together keep to the linking rows and improve the objective without limit")

// typical returns the totals that set the master's units: the iterate's, or else the incumbent's.
func (e *bounder) typical() *totals {
	if (e.Scheme == nil || e.leading) && !math.IsInf(e.Upper, 1) {
		return &e.incumbentTotals
	}
	return &e.totals
}

func (e *bounder) costUnit() float64 {
	costs := max(e.turnover(e.typical(), e.centre.prices), leastCosts*e.firstCost)
	if needed := coarsest*e.incumbentTotals.gross() + e.Width(); needed > 0 {
		costs = min(costs, needed)
	}
	if e.closed() {
		return costs / staleUnit // Polishing looks below the master's usual tolerance.
	}
	return costs
}

// solveMaster solves the master within about so much work.
func (e *bounder) solveMaster(ctx context.Context, work float64) (dantzigwolfe.Solution, error) {
	if !e.seeded {
		return dantzigwolfe.Solution{}, nil
	}
	t, sizes := e.typical(), make([]float64, len(e.Rows))
	for i := range sizes {
		sizes[i] = e.size(t, i)
	}
	costs := e.costUnit()
	s := e.master.Solve(ctx, sizes, costs, work)
	e.masterWork, e.work = s.Work, e.work+s.Work
	if e.mastered = s.Status; s.Status == dantzigwolfe.Paused {
		e.masterWork *= 2
	} else {
		e.masterRisk = 0
	}
	return s, parallel.Agree(e.workers, ctx.Err())
}

// cut solves the master within so much work, takes its plan, and evaluates what it proposes. It
// reports whether the master has gained a column that it can use.
func (e *bounder) cut(ctx context.Context, propose bool, work float64) (bool, error) {
	s, err := e.solveMaster(ctx, work)
	switch {
	case err != nil || s.Status == dantzigwolfe.Failed || s.Status == dantzigwolfe.Paused:
		return false, err
	case s.Status == dantzigwolfe.Infeasible:
		return e.phaseOne(ctx, s.Prices)
	case s.Status == dantzigwolfe.Unbounded:
		return false, errRays
	}
	e.push = 0
	unit := e.costUnit()
	if err := cmp.Or(e.combine(ctx), e.runaway()); err != nil || !propose || e.finished() {
		return false, err
	}
	if e.costUnit() < unit/staleUnit {
		return true, nil // The plan is rid of a large penalty, which has blurred the prices.
	}
	// The master's prices jump about, so they are drawn towards the best so far
	// (Wentges's smoothing), and less so each time that this yields no cut.
	raised := false
	for share := e.trust; ; share = min(1, 2*share) {
		if math.IsInf(e.Lower, -1) {
			share = 1
		}
		found, err := e.propose(ctx, s.Prices, share)
		if e.trust = max(leastTrust, share/trustGrowth); found.raised {
			e.trust, raised = min(mostTrust, trustGrowth*share), true
		}
		if err != nil || found.cuts || e.finished() {
			return found.cuts, err
		}
		if share < 1 {
			continue
		}
		if !found.unbounded {
			return s.Status == dantzigwolfe.Boxed, nil // The next box is wider.
		}
		// The master's prices lie just beyond a ray that it knows, so step back.
		found, err = e.propose(ctx, s.Prices, stepBack)
		if found.cuts || found.raised || raised {
			return true, err
		}
		return e.widens(), err
	}
}

// widens reports whether to ask again, since a block without rays then looks further.
func (e *bounder) widens() bool {
	e.widenings++
	return e.opaque && e.widenings <= mostWidenings
}

// propose evaluates the point that share of the way from the centre to the master's prices.
func (e *bounder) propose(ctx context.Context, prices []float64, share float64) (dualValue, error) {
	for i, y := range prices {
		e.proposal[i] = y + (1-share)*(e.centre.prices[i]-y)
	}
	e.admissible(e.proposal, e.proposal)
	return e.dual(ctx, e.proposal, false)
}
