package program

import (
	"math"
	"slices"
)

const (
	// bigM is the size from which an integer column's coefficient is worth tightening.
	bigM = 1e3
	// impliedRounds limits the passes over the rows that look for implied bounds.
	impliedRounds = 12
	// sumError is the share of a row's terms by which each result is moved to the safe side.
	sumError = 1e-12
)

// HasBigM tells whether some integer column has a large coefficient.
func (p *Program) HasBigM() bool {
	for k, j := range p.Rows.Index {
		if p.Integer[j] && math.Abs(p.Rows.Value[k]) >= bigM {
			return true
		}
	}
	return false
}

// WithSmallMs returns a linear program with the same rows and columns, in which the large
// coefficients of integer columns are cut down to what the other rows imply. It has every
// solution of p that costs at most ceiling, and no solution that p lacks.
func (p *Program) WithSmallMs(ceiling float64) *Program {
	if !p.HasBigM() {
		return p
	}
	stated, b := &box{p.Lower, p.Upper, p.Integer}, p.impliedBox(ceiling)
	q := p.Clone()
	for j, integer := range p.Integer {
		if b.lower[j] > b.upper[j] {
			return p // Whoever searches it will find that it has no solution.
		}
		if integer {
			q.Lower[j], q.Upper[j] = b.lower[j], b.upper[j]
		}
	}
	for i := range int32(len(q.RowLower)) {
		index, value := q.Rows.Line(i)
		switch {
		case stated.meets(index, value, 1, q.RowLower[i]):
			q.RowLower[i] = math.Inf(-1)
			b.tighten(index, value, 1, &q.RowUpper[i])
		case stated.meets(index, value, -1, q.RowUpper[i]):
			q.RowUpper[i] = math.Inf(1)
			b.tighten(index, value, -1, &q.RowLower[i])
		}
	}
	q.Index()
	return q
}

// box has bounds that every solution of interest meets.
type box struct {
	lower, upper []float64
	integer      []bool
}

func (p *Program) impliedBox(ceiling float64) *box {
	b := &box{slices.Clone(p.Lower), slices.Clone(p.Upper), p.Integer}
	var costly []int32
	var costs []float64
	for j, c := range p.Cost {
		if c != 0 {
			costly, costs = append(costly, int32(j)), append(costs, c)
		}
	}
	for round, moved := 0, true; moved && round < impliedRounds; round++ {
		moved = b.narrow(costly, costs, 1, ceiling-p.Constant+Feasibility*(1+math.Abs(ceiling)))
		for i := range int32(len(p.RowLower)) {
			index, value := p.Rows.Line(i)
			above, below := b.narrow(index, value, 1, p.RowUpper[i]), b.narrow(index, value, -1, p.RowLower[i])
			moved = moved || above || below
		}
	}
	return b
}

// cheapest returns the bound of column j at which a·x_j is least.
func (b *box) cheapest(j int32, a float64) float64 {
	if a > 0 {
		return b.lower[j]
	}
	return b.upper[j]
}

// least returns the sum of the finite terms of sign·row at its least, their size, and the count of the others.
func (b *box) least(index []int32, value []float64, sign float64) (sum, size float64, infinite int) {
	for k, j := range index {
		if term := sign * value[k] * b.cheapest(j, sign*value[k]); math.IsInf(term, 0) {
			infinite++
		} else {
			sum, size = sum+term, size+math.Abs(term)
		}
	}
	return sum, size, infinite
}

// meets tells whether sign·row ≥ sign·limit holds in all the box.
func (b *box) meets(index []int32, value []float64, sign, limit float64) bool {
	least, size, infinite := b.least(index, value, sign)
	return math.IsInf(limit, 0) || infinite == 0 && least-sumError*size >= sign*limit
}

// narrow applies sign·row ≤ sign·limit, and reports whether a bound has moved.
func (b *box) narrow(index []int32, value []float64, sign, limit float64) (moved bool) {
	if math.IsInf(limit, 0) {
		return false
	}
	least, size, infinite := b.least(index, value, sign)
	if infinite > 1 {
		return false
	}
	room := sign*limit - least + sumError*(size+math.Abs(limit))
	for k, j := range index {
		a := sign * value[k]
		from := b.cheapest(j, a)
		if math.IsInf(from, 0) {
			from = 0
		} else if infinite > 0 {
			continue
		}
		reach := from + room/a
		switch {
		case math.Abs(reach) >= Huge*bigM:
		case a > 0 && reach < b.upper[j]:
			if b.integer[j] {
				reach = Floor(reach)
			}
			b.upper[j], moved = reach, true
		case a < 0 && reach > b.lower[j]:
			if b.integer[j] {
				reach = Ceil(reach)
			}
			b.lower[j], moved = reach, true
		}
	}
	return moved
}

// tighten works on sign·row ≤ sign·limit. One step of an integer column from its worst bound need
// only give the excess of the row's largest value over the limit. At that bound the row stays as it was.
func (b *box) tighten(index []int32, value []float64, sign float64, limit *float64) {
	opposite, size, infinite := b.least(index, value, -sign)
	if infinite > 0 || math.IsInf(*limit, 0) {
		return
	}
	enough := max(1, math.Ceil(-opposite-sign**limit+sumError*(size+math.Abs(*limit))))
	for k, j := range index {
		if a := value[k]; b.integer[j] && math.Abs(a) >= max(bigM, 2*enough) {
			worst := b.cheapest(j, -sign*a)
			value[k] = math.Copysign(enough, a)
			*limit = math.FMA(-a, worst, *limit) + value[k]*worst
		}
	}
}
