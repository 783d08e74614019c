package integer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip"
)

const (
	// Plans get planShare of the work of hedging, and a step tries at most scenarioPlans of the scenarios' own.
	planShare, scenarioPlans = 0.4, 4
	// An integer column's distance from its target counts integerWeight times a continuous one's.
	integerWeight = 100
)

// safeWay returns 1 if raising a column can only help the later stages' rows, −1 if lowering it can, and else 0.
func (l *layout) safeWay(column int) float64 {
	c := &l.form.Core
	up, down := true, true
	rows, values := c.A.Column(column)
	for k, i := range rows {
		if a := values[k]; a != 0 && l.form.RowStage(int(i)) > l.form.ColumnStage(column) {
			below, above := !math.IsInf(c.RowLower[i], -1), !math.IsInf(c.RowUpper[i], 1)
			if a < 0 {
				below, above = above, below
			}
			up, down = up && !above, down && !below
		}
	}
	switch {
	case up == down:
		return 0
	case up:
		return 1
	}
	return -1
}

// rounded returns a slot's mean, as a whole number if its column needs one. If safe is set
// and the column has a safe way, it returns the furthest value that way instead.
func (l *layout) rounded(c consensus, slot, column int, safe bool) float64 {
	way, v, round := 0.0, c.mean[slot], math.Round
	if safe {
		way = l.safeWay(column)
	}
	if way > 0 {
		v, round = c.most[slot], func(v float64) float64 { return math.Ceil(v - wholeness) }
	} else if way < 0 {
		v, round = c.least[slot], func(v float64) float64 { return math.Floor(v + wholeness) }
	}
	if l.form.IsInteger(column) {
		return round(v)
	}
	return v
}

// tryRounded evaluates a consensus rounded to the nearest and to the safe side, the more promising first.
func (r *recourse) tryRounded(ctx context.Context, c consensus, hint []float64, effort float64) error {
	var targets [][]float64
	for _, safe := range [...]bool{false, true} {
		target := make([]float64, r.own())
		r.eachSlot(0, r.form.Share.Trunk, r.relaxation.plan, func(slot, column int) { target[slot] = r.rounded(c, slot, column, safe) })
		targets = append(targets, target)
	}
	return r.tryTargets(ctx, hint, effort, targets...)
}

// roundRelaxation gives a first plan.
func (r *recourse) roundRelaxation(ctx context.Context) error {
	x := r.relaxation.plan.Data
	return r.tryRounded(ctx, consensus{x, x, x}, nil, firstEffort)
}

// tryTargets evaluates some targets for the trunk's decisive columns. Every process must call it.
func (r *recourse) tryTargets(ctx context.Context, hint []float64, effort float64, targets ...[]float64) error {
	var open []*evaluation
	for _, target := range targets {
		e, err := r.screen(ctx, target, hint, effort)
		if err != nil || r.record.closed() {
			return err
		}
		if e != nil {
			open = append(open, e)
		}
	}
	slices.SortStableFunc(open, func(a, b *evaluation) int { return cmp.Compare(a.lower(), b.lower()) })
	for _, e := range open {
		if !r.beaten(e) {
			if err := r.refine(ctx, e); err != nil {
				return err
			}
		}
	}
	return nil
}

// screen completes a target that is new, and solves the pieces' relaxations, which dismiss most
// points. It returns the evaluation if whole numbers are yet to be found.
func (r *recourse) screen(ctx context.Context, target, hint []float64, effort float64) (*evaluation, error) {
	key := hash(pick(target, r.decisive), hint, []float64{math.Round(math.Log(effort) / math.Log(effortGrowth))})
	fresh, err := r.anywhere(!r.tried[key])
	if r.tried[key] = true; err != nil || !fresh {
		return nil, err
	}
	point, err := r.complete(ctx, target, effort)
	if err != nil || point == nil {
		return nil, err
	}
	e := r.newEvaluation(point)
	e.hint, e.effort = hint, effort
	err = r.eachPiece(ctx, func(ctx context.Context, k int, p *piece) error {
		answer, err := p.bendersCut(ctx, point)
		e.note(k, p, answer)
		return err
	})
	if err == nil {
		err = r.total(e)
	}
	if err != nil || math.IsInf(e.later.Upper, 1) {
		return e, err
	}
	return nil, r.offer(ctx, e.plan, e.first.Upper+e.later.Upper)
}

// complete returns the cheapest point whose decisive columns are at the target, or as near as
// the trunk's rows let them come. It returns nil if it finds none.
func (r *recourse) complete(ctx context.Context, target []float64, effort float64) ([]float64, error) {
	t := &r.trunk
	point := r.point(target, true)
	near := func(j int) (cost, lower, upper, weight, centre float64) {
		if t.integer[j] && r.isDecisive(j) {
			weight = integerWeight
		} else if r.isDecisive(j) {
			weight = 1 / max(1, point[j]*point[j])
		}
		return 0, t.Lower[j], t.Upper[j], weight, point[j]
	}
	settings := mip.Settings{AbsoluteGap: pieceShare * r.record.allowed(), Work: t.budget(effortGrowth * effort), Memory: r.pieceMemory()}
	result, err := r.searchTrunk(ctx, settings, r.decided(point))
	if err == nil && result.X == nil {
		if result, err = r.searchTrunk(ctx, mip.Settings{RelativeGap: pieceShare, Work: settings.Work, Memory: settings.Memory}, near); err == nil && result.X != nil {
			point = r.point(result.X, true)
			settings.Start = point
			result, err = r.searchTrunk(ctx, settings, r.decided(point))
		}
	}
	if err != nil || result.X == nil {
		return nil, err
	}
	return r.point(result.X, true), nil
}

// tryPlans evaluates the rounded mean of the last step's solutions, and then some of those
// themselves, the most typical first. The end of a dive is evaluated whatever it costs.
func (h *hedging) tryPlans(ctx context.Context, diveEnded bool) (err error) {
	before := h.work
	defer func() { h.planWork += h.work - before }()
	due := func() bool { return err == nil && h.planWork+h.work-before <= planShare*(h.state.Work+h.work-h.booked) }
	if !due() && !diveEnded {
		return nil
	}
	hint := h.hint()
	err = h.tryRounded(ctx, h.nearest, hint, h.effort)
	distances := make([]float64, len(h.bundles))
	for k, b := range h.bundles {
		for j, v := range b.chosen {
			d := v - h.nearest.mean[b.slots[j]]
			distances[k] += b.share[j] * h.rho[b.slots[j]] * d * d
		}
	}
	for try := 0; try < scenarioPlans && due(); try++ {
		var target []float64
		if target, err = h.nextTypical(distances); err != nil || target == nil {
			break
		}
		err = h.tryTargets(ctx, nil, h.effort, target)
	}
	return err
}

// hint returns the integer decisions below the trunk on which the scenarios agree, for [piece.solve].
func (h *hedging) hint() []float64 {
	if len(h.columns) == h.own() {
		return nil
	}
	hint := slices.Repeat([]float64{math.NaN()}, len(h.relaxation.plan.Data))
	for slot, j := range h.columns {
		if v := h.nearest.most[slot]; h.form.IsInteger(j) && h.nearest.least[slot] == v && v == math.Round(v) {
			hint[slot] = v
		}
	}
	return hint
}

// nextTypical returns the trunk of the solution that is nearest to the mean among those not
// yet proposed, or nil. Where its bundle has no part in the trunk, the mean stands in.
func (h *hedging) nextTypical(distances []float64) ([]float64, error) {
	trunkOf := func(b *bundle) []float64 {
		target := slices.Clone(h.shared(h.nearest.mean))
		for j, v := range b.chosen {
			if b.slots[j] < len(target) {
				target[b.slots[j]] = v
			}
		}
		return target
	}
	best := -1
	for k, b := range h.bundles {
		if (best < 0 || distances[k] < distances[best]) && !h.proposed[hash(pick(trunkOf(b), h.decisive))] {
			best = k
		}
	}
	// The processes take turns, and the first that has a solution left is heard.
	vote, size := []float64{0}, h.Workers.Size()
	if best >= 0 {
		vote[0] = float64(1 + (h.Workers.Rank()+len(h.proposed))%size)
	}
	own := vote[0]
	if err := h.Workers.Max(vote); err != nil || vote[0] == 0 {
		return nil, err
	}
	target := make([]float64, h.own())
	if own == vote[0] {
		target = trunkOf(h.bundles[best])
	}
	err := h.Workers.Sum(target)
	h.proposed[hash(pick(target, h.decisive))] = true
	return target, err
}
