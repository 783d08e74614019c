package cuts

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/proof"
)

// knapsack is the base equation relaxed to Σ a·z ≤ limit, where each z ≥ 0 is a
// variable's distance from one of its bounds. The continuous terms have a < 0.
type knapsack struct {
	integers, continuous []term
	limit                float64
	size                 float64 // of the terms that went into the limit
	// active lists the integer terms that are not zero at the point.
	active []int32
	// flow and flowNorm are Σ a·z at the point and Σ a², over the continuous terms.
	flow, flowNorm float64

	order    []int32
	divisors []float64
	sums     []float64
}

type term struct {
	variable  int32
	fromUpper bool
	bound     *variableBound // nil for the variable's own
	a, z      float64
	span      float64 // the most that z can be
	cut       float64 // the coefficient in the cut being made
}

// complement measures an integer term from its other bound.
func (k *knapsack) complement(t *term) {
	k.limit -= t.a * t.span
	t.a, t.z, t.fromUpper = -t.a, t.span-t.z, !t.fromUpper
}

func (k *knapsack) listActive() {
	k.active = k.active[:0]
	for at := range k.integers {
		if k.integers[at].z > program.Integrality {
			k.active = append(k.active, int32(at))
		}
	}
}

func (k *knapsack) shift(by float64) { k.limit, k.size = k.limit-by, k.size+math.Abs(by) }

// roundBase derives cuts from sign·base ≤ 0, and reports whether there was any.
func (s *Separator) roundBase(sign float64) bool {
	if !s.relax(sign) {
		return false
	}
	found := s.roundKnapsack()
	return s.coverKnapsack() || found
}

// relax turns sign·base ≤ 0 into the knapsack, and reports whether that has a fractional term.
func (s *Separator) relax(sign float64) bool {
	k := &s.knapsack
	k.integers, k.continuous = k.integers[:0], k.continuous[:0]
	k.limit, k.size, k.flow, k.flowNorm = 0, 0, 0, 0
	s.integers.Reset(len(s.x))
	s.Work += int64(30 + 20*len(s.base.Index))
	k.limit = s.doubt(&s.base)
	for _, j := range s.base.Index {
		switch a := sign * s.base.Value[j]; {
		case a == 0:
		case s.lower[j] == s.upper[j]:
			k.shift(a * s.lower[j])
		case s.upper[j]-s.lower[j] >= program.Huge && s.base.Vanishes(j):
			k.limit += math.Abs(a) * s.reach(j)
		case s.integer[j]:
			s.integers.Add(j, a)
		case !s.relaxContinuous(j, a):
			return false
		}
	}
	fractional := false
	for _, j := range s.integers.Index {
		a, x, lower, upper := s.integers.Value[j], s.x[j], s.lower[j], s.upper[j]
		if a == 0 {
			continue
		}
		t, bound := term{variable: j, a: a, z: x - lower, span: upper - lower}, lower
		if upper-x < x-lower {
			t.a, t.z, t.fromUpper, bound = -a, upper-x, true, upper
		}
		if math.Abs(bound) >= program.Huge {
			return false
		}
		k.shift(a * bound)
		k.integers, fractional = append(k.integers, t), fractional || t.z > 0 && program.Fractional(t.z)
	}
	k.limit += sumError*k.size + s.doubt(&s.integers)
	k.listActive()
	return fractional
}

// relaxContinuous measures a continuous variable from its nearest bound (Marchand and
// Wolsey's bound substitution). If both are as near, it takes the one that lets the
// term be dropped.
func (s *Separator) relaxContinuous(j int32, a float64) bool {
	k := &s.knapsack
	below, above := s.room(j)
	t := term{variable: j, fromUpper: above < below-program.Feasibility || above <= below+program.Feasibility && a < 0}
	bound, own := s.lower[j], s.x[j]-s.lower[j]
	if t.a, t.z = a, below; t.fromUpper {
		t.a, t.z, bound, own = -a, above, s.upper[j], s.upper[j]-s.x[j]
	}
	if j < s.n && (t.a > 0 || own > t.z+program.Feasibility) {
		if t.bound = s.bounds.below[j]; t.fromUpper {
			t.bound = s.bounds.above[j]
		}
	}
	if t.span = s.upper[j] - s.lower[j]; t.bound != nil {
		bound, t.span = t.bound.constant, math.Inf(1)
		s.integers.Add(t.bound.by, a*t.bound.slope)
	}
	if math.Abs(bound) >= program.Huge {
		return false
	}
	if k.shift(a * bound); t.a < 0 {
		k.continuous = append(k.continuous, t)
		k.flow, k.flowNorm = k.flow+t.a*t.z, k.flowNorm+t.a*t.a
	}
	return true
}

// restate turns Σ cut·z ≤ limit into a cut on the columns, and finishes that.
func (s *Separator) restate(limit float64) bool {
	k := &s.knapsack
	s.result.Reset(int(s.n))
	size := 0.0
	for _, terms := range [...][]term{k.integers, k.continuous} {
		for at := range terms {
			t := &terms[at]
			c, j := t.cut, t.variable
			if c == 0 {
				continue
			}
			bound := s.lower[j]
			if t.fromUpper {
				c, bound = -c, s.upper[j]
			}
			if t.bound != nil {
				bound = t.bound.constant
				s.result.Add(t.bound.by, -c*t.bound.slope)
			}
			limit, size = limit+c*bound, size+proof.Inexact(c, bound)
			if j < s.n {
				s.result.Add(j, c)
				continue
			}
			index, value := s.row(j - s.n)
			s.result.AddScaled(c, index, value)
			s.Work += int64(4 * len(index))
		}
	}
	return s.finish(limit + float64(proof.Plain)*size)
}
