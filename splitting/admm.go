package splitting

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// ADMM minimises f(x) + g(Mx) by the alternating direction method of multipliers
// (Algorithm 8, whose u is −y). With the penalty λ = Step, 1 at first by default:
//
//	w = argmin g(w) − y·w + (λ/2)‖Mx − w‖²    y ← y + λ(Mx − w)
//	x = argmin f(x) + y·Mx + (λ/2)‖Mx − w‖²
//
// It takes F or Minimize, G, M and StartDual. It is [DouglasRachford] on the dual and
// converges as that does; a Relaxation α replaces Mx by α·Mx + (1 − α)·w in the first line.
//
// Without M, the step in x is F's resolvent. With M it is Minimize, which may be
// inexact (Algorithm 11); if that is nil, an inner forward–backward iteration on F
// solves it to the same accuracy.
func ADMM(ctx context.Context, p Problem, s Settings) (*Result, error) {
	return ADMMVariant{}.Solve(ctx, p, s)
}

// ADMMVariant holds the options of [ADMM] that no other method has.
type ADMMVariant struct {
	// ProximalX and ProximalW, times λ/2, weigh the squared distances of x and of w from
	// their last values (Algorithm 10, where μ = 1/(λ·weight)). The first makes the step
	// in x well posed whatever the rank of M. The default is zero.
	ProximalX, ProximalW float64
	// DualRelaxation is γ in y ← y + γλ(Mx − w), below the golden ratio. The default
	// is 1. Any other value rules out acceleration and Settings.Relaxation.
	DualRelaxation float64
}

// Solve runs the variant as [ADMM] does.
func (v ADMMVariant) Solve(ctx context.Context, p Problem, s Settings) (*Result, error) {
	v.DualRelaxation = cmp.Or(v.DualRelaxation, 1)
	m, err := newDualMethod(s)
	if err = cmp.Or(p.check("ADMM", partG, partF|partM|partMinimize|partDual), err, v.check(s)); err != nil {
		return nil, err
	}
	m.point, m.dual = slices.Clone(p.Start), p.firstDual()
	a := &admm{ADMMVariant: v, g: backward("Problem.G", p.G, nil), image: make([]float64, len(m.dual))}
	if a.block, err = newBlockSolver("Problem", p.block(), m.point, nil, a.image); err != nil {
		return nil, err
	}
	start := a.image
	if v.ProximalX > 0 || v.ProximalW > 0 {
		a.scratch = make([]float64, len(a.image))
		start = slices.Concat(a.image, a.image, p.Start)
		m.weights = slices.Concat(
			slices.Repeat([]float64{1}, len(a.image)),
			slices.Repeat([]float64{v.ProximalW}, len(a.image)),
			slices.Repeat([]float64{v.ProximalX}, len(p.Start)),
		)
	}
	if v.DualRelaxation != 1 {
		m.settings.Acceleration, a.target = NoAcceleration, make([]float64, len(a.image))
	}
	ctx, cancel := s.limit(ctx)
	defer cancel()
	stepX := func(dst, z []float64, t float64) error { return a.stepX(ctx, dst, z, t) }
	a.reflection = m.reflect(a.stepW, stepX, start, m.dual)
	a.publish = func() { copy(m.dual, a.subgradient) }
	return m.runOnDual(ctx)
}

func (v ADMMVariant) check(s Settings) error {
	switch {
	case !nonnegative(v.ProximalX):
		return outOfRange("ADMMVariant.ProximalX", v.ProximalX, "finite and not negative")
	case !nonnegative(v.ProximalW):
		return outOfRange("ADMMVariant.ProximalW", v.ProximalW, "finite and not negative")
	case !(v.DualRelaxation > 0 && v.DualRelaxation < math.Phi):
		return outOfRange("ADMMVariant.DualRelaxation", v.DualRelaxation, "in (0, 1.618)")
	case v.DualRelaxation != 1 && (s.Acceleration > NoAcceleration || cmp.Or(s.Relaxation, 1) != 1):
		return fault.Invalidf("splitting: ADMMVariant.DualRelaxation rules out Settings.Acceleration and Settings.Relaxation")
	}
	return nil
}

// admm is Douglas–Rachford on z = Mx + y/λ. The proximal variant appends the last w
// and x to z, as variables that the other half-step leaves free: it is then
// Douglas–Rachford too, and every accelerator applies.
type admm struct {
	*reflection
	ADMMVariant
	g               ResolventFunc
	block           *blockSolver
	accuracy        schedule
	image           []float64 // the last Mx
	scratch, target []float64
}

// pieces cuts a vector like z into its parts; the last two are empty without proximal terms.
func (a *admm) pieces(z []float64) (main, w, x []float64) {
	m := len(a.image)
	if len(z) == m {
		return z, nil, nil
	}
	return z[:m:m], z[m : 2*m], z[2*m:]
}

func (a *admm) stepW(dst, z []float64, t float64) error {
	v, lastW, lastX := a.pieces(z)
	w, copyW, copyX := a.pieces(dst)
	err := proxBetween(a.g, w, a.scratch, v, lastW, a.ProximalW, t)
	copy(copyW, w)
	copy(copyX, lastX)
	return err
}

func (a *admm) stepX(ctx context.Context, dst, z []float64, t float64) error {
	target, lastW, center := a.pieces(z)
	image, copyW, copyX := a.pieces(dst)
	if a.ProximalX == 0 {
		center = nil
	}
	// A longer dual step adds (γ − 1)(Mx − w) to y/λ: in the target and in the next z.
	extra := a.image
	if a.DualRelaxation != 1 {
		combine(extra, a.DualRelaxation-1, a.image, 1-a.DualRelaxation, a.x)
		combine(a.target, 1, target, -1, extra)
		target = a.target
	}
	a.accuracy.tighten(a.method)
	s := Subproblem{Target: target, Penalty: 1 / t, Proximal: a.ProximalX, Center: center, Accuracy: a.accuracy.wanted}
	if err := a.block.solve(ctx, image, s); err != nil {
		return err
	}
	copy(copyW, lastW)
	copy(copyX, a.block.x)
	a.slack = a.block.error
	a.rough = a.slack > s.Accuracy
	if a.DualRelaxation != 1 {
		a.slack += norm(extra, nil)
		for i, mx := range image {
			image[i], a.image[i] = mx+extra[i], mx
		}
	}
	return nil
}
