package qp

import (
	"errors"
	"fmt"
	"math"
)

// Check reports why s is not a true answer to p within the relative tolerance
// tol, or nil. An optimum must meet the KKT conditions, an infeasible problem
// needs its Farkas certificate, and an unbounded one a point and a ray. No
// other status passes.
func Check(p *Problem, s *Solution, tol float64) error {
	var c Checker
	return c.Check(p, s, tol)
}

// Checker is [Check] with working memory that is kept between calls. The zero
// value is ready for use.
type Checker struct {
	rows []rowSum
}

// rowSum is a row's value, the sum of its terms' sizes and its largest coefficient.
type rowSum struct{ value, size, largest float64 }

// Residuals are the relative errors in the KKT conditions. They are NaN or
// infinite if the solution holds such a number.
//
// Each error is divided by the size of the terms that make it up, plus a unit
// for the case that they all vanish. The unit is 1, or less if all the data of
// that kind are smaller, so that tiny units do not make any answer pass.
type Residuals struct {
	// Primal is the largest violation of a row or bound.
	Primal float64
	// Dual is the largest error in Cost + Qx = AᵀRowDual + ReducedCost, where
	// a multiplier of an absent bound counts as zero.
	Dual float64
	// Gap is the distance of the primal from the dual objective, summed so
	// that errors of opposite signs do not hide it.
	Gap float64
}

// Worst returns the largest residual, or +Inf if one is NaN.
func (r Residuals) Worst() float64 {
	if worst := max(r.Primal, r.Dual, r.Gap); !math.IsNaN(worst) {
		return worst
	}
	return math.Inf(1)
}

// Check is the function [Check]. It allocates nothing for an optimum that
// passes, once it has seen a problem with as many rows.
func (c *Checker) Check(p *Problem, s *Solution, tol float64) error {
	n, m := len(p.Cost), len(p.RowLower)
	switch s.Status {
	case Optimal:
		if len(s.X) != n || len(s.ReducedCost) != n || len(s.RowDual) != m {
			return errShape
		}
		return c.optimum(p, s, tol)
	case Infeasible:
		if p.BoundsCross() {
			return nil
		}
		if len(s.ReducedCost) != n || len(s.RowDual) != m {
			return errShape
		}
		return checkFarkas(p, s, tol)
	case Unbounded:
		if len(s.X) != n || len(s.Ray) != n {
			return errShape
		}
		if v := c.Violation(p, s.X); !(v <= tol) {
			return fmt.Errorf("the ray's origin violates a row or bound by %.2g", v)
		}
		return c.CheckRay(p, s.Ray, tol)
	default:
		return fmt.Errorf("the status is %v", s.Status)
	}
}

var errShape = errors.New("the solution's vectors do not have the problem's sizes")

func (c *Checker) optimum(p *Problem, s *Solution, tol float64) error {
	r := c.Residuals(p, s)
	switch {
	case !(r.Primal <= tol):
		return fmt.Errorf("a row or bound is violated by %.2g", r.Primal)
	case !(r.Dual <= tol):
		return fmt.Errorf("the multipliers miss the gradient by %.2g", r.Dual)
	case !(r.Gap <= tol):
		return fmt.Errorf("the duality gap is %.2g", r.Gap)
	}
	value, size := p.objective(s.X)
	if miss := math.Abs(value - s.Objective); !(miss <= tol*size) {
		if m := p.magnitudes(s.X); miss <= tol*m.primalUnit*m.dualUnit {
			return nil
		}
		return fmt.Errorf("the objective is %g, not the stated %g", value, s.Objective)
	}
	return nil
}

// Violation returns [Residuals.Primal] for the point x.
func (c *Checker) Violation(p *Problem, x []float64) float64 {
	return c.violation(p, x, p.magnitudes(x))
}

// growth is the multiple of the data's size up to which terms excuse an error.
// Beside the terms of a point that has run off to infinity any error is small.
const growth = 1e3

func (c *Checker) violation(p *Problem, x []float64, m magnitudes) float64 {
	worst := 0.0
	for j, v := range x {
		worst = max(worst, max(p.Lower[j]-v, v-p.Upper[j])/(m.primalUnit+math.Abs(v)))
	}
	for i, r := range c.multiply(p, x) {
		size := m.primalUnit
		if r.largest > 0 {
			size = size*min(1, r.largest) + min(r.size, growth*max(m.row, r.largest*max(m.value, m.primalUnit)))
		}
		worst = max(worst, max(p.RowLower[i]-r.value, r.value-p.RowUpper[i])/size)
	}
	return worst
}

// cancellation is the share of the objective's terms that counts towards its
// size, since an objective near zero cannot be had to its own relative accuracy.
const cancellation = 1e-4

// Residuals measures how far s is from an optimum of p, whatever its status.
func (c *Checker) Residuals(p *Problem, s *Solution) Residuals {
	m := p.magnitudes(s.X)
	r := Residuals{Primal: c.violation(p, s.X, m)}
	var slackness, drift, worstMiss, value, size float64
	for i, row := range c.rows {
		y, bound := pressed(s.RowDual[i], p.RowLower[i], p.RowUpper[i])
		slackness += math.Abs(y * (row.value - bound))
	}
	for j, x := range s.X {
		z, bound := pressed(s.ReducedCost[j], p.Lower[j], p.Upper[j])
		slackness += math.Abs(z * (x - bound))
		curve, curveSize, _ := dot(&p.Q, j, s.X)
		price, priceSize, _ := p.price(j, s.RowDual)
		miss := p.Cost[j] + curve - price - z
		r.Dual = max(r.Dual, math.Abs(miss)/(m.dualUnit+math.Abs(p.Cost[j])+curveSize+priceSize))
		worstMiss, m.price = max(worstMiss, math.Abs(miss)), max(m.price, math.Abs(curve))
		drift += miss * x
		value += x * (p.Cost[j] + curve/2)
		size += math.Abs(x) * (math.Abs(p.Cost[j]) + math.Abs(curve)/2)
	}
	r.Dual = max(r.Dual, worstMiss/(growth*m.price))
	r.Gap = (slackness + math.Abs(drift)) / (m.primalUnit*m.dualUnit + math.Abs(value) + cancellation*size)
	return r
}

// multiply forms Ax in the working memory.
func (c *Checker) multiply(p *Problem, x []float64) []rowSum {
	m := len(p.RowLower)
	if cap(c.rows) < m {
		c.rows = make([]rowSum, m)
	}
	c.rows = c.rows[:m]
	clear(c.rows)
	for j, v := range x {
		rows, values := p.A.Column(j)
		for k, i := range rows {
			r, a := &c.rows[i], math.Abs(values[k])
			r.value += values[k] * v
			r.size += a * math.Abs(v)
			if a > r.largest {
				r.largest = a
			}
		}
	}
	return c.rows
}
