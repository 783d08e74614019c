// Package domain draws conclusions from bounds: it propagates them through the rows,
// takes them back, and keeps what is known about the values of binary variables.
package domain

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

// Change is a new bound for a column.
type Change struct {
	Column int32
	Upper  bool
	Value  float64
}

// Opposite returns the change that leaves an integer column its other values.
func (c Change) Opposite() Change {
	if c.Upper {
		return Change{c.Column, false, c.Value + 1}
	}
	return Change{c.Column, true, c.Value - 1}
}

// Domain holds bounds that are tightened step by step, and relaxed in reverse order.
type Domain struct {
	Lower, Upper []float64
	// Work grows by about one for each nanosecond of computing.
	Work int64

	p     *program.Program
	rows  []activity
	trail []Change // with the values that were replaced
	queue []int32
	// moved lists the integer columns that changed since Moved was last called.
	moved   []int32
	isMoved []bool
	history
	nogoods
}

// activity is the range of a row's value. It is updated, so it drifts, and only
// tells which rows are worth a look. Conclusions come from fresh sums.
type activity struct {
	least, most float64 // of the terms that are not huge
	// reach is the most that one term can vary: with more slack, no bound follows.
	reach               float64
	lower, upper        float64
	openLeast, openMost int32 // how many terms are huge
	queued              bool
}

// Reset gives the domain p's bounds, and all rows to Propagate.
func (d *Domain) Reset(p *program.Program) {
	d.p, d.trail, d.queue, d.moved = p, d.trail[:0], d.queue[:0], d.moved[:0]
	d.history, d.nogoods = history{}, nogoods{}
	d.Lower, d.Upper = append(d.Lower[:0], p.Lower...), append(d.Upper[:0], p.Upper...)
	d.rows, d.isMoved = lu.Sized(d.rows, len(p.RowLower)), lu.Zeros(d.isMoved, len(p.Cost))
	for i := range int32(len(d.rows)) {
		r := activity{lower: p.RowLower[i], upper: p.RowUpper[i], queued: true}
		index, value := p.Rows.Line(i)
		for k, j := range index {
			a, low, high := value[k], d.Lower[j], d.Upper[j]
			if a < 0 {
				low, high = high, low
			}
			lowValue, lowOpen := split(low)
			highValue, highOpen := split(high)
			r.least, r.openLeast = r.least+a*lowValue, r.openLeast+lowOpen
			r.most, r.openMost = r.most+a*highValue, r.openMost+highOpen
			if span := a * (high - low); span > r.reach {
				r.reach = span
			}
		}
		d.rows[i], d.queue = r, append(d.queue, i)
	}
	d.Work += 4 * p.Size()
}

// split returns a bound and 0, or 0 and 1 for one that is huge.
func split(bound float64) (float64, int32) {
	if math.Abs(bound) >= program.Huge {
		return 0, 1
	}
	return bound, 0
}

// Fixed tells whether column j has one value left.
func (d *Domain) Fixed(j int32) bool { return d.Lower[j] >= d.Upper[j] }

// Tighten applies a change, unless it says nothing new. It reports false, and
// changes nothing, if no value would be left.
func (d *Domain) Tighten(c Change) bool {
	j := c.Column
	old := d.Lower[j]
	if c.Upper {
		if old = d.Upper[j]; c.Value >= old {
			return true
		} else if c.Value < d.Lower[j] {
			return false
		}
	} else if c.Value <= old {
		return true
	} else if c.Value > d.Upper[j] {
		return false
	}
	if d.learning {
		d.record(c)
	}
	d.trail = append(d.trail, Change{j, c.Upper, old})
	d.set(c, true)
	return true
}

// Fix is Tighten for both bounds.
func (d *Domain) Fix(j int32, value float64) bool {
	return d.Tighten(Change{j, false, value}) && d.Tighten(Change{j, true, value})
}

func (d *Domain) set(c Change, tighter bool) {
	j := c.Column
	bound := &d.Lower[j]
	if c.Upper {
		bound = &d.Upper[j]
	}
	was, wasOpen := split(*bound)
	is, isOpen := split(c.Value)
	*bound = c.Value
	if d.p.Integer[j] && !d.isMoved[j] {
		d.isMoved[j], d.moved = true, append(d.moved, j)
	}
	step, opened := is-was, isOpen-wasOpen
	index, value := d.p.Columns.Line(j)
	for k, i := range index {
		r, a := &d.rows[i], value[k]
		var tight bool
		if (a > 0) != c.Upper {
			r.least, r.openLeast = r.least+a*step, r.openLeast+opened
			tight = r.pressesUpper()
		} else {
			r.most, r.openMost = r.most+a*step, r.openMost+opened
			tight = r.pressesLower()
		}
		if tighter && tight && !r.queued {
			r.queued, d.queue = true, append(d.queue, i)
		}
	}
	d.Work += int64(10 + 5*len(index))
}

func (r *activity) pressesUpper() bool {
	return r.openLeast == 0 && r.upper-r.least < r.reach || r.openLeast == 1 && r.upper < math.MaxFloat64
}

func (r *activity) pressesLower() bool {
	return r.openMost == 0 && r.most-r.lower < r.reach || r.openMost == 1 && r.lower > -math.MaxFloat64
}

// Mark returns a point to which Undo can go back.
func (d *Domain) Mark() int { return len(d.trail) }

// Since returns the changes after a mark, with the values that they replaced.
func (d *Domain) Since(mark int) []Change { return d.trail[mark:] }

// Undo takes back the changes after a mark.
func (d *Domain) Undo(mark int) {
	d.dropQueue(0)
	for k := len(d.trail) - 1; k >= mark; k-- {
		d.set(d.trail[k], false)
	}
	if d.learning {
		d.forget(mark)
	}
	d.trail = d.trail[:mark]
}

func (d *Domain) dropQueue(from int) {
	for _, i := range d.queue[from:] {
		d.rows[i].queued = false
	}
	d.queue = d.queue[:0]
}

// Moved returns the integer columns whose bounds changed since the last call. The
// list is valid until the next change.
func (d *Domain) Moved() []int32 {
	moved := d.moved
	for _, j := range moved {
		d.isMoved[j] = false
	}
	d.moved = d.moved[:0]
	return moved
}
