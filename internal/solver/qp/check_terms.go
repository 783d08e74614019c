package qp

import (
	"cmp"
	"math"

	"github.com/phedge/phedge/model"
)

// Objective returns Cost·x + ½ xᵀQx.
func (p *Problem) Objective(x []float64) float64 {
	value, _ := p.objective(x)
	return value
}

// objective returns the objective and the sum of its terms' sizes.
func (p *Problem) objective(x []float64) (value, size float64) {
	for j, v := range x {
		curve, curveSize, _ := dot(&p.Q, j, x)
		value += v * (p.Cost[j] + curve/2)
		size += math.Abs(v) * (math.Abs(p.Cost[j]) + curveSize/2)
	}
	return value, size
}

// BoundsCross reports whether the bounds of some variable or row alone admit no value.
func (p *Problem) BoundsCross() bool {
	return cross(p.Lower, p.Upper) || cross(p.RowLower, p.RowUpper)
}

func cross(lower, upper []float64) bool {
	for k, l := range lower {
		if l > upper[k] || math.IsInf(l, 1) || math.IsInf(upper[k], -1) {
			return true
		}
	}
	return false
}

// magnitudes are the sizes that a problem's data give to its solutions.
type magnitudes struct {
	// value and row are the largest finite bounds of a variable and of a row,
	// and price is the largest cost or its like in Q.
	value, row, price float64
	// primalUnit and dualUnit are 1, or less if all values or all prices are.
	primalUnit, dualUnit float64
}

func (p *Problem) magnitudes(x []float64) magnitudes {
	m := magnitudes{
		value: max(largestFinite(p.Lower), largestFinite(p.Upper)),
		row:   max(largestFinite(p.RowLower), largestFinite(p.RowUpper)),
	}
	if m.primalUnit = min(1, cmp.Or(max(m.value, m.row), 1)); m.primalUnit < 1 {
		m.primalUnit = min(1, max(m.primalUnit, largestFinite(x)))
	}
	m.price = cmp.Or(max(largestFinite(p.Cost), m.primalUnit*largestFinite(p.Q.Value)), 1)
	m.dualUnit = min(1, m.price)
	return m
}

// typical returns the geometric mean of the sizes of the finite entries other than zero, or 0.
func typical(vectors ...[]float64) float64 {
	var sum, count float64
	for _, v := range vectors {
		for _, a := range v {
			if a != 0 && !math.IsInf(a, 0) {
				sum += math.Log(math.Abs(a))
				count++
			}
		}
	}
	if count == 0 {
		return 0
	}
	return math.Exp(sum / count)
}

func largestFinite(v []float64) float64 {
	largest := 0.0
	for _, a := range v {
		if a = math.Abs(a); a > largest && a <= math.MaxFloat64 {
			largest = a
		}
	}
	return largest
}

// pressed returns a multiplier with the bound that its sign selects, or zeros
// if that bound is absent.
func pressed(multiplier, lower, upper float64) (kept, bound float64) {
	bound = upper
	if multiplier > 0 {
		bound = lower
	}
	if math.IsInf(bound, 0) {
		return 0 * multiplier, 0 // The product keeps a NaN.
	}
	return multiplier, bound
}

// dot returns column j of a times v, the sum of the terms' sizes and the
// column's largest coefficient.
func dot(a *model.Sparse, j int, v []float64) (sum, size, largest float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		term := values[k] * v[i]
		sum += term
		size += math.Abs(term)
		if c := math.Abs(values[k]); c > largest {
			largest = c
		}
	}
	return sum, size, largest
}

// price is dot for a column of A and those row multipliers that have a bound to press on.
func (p *Problem) price(j int, rowDual []float64) (sum, size, largest float64) {
	rows, values := p.A.Column(j)
	for k, i := range rows {
		y, _ := pressed(rowDual[i], p.RowLower[i], p.RowUpper[i])
		sum += values[k] * y
		size += math.Abs(values[k] * y)
		if c := math.Abs(values[k]); c > largest {
			largest = c
		}
	}
	return sum, size, largest
}
