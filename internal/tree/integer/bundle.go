package integer

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// bundle is the program of one scenario, or of a run of them, given that one comes true.
// Its first columns are the hedged ones.
type bundle struct {
	subproblem
	leaves parallel.Span
	// mass is its probability, and share the part of that which passes through each hedged column's node.
	mass  float64
	share []float64
	// point and prices are those of the Frank–Wolfe steps, and divePrices those of a dive.
	// proving has those of the last step's bound.
	point, prices, divePrices, proving []float64
	hull                               hull
	// solution is the last one with whole numbers, and chosen its hedged columns: the point until there is one.
	solution, chosen []float64
	// bound is that of the last search, which limited says that the effort has cut short.
	bound   float64
	limited bool
}

// rebundle splits this process's scenarios into so many bundles. They start from the prices of
// those that they replace, or else from the relaxation's. Every process must call it.
func (h *hedging) rebundle(count int) error {
	f, earlier := h.form, h.bundles
	held, a, numbers := f.Share.Nodes[f.Last()], h.newAssembler(0), 0
	h.bundles, h.mass, h.known = make([]*bundle, count), make([]float64, len(h.columns)), 0
	for k := range count {
		b := h.newBundle(a, parallel.Span{First: held.First + k*held.Len()/count, End: held.First + (k+1)*held.Len()/count})
		h.bundles[k], numbers = b, numbers+b.Numbers()
		for j, share := range b.share {
			h.mass[b.slots[j]] += b.mass * share
			b.prices[j] = -b.reducedCost(j) / share
		}
	}
	if err := h.Workers.Sum(h.shared(h.mass)); err != nil {
		return err
	}
	if earlier != nil {
		h.inherit(earlier)
	}
	for _, b := range h.bundles {
		b.keep = h.keeping(numbers)
	}
	return h.centre(func(b *bundle) []float64 { return b.prices })
}

// centre gives prices the mean zero at each node, without which they prove no bound. Every process must call it.
func (h *hedging) centre(pricesOf func(*bundle) []float64) error {
	c, err := h.agreeOn(pricesOf)
	for _, b := range h.bundles {
		for j, prices := 0, pricesOf(b); j < len(prices); j++ {
			if slot := b.slots[j]; c.least[slot] == c.most[slot] {
				prices[j] = 0
			} else {
				prices[j] -= c.mean[slot]
			}
		}
	}
	return err
}

func (h *hedging) newBundle(a *assembler, leaves parallel.Span) *bundle {
	tree := h.form.Tree
	b := &bundle{leaves: leaves}
	probability, mass := map[int]float64{}, map[int]float64{}
	for leaf := leaves.First; leaf < leaves.End; leaf++ {
		p := tree.Probability(leaf)
		for n := leaf; n >= 0; n = tree.Parent(n) {
			probability[n], mass[n] = probability[n]+p, mass[n]+max(p, leastMass/float64(tree.Scenarios()))
		}
	}
	b.mass = mass[0]
	first, last := tree.Path(leaves.First, nil), tree.Path(leaves.End-1, nil)
	for stage := range first {
		for n := first[stage]; n <= last[stage]; n++ {
			if a.addNode(n, probability[n]/b.mass, nil); stage < h.form.Last() {
				b.share = append(b.share, slices.Repeat([]float64{mass[n] / b.mass}, len(h.form.Columns[stage]))...)
			}
		}
	}
	b.program = a.finish()
	b.known = h.debugOf(&b.program)
	b.point, b.prices = pick(h.frankWolfe.mean, b.slots[:len(b.share)]), make([]float64, len(b.share))
	b.chosen = slices.Clone(b.point)
	return b
}

// inherit gives each bundle the mean prices of the earlier ones that start in it.
func (h *hedging) inherit(earlier []*bundle) {
	sum := make([]float64, len(h.columns))
	for _, b := range h.bundles {
		for ; len(earlier) > 0 && b.leaves.Has(earlier[0].leaves.First); earlier = earlier[1:] {
			for j, price := range earlier[0].prices {
				sum[earlier[0].slots[j]] += earlier[0].mass * earlier[0].share[j] * price
			}
		}
		for j, share := range b.share {
			b.prices[j], sum[b.slots[j]] = sum[b.slots[j]]/(b.mass*share), 0
		}
	}
}

// solve searches the bundle with prices on its hedged columns. If d is not nil they also have
// its proximal terms and its fixings. It reports whether there is a new solution.
func (b *bundle) solve(ctx context.Context, prices []float64, d *dive, settings mip.Settings) (bool, error) {
	curved := false
	for j := range b.share {
		curved = curved || d != nil && d.rho[b.slots[j]] > 0 && !(b.integer[j] && b.Upper[j]-b.Lower[j] <= 1)
	}
	settings.Start, settings.Heuristic = b.solution, d != nil
	result, err := b.search(ctx, settings, curved, func(s solver.Solver) {
		for j, share := range b.share {
			slot, lower, upper, weight, centre := b.slots[j], b.Lower[j], b.Upper[j], 0.0, 0.0
			if d != nil {
				if weight, centre = share*d.rho[slot], d.mean[slot]; !math.IsNaN(d.fixed[slot]) {
					lower, upper, weight = d.fixed[slot], d.fixed[slot], 0
				}
			}
			s.SetCost(j, proof.Net(b.Cost[j]+share*prices[j], math.Abs(b.Cost[j])+math.Abs(share*prices[j])))
			s.SetBounds(j, lower, upper)
			s.SetProximal(j, weight, centre)
		}
	})
	if err != nil {
		return false, err
	}
	b.bound, b.limited = result.Bound, result.Limit == mip.WorkLimit
	if result.X == nil || result.Status == qp.Unbounded {
		return false, nil
	}
	b.solution = append(b.solution[:0], result.X...)
	b.chosen = b.solution[:len(b.share)]
	b.hull.add(b.chosen, b.cost(b.solution))
	return true, nil
}
