package presolve

import "math"

// extremeTerm returns the least or the greatest a·x of an entry, if it has one.
func (c *core) extremeTerm(e *entry, s side) (value float64, ok bool) {
	value = float64(e.value * c.columns[e.column].bound(s.times(e.value)))
	return value, !e.random() && math.Abs(value) < vast
}

func (c *core) countActivity(e *entry, change int32) {
	r := &c.rows[e.row]
	for _, s := range sides {
		if value, ok := c.extremeTerm(e, s); !ok {
			r.open[s] += change
		} else if value != 0 {
			r.activity[s].add(float64(change) * value)
		}
	}
}

// overshoot returns the most by which a row's activity can pass one of its
// limits, in any node, in the direction of a side. Noise gives exactly zero.
// The entry held, if not nil, has its variable at the bound that opposes this.
func (c *core) overshoot(i int32, direction, limit side, held *entry) float64 {
	r := &c.rows[i]
	total, open := r.activity[direction], r.open[direction]
	if held != nil {
		if free, ok := c.extremeTerm(held, direction); ok {
			total.add(-free)
		} else {
			open--
		}
		if value, ok := c.extremeTerm(held, direction.opposite()); ok {
			total.add(value)
		} else {
			open++
		}
	}
	if open > 0 {
		return math.Inf(1)
	}
	total.add(-r.limits[limit].high)
	total.add(-r.limits[limit].low)
	total.add(-c.ranges.extreme(r.shift, direction.opposite()))
	excess := direction.sign() * total.value()
	if excess != 0 && math.Abs(excess) <= unseen*r.least {
		// The running sum may be all that is off, so the terms decide.
		if size := c.termSize(i, direction, held) + r.folded[limit]; size == 0 && !r.shift.random() || math.Abs(excess) <= noise*size {
			return 0
		}
	}
	return excess
}

// termSize returns Σ|a·x| at the point that overshoot looks at.
func (c *core) termSize(i int32, direction side, held *entry) float64 {
	size := 0.0
	for e := range c.inRow(i) {
		s := direction
		if e == held {
			s = s.opposite()
		}
		value, _ := c.extremeTerm(e, s)
		size += math.Abs(value)
	}
	return size
}

// implies reports whether an entry's row, were that limit its relevant one, keeps
// the variable within a bound, given the bounds of the others.
func (c *core) implies(e *entry, bound, limit side) bool {
	return !finite(c.columns[e.column].bound(bound)) ||
		c.rows[e.row].has(limit) && c.overshoot(e.row, bound.times(e.value).opposite(), limit, e) <= 0
}

// implied reports whether some row keeps a variable within a bound. Only rows of
// the variable's own stage count, since a decomposition solves it without the later ones.
func (c *core) implied(j int32, bound side) bool {
	for e := range c.inColumn(j) {
		r := &c.rows[e.row]
		if !r.keep && r.stage == c.columns[j].stage && math.Abs(e.value) >= stable*r.most && c.implies(e, bound, bound.times(e.value)) {
			return true
		}
	}
	return false
}
