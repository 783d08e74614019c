package interior

import (
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// scaled is a problem in units that make its data about 1. Its unknowns are
// the variables and then the rows' values, each with its bounds.
type scaled struct {
	n, m int
	// unit is the size of one scaled unit of each unknown, and objectiveUnit
	// that of the objective. All are powers of two, so scaling is exact.
	unit          []float64
	objectiveUnit float64
	lower, upper  []float64
	cost          []float64
	// curvature is the diagonal of Q.
	curvature []float64
	quadratic bool
	// idle marks the fixed variables and the free or empty rows. They keep
	// their places in the matrix, with zeros, so that bounds do not change its pattern.
	idle []bool
	// shift is what the fixed variables add to each unscaled row, and constant
	// what they add to the unscaled objective.
	shift    []float64
	constant float64
	scratch  []float64
}

func newScaled(n, m int) scaled {
	vector := func() []float64 { return make([]float64, n+m) }
	return scaled{
		n: n, m: m, unit: vector(), lower: vector(), upper: vector(), scratch: vector(),
		cost: make([]float64, n), curvature: make([]float64, n), shift: make([]float64, m), idle: make([]bool, n+m),
	}
}

// load scales p into s and k.
func (s *scaled) load(p *qp.Problem, k *system, logarithmic bool) {
	s.removeFixed(p)
	k.load(p, s.idle)
	for v := range s.unit {
		s.unit[v] = 1
	}
	s.equilibrate(k)
	if logarithmic {
		s.fitLogarithms(k)
		s.equilibrate(k)
	}
	s.chooseUnits(k)
	s.quadratic = false
	for j := range s.n {
		factor := s.unit[j] / s.objectiveUnit
		s.cost[j] *= factor
		s.curvature[j] *= factor * s.unit[j]
		s.quadratic = s.quadratic || s.curvature[j] != 0
		for at := k.Start[j]; at < k.split[j]; at++ {
			k.values[at] *= factor * s.unit[k.Index[at]]
		}
		for at := k.split[j]; at < k.Start[j+1]; at++ {
			k.values[at] *= s.unit[j] / s.unit[k.Index[at]]
		}
	}
	for v, u := range s.unit {
		s.lower[v] /= u
		s.upper[v] /= u
	}
}

// removeFixed copies p's vectors, with the fixed variables moved into the costs and the rows' bounds.
func (s *scaled) removeFixed(p *qp.Problem) {
	clear(s.shift)
	clear(s.curvature)
	copy(s.cost, p.Cost)
	s.constant = 0
	for i := range s.m {
		s.idle[s.n+i] = true
	}
	for j := range s.n {
		s.lower[j], s.upper[j], s.idle[j] = p.Lower[j], p.Upper[j], p.Lower[j] == p.Upper[j]
		rows, values := p.A.Column(j)
		for at, i := range rows {
			if s.idle[j] {
				s.shift[i] += values[at] * p.Lower[j]
			} else if values[at] != 0 {
				s.idle[s.n+int(i)] = math.IsInf(p.RowLower[i], -1) && math.IsInf(p.RowUpper[i], 1)
			}
		}
		rows, values = p.Q.Column(j)
		for at, i := range rows {
			if p.Lower[i] == p.Upper[i] {
				s.cost[j] += values[at] * p.Lower[i]
			} else if int(i) == j {
				s.curvature[j] = values[at]
			}
		}
		if s.idle[j] {
			s.constant += p.Lower[j] * (p.Cost[j] + s.cost[j]) / 2
			s.cost[j] = 0
		}
	}
	for i, shift := range s.shift {
		s.lower[s.n+i], s.upper[s.n+i] = p.RowLower[i]-shift, p.RowUpper[i]-shift
	}
	for v, idle := range s.idle {
		if idle {
			s.lower[v], s.upper[v] = 0, 0
		}
	}
}

// logarithm is log₂|v| to within 0.09.
func logarithm(v float64) float64 {
	return float64(int64(math.Float64bits(math.Abs(v))))/(1<<52) - 1023
}

// power returns the power of two that is nearest to 2^exponent, within a safe range.
func power(exponent float64) float64 {
	return math.Float64frombits(uint64(clamp(exponent, -300, 300)+1023.5) << 52)
}

// fitLogarithms brings the geometric mean of each row and column of A near 1,
// which undoes any choice of units for them. Entries that are negligible once
// A is equilibrated have no say.
func (s *scaled) fitLogarithms(k *system) {
	const passes, negligible = 6, -20
	exponent, sum, count := s.unit, s.scratch, k.residual
	for v, u := range s.unit {
		exponent[v] = logarithm(u)
	}
	for range passes {
		clear(sum)
		clear(count)
		for j := range s.n {
			rows, values := k.constraints(j)
			var column average
			for at, i := range rows {
				if size := logarithm(values[at]) + exponent[j] - exponent[i]; size > negligible {
					column.add(size)
				}
			}
			exponent[j] -= column.value()
			for at, i := range rows {
				if size := logarithm(values[at]) + exponent[j] - exponent[i]; size > negligible {
					sum[i] += size
					count[i]++
				}
			}
		}
		for i := s.n; i < len(sum); i++ {
			exponent[i] += sum[i] / max(count[i], 1)
		}
	}
	for v, e := range exponent {
		s.unit[v] = power(e)
	}
}

// equilibrate brings the largest entry of each row and column of A near 1, by Ruiz's iteration.
func (s *scaled) equilibrate(k *system) {
	const passes = 3
	largest := s.scratch
	for range passes {
		clear(largest)
		for j := range s.n {
			rows, values := k.constraints(j)
			for at, i := range rows {
				a := math.Abs(values[at]) * s.unit[j] / s.unit[i]
				largest[i], largest[j] = max(largest[i], a), max(largest[j], a)
			}
		}
		for v, a := range largest {
			switch {
			case a == 0:
			case v < s.n:
				s.unit[v] /= math.Sqrt(a)
			default:
				s.unit[v] *= math.Sqrt(a)
			}
		}
	}
}

// chooseUnits brings the geometric means of the bounds and of the costs near 1.
// Unlike the largest value, the mean is not led astray by a few huge bounds or
// penalties, and follows costs that are weighted by small probabilities.
func (s *scaled) chooseUnits(k *system) {
	var variables, rows, costs average
	for v, u := range s.unit {
		bounds := &variables
		if v >= s.n {
			bounds = &rows
		}
		if b := nearestNonzero(s.lower[v], s.upper[v]); b < math.Inf(1) {
			bounds.add(logarithm(b / u))
		}
	}
	if rows.count == 0 {
		rows = variables
	}
	for v, u := range s.unit {
		s.unit[v] = power(logarithm(u) + rows.value())
	}
	for j, c := range s.cost {
		if entries, _ := k.constraints(j); len(entries) == 0 {
			if b := nearestNonzero(s.lower[j], s.upper[j]); b < s.unit[j] {
				s.unit[j] = power(logarithm(b))
			}
		}
		if size := s.unit[j] * max(math.Abs(c), s.curvature[j]*s.unit[j]); size > 0 {
			costs.add(logarithm(size))
		}
	}
	s.objectiveUnit = power(costs.value())
}

// nearestNonzero returns the smaller size of two bounds, zeros aside.
func nearestNonzero(lower, upper float64) float64 {
	size := math.Inf(1)
	for _, b := range [...]float64{lower, upper} {
		if b != 0 {
			size = min(size, math.Abs(b))
		}
	}
	return size
}

// average is a running mean, which is 0 without terms.
type average struct{ sum, count float64 }

func (a *average) add(v float64) {
	a.sum += v
	a.count++
}

func (a *average) value() float64 { return a.sum / max(a.count, 1) }
