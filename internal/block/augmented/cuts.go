package augmented

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

// cutUntilDone is the cutting-plane method, Rockafellar's (3.2)–(3.3).
func (e *solve) cutUntilDone(ctx context.Context) error {
	if e.progress.Iterations >= e.MaxIterations {
		return &ending{status: splitting.IterationLimit}
	}
	for {
		going, err := e.cut(ctx, true, math.Inf(1))
		if parallel.Stopped(err) {
			return err
		}
		e.progress.Iterations++
		switch err = cmp.Or(err, e.crossed()); {
		case err != nil:
		case e.closed():
			err = &ending{status: splitting.Optimal}
		case !going:
			err = &ending{splitting.NumericalError, "the cutting planes have stalled; try SALA or ADA, or a wider tolerance"}
		}
		if err := e.conclude(err); err != nil {
			return err
		}
	}
}

// solveMaster solves the master in the units of the best plan, or of the iterate.
func (e *solve) solveMaster(ctx context.Context, work float64) (dantzigwolfe.Solution, error) {
	if !e.seeded {
		return dantzigwolfe.Solution{}, nil
	}
	t := &e.totals
	if e.Method == CuttingPlanes && !math.IsInf(e.progress.Upper, 1) {
		t = &e.bestTotals
	}
	sizes := make([]float64, len(e.Rows))
	for i := range sizes {
		sizes[i] = e.size(t, i)
	}
	costs := max(e.turnover(t, e.centre), 1e-6*e.firstCost)
	if needed := 10*e.bestTotals.gross() + e.progress.Width(); needed > 0 {
		costs = min(costs, needed) // A coarser unit would hide the gap in the solver's tolerance.
	}
	s := e.master.Solve(ctx, sizes, costs, work)
	e.masterWork, e.boundWork = s.Work, e.boundWork+s.Work
	if s.Status == dantzigwolfe.Paused {
		e.masterWork *= 2
	} else {
		e.masterRisk = 0
	}
	return s, parallel.Agree(e.workers, ctx.Err())
}

// cut solves the master within so much work, takes its plan, and prices what it proposes. It
// reports whether the master has gained a column that it can use.
func (e *solve) cut(ctx context.Context, propose bool, work float64) (bool, error) {
	s, err := e.solveMaster(ctx, work)
	switch {
	case err != nil || s.Status == dantzigwolfe.Failed || s.Status == dantzigwolfe.Paused:
		return false, err
	case s.Status == dantzigwolfe.Short:
		return e.seek(ctx, s.Prices)
	case s.Status == dantzigwolfe.Endless:
		return false, &ending{splitting.Unbounded, "the blocks have directions that together keep to the linking rows and improve the objective without limit"}
	}
	e.push = 0
	if err := cmp.Or(e.combine(ctx), e.runaway()); err != nil || !propose || e.closed() {
		return false, err
	}
	// The master's prices jump about, so they are drawn towards the best so far
	// (Wentges's smoothing), and less so each time that this yields no cut.
	raised := false
	for share := e.trust; ; share = min(1, 2*share) {
		if math.IsInf(e.progress.Lower, -1) {
			share = 1
		}
		found, err := e.propose(ctx, s.Prices, share)
		if e.trust = max(0.1, 0.8*share); found.raised {
			e.trust, raised = min(0.8, 1.25*share), true
		}
		if err != nil || found.cuts || e.closed() {
			return found.cuts, err
		}
		if share < 1 {
			continue
		}
		if !found.unbounded {
			return false, nil
		}
		// The master's prices lie just beyond a ray that it knows, so step back.
		found, err = e.propose(ctx, s.Prices, 0.99)
		if found.cuts || found.raised || raised {
			return true, err
		}
		return e.widens(), err
	}
}

// widens reports whether to ask again, since a block without rays then looks further.
func (e *solve) widens() bool {
	const most = 50
	e.widenings++
	return e.opaque && e.widenings <= most
}

// propose prices the point that share of the way from the centre to the master's prices.
func (e *solve) propose(ctx context.Context, prices []float64, share float64) (pricing, error) {
	for i, y := range prices {
		e.proposal[i] = y + (1-share)*(e.centre[i]-y)
	}
	e.admissible(e.proposal, e.proposal)
	return e.price(ctx, e.proposal, false)
}
