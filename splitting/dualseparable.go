package splitting

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// CoupledProblem is to minimise Σ f_i(x_i) subject to Σ M_i·x_i = Total.
type CoupledProblem struct {
	Blocks []Block
	Total  []float64
	// Metric is a positive factor on the penalty of each coupling row. The default is ones.
	Metric []float64
	// StartDual is a guess of Result.Dual. The default is zero.
	StartDual []float64
	// Parallel solves the blocks concurrently. The result does not depend on it.
	Parallel bool
}

// DualSeparableDecomposition is [SeparableDecomposition] on the Lagrangian dual
// (Algorithm 5), which in primal terms is the separable augmented Lagrangian method
// (Algorithm 6). With the penalty λ = Step, p blocks and allocations a_i that add up to Total:
//
//	x_i = argmin f_i(x) + y·M_i·x + (λ/2)‖M_i·x − a_i‖²
//	r = Σ M_i·x_i − Total    a_i ← M_i·x_i − r/p    y ← y + λ·r/p
//
// Unlike Algorithm 6, it stops only when the allocations have settled too. Point holds
// the x_i one after another, and Dual is y.
func DualSeparableDecomposition(ctx context.Context, p CoupledProblem, s Settings) (*Result, error) {
	m, err := newDualMethod(s)
	if err = cmp.Or(p.check(), err); err != nil {
		return nil, err
	}
	ctx, cancel := s.limit(ctx)
	defer cancel()
	rows, count := len(p.Total), len(p.Blocks)
	for _, b := range p.Blocks {
		m.point = append(m.point, b.Start...)
	}
	blocks, terms := make([]*blockSolver, count), make([]ResolventFunc, count)
	uses, rest := make([]float64, rows*count), m.point
	var accuracy schedule
	for i, b := range p.Blocks {
		n := len(b.Start)
		solver, err := newBlockSolver(fmt.Sprintf("CoupledProblem.Blocks[%d]", i), b, rest[:n:n], p.Metric, uses[i*rows:][:rows])
		if err != nil {
			return nil, err
		}
		blocks[i], rest = solver, rest[n:]
		terms[i] = func(dst, v []float64, t float64) error {
			return solver.solve(ctx, dst, Subproblem{Target: v, Penalty: 1 / t, Metric: p.Metric, Accuracy: accuracy.wanted})
		}
	}
	allocate := p.allocator()
	if err := allocate(uses, uses, 1); err != nil {
		return nil, err
	}
	if p.Metric != nil {
		m.weights = slices.Repeat(p.Metric, count)
	}
	m.dual = make([]float64, rows)
	copy(m.dual, p.StartDual)
	respond := sideBySide(terms, rows, p.Parallel)
	r := m.reflect(nil, allocate, uses, slices.Repeat(negated(m.dual), count))
	r.first = func(dst, v []float64, t float64) error {
		accuracy.tighten(m)
		err := respond(dst, v, t)
		r.slack = 0
		for _, b := range blocks {
			r.slack = max(r.slack, b.error)
		}
		m.rough = r.slack > accuracy.wanted
		return err
	}
	r.publish = func() {
		// y + λ·r/p is minus the mean subgradient, since the allocations add up.
		average(m.dual, r.subgradient)
		for i := range m.dual {
			m.dual[i] *= -m.weight(i)
		}
	}
	return m.runOnDual(ctx)
}

// allocator returns the projection onto the allocations that add up to Total.
func (p CoupledProblem) allocator() ResolventFunc {
	rows := len(p.Total)
	excess := make([]float64, rows)
	return func(dst, v []float64, _ float64) error {
		average(excess, v)
		axpy(excess, -1/float64(len(p.Blocks)), p.Total)
		for lo := 0; lo < len(v); lo += rows {
			combine(dst[lo:lo+rows], 1, v[lo:], -1, excess)
		}
		return nil
	}
}

func (p CoupledProblem) check() error {
	if len(p.Blocks) == 0 {
		return fault.Invalidf("splitting: CoupledProblem.Blocks is empty")
	}
	for i, b := range p.Blocks {
		name := fmt.Sprintf("CoupledProblem.Blocks[%d]", i)
		if err := b.check(name); err != nil {
			return err
		}
		if b.rows() != len(p.Total) {
			return fault.Invalidf("splitting: %s has %d coupling rows, but CoupledProblem.Total has length %d", name, b.rows(), len(p.Total))
		}
	}
	return cmp.Or(
		checkFinite("CoupledProblem.Total", p.Total),
		checkMetric("CoupledProblem.Metric", p.Metric, len(p.Total)),
		checkOptional("CoupledProblem.StartDual", p.StartDual, len(p.Total)),
	)
}
