package augmented

import (
	"cmp"
	"context"
	"math"
)

// start sizes the problem from the blocks' solutions at the first prices, and
// sets the first iterate and penalty.
func (e *solve) start(ctx context.Context) error {
	rows := len(e.Rows)
	z, worth := e.split(e.state), make([]float64, e.length.slots)
	err := e.each(ctx, func(_ context.Context, m *member) error {
		return m.Guess(m.point(e.iterate).X, m.slots(worth))
	})
	if err != nil {
		return err
	}
	for k := range e.members {
		if m := &e.members[k]; e.Method == ADA {
			copy(m.variables(z.x), m.point(e.iterate).X)
		}
	}
	if e.Start != nil {
		e.admissible(e.common, e.Start.Prices)
	}
	copy(e.centre, e.common)
	if e.prices {
		if _, err := e.price(ctx, e.common, false); err != nil {
			return err
		}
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
	if e.started {
		e.offer(e.iterate, &e.totals)
	}
	if e.Method == CuttingPlanes {
		return nil
	}
	reach := []float64{max(1, largest(e.firstSize))}
	for k := range e.members {
		reach[0] = max(reach[0], largest(e.members[k].point(e.iterate).X))
	}
	if err := e.workers.Max(reach); err != nil {
		return err
	}
	e.firstReach = reach[0]
	e.firstPenalty()
	return e.firstIterate(z)
}

// measure guesses the size of each row and of the objective. Either the
// right-hand side or the free usage may be far too large, so it takes their
// geometric mean. The objective must also be able to pay for the violations.
func (e *solve) measure(logWorth, count []float64) {
	t, repair, known, sum := &e.totals, 0.0, 0.0, 0.0
	for i, r := range e.Rows {
		b, terms := math.Abs(r.RHS), t.terms[i]
		if e.firstSize[i] = max(b, terms); b > 1e-12*terms && terms > 1e-12*b {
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
func (e *solve) firstPenalty() {
	for s, i := range e.rowOf {
		share := e.firstSize[i] / e.sharers[i]
		e.penalty[s] = cmp.Or(e.Initial, e.firstCost/e.slots/share/share)
		if e.Initial == 0 && e.Start != nil && e.Start.Penalty != nil {
			e.penalty[s] = e.Start.Penalty[i]
		}
	}
	e.applyScaling()
	copy(e.firstPenalties, e.penalty)
}

// applyScaling installs the caller's matrices, and gives the other blocks their diagonals.
func (e *solve) applyScaling() {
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
func (e *solve) firstIterate(z iterate) error {
	e.spread(z.common, e.common)
	copy(z.own, z.common)
	for k := range e.members {
		m := &e.members[k]
		p := m.point(e.iterate)
		var x []float64
		if e.Method == ADA {
			x = m.variables(z.x)
		}
		if e.Initial == 0 && e.Scaling == nil {
			copy(m.slots(z.allocation), p.Usage)
			copy(x, p.X)
		}
		if e.Start != nil {
			e.Start.Fill(e.own.First+k, x, m.slots(z.allocation))
		}
		m.reach = max(largest(p.X), largest(x))
	}
	sums := make([]float64, len(e.Rows))
	for s, i := range e.rowOf {
		sums[i] += z.allocation[s]
	}
	if err := e.workers.Sum(sums); err != nil {
		return err
	}
	for s, i := range e.rowOf {
		z.allocation[s] += (e.Rows[i].RHS - sums[i]) / e.sharers[i]
	}
	return nil
}
