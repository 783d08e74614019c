package domain

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/proof"
)

const (
	// worthwhile is the share of its range that a continuous or wide integer column must
	// lose. Smaller steps can follow one another without end.
	worthwhile = 0.1
	// wide is the range from which that holds for an integer column.
	wide = 1000
	// narrow is the range under which a continuous column is left alone.
	narrow = 1e-4
	// visitsPerRow and spareVisits limit one propagation, since integer bounds can
	// creep round a cycle of rows.
	visitsPerRow, spareVisits = 8, 200
)

// Propagate tightens bounds by the rows that changes have touched, and by the nogoods.
// It reports false if one of those cannot hold.
func (d *Domain) Propagate() bool {
	d.failure = reason{}
	feasible, head := d.propagateFresh(), 0
	for limit := visitsPerRow*len(d.rows) + spareVisits; feasible && head < limit; head++ {
		if feasible = !d.learning || d.propagateNogoods(); !feasible || head == len(d.queue) {
			break
		}
		i := d.queue[head]
		r := &d.rows[i]
		r.queued = false
		feasible = (!r.pressesUpper() || d.propagateSide(i, 1, r.upper)) && (!r.pressesLower() || d.propagateSide(i, -1, -r.lower))
	}
	d.dropQueue(head)
	d.because = reason{}
	return feasible
}

// exactFrom is the size of a row's terms from which their rounding could matter to a bound.
const exactFrom = 1e6

// slack returns how far the least value of sign times row i lies under a limit, without the terms that are
// huge. It also returns how many those are, and the size of the others that may have rounding errors.
func (d *Domain) slack(i int32, sign, limit float64) (slack float64, open int, size float64) {
	index, value := d.p.Rows.Line(i)
	least := 0.0
	for k, j := range index {
		a := sign * value[k]
		if bound := d.lowest(j, a); math.Abs(bound) >= program.Huge {
			open++
		} else {
			least, size = least+a*bound, size+math.Abs(a*bound)
		}
	}
	if d.Work += int64(10 + 3*len(index)); size < exactFrom || open > 1 {
		return limit - least, open, size
	}
	var exact proof.Sum
	size = 0
	for k, j := range index {
		a := sign * value[k]
		if bound := d.lowest(j, a); math.Abs(bound) < program.Huge {
			exact.AddProduct(a, bound)
			size += proof.Inexact(a, bound)
		}
	}
	return -exact.Less(limit), open, size
}

// lowest returns the bound of column j at which its term with a coefficient is least.
func (d *Domain) lowest(j int32, a float64) float64 {
	if a < 0 {
		return d.Upper[j]
	}
	return d.Lower[j]
}

// propagateSide draws the bounds that follow from sign·row ≤ limit.
func (d *Domain) propagateSide(i int32, sign, limit float64) bool {
	slack, open, size := d.slack(i, sign, limit)
	if open > 1 {
		return true
	}
	d.because = reason{row: i, sign: int8(sign)}
	if open == 0 && slack < 0 {
		if slack < -program.Feasibility-program.Rounding*size {
			d.failure = d.because
			return false
		}
		slack = 0
	}
	index, value := d.p.Rows.Line(i)
	d.Work += int64(3 * len(index))
	for k, j := range index {
		a, lower, upper := sign*value[k], d.Lower[j], d.Upper[j]
		if open == 0 && math.Abs(a)*(upper-lower) <= slack {
			continue
		}
		from := d.lowest(j, a)
		if open == 1 {
			if math.Abs(from) < program.Huge {
				continue
			}
			from = 0
		}
		room := slack
		if d.p.Integer[j] {
			room += program.Rounding * size // an error would be rounded to a whole unit
		}
		if !d.conclude(Change{j, a > 0, from + room/a}) {
			return false
		}
	}
	return true
}

// conclude applies a bound that a row implies, if it is worth it.
func (d *Domain) conclude(c Change) bool {
	j := c.Column
	if !(math.Abs(c.Value) < program.Huge/10) {
		return true
	}
	lower, upper := d.Lower[j], d.Upper[j]
	integer := d.p.Integer[j]
	switch {
	case integer && c.Upper:
		c.Value = program.Floor(c.Value)
	case integer:
		c.Value = program.Ceil(c.Value)
	case upper-lower < narrow:
		return true
	default:
		// The row's own test, with its tolerance, decides about infeasibility.
		c.Value = min(max(c.Value, lower), upper)
	}
	gain := c.Value - lower
	if c.Upper {
		gain = upper - c.Value
	}
	span := upper - lower
	if span >= program.Huge {
		span = max(1, math.Abs(c.Value))
	}
	if (!integer || upper-lower > wide) && gain < worthwhile*span {
		return true
	}
	return d.Tighten(c)
}
