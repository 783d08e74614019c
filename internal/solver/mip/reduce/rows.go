package reduce

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// worthTightening is the share of a coefficient that must go for a change to be made.
const worthTightening = 1e-3

// reduceRows removes the rows that are redundant, forcing or a bound, and tightens
// the others, with the bounds of their integer columns.
func (r *reducer) reduceRows() {
	p := r.p
	for i := range int32(len(p.RowLower)) {
		index, value := p.Rows.Line(i)
		if len(index) == 1 {
			r.confine(index[0], value[0], p.RowLower[i], p.RowUpper[i])
			r.dropRow(i)
			continue
		}
		r.roundSides(i)
		least, most := r.activity(i, p.Lower, p.Upper)
		lower, upper := p.RowLower[i], p.RowUpper[i]
		meetsLower, meetsUpper := least.over(lower) >= -least.noise(), most.over(upper) <= most.noise()
		switch {
		case least.over(upper) > least.tolerance() || -most.over(lower) > most.tolerance() || lower-upper > least.tolerance():
			r.Infeasible = true
			return
		case meetsLower && meetsUpper:
			r.dropRow(i)
		case least.over(upper) >= -least.noise():
			r.force(i, 1)
		case most.over(lower) <= most.noise():
			r.force(i, -1)
		default:
			if lower < upper && meetsLower {
				p.RowLower[i] = math.Inf(-1)
				r.tightenCoefficients(i, 1, most.over(upper), &p.RowUpper[i])
			} else if lower < upper && meetsUpper {
				p.RowUpper[i] = math.Inf(1)
				r.tightenCoefficients(i, -1, -least.over(lower), &p.RowLower[i])
			}
			r.boundIntegers(i)
		}
	}
}

// term returns the range of a·x_j. A huge bound counts as none, lest it swamp a sum.
func (r *reducer) term(j int32, a float64) (low, high float64) {
	lower, upper := r.p.Lower[j], r.p.Upper[j]
	if math.Abs(lower) >= program.Huge {
		lower = math.Inf(-1)
	}
	if math.Abs(upper) >= program.Huge {
		upper = math.Inf(1)
	}
	if a > 0 {
		return a * lower, a * upper
	}
	return a * upper, a * lower
}

// force fixes each column of row i where it makes sign times the row least.
func (r *reducer) force(i int32, sign float64) {
	index, value := r.p.Rows.Line(i)
	for k, j := range index {
		v := r.p.Lower[j]
		if sign*value[k] < 0 {
			v = r.p.Upper[j]
		}
		r.restrict(j, v, v)
	}
	r.dropRow(i)
}

// roundSides moves the limits of a row of integer columns to values that it can take.
func (r *reducer) roundSides(i int32) {
	p := r.p
	index, value := p.Rows.Line(i)
	for _, j := range index {
		if !p.Integer[j] {
			return
		}
	}
	step := program.Divisor(value)
	if step == 0 {
		return
	}
	lower, upper := p.RowLower[i]/step, p.RowUpper[i]/step
	slack := program.Integrality + program.Tolerance(value)/step
	if slack > 0.1 {
		return
	}
	if whole := math.Ceil(lower - slack - program.Rounding*math.Abs(lower)); whole > lower+slack {
		p.RowLower[i] = whole * step
	}
	if whole := math.Floor(upper + slack + program.Rounding*math.Abs(upper)); whole < upper-slack {
		p.RowUpper[i] = whole * step
	}
	if gap := p.RowUpper[i] - p.RowLower[i]; gap < -step/2 {
		r.Infeasible = true
	} else if gap < 0 {
		p.RowLower[i] = p.RowUpper[i]
	}
}

// tightenCoefficients works on sign·row ≤ sign·limit, whose largest value has some excess over
// the limit. If one step of an integer column from its worst bound makes the row redundant, its
// coefficient need be no larger than that.
func (r *reducer) tightenCoefficients(i int32, sign, excess float64, limit *float64) {
	p := r.p
	index, value := p.Rows.Line(i)
	if math.IsInf(excess, 1) || excess < 100*program.Feasibility {
		return
	}
	// The limit is built up again from the terms, so that a big M leaves no rounding error.
	changed := false
	for k, j := range index {
		if p.Integer[j] && math.Abs(value[k])*(1-worthTightening) > excess {
			value[k], changed = math.Copysign(excess, value[k]), true
			r.changed()
		}
	}
	if changed {
		least, most := r.activity(i, p.Lower, p.Upper)
		if sign < 0 {
			most = least
		}
		*limit = tidy(most.over(sign*excess), most.inexact)
	}
}

// boundIntegers tightens the integer columns of row i. Continuous ones wait for
// probing, since bounds that are only implied would hide that a column is free.
func (r *reducer) boundIntegers(i int32) {
	p := r.p
	least, most := r.activity(i, p.Lower, p.Upper)
	above, below := max(-least.over(p.RowUpper[i]), 0)+least.noise(), max(most.over(p.RowLower[i]), 0)+most.noise()
	index, value := p.Rows.Line(i)
	for k, j := range index {
		a := math.Abs(value[k])
		if span := a * (p.Upper[j] - p.Lower[j]); !p.Integer[j] || span <= above && span <= below {
			continue
		}
		rise, fall := above/a, below/a
		if value[k] < 0 {
			rise, fall = fall, rise
		}
		lower, upper := math.Inf(-1), math.Inf(1)
		if rise < program.Huge {
			upper = p.Lower[j] + rise
		}
		if fall < program.Huge {
			lower = p.Upper[j] - fall
		}
		r.restrict(j, lower, upper)
	}
}
