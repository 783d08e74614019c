package splitting

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/splitting/internal/parallel"
)

// SeparableProblem is to minimise Σ f_i(x), or to find a zero of a sum of operators.
type SeparableProblem struct {
	Terms []Resolvent
	// Metric and Start are as in [Problem].
	Metric, Start []float64
	// StartDual is a guess of Result.Dual. The default is zero.
	StartDual []float64
	// Parallel evaluates the terms concurrently. The result does not depend on it.
	Parallel bool
}

// SeparableDecomposition gives each term its own copy of x and applies [PartialInverse]
// to the subspace on which the copies agree (Algorithms 3 and 4):
//
//	u_i = prox_tF_i(x − t·y_i)    x ← mean of u_i    y_i ← y_i + (u_i − x)/t
//
// Point is x. Dual holds the y_i one after another: −y_i ∈ F_i(x) and Σ y_i = 0.
func SeparableDecomposition(ctx context.Context, p SeparableProblem, s Settings) (*Result, error) {
	m, err := newMethod(s, 1)
	if err = cmp.Or(p.check(), err); err != nil {
		return nil, err
	}
	n, copies := len(p.Start), len(p.Terms)
	terms := make([]ResolventFunc, copies)
	for i, term := range p.Terms {
		terms[i] = backward(fmt.Sprintf("SeparableProblem.Terms[%d]", i), term, p.Metric)
	}
	mean := make([]float64, n)
	agree := func(dst, v []float64, _ float64) error {
		average(mean, v)
		for lo := 0; lo < len(dst); lo += n {
			copy(dst[lo:], mean)
		}
		return nil
	}
	if p.Metric != nil {
		m.weights = slices.Repeat(p.Metric, copies)
	}
	m.dual = make([]float64, n*copies)
	copy(m.dual, p.StartDual)
	r := m.reflect(sideBySide(terms, n, p.Parallel), agree, slices.Repeat(p.Start, copies), negated(m.dual))
	m.point, r.publish = r.w[:n], r.secondDual
	return r.runOnSubspace(ctx)
}

func (p SeparableProblem) check() error {
	if len(p.Terms) == 0 {
		return fault.Invalidf("splitting: SeparableProblem.Terms is empty")
	}
	if i := slices.Index(p.Terms, nil); i >= 0 {
		return fault.Invalidf("splitting: SeparableProblem.Terms[%d] is nil", i)
	}
	return cmp.Or(
		checkStart("SeparableProblem.Start", p.Start),
		checkMetric("SeparableProblem.Metric", p.Metric, len(p.Start)),
		checkOptional("SeparableProblem.StartDual", p.StartDual, len(p.Start)*len(p.Terms)),
	)
}

// sideBySide is the resolvent that gives each term n consecutive entries.
func sideBySide(terms []ResolventFunc, n int, concurrent bool) ResolventFunc {
	var out, in []float64
	var t float64
	loop := parallel.NewLoop(len(terms), func(i int) error {
		lo, hi := i*n, (i+1)*n
		return terms[i](out[lo:hi:hi], in[lo:hi:hi], t)
	})
	return func(dst, v []float64, step float64) error {
		out, in, t = dst, v, step
		return loop.Run(concurrent)
	}
}

// average sets mean to the mean of the consecutive pieces of v that have its length.
func average(mean, v []float64) {
	clear(mean)
	share := float64(len(mean)) / float64(len(v))
	for lo := 0; lo < len(v); lo += len(mean) {
		axpy(mean, share, v[lo:])
	}
}
