package integer

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/splitting"
)

// hedging is progressive hedging with integer subproblems, as an [engine.Method]. It takes
// turns at two kinds of step. Frank–Wolfe steps (frankwolfe.go) make the prices converge, and
// each proves a bound. A dive (dive.go) starts from those prices, and drives the scenarios to one plan.
type hedging struct {
	*recourse
	bundles []*bundle
	// The hedged slots are those before the last stage. Each has its column, its mass, which is
	// its node's probability, and the size of its values. Its penalty is 0 if it need not agree.
	columns             []int
	mass, scale, rho    []float64
	frankWolfe, nearest consensus
	// dive is nil between dives. The next starts after so many Frank–Wolfe steps, twice as many each time.
	dive        *dive
	left, dives int
	// effort is that of the next subproblems.
	effort float64
	// known is the version of the incumbent that the bundles have as a vertex.
	known int
	// drift is the factor by which the penalty has moved.
	drift float64
	// proposed has the hashes of the scenarios' own trunks that were tried.
	proposed map[uint64]bool

	state engine.State
	// Of the steps, idle in a row have left the record as it was. lastWork is the last one's,
	// and planWork what all plans have cost.
	steps, idle        int
	lastWork, planWork float64
}

// consensus is what the bundles' decisions come to in each hedged slot.
type consensus struct{ mean, least, most []float64 }

const (
	// leastMass, over the number of scenarios, is the least weight of one in a mean.
	leastMass = 1e-9
	// The subproblems start with hedgingEffort, which grows by effortRise after each step that it has limited.
	hedgingEffort, effortRise = 4 * firstEffort, 1.3
	// Beside provers, steps get hedgingShare of their work: twice that without a plan, and
	// half as much after each idleSteps in vain, down to leastHedging.
	hedgingShare, idleSteps, leastHedging = 0.25, 4, 0.02
	// The provers work alone for headStart, which settles small problems.
	headStart = 5e8
	// firstRun is the number of Frank–Wolfe steps after the first dive.
	firstRun = 8
)

// due reports whether a step is due, given the provers' work.
func (h *hedging) due(provers float64) bool {
	share, next := max(leastHedging, math.Ldexp(hedgingShare, -h.idle/idleSteps)), h.lastWork
	if math.IsInf(h.record.Upper, 1) {
		share = 2 * hedgingShare
	}
	if h.steps == 0 {
		next = hedgingEffort * h.numbers / 2
	}
	return provers >= headStart && h.state.Work+next <= share*provers
}

// Start returns a token iterate. The method's own has a hull of solutions for each bundle, and stays with it.
func (h *hedging) Start([]float64) (z, weights []float64, err error) { return []float64{0}, nil, nil }

func (h *hedging) Adapt(splitting.Progress, []float64, []float64) (bool, error) { return false, nil }

func (h *hedging) State() engine.State { return h.state }

func (h *hedging) Step(ctx context.Context, next, _ []float64) (err error) {
	clear(next)
	before, diving := h.record.Bounds, h.dive != nil
	if h.agent = engine.Steps; h.bundles == nil {
		err = h.begin()
	}
	switch {
	case err != nil:
	case diving:
		err = h.diveStep(ctx)
	default:
		if err = h.frankWolfeStep(ctx); err == nil && h.left == 0 {
			h.dive, h.left, h.dives = h.newDive(), firstRun<<min(h.dives, longestRun), h.dives+1
		}
		h.left--
	}
	if err == nil && !h.record.closed() {
		err = h.tryPlans(ctx, diving && h.dive == nil)
	}
	if h.idle++; h.record.Width() < before.Width()-pieceShare*h.record.allowed() {
		h.idle = 0
	}
	h.steps, h.lastWork = h.steps+1, h.book()
	h.state.Work += h.lastWork
	return err
}

// longestRun limits how often the runs between dives double.
const longestRun = 4

// begin starts from the relaxation's decisions and prices.
func (h *hedging) begin() error {
	f, plan := h.form, h.relaxation.plan
	h.eachSlot(0, f.Last(), plan, func(_, column int) { h.columns = append(h.columns, column) })
	h.frankWolfe.mean, h.effort = slices.Clone(plan.Data[:len(h.columns)]), hedgingEffort
	h.proposed = map[uint64]bool{}
	count := f.Share.Nodes[f.Last()].Len()
	if h.Bundles > 0 {
		count = min(count, (h.Bundles*count+f.Tree.Scenarios()-1)/f.Tree.Scenarios())
	}
	return h.rebundle(count)
}

// shared returns the entries of the hedged slots that all processes hold.
func (h *hedging) shared(v []float64) []float64 { return v[:h.own()] }

// agreeOn returns the consensus of one vector of each bundle. Every process must call it.
func (h *hedging) agreeOn(of func(*bundle) []float64) (consensus, error) {
	n := len(h.columns)
	c := consensus{make([]float64, n), slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(-1)}, n)}
	for _, b := range h.bundles {
		for k, v := range of(b) {
			slot := b.slots[k]
			c.mean[slot] += b.mass * b.share[k] * v
			c.least[slot], c.most[slot] = max(c.least[slot], -v), max(c.most[slot], v)
		}
		h.work += float64(5 * len(b.share))
	}
	err := errors.Join(h.Workers.Sum(h.shared(c.mean)), h.Workers.Max(h.shared(c.least)), h.Workers.Max(h.shared(c.most)))
	for slot, mass := range h.mass {
		c.mean[slot], c.least[slot] = c.mean[slot]/mass, -c.least[slot]
	}
	return c, err
}

// measure sets the residuals of a step that has moved the mean.
func (h *hedging) measure(of func(*bundle) []float64, before, mean, rho []float64) error {
	var sums [4]float64 // the squares of both residuals, the logarithms of the penalties, and the mass
	for _, b := range h.bundles {
		for k, v := range of(b) {
			if slot, mass := b.slots[k], b.mass*b.share[k]; rho[slot] > 0 {
				primal, dual := (v-mean[slot])/h.scale[slot], (mean[slot]-before[slot])/h.scale[slot]
				sums[0], sums[1], sums[2], sums[3] = sums[0]+mass*primal*primal, sums[1]+mass*dual*dual, sums[2]+mass*math.Log(rho[slot]), sums[3]+mass
			}
		}
	}
	err := h.Workers.Sum(sums[:])
	if mass := sums[3]; mass > 0 {
		h.state.Primal, h.state.Dual, h.state.Penalty = math.Sqrt(sums[0]/mass), math.Sqrt(sums[1]/mass), math.Exp(sums[2]/mass)
	}
	return err
}

// eachBundle runs a task on the bundles in parallel, and raises the effort if it has limited any.
func (h *hedging) eachBundle(ctx context.Context, task func(ctx context.Context, b *bundle) error) error {
	err := h.each(ctx, len(h.bundles), func(ctx context.Context, k int) (int64, error) {
		b := h.bundles[k]
		b.limited = false
		err := task(ctx, b)
		return b.collect(), err
	})
	if err != nil {
		return err
	}
	limited, err := h.anywhere(slices.ContainsFunc(h.bundles, func(b *bundle) bool { return b.limited }))
	if limited {
		h.effort *= effortRise
	}
	return err
}

// settings returns those of a subproblem. Its gap is a share of the search's own, and so loose early on.
func (h *hedging) settings(b *bundle, share float64) mip.Settings {
	gap := min(h.record.Width(), usualGap*math.Abs(h.record.Lower-h.form.Constant))
	if math.IsInf(gap, 1) {
		gap = 0
	}
	return mip.Settings{AbsoluteGap: max(share*gap, pieceShare*h.record.allowed()), Work: b.budget(h.effort), Memory: h.pieceMemory()}
}
