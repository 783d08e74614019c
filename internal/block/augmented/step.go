package augmented

import (
	"context"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/splitting"
)

// iterate is a view of the driver's vector. SALA has only the first two parts.
type iterate struct {
	allocation []float64 // w, plus an equal share of the right-hand side
	common     []float64 // ζ, repeated for each slot
	own        []float64 // η; ADA's y is (η + ζ)/2
	x          []float64
}

// stepper holds the iteration.
type stepper struct {
	// state is the last iterate, and weights the norm in which steps do not expand.
	state, weights []float64
	// By slot: the diagonal of the penalty, and the last subproblems' prices,
	// levels and marginal prices η.
	penalty, asked, level, marginal []float64
	ownDuals                        []float64
	// By row: ζ, and Σ 1/penalty.
	common, compliance []float64
	factor             mat.Cholesky // of Σ Λ⁻¹, for full matrices
	sums, scratch      []float64
	totals             totals
	// doubt estimates how far the iterate's cost may be from the optimum, and
	// reach is the largest decision so far.
	doubt, reach float64
	// motion is ADA's largest last move of a decision, relative to its block's reach.
	motion float64
}

func (e *solve) newStepper() {
	n, rows := e.length.slots, len(e.Rows)
	bySlot := func() []float64 { return make([]float64, n) }
	e.penalty, e.asked, e.level, e.marginal, e.firstPenalties = bySlot(), bySlot(), bySlot(), bySlot(), bySlot()
	e.ownDuals, e.totals = make([]float64, e.length.duals), newTotals(rows)
	e.common, e.compliance, e.firstSize = make([]float64, rows), make([]float64, rows), make([]float64, rows)
	e.sums, e.scratch = make([]float64, 2*rows), bySlot()
	size := 2 * n
	if e.Method == ADA {
		size += n + e.length.variables
	}
	e.state, e.weights = make([]float64, size), make([]float64, size)
}

func (e *solve) split(v []float64) iterate {
	n := e.length.slots
	z := iterate{allocation: v[:n], common: v[n : 2*n]}
	if e.Method == ADA {
		z.own, z.x = v[2*n:3*n], v[3*n:]
	}
	return z
}

// prices writes the multipliers that the subproblems get at an iterate.
func (z iterate) prices(dst []float64) {
	copy(dst, z.common)
	for s, own := range z.own {
		dst[s] = (own + dst[s]) / 2
	}
}

// step is one iteration of SALA (Lenoir and Mahey's Algorithm 4) or of ADA
// (Rockafellar's (4.15)–(4.17)).
func (e *solve) step(ctx context.Context, to, from []float64) error {
	z, next := e.split(from), e.split(to)
	z.prices(e.asked)
	miss, err := e.solveSubproblems(ctx, z)
	if err != nil {
		return err
	}
	if err := e.averagePrices(); err != nil {
		return err
	}
	e.spread(next.common, e.common)
	// w + (η − ζ)/r is written as t + (y − ζ)/r, which also takes out any error
	// that has crept into the allocations' sum.
	for s, y := range e.asked {
		next.allocation[s] = y - next.common[s]
	}
	e.divideByPenalty(next.allocation)
	for s, t := range e.level {
		next.allocation[s] += t
	}
	if e.Method == ADA {
		copy(next.own, e.marginal)
		for s, w := range z.allocation {
			next.allocation[s] = (w + next.allocation[s]) / 2
		}
		for k := range e.members {
			m := &e.members[k]
			copy(m.variables(next.x), m.point(e.iterate).X)
		}
	}
	return e.measureResiduals(z, next, miss)
}

func (e *solve) solveSubproblems(ctx context.Context, z iterate) (miss float64, err error) {
	err = e.each(ctx, func(ctx context.Context, m *member) error {
		r, a := &m.request, &m.answer
		*r = block.Request{Price: m.slots(e.asked), Penalty: m.slots(e.penalty), Target: m.slots(z.allocation), Matrix: m.matrix}
		if e.Method == ADA {
			r.Weight, r.Center = m.weight, m.variables(z.x)
		}
		*a = block.Answer{Point: m.point(e.iterate), Level: m.slots(e.level), Duals: m.duals(e.ownDuals)}
		if err := m.Prox(ctx, r, a); err != nil || a.Status != block.Solved {
			return err
		}
		m.reach = max(m.reach, largest(a.Point.X))
		marginal := m.slots(e.marginal)
		r.Marginal(marginal, a.Level)
		for k, sign := range m.shape.Signs {
			if m.shape.Absorbs && sign*marginal[k] < 0 {
				marginal[k] = 0
			}
		}
		return nil
	})
	if err != nil {
		return 0, err
	}
	o, err := e.outcome()
	switch {
	case err != nil:
		return 0, err
	case o.status == block.Endless && math.IsInf(e.progress.Lower, -1):
		return 0, e.unboundedIfFeasible(ctx, "the objective of "+o.name+" improves without limit at no further use of the linking rows")
	case o.status == block.Failed || o.status == block.Endless: // A lower bound refutes the ray.
		return 0, &ending{splitting.NumericalError, "no solver could solve the subproblem of " + o.name}
	}
	e.started = true
	return o.miss, e.add(&e.totals, e.iterate)
}

// averagePrices sets ζ to the mean of η over each row's slots, weighted by the
// inverse penalties. It leaves each row's total level in the second half of sums.
func (e *solve) averagePrices() error {
	rows := len(e.Rows)
	weighted, levels := e.sums[:rows], e.sums[rows:]
	clear(e.sums)
	copy(e.scratch, e.asked)
	e.divideByPenalty(e.scratch)
	for s, i := range e.rowOf {
		weighted[i] += e.scratch[s]
		levels[i] += e.level[s]
	}
	if err := e.workers.Sum(e.sums); err != nil {
		return err
	}
	for i, r := range e.Rows {
		weighted[i] += levels[i] - r.RHS
	}
	return e.divideByCompliance(e.common, weighted)
}

// measureResiduals sizes what the iterate lacks of an optimum. Each solution is
// optimal at its own prices η, so its cost is off by at most the rows' misses at
// the prices ζ, plus |η − ζ| times the distance to the optimal levels.
func (e *solve) measureResiduals(z, next iterate, miss float64) error {
	t, disagreement := &e.totals, []float64{0}
	for s, i := range e.rowOf {
		far := max(math.Abs(e.level[s]), e.size(t, i)/e.sharers[i])
		disagreement[0] += math.Abs(e.marginal[s]-next.common[s]) * far
	}
	reach := []float64{0, 0}
	for k := range e.members {
		m := &e.members[k]
		reach[0] = max(reach[0], m.reach)
		for j := m.first.variables; j < m.end.variables && e.Method == ADA; j++ {
			if move := math.Abs(next.x[j] - z.x[j]); move > 0 {
				disagreement[0] += m.weight * move * m.reach
				reach[1] = max(reach[1], move/max(m.reach, move))
			}
		}
	}
	if err := e.workers.Sum(disagreement); err != nil {
		return err
	}
	turnover := e.turnover(t, e.common)
	e.doubt = disagreement[0] + miss*turnover
	e.progress.Primal, e.progress.Dual = 0, e.doubt/turnover
	for i, level := range e.sums[len(e.Rows):] {
		off := math.Abs(level - e.Rows[i].RHS)
		e.progress.Primal = max(e.progress.Primal, off/e.size(t, i))
		e.doubt += math.Abs(e.common[i]) * off
	}
	if math.IsNaN(e.doubt) || math.IsInf(e.doubt, 0) {
		return &ending{splitting.NumericalError, "the iterates overflowed"}
	}
	err := e.workers.Max(reach)
	e.reach, e.motion = reach[0], reach[1]
	return err
}
