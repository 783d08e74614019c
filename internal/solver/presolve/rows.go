package presolve

import "math"

// examineRow removes a row that is redundant (as an empty or a free one is),
// forcing or a singleton.
func (c *core) examineRow(i int32) {
	r := &c.rows[i]
	if r.gone || r.keep {
		return
	}
	var idle [2]bool
	for _, s := range sides {
		idle[s] = !r.has(s) || c.overshoot(i, s, s, nil) <= 0
	}
	if idle[lower] && idle[upper] {
		c.removeRow(i)
		return
	}
	for _, s := range sides {
		if idle[s] || r.shift.random() {
			continue
		}
		if room := c.overshoot(i, s.opposite(), s, nil); room <= 0 {
			if c.violated(i, s, -room) {
				c.infeasible = true
			} else {
				c.force(i, s)
			}
			return
		}
	}
	if r.length == 1 && c.removeSingletonRow(r.first, idle) {
		return
	}
	for _, s := range sides {
		if idle[s] && r.has(s) && !r.equation() {
			c.setLimit(i, s, sum{high: s.infinity()}, 0)
		}
	}
}

// examineTightest comes before a singleton row that would tighten a bound, and takes
// the tightest of its kind first. A long column then changes once, not once a row.
func (c *core) examineTightest(i int32) {
	bound := func(e *entry, s side) float64 {
		if r := &c.rows[e.row]; r.length == 1 && !r.keep && !r.shift.random() && !e.random() {
			return r.limit(s.times(e.value)) / e.value
		}
		return s.infinity()
	}
	for _, s := range sides {
		own := c.rows[i].first
		if c.rows[i].length != 1 || s.sign()*bound(own, s) >= s.sign()*c.columns[own.column].bound(s) {
			continue
		}
		tightest := own
		for e := range c.inColumn(own.column) {
			if s.sign()*bound(e, s) < s.sign()*bound(tightest, s) {
				tightest = e
			}
		}
		if tightest != own {
			c.examineRow(tightest.row)
		}
	}
}

// violated reports whether a row that misses a limit by so much is infeasible,
// rather than met as closely as its numbers are known.
func (c *core) violated(i int32, limit side, miss float64) bool {
	r := &c.rows[i]
	return miss > r.leeway(c.termSize(i, limit.opposite(), nil)+r.folded[limit])
}

// leeway is how far terms of that size may miss the row's limit.
func (r *row) leeway(size float64) float64 {
	return max(rounding*size, min(lastDigit*size, unseen*r.least))
}

// bounding reports whether an entry's row may give its variable a bound. The
// row's multiplier is restored from the variable's reduced cost, and that of a
// quadratic variable depends on the plan.
func (c *core) bounding(e *entry) bool {
	return !e.random() && !c.columns[e.column].quadratic && math.Abs(e.value) >= negligible*c.rows[e.row].most
}

// magnifies reports whether an entry is a large coefficient of an integer variable. A whole number that
// is within the tolerance of the bound which its row gives could then miss the row by far.
func (c *core) magnifies(e *entry) bool {
	return c.problem.Model.Variables[e.column].Integer && math.Abs(e.value) > 1
}

// admits reports whether a variable's bound on that side allows the value in every node.
func (c *core) admits(j int32, s side, value float64) bool {
	return s.sign()*(c.ranges.extreme(c.columns[j].bounds[s], s.opposite())-value) >= 0
}

// force fixes the variables of a row that meets a limit only at their bounds.
func (c *core) force(i int32, limit side) {
	loose := func(e *entry) bool { return !c.columns[e.column].fixed() }
	for e := range c.inRow(i) {
		s := limit.times(e.value)
		if loose(e) && !(c.bounding(e) && c.admits(e.column, s, c.columns[e.column].bound(s.opposite()))) {
			return
		}
	}
	c.recordBounds(i, limit, false, loose)
	for e := range c.inRow(i) {
		if s := limit.times(e.value); loose(e) {
			c.setBound(e.column, s, c.columns[e.column].bounds[s.opposite()])
		}
	}
	c.removeRow(i)
}

// removeSingletonRow turns the limits of a row with one entry into bounds,
// but for those that are idle.
func (c *core) removeSingletonRow(e *entry, idle [2]bool) bool {
	r, v := &c.rows[e.row], &c.columns[e.column]
	if !c.bounding(e) || c.magnifies(e) {
		return false
	}
	if r.shift.random() && r.equation() && c.pivotal(e) && c.substitute(e) {
		return true
	}
	bounds := v.bounds
	for _, limit := range sides {
		if !idle[limit] {
			bounds[limit.times(e.value)] = affine{r.limit(limit) / e.value, r.shift.slope / e.value, r.shift.place}
		}
	}
	if r.shift.random() || v.randomBounds() {
		// A random bound must be known in time, and be the tighter one in every node.
		if r.shift.random() && r.stage != v.stage {
			return false
		}
		for _, limit := range sides {
			bound := bounds[limit.times(e.value)]
			for _, s := range sides {
				if idle[limit] {
					break
				}
				if value := c.ranges.extreme(bound, s); !finite(value) || !c.admits(e.column, s, value) {
					return false
				}
			}
		}
	}
	for _, limit := range sides {
		if s := limit.times(e.value); !idle[limit] {
			if !finite(bounds[s].base) {
				return false
			}
			c.tighten(e, limit, bounds[s])
		}
	}
	c.removeRow(e.row)
	return true
}

// tighten gives an entry's variable the bound that a limit of its row implies,
// if that is tighter. The row is feasible, so bounds cross by rounding only.
func (c *core) tighten(e *entry, limit side, bound affine) {
	s, v := limit.times(e.value), &c.columns[e.column]
	if !bound.random() {
		bound = affine{base: min(max(bound.base, v.bound(lower)), v.bound(upper))}
	}
	if bound != v.bounds[s] {
		c.recordBounds(e.row, limit, c.remote(bound), func(other *entry) bool { return other == e })
		c.setBound(e.column, s, bound)
	}
}
