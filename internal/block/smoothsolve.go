package block

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/lbfgs"
)

const (
	// noiseShare of a term's size is taken for its rounding error in a slope.
	noiseShare = 1e-3
	// A slope within flatSlope times its terms leads nowhere, as in a linear program.
	flatSlope = 1e-9
	// The horizon starts at nearHorizon times the largest decision, and widens up to
	// farHorizon times it. Points within samePoint times the horizon are one.
	nearHorizon, farHorizon, samePoint = 100, 1e9, 1e-3
	// evaluationWork counts for each number of a point, in a call of the functions.
	evaluationWork = 40
)

// Prox implements [Block]. With a diagonal penalty the slack of each row has a
// closed form; with a matrix the slacks are further variables.
func (s *Smooth) Prox(ctx context.Context, r *Request, a *Answer) error {
	if s.empty() {
		a.Status = Infeasible
		return nil
	}
	n := s.shape.Variables
	if s.prox == nil {
		x, lower, upper := s.inside(), slices.Clone(s.lower), slices.Clone(s.upper)
		for k := 0; r.Matrix != nil && k < len(s.level); k++ {
			x, lower, upper = append(x, 0), append(lower, 0), append(upper, 0)
			if s.shape.Signs[k] != 0 {
				upper[n+k] = math.Inf(1)
			}
		}
		s.prox = lbfgs.New(x, lower, upper)
	}
	status, err := s.minimise(ctx, s.prox, a, func(v, gradient, size []float64) (float64, error) {
		if inside, err := s.evaluate(v[:n], s.at); !inside {
			return math.Inf(1), err
		}
		s.setLevel(r, s.at.Usage, v[n:])
		r.Marginal(s.marginal, s.level)
		value := *s.at.Cost
		for k, t := range s.level {
			value += (r.Price[k] + s.marginal[k]) / 2 * (t - r.Target[k])
			if r.Matrix == nil && t != s.at.Usage[k] {
				s.marginal[k], s.noise[k] = 0, 0
				continue
			}
			s.noise[k] = math.Abs(s.marginal[k]) + noiseShare*(math.Abs(r.Price[k])+r.Penalty[k]*s.at.Terms[k])
		}
		s.differentiate(1, gradient, size)
		for k := range v[n:] {
			gradient[n+k], size[n+k] = s.shape.Signs[k]*s.marginal[k], s.noise[k]
		}
		for j, centre := range r.Center {
			pull := r.Weight * (v[j] - centre)
			value += pull * (v[j] - centre) / 2
			gradient[j] += pull
			size[j] += math.Abs(pull) + noiseShare*r.Weight*math.Abs(centre)
		}
		return value, nil
	})
	if err != nil {
		return err
	}
	if status == lbfgs.Unbounded {
		a.Status = Unbounded
		return nil
	}
	s.extent = max(s.extent, lbfgs.Largest(a.Point.X))
	s.setLevel(r, a.Point.Usage, s.prox.X[n:])
	copy(a.Level, s.level)
	return nil
}

func (s *Smooth) setLevel(r *Request, usage, slacks []float64) {
	if r.Matrix == nil {
		r.levels(s.level, usage, s.shape.Signs)
		return
	}
	for k, sign := range s.shape.Signs {
		s.level[k] = usage[k] + sign*slacks[k]
	}
}

// Lagrangian implements [Block]. Where a bound is absent it looks as far as a
// horizon that is well beyond all decisions so far. A point there proves no bound.
func (s *Smooth) Lagrangian(ctx context.Context, price []float64, costless bool, a *Answer) error {
	if s.empty() {
		a.Status = Infeasible
		return nil
	}
	if s.priced == nil {
		s.priced = lbfgs.New(s.inside(), slices.Clone(s.lower), slices.Clone(s.upper))
		s.horizon = nearHorizon * max(1, lbfgs.Largest(s.priced.X))
	}
	m, weight := s.priced, 1.0
	if costless {
		weight = 0
	}
	s.horizon = min(max(s.horizon, nearHorizon*s.extent), lbfgs.Far/widening)
	for j := range m.X {
		if math.IsInf(s.lower[j], -1) {
			m.Lower[j] = -s.horizon
		}
		if math.IsInf(s.upper[j], 1) {
			m.Upper[j] = s.horizon
		}
	}
	status, err := s.minimise(ctx, m, a, func(x, gradient, size []float64) (float64, error) {
		if inside, err := s.evaluate(x, s.at); !inside {
			return math.Inf(1), err
		}
		for k, y := range price {
			s.marginal[k], s.noise[k] = y, math.Abs(y)
		}
		s.differentiate(weight, gradient, size)
		for j, g := range gradient {
			if math.Abs(g) <= flatSlope*size[j] && (g > 0 && math.IsInf(s.lower[j], -1) || g < 0 && math.IsInf(s.upper[j], 1)) {
				gradient[j] = 0
			}
		}
		return weight**s.at.Cost + floats.Dot(price, s.at.Usage), nil
	})
	if err == nil {
		a.Bound = s.bound(status == lbfgs.Converged)
	}
	return err
}

// bound is the least value of the Lagrangian's tangent plane over the box,
// which convexity puts below the minimum. Towards an absent bound the slope of
// a converged point is rounding error, and is charged over rowReach times x's size.
func (s *Smooth) bound(converged bool) float64 {
	m := s.priced
	bound, reach := m.Value, rowReach*max(s.extent, lbfgs.Largest(m.X))
	for j, g := range m.Gradient {
		end, seen := s.lower[j], m.Lower[j]
		if g < 0 {
			end, seen = s.upper[j], m.Upper[j]
		}
		switch {
		case g == 0:
		case !math.IsInf(end, 0):
			bound += g * (end - m.X[j])
		case m.X[j] == seen:
			s.turnBack()
			return math.Inf(-1)
		case !converged:
			return math.Inf(-1)
		default:
			bound -= math.Abs(g) * reach
		}
	}
	return bound
}

// turnBack makes the next search start near again. The horizon widens only if
// the same point comes up twice, since far points are hard on the master.
func (s *Smooth) turnBack() {
	x := s.priced.X
	if s.far != nil && floats.Distance(s.far, x, math.Inf(1)) <= samePoint*s.horizon && s.horizon < farHorizon*max(1, s.extent) {
		s.horizon *= widening
	}
	s.far = append(s.far[:0], x...)
	copy(x, s.inside())
}

func (s *Smooth) minimise(ctx context.Context, m *lbfgs.Minimiser, a *Answer, f lbfgs.Function) (lbfgs.Status, error) {
	before := m.Evaluations
	status, err := m.Minimise(ctx, f)
	if err != nil || status == lbfgs.Outside {
		return status, cmp.Or(err, s.outside())
	}
	a.Status, a.Miss = Solved, 0
	a.Work = float64(m.Evaluations-before+1) * float64(callWork+evaluationWork*s.shape.Length())
	if status == lbfgs.Unfinished {
		a.Miss = m.Miss()
	}
	copy(a.Point.X, m.X)
	return status, s.complete(a.Point)
}
