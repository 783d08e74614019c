package presolve

import "math"

const (
	// longestPivotRow is the most entries of a row that is added to others. Longer
	// ones make dense rows, and a chain of them takes quadratic time.
	longestPivotRow = 64
	// overlap is how many times more products than it removes entries a
	// substitution may have before it is not worth counting its fill.
	overlap = 3
	// pivotTries is how many of its rows are tried for a variable.
	pivotTries = 3
)

// trySubstitution eliminates a variable by one of its shortest rows, if it can.
func (c *core) trySubstitution(j int32) {
	if v := &c.columns[j]; !v.removable() || !v.certain() {
		return
	}
	var shortest [pivotTries]*entry
	for e := range c.inColumn(j) {
		if !c.pivotal(e) {
			continue
		}
		for k := 0; k < pivotTries && e != nil; k++ {
			if shortest[k] == nil || c.rows[e.row].length < c.rows[shortest[k].row].length {
				shortest[k], e = e, shortest[k]
			}
		}
	}
	for _, e := range shortest {
		if e == nil {
			return
		}
		// Of a doubleton, the shorter column is cheaper to move.
		if c.rows[e.row].length == 2 {
			if other := e.partner(); c.columns[other.column].length < c.columns[j].length && c.pivotal(other) && c.substitute(other) {
				return
			}
		}
		if c.substitute(e) {
			return
		}
	}
}

// pivotal holds the tests of a pivot that take constant time.
func (c *core) pivotal(e *entry) bool {
	r, v := &c.rows[e.row], &c.columns[e.column]
	if !r.equation() && v.locks[lower] != 1 && v.locks[upper] != 1 {
		return false
	}
	return v.removable() && v.certain() && r.random == 0 && c.recoverable(e) &&
		(v.length == 1 || r.length <= longestPivotRow && int(r.length-1)*int(v.length-1) <= overlap*int(r.length+v.length))
}

// binding returns a limit that the pivot's row meets at some optimum. That of an
// inequality does if the row alone keeps the variable from getting cheaper.
func (c *core) binding(e *entry) (limit side, ok bool) {
	r, v := &c.rows[e.row], &c.columns[e.column]
	if r.equation() {
		return lower, true
	}
	for _, s := range sides {
		if limit := s.times(e.value); r.has(limit) && v.locks[s] == 1 && c.leans(e.column, s) && c.implies(e, s, limit) {
			return limit, true
		}
	}
	return lower, false
}

// substitute eliminates a pivotal entry's variable and row, if the variable is
// implied free or the row is a doubleton, whose other variable can take the bounds.
func (c *core) substitute(e *entry) bool {
	r, v := &c.rows[e.row], &c.columns[e.column]
	limit, ok := c.binding(e)
	if !ok {
		return false
	}
	var needed [2]bool
	for _, s := range sides {
		needed[s] = !c.implies(e, s, limit) && !c.implied(e.column, s)
		if needed[s] && !c.takesBound(e, s) {
			return false
		}
	}
	if !c.accurate(e, limit) || !c.sparse(e) {
		return false
	}
	if !r.equation() {
		c.steps = append(c.steps, &boundLimit{row: e.row, limit: limit, terms: c.copyRow(e.row, nil)})
		c.setLimit(e.row, limit.opposite(), r.limits[limit], r.folded[limit])
	}
	for _, s := range sides {
		if needed[s] {
			other := e.partner()
			rest := cancel(r.limit(limit), -float64(e.value*v.bound(s)))
			c.tighten(other, s.times(e.value).opposite(), affine{base: rest / other.value})
		}
	}
	c.eliminate(e, limit)
	return true
}

// takesBound reports whether the pivot's row is a doubleton whose other variable
// can stand in for a bound of the pivot's.
func (c *core) takesBound(e *entry, s side) bool {
	r := &c.rows[e.row]
	if r.length != 2 || r.shift.random() {
		return false
	}
	other := e.partner()
	return c.bounding(other) && !c.magnifies(other) && spread*math.Abs(other.value) >= math.Abs(e.value) && !c.columns[other.column].randomBounds() &&
		math.Abs(e.value*c.columns[e.column].bound(s)) < vast
}

// eliminate replaces the pivot's variable by (limit − the other terms)/pivot.
func (c *core) eliminate(pivot *entry, limit side) {
	i, j := pivot.row, pivot.column
	r, cost := &c.rows[i], c.columns[j].cost.base
	c.recordRecovery(pivot)
	c.steps = append(c.steps, &pivotRow{pivot.term})
	c.columns[j].priced = true
	c.recordColumn(j, pivot)

	c.remove(pivot)
	for target := range c.inColumn(j) {
		factor := target.value / pivot.value
		for e := range c.inRow(i) {
			value := -float64(factor * e.value)
			if old := c.find(target.row, e.column); old != nil {
				value, _ = combine(old.value, value)
				c.remove(old)
			}
			if value != 0 {
				c.insert(target.row, e.column, value, noPlace)
			}
		}
		for _, s := range sides {
			c.fold(target.row, s, float64(factor*r.limit(limit)), math.Abs(factor)*r.folded[limit])
		}
		if shift := &c.rows[target.row].shift; r.shift.random() {
			shift.slope, _ = combine(shift.slope, -float64(factor*r.shift.slope))
			shift.place = r.shift.place
		}
	}
	if price := cost / pivot.value; price != 0 {
		c.addConstant(price, r.randomLimit(limit))
		for e := range c.inRow(i) {
			other := &c.columns[e.column].cost
			other.base, _ = combine(other.base, -float64(price*e.value))
		}
	}
	c.removeColumn(j)
	c.removeRow(i)
}
