package integer

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// envelope encloses the convex envelope of a piece's cost over a box: from above by mixing
// known solutions, and from below by Lagrangian cuts. A search is needed only where they differ.
type envelope struct {
	solutions []solution
	cuts      []localCut
	// mixed has the solutions of the last mixture, and weights theirs.
	mixed   []solution
	weights []float64
	clock   int
}

// solution is one of the piece, with the box of the links in which it is feasible.
type solution struct {
	box
	x    []float64
	cost float64
	used int
}

// localCut is a Lagrangian cut with the box in which it holds, by link.
type localCut struct {
	cut
	box
	used int
}

const (
	// A search for a solution gets pricingEffort.
	pricingEffort = 100 * firstEffort
	// A piece keeps at most keptBase solutions and as many cuts, and keptPerLink more for each link.
	keptBase, keptPerLink = 24, 4
	// A cut is improved at most pricingsBase times for one point, and once more for each link.
	pricingsBase = 4
	// Across the box a cut may change by steepness times the range of the known costs.
	steepness = 1000
)

// support makes the piece's cut the highest that it can find at a point of a box.
func (e *envelope) support(ctx context.Context, p *piece, within box, point []float64, settings mip.Settings) error {
	if p.continuous {
		_, err := p.bendersCut(ctx, point)
		return err
	}
	e.clock++
	own := box{pick(within.lower, p.links), pick(within.upper, p.links)}
	at := pick(point, p.links)
	lower := e.bestCut(p, own, point)
	accuracy := settings.AbsoluteGap
	settings.AbsoluteGap /= 4
	for range pricingsBase + len(p.links) {
		upper, slope := e.mix(ctx, p, own, at, lower+accuracy)
		if upper <= lower+accuracy {
			return nil
		}
		result, err := p.price(ctx, within, slope, settings)
		if err != nil {
			return err
		}
		c := localCut{cut: cut{value: result.Bound, slope: slope}, box: own, used: e.clock}
		if math.IsInf(result.Bound, 1) {
			c.cut = cut{value: 1, slope: make([]float64, len(slope)), feasibility: true}
		}
		if value := c.at(p.links, point); value > lower || c.feasibility {
			lower, e.cuts = value, keepRecent(e.cuts, c, len(p.links), func(c localCut) int { return c.used })
			p.cut.copyFrom(&c.cut)
		}
		if result.X == nil || !e.add(p, result.X) && upper > lower+accuracy && len(e.mixed) > 0 {
			return nil
		}
	}
	return nil
}

func pick(from []float64, places []int) []float64 {
	picked := make([]float64, len(places))
	for k, j := range places {
		picked[k] = from[j]
	}
	return picked
}

// keepRecent adds to a list, in place of the entry that was used longest ago if it is full.
func keepRecent[T any](list []T, entry T, links int, used func(T) int) []T {
	if len(list) < keptBase+keptPerLink*links {
		return append(list, entry)
	}
	oldest := 0
	for k := range list {
		if used(list[k]) < used(list[oldest]) {
			oldest = k
		}
	}
	list[oldest] = entry
	return list
}

// bestCut makes the piece's cut the known one that is highest at a point of a box, and returns its value there.
func (e *envelope) bestCut(p *piece, within box, point []float64) float64 {
	var best *localCut
	value := math.Inf(-1)
	for k := range e.cuts {
		c := &e.cuts[k]
		if v := c.at(p.links, point); (v > value || c.feasibility) && c.contains(within) {
			if best, value = c, v; c.feasibility {
				value = math.Inf(1)
				break
			}
		}
	}
	if p.cut.flat(len(p.links)); best != nil {
		best.used = e.clock
		p.cut.copyFrom(&best.cut)
	}
	p.work += int64(len(e.cuts) * (10 + 4*len(p.links)))
	return value
}

func (b box) contains(other box) bool {
	for k, lower := range b.lower {
		if other.lower[k] < lower || other.upper[k] > b.upper[k] {
			return false
		}
	}
	return true
}

func (b box) meets(other box) bool {
	for k, lower := range b.lower {
		if other.upper[k] < lower-touching*(1+math.Abs(lower)) || other.lower[k] > b.upper[k]+touching*(1+math.Abs(b.upper[k])) {
			return false
		}
	}
	return true
}

// touching is the relative distance at which a solution still counts as one in a box.
const touching = 1e-9

// add keeps a solution, with each link moved as far as the rows allow, and reports whether it is new.
func (e *envelope) add(p *piece, x []float64) bool {
	n := len(p.links)
	s := solution{box: box{slices.Clone(x[:n]), slices.Clone(x[:n])}, x: slices.Clone(x), cost: p.cost(x), used: e.clock}
	least := make([]float64, len(p.RowLower))
	for j, v := range x {
		rows, values := p.A.Column(j)
		for k, i := range rows {
			least[i] += values[k] * v
		}
	}
	// Each row's value ranges from least to most over the box so far.
	most := slices.Clone(least)
	for j := range n {
		if others, _ := p.Q.Column(j); len(others) > 0 {
			continue
		}
		rows, values := p.A.Column(j)
		for _, way := range [...]float64{-1, 1} {
			step, bound := x[j]-p.Lower[j], &s.lower[j]
			if way > 0 {
				step, bound = p.Upper[j]-x[j], &s.upper[j]
			}
			for k, i := range rows {
				if a := way * values[k]; a > 0 && !math.IsInf(p.RowUpper[i], 1) {
					step = min(step, (p.RowUpper[i]-most[i])/a)
				} else if a < 0 && !math.IsInf(p.RowLower[i], -1) {
					step = min(step, (p.RowLower[i]-least[i])/a)
				}
			}
			if step = max(0, step); p.integer[j] {
				step = math.Floor(step + touching)
			}
			*bound += way * step
			for k, i := range rows {
				if a := way * values[k]; a > 0 {
					most[i] += a * step
				} else {
					least[i] += a * step
				}
			}
		}
	}
	p.work += int64(200 + 5*p.Numbers())
	for k := range e.solutions {
		if known := &e.solutions[k]; known.cost <= s.cost && known.contains(s.box) {
			known.used = e.clock
			return false
		}
	}
	e.solutions = keepRecent(e.solutions, s, n, func(s solution) int { return s.used })
	return true
}

// cheapest returns the best known solution at a point of the links, or nil.
func (e *envelope) cheapest(at []float64) (best *solution) {
	for k := range e.solutions {
		if s := &e.solutions[k]; (best == nil || s.cost < best.cost) && s.meets(box{at, at}) {
			best = s
		}
	}
	return best
}

// mix returns the least cost of a mixture of the known solutions in a box whose links can have
// the mean at, and its slope there. One solution will do if it costs no more than enough.
// Leaving the point has a steep price, so there is a mixture as soon as there is a solution.
func (e *envelope) mix(ctx context.Context, p *piece, within box, at []float64, enough float64) (float64, []float64) {
	n := len(at)
	e.mixed, e.weights = e.mixed[:0], e.weights[:0]
	p.work += int64(len(e.solutions) * (10 + 4*n))
	if s := e.cheapest(at); s != nil && s.cost <= enough {
		s.used, e.mixed, e.weights = e.clock, append(e.mixed, *s), append(e.weights, 1)
		return s.cost, nil
	}
	// Row 2k says that link k can be as low as the point, and row 2k+1 as high. The last adds up the weights.
	lp := qp.Problem{RowLower: slices.Repeat([]float64{math.Inf(-1)}, 2*n+1), RowUpper: make([]float64, 2*n+1), A: model.Sparse{Start: []int{0}}}
	lp.RowLower[2*n], lp.RowUpper[2*n] = 1, 1
	a := &lp.A
	put := func(row int, value float64) {
		if math.Abs(value) > touching {
			a.Index, a.Value = append(a.Index, int32(row)), append(a.Value, value)
		}
	}
	var usable []*solution
	least, most := math.Inf(1), math.Inf(-1)
	for k := range e.solutions {
		s := &e.solutions[k]
		if !s.meets(within) {
			continue
		}
		for j, v := range at {
			if width := within.upper[j] - within.lower[j]; width > 0 {
				put(2*j, (min(max(s.lower[j], within.lower[j]), within.upper[j])-v)/width)
				put(2*j+1, (v-max(min(s.upper[j], within.upper[j]), within.lower[j]))/width)
			}
		}
		put(2*n, 1)
		usable, lp.Cost, a.Start = append(usable, s), append(lp.Cost, s.cost), append(a.Start, len(a.Index))
		least, most = min(least, s.cost), max(most, s.cost)
	}
	slope := make([]float64, n)
	if len(usable) == 0 {
		return math.Inf(1), slope
	}
	steep := steepness * max(most-least, math.Abs(most), touching)
	for row := range 2 * n {
		put(row, -1)
		lp.Cost, a.Start = append(lp.Cost, steep), append(a.Start, len(a.Index))
	}
	lp.Lower, lp.Upper = make([]float64, len(lp.Cost)), slices.Repeat([]float64{math.Inf(1)}, len(lp.Cost))
	method := solver.New(&lp, solver.ActiveSet)
	answer := method.Solve(ctx)
	if p.work += method.Work() + setUpWork*int64(lp.Numbers()); answer.Status != qp.Optimal {
		return math.Inf(1), slope
	}
	for j := range slope {
		if width := within.upper[j] - within.lower[j]; width > 0 {
			slope[j] = (answer.RowDual[2*j] - answer.RowDual[2*j+1]) / width
		}
	}
	for k, s := range usable {
		if answer.X[k] > touching {
			s.used, e.mixed, e.weights = e.clock, append(e.mixed, *s), append(e.weights, answer.X[k])
		}
	}
	return answer.Objective, slope
}

// recall starts the evaluation of a point, at which the piece has its cut, from what is known.
func (e *envelope) recall(p *piece, point []float64, part *engine.Bounds, plan []float64) {
	if !p.cut.feasibility {
		part.Raise(p.cut.at(p.links, point))
	}
	if s := e.cheapest(pick(point, p.links)); s != nil && part.Offer(s.cost) {
		p.write(plan, s.x)
	}
}

// learn keeps what the evaluation has found.
func (e *envelope) learn(p *piece, point []float64, cost float64, plan []float64) {
	if s := e.cheapest(pick(point, p.links)); !p.continuous && !math.IsInf(cost, 1) && (s == nil || cost < s.cost) {
		e.add(p, p.read(point, plan))
	}
}

// blame shares out an amount among the links that keep the last mixture's solutions from the point.
func (e *envelope) blame(p *piece, point []float64, amount float64, visit func(link int, share float64)) {
	shares, total := make([]float64, len(p.links)), 0.0
	for m, s := range e.mixed {
		for k, j := range p.links {
			if v := point[j]; v < s.lower[k] || v > s.upper[k] {
				shares[k], total = shares[k]+e.weights[m], total+e.weights[m]
			}
		}
	}
	for k, share := range shares {
		if share > 0 && amount > 0 {
			visit(k, amount*share/total)
		}
	}
}
