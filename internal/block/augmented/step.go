package augmented

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine"
)

// method is the [engine.Method] of a [Scheme].
type method struct {
	*system
	tuner
	state engine.State
	// z is the last iterate that was accepted, and weights the norm in which steps do not expand.
	z, weights []float64
	proximal   bool
	// By slot: the diagonal of the penalty, and the last subproblems' prices and levels.
	penalty, asked, level []float64
	answers               Answers
	ownDuals              []float64
	// compliance is Σ 1/penalty, by row.
	compliance []float64
	factor     mat.Cholesky // of Σ Λ⁻¹, for full matrices
	sums       []float64
	// doubt estimates how far the iterate's cost may be from the optimum, and
	// reach is the largest decision so far.
	doubt, reach float64
	// motion is the largest last move of a proximal decision, relative to its block's reach.
	motion float64
	// unbounded decides what it means that a block's subproblem has no minimum.
	unbounded func(ctx context.Context, name string) error
}

func newMethod(s *system) *method {
	n, rows, nan := s.length.slots, len(s.Rows), math.NaN()
	e := &method{system: s, state: engine.State{Primal: nan, Dual: nan, Penalty: nan}, proximal: s.Scheme != nil && s.Scheme.Proximal()}
	for _, v := range []*[]float64{&e.penalty, &e.asked, &e.level, &e.firstPenalties, &e.answers.Marginal, &e.answers.Mean, &e.answers.Balanced} {
		*v = make([]float64, n)
	}
	e.ownDuals, e.compliance, e.sums = make([]float64, s.length.duals), make([]float64, rows), make([]float64, 2*rows)
	size := 2 * n
	if e.proximal {
		e.answers.X, size = make([]float64, s.length.variables), 3*n+s.length.variables
	}
	e.z, e.weights = make([]float64, size), make([]float64, size)
	return e
}

func (e *method) split(v []float64) Iterate {
	n := e.length.slots
	z := Iterate{Allocation: v[:n], Common: v[n : 2*n]}
	if e.proximal {
		z.Own, z.X = v[2*n:3*n], v[3*n:]
	}
	return z
}

func (e *method) State() engine.State { return e.state }

// Start finds the first iterate, new or restored, in z already.
func (e *method) Start([]float64) (z, weights []float64, err error) {
	e.anchor = slices.Clone(e.z)
	return e.z, e.weights, e.refresh()
}

func (e *method) Step(ctx context.Context, to, from []float64) error {
	z, next, a := e.split(from), e.split(to), e.answers
	e.Scheme.Prices(e.asked, z)
	miss, err := e.solveSubproblems(ctx, z)
	if err != nil {
		return err
	}
	if err := e.averagePrices(); err != nil {
		return err
	}
	e.spread(a.Mean, e.common)
	// w + Λ⁻¹(η − ζ) is written as t + Λ⁻¹(y − ζ), which also takes out any error
	// that has crept into the allocations' sum.
	e.divideByPenalty(floats.SubTo(a.Balanced, e.asked, a.Mean))
	floats.Add(a.Balanced, e.level)
	e.Scheme.Advance(next, z, a)
	e.state.Work += e.totals.work()
	return e.measureResiduals(z, next, miss)
}

func (e *method) solveSubproblems(ctx context.Context, z Iterate) (miss float64, err error) {
	err = e.each(ctx, func(ctx context.Context, m *member) error {
		r, a := &m.request, &m.answer
		*r = block.Request{Price: m.slots(e.asked), Penalty: m.slots(e.penalty), Target: m.slots(z.Allocation), Matrix: m.matrix}
		r.Weight, r.Center = m.weight, m.variables(z.X)
		*a = block.Answer{Point: m.point(e.iterate), Level: m.slots(e.level), Duals: m.duals(e.ownDuals)}
		if err := m.Prox(ctx, r, a); err != nil || a.Status != block.Solved {
			return err
		}
		m.reach = max(m.reach, largest(a.Point.X))
		copy(m.variables(e.answers.X), a.Point.X)
		marginal := m.slots(e.answers.Marginal)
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
	case o.status == block.Unbounded:
		return 0, e.unbounded(ctx, o.name)
	case o.status == block.Failed:
		return 0, unsolved(o.name)
	}
	e.started = true
	return o.miss, e.add(&e.totals, e.iterate)
}

func unsolved(name string) error {
	return engine.Breakdown("no solver could solve the subproblem of " + name)
}

// averagePrices sets ζ to the mean of η over each row's slots, weighted by the
// inverse penalties. It leaves each row's total level in the second half of sums.
func (e *method) averagePrices() error {
	rows := len(e.Rows)
	weighted, levels := e.sums[:rows], e.sums[rows:]
	clear(e.sums)
	scratch := e.answers.Balanced
	copy(scratch, e.asked)
	e.divideByPenalty(scratch)
	for s, i := range e.rowOf {
		weighted[i] += scratch[s]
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
func (e *method) measureResiduals(z, next Iterate, miss float64) error {
	t, disagreement := &e.totals, []float64{0}
	for s, i := range e.rowOf {
		far := max(math.Abs(e.level[s]), e.size(t, i)/e.sharers[i])
		disagreement[0] += math.Abs(e.answers.Marginal[s]-next.Common[s]) * far
	}
	reach := []float64{0, 0}
	for k := range e.members {
		m := &e.members[k]
		reach[0] = max(reach[0], m.reach)
		for j := m.first.variables; j < m.end.variables && e.proximal; j++ {
			if move := math.Abs(next.X[j] - z.X[j]); move > 0 {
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
	e.state.Primal, e.state.Dual = 0, e.doubt/turnover
	for i, level := range e.sums[len(e.Rows):] {
		off := math.Abs(level - e.Rows[i].RHS)
		e.state.Primal = max(e.state.Primal, off/e.size(t, i))
		e.doubt += math.Abs(e.common[i]) * off
	}
	if math.IsNaN(e.doubt) || math.IsInf(e.doubt, 0) {
		return engine.Breakdown("the iterates overflowed")
	}
	err := e.workers.Max(reach)
	e.reach, e.motion = reach[0], reach[1]
	return err
}
