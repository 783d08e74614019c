package augmented

import (
	"cmp"
	"context"
	"math"
)

// Begin sizes the problem from the blocks' solutions at the first prices, and
// sets the first iterate and penalty.
func (e *bounder) Begin(ctx context.Context) error {
	if err := e.prepare(ctx); err != nil {
		return err
	}
	rows := len(e.Rows)
	z, worth := e.method.split(e.method.z), make([]float64, e.length.slots)
	err := e.each(ctx, func(_ context.Context, m *member) error {
		x := m.point(e.iterate).X
		err := m.Guess(x, m.slots(worth))
		copy(m.variables(z.X), x)
		return err
	})
	if err != nil {
		return err
	}
	if e.WarmStart != nil {
		e.admissible(e.common, e.WarmStart.Prices)
	}
	copy(e.centre.prices, e.common)
	sampled, err := e.beginFromSample(ctx)
	if err == nil && e.lagrangians && !sampled {
		_, err = e.dual(ctx, e.common, false)
	}
	if err != nil {
		return err
	}
	if e.started = e.seeded; e.started {
		copy(e.iterate, e.priced)
	}
	if err := e.add(&e.totals, e.iterate); err != nil {
		return err
	}
	logs := make([]float64, 2*rows)
	for s, w := range worth {
		if w > 0 {
			logs[e.rowOf[s]] += math.Log(w)
			logs[rows+e.rowOf[s]]++
		}
	}
	if err := e.workers.Sum(logs); err != nil {
		return err
	}
	e.measure(logs[:rows], logs[rows:])
	if e.mayOpen() && !math.IsInf(e.Lower, -1) && e.work > leastOpening {
		e.open(e.pricedTotals.work())
	}
	if e.started {
		err = e.offer(e.iterate, &e.totals)
	}
	if err == nil && !e.closed() && e.wide() {
		err = e.considerWhole(ctx)
	}
	if err != nil || e.Scheme == nil {
		return err
	}
	reach := []float64{max(1, largest(e.firstSize))}
	for k := range e.members {
		reach[0] = max(reach[0], largest(e.members[k].point(e.iterate).X))
	}
	if err := e.workers.Max(reach); err != nil {
		return err
	}
	e.firstReach = reach[0]
	e.method.firstPenalty()
	if err := e.method.firstIterate(z); err != nil {
		return err
	}
	return e.precheck(ctx)
}

func (e *bounder) prepare(ctx context.Context) error {
	if err := e.each(ctx, func(_ context.Context, m *member) error { return m.Prepare() }); err != nil {
		return err
	}
	err := e.survey()
	if e.lagrangians {
		e.newMaster()
	}
	return err
}

// measure guesses the size of each row and of the objective. Either the
// right-hand side or the free usage may be far too large, so it takes their
// geometric mean. The objective must also be able to pay for the violations.
func (e *system) measure(logWorth, count []float64) {
	t, repair, known, sum := &e.totals, 0.0, 0.0, 0.0
	for i, r := range e.Rows {
		b, terms := math.Abs(r.RHS), t.terms[i]
		if e.firstSize[i] = max(b, terms); b > rounding*terms && terms > rounding*b {
			e.firstSize[i] = math.Sqrt(b) * math.Sqrt(terms)
		}
		if e.firstSize[i] > 0 {
			known, sum = known+1, sum+math.Log(e.firstSize[i])
		}
		if count[i] > 0 {
			repair += math.Exp(logWorth[i]/count[i]) * min(e.firstSize[i], r.Excess(t.usage[i]))
		}
	}
	for i, size := range e.firstSize {
		e.firstSize[i] = cmp.Or(size, math.Exp(sum/max(1, known)))
	}
	e.firstCost = cmp.Or(max(t.gross(), repair), 1)
}

// firstPenalty makes an error of a slot's own size cost its share of the objective.
func (e *method) firstPenalty() {
	for s, i := range e.rowOf {
		share := e.firstSize[i] / e.sharers[i]
		e.penalty[s] = cmp.Or(e.Initial, e.firstCost/e.slots/share/share)
		if e.Initial == 0 && e.WarmStart != nil && e.WarmStart.Penalty != nil {
			e.penalty[s] = e.WarmStart.Penalty[i]
		}
	}
	e.applyScaling()
	copy(e.firstPenalties, e.penalty)
}

// applyScaling installs the caller's matrices, and gives the other blocks their diagonals.
func (e *method) applyScaling() {
	for k := range e.members {
		m := &e.members[k]
		if len(m.shape.Rows) == 0 {
			continue
		}
		matrix := diagonal(m.slots(e.penalty), e.Full)
		if e.Scaling != nil {
			matrix = cmp.Or(e.Scaling(e.own.First+k), matrix)
		}
		if matrix != nil {
			e.setMatrix(m, matrix)
		}
	}
}

// firstIterate is the papers' w = 0 and x = 0 if the caller chose the penalty.
// Otherwise it starts from the blocks' own solutions, or from the warm start.
func (e *method) firstIterate(z Iterate) error {
	e.spread(z.Common, e.common)
	copy(z.Own, z.Common)
	for k := range e.members {
		m := &e.members[k]
		p, x := m.point(e.iterate), m.variables(z.X)
		if e.Initial == 0 && e.Scaling == nil {
			copy(m.slots(z.Allocation), p.Usage)
			copy(x, p.X)
		}
		if e.WarmStart != nil {
			e.WarmStart.Fill(e.own.First+k, x, m.slots(z.Allocation))
		}
		m.reach = max(largest(p.X), largest(x))
	}
	sums := make([]float64, len(e.Rows))
	for s, i := range e.rowOf {
		sums[i] += z.Allocation[s]
	}
	if err := e.workers.Sum(sums); err != nil {
		return err
	}
	for s, i := range e.rowOf {
		z.Allocation[s] += (e.Rows[i].RHS - sums[i]) / e.sharers[i]
	}
	return nil
}
