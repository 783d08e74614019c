package splitting

import (
	"context"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// AlternatingMinimization minimises f(x) + g(Mx) for a strongly convex f. It is
// [ForwardBackward] on the dual (Algorithm 7, whose u is −y). With the penalty λ = Step:
//
//	x = argmin f(x) + y·Mx    w = prox_G/λ(Mx + y/λ)    y ← y + λ(Mx − w)
//
// It takes F, Convexity, G, M and StartDual. The penalty must be below
// 2·Convexity/‖M‖², and is half of that by default. The first line is solved by two
// very long backward steps on F, which strong convexity makes exact to rounding.
func AlternatingMinimization(ctx context.Context, p Problem, s Settings) (*Result, error) {
	c, err := newComposite("AlternatingMinimization", p, partF|partG)
	if err != nil {
		return nil, err
	}
	if p.Convexity == 0 {
		return nil, outOfRange("Problem.Convexity", 0, "positive for AlternatingMinimization; ADMM does without")
	}
	lipschitz := c.norm * c.norm / p.Convexity
	m, err := newMethod(s, 1/lipschitz)
	if err != nil {
		return nil, err
	}
	if m.step*lipschitz >= 2 {
		return nil, stepTooLong(m.step, "below 2·Problem.Convexity/‖Problem.M‖²", 2/lipschitz)
	}
	m.maxRelaxation = 2 - m.step*lipschitz/2
	m.start, m.point, m.dual = p.firstDual(), slices.Clone(p.Start), p.firstDual()
	v, rough := make([]float64, len(p.Start)), make([]float64, len(p.Start))
	m.apply = func(next, y []float64) error {
		if err := c.adjoint(c.price, y); err != nil {
			return err
		}
		if err := c.respond(m.point, rough, v, p.Convexity); err != nil {
			return err
		}
		if err := c.ascend(next, y, m.point, m.step); err != nil {
			return err
		}
		copy(m.dual, next)
		moved, size := distance(next, y, nil), norm(y, nil)
		m.feasibility.set(moved/m.step, norm(c.image, nil), epsilon*size/m.step)
		m.stationarity.set(moved, size, epsilon*size)
		return nil
	}
	return m.run(ctx)
}

// respond moves x to argmin f(x) + price·x. Each backward step divides the error by 1e8.
func (c *composite) respond(x, rough, v []float64, convexity float64) error {
	t := 1e8 / convexity
	combine(v, 1, x, -t, c.price)
	if err := c.f(rough, v, t); err != nil {
		return err
	}
	first := distance(rough, x, nil)
	combine(v, 1, rough, -t, c.price)
	if err := c.f(x, v, t); err != nil {
		return err
	}
	if distance(x, rough, nil) > 1e-4*(first+norm(x, nil)+norm(c.price, nil)/convexity) {
		return fault.Invalidf("splitting: Problem.F is not as strongly convex as Problem.Convexity says")
	}
	return nil
}
