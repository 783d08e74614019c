package splitting

import (
	"context"
	"errors"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// PartialInverse minimises f over a subspace V by proximal decomposition, which is
// Spingarn's method of partial inverses with a step t (survey, 2.2.4):
//
//	u = prox_tF(x − t·y)    x ← P_V u    y ← y + (u − P_V u)/t
//
// G is the projection onto V, orthogonal in the Metric; V may also be affine. That G
// is such a projection is checked on random points. The method takes F, G, Metric and
// StartDual. Point lies in V and Dual in its orthogonal complement, both exactly.
//
// With V the policies that agree at each node of a scenario tree, and the probabilities
// as Metric, this is progressive hedging with the penalty 1/t.
func PartialInverse(ctx context.Context, p Problem, s Settings) (*Result, error) {
	r, err := newDouglasRachford("PartialInverse", p, s)
	if err != nil {
		return nil, err
	}
	if err := r.checkProjection(); err != nil {
		return nil, err
	}
	return r.runOnSubspace(ctx)
}

// runOnSubspace splits the last iterate z = x − t·y into its parts in and across the
// subspace. Doing so once, at the end, saves a projection in each iteration.
func (r *reflection) runOnSubspace(ctx context.Context) (*Result, error) {
	result, z, err := r.solve(ctx)
	if err != nil || result.Iterations == 0 || result.Status == Diverged {
		return result, err
	}
	if err := r.second(r.w, z, r.step); err != nil {
		if stop := ctx.Err(); stop != nil && errors.Is(err, stop) {
			return result, nil // Cancellation is a status, and the last step's point stands.
		}
		result.Status = NumericalError
		return result, err
	}
	copy(result.Point, r.w)
	for i := range result.Dual {
		result.Dual[i] = r.weight(i) * (r.w[i] - z[i]) / r.step
	}
	return result, nil
}

// checkProjection tests that the second resolvent is affine and that what it removes
// is orthogonal to what it keeps.
func (r *reflection) checkProjection() error {
	n := len(r.x)
	a, b, c := probe(n, 1), probe(n, 2), make([]float64, n)
	combine(c, 100, a, -99, b)
	var images [3][]float64
	for i, v := range [][]float64{a, b, c} {
		images[i] = make([]float64, n)
		if err := r.second(images[i], v, 1); err != nil {
			return err
		}
	}
	pa, pb, pc := images[0], images[1], images[2]
	size := norm(a, r.weights) + norm(b, r.weights) + norm(pa, r.weights)
	combine(c, 100, pa, -99, pb)
	overlap := 0.0
	for i := range a {
		kept := pa[i] - pb[i]
		overlap += r.weight(i) * kept * (a[i] - b[i] - kept)
	}
	if distance(c, pc, r.weights) > 1e-6*size || math.Abs(overlap) > 1e-8*size*size {
		return fault.Invalidf("splitting: Problem.G is not the orthogonal projection onto a subspace (in Problem.Metric, if set): DouglasRachford takes any G")
	}
	return nil
}
