package program

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/solver/proof"
)

// Objective returns the objective at x.
func (p *Program) Objective(x []float64) float64 {
	sum := p.Constant
	for j, c := range p.Cost {
		sum += c * x[j]
	}
	for j := range int32(max(p.Q.Lines(), 0)) {
		sum += x[j] * p.Q.Dot(j, x) / 2
	}
	return sum
}

// Snap rounds the integer columns of x, and moves all into their bounds.
func (p *Program) Snap(x []float64) {
	for j, v := range x {
		if p.Integer[j] {
			v = math.Round(v)
		}
		if v < p.Lower[j] {
			v = p.Lower[j]
		} else if v > p.Upper[j] {
			v = p.Upper[j]
		}
		x[j] = v + 0 // turns −0 into 0
	}
}

// WithinBounds tells whether x meets its bounds so closely that moving it there disturbs no row.
func (p *Program) WithinBounds(x []float64) bool {
	for j, v := range x {
		if max(p.Lower[j]-v, v-p.Upper[j]) > Zero*(1+math.Abs(v)) {
			return false
		}
	}
	return true
}

// RowsHold tells whether x meets every row.
func (p *Program) RowsHold(x []float64) bool {
	for i := range int32(len(p.RowLower)) {
		if !p.RowHolds(i, x) {
			return false
		}
	}
	return true
}

// RowHolds tells whether x, whose integer columns are whole, meets row i. Their terms do not widen its tolerance.
func (p *Program) RowHolds(i int32, x []float64) bool {
	index, value := p.Rows.Line(i)
	sum, size := 0.0, 0.0
	for k, j := range index {
		sum, size = sum+value[k]*x[j], size+math.Abs(value[k]*x[j])
	}
	miss, doubt := max(p.RowLower[i]-sum, sum-p.RowUpper[i]), float64(proof.Plain)*size
	if miss+doubt <= 0 || miss+doubt <= Tolerance(value) {
		return true
	}
	var a proof.Activity
	continuous := 0.0
	for k, j := range index {
		if a.AddTerm(value[k], x[j], p.Integer[j]); !p.Integer[j] {
			continuous += math.Abs(value[k] * x[j])
		}
	}
	return a.Outside(p.RowLower[i], p.RowUpper[i]) <= Tolerance(value)+Rounding*continuous+Feasibility*(a.Size-continuous)
}

// RowsHoldWithin tells whether x meets the rows that have a continuous column within a share of their
// tolerance, or as closely as rounding allows.
func (p *Program) RowsHoldWithin(x []float64, share float64) bool {
	for i := range int32(len(p.RowLower)) {
		var a proof.Activity
		index, value := p.Rows.Line(i)
		for k, j := range index {
			a.AddTerm(value[k], x[j], p.Integer[j])
		}
		miss := a.Outside(p.RowLower[i], p.RowUpper[i])
		if miss > share*Tolerance(value)+float64(proof.Plain)*a.Size && slices.ContainsFunc(index, func(j int32) bool { return !p.Integer[j] }) {
			return false
		}
	}
	return true
}

// Levers returns the columns' [implied.Levers].
func (p *Program) Levers() []float64 {
	column := func(j int) ([]int32, []float64) { return p.Columns.Line(int32(j)) }
	return implied.Levers(len(p.RowLower), len(p.Cost), column, func(j int) bool { return p.Integer[j] })
}

// Price returns the most that a continuous column makes, in the objective, of a unit by which one of its rows is missed.
func (p *Program) Price() (price float64) {
	for j, whole := range p.Integer {
		_, value := p.Columns.Line(int32(j))
		for k := 0; k < len(value) && !whole; k++ {
			price = max(price, math.Abs(p.Cost[j]/value[k]))
		}
	}
	return price
}

// Holds tells whether x meets a cut, whose numbers are all as inexact as any that are computed.
func Holds(index []int32, value []float64, lower, upper float64, x []float64) bool {
	sum := 0.0
	for k, j := range index {
		sum += value[k] * x[j]
	}
	if sum >= lower && sum <= upper {
		return true
	}
	size := 0.0
	for k, j := range index {
		size += math.Abs(value[k] * x[j])
	}
	return max(lower-sum, sum-upper) <= Tolerance(value)+Rounding*size
}

// Tolerance returns the violation that counts as none in a row with these coefficients. It shrinks
// with a row whose numbers are all small, since any point would meet that.
func Tolerance(value []float64) float64 {
	largest := 0.0
	for _, v := range value {
		if v = math.Abs(v); v >= 1 {
			return Feasibility
		} else if v > largest {
			largest = v
		}
	}
	if largest == 0 {
		return Feasibility
	}
	return Feasibility * largest
}

// Fractional tells whether v is no whole number.
func Fractional(v float64) bool { return math.Abs(v-math.RoundToEven(v)) > Integrality }

// Floor rounds an upper bound down, unless it is within the tolerance of the next number.
func Floor(v float64) float64 { return math.Floor(v + Integrality) }

// Ceil rounds a lower bound up in the same way.
func Ceil(v float64) float64 { return math.Ceil(v-Integrality) + 0 }

// Divisor returns the largest number of which all values are whole multiples, or 0
// if there is none that is at least a millionth of the largest.
func Divisor(values []float64) float64 {
	const finest, exact = 1e-6, 1e-13
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	divisor := 0.0
	for _, v := range values {
		// Euclid's algorithm, on remainders of least size.
		a, b := math.Abs(v), divisor
		for b > Zero*largest {
			a, b = b, math.Abs(a-b*math.RoundToEven(a/b))
		}
		if divisor = a; divisor != 0 && divisor < finest*largest {
			return 0
		}
	}
	if divisor == 0 {
		return 0
	}
	divisor = largest / math.Round(largest/divisor)
	for _, v := range values {
		if math.Abs(v-divisor*math.RoundToEven(v/divisor)) > exact*math.Abs(v) {
			return 0
		}
	}
	return divisor
}
