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
	k.transpose()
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
		s.quadratic = s.quadratic || s.curvature[j] != 0 && !s.idle[j]
		others, values := k.coupling.line(j)
		for at, other := range others {
			values[at] *= factor * s.unit[other]
		}
		rows, values := k.columns.line(j)
		for at, i := range rows {
			values[at] *= s.unit[j] / s.unit[s.n+int(i)]
		}
	}
	k.transpose()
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
	exponent := s.unit
	for v, u := range s.unit {
		exponent[v] = logarithm(u)
	}
	// A line's entries grow with a column's exponent, and shrink with a row's.
	fit := func(a *matrix, lines span, own, others []float64, sign float64) {
		for j := lines.from; j < lines.to; j++ {
			index, values := a.line(j)
			var line average
			for at, i := range index {
				if size := logarithm(values[at]) + sign*(own[j]-others[i]); size > negligible {
					line.add(size)
				}
			}
			own[j] -= sign * line.value()
		}
	}
	for range passes {
		k.each(k.columnParts, func(p *part) { fit(&k.columns, p.span, exponent, exponent[s.n:], 1) })
		k.each(k.rowParts, func(p *part) { fit(&k.rows, k.equations(p), exponent[s.n:], exponent, -1) })
	}
	for v, e := range exponent {
		s.unit[v] = power(e)
	}
}

// equilibrate brings the largest entry of each row and column of A near 1, by Ruiz's iteration.
func (s *scaled) equilibrate(k *system) {
	const passes = 3
	// A row's factor is the reciprocal of its unit.
	factor, next := s.unit, s.scratch
	invertRows := func() {
		for i, u := range s.unit[s.n:] {
			s.unit[s.n+i] = 1 / u
		}
	}
	invertRows()
	for range passes {
		k.each(k.parts, func(p *part) {
			a, offset, others := &k.columns, 0, factor[s.n:]
			if p.from >= s.n {
				a, offset, others = &k.rows, s.n, factor
			}
			for v := p.from; v < p.to; v++ {
				index, values := a.line(v - offset)
				largest := 0.0
				for at, i := range index {
					if size := math.Abs(values[at]) * others[i]; size > largest {
						largest = size
					}
				}
				if next[v] = factor[v]; largest > 0 {
					next[v] = math.Sqrt(factor[v] / largest)
				}
			}
		})
		copy(factor, next)
	}
	invertRows()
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
		if k.columns.length(j) == 0 {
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
