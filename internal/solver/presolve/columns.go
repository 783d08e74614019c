package presolve

import "math"

// examineColumn removes a variable that is fixed, that no row keeps from its
// cheaper bound (as in an empty column), or that is only a slack.
func (c *core) examineColumn(j int32) {
	v := &c.columns[j]
	if !v.randomBounds() && v.bound(lower) > v.bound(upper) {
		c.infeasible = true
	}
	if !v.removable() || c.infeasible {
		return
	}
	if v.fixed() {
		c.fix(j, lower)
		return
	}
	costless := v.cost == affine{}
	if costless && v.length == 0 && !v.randomBounds() {
		c.fixAt(j, min(max(0, v.bound(lower)), v.bound(upper)))
		return
	}
	for _, s := range sides {
		if v.locks[s] > 0 || !c.leans(j, s) {
			continue
		}
		// Nothing would be gained by moving a variable without cost to a big-M bound.
		if bound := v.bound(s); finite(bound) && (!costless || c.ordinaryAmount(bound)) && c.fix(j, s) {
			return
		}
		if costless && !finite(v.bound(s)) && c.removeFreeSlack(j) {
			return
		}
	}
	if costless && v.length == 1 && v.certain() && c.recoverable(v.first) {
		c.removeSlack(v.first)
	}
}

// leans reports whether a move towards that side raises the cost in no node.
func (c *core) leans(j int32, s side) bool {
	return s.sign()*c.ranges.extreme(c.columns[j].cost, s) <= 0
}

// fix removes a variable at a finite bound, unless random data are in the way.
func (c *core) fix(j int32, s side) bool {
	v := &c.columns[j]
	value := v.bound(s)
	if value != 0 && v.random > 0 || math.Abs(value) >= vast || !c.admits(j, s.opposite(), value) {
		return false
	}
	c.fixAt(j, value)
	return true
}

func (c *core) fixAt(j int32, value float64) {
	c.recordColumn(j, nil)
	if value != 0 {
		c.fixings = append(c.fixings, fixing{j, value})
		c.addConstant(value, c.columns[j].cost)
		for e := range c.inColumn(j) {
			for _, s := range sides {
				c.fold(e.row, s, float64(e.value*value), math.Abs(e.value*value))
			}
		}
	}
	c.removeColumn(j)
}

// addConstant adds factor·a to the objective.
func (c *core) addConstant(factor float64, a affine) {
	c.constant.add(float64(factor * a.base))
	if a.random() {
		c.randomConstant[a.place] += factor * a.slope
	}
}

// recoverable reports whether postsolve may compute an entry's variable from its row.
func (c *core) recoverable(e *entry) bool {
	r := &c.rows[e.row]
	return !r.keep && r.stage == c.columns[e.column].stage && spread*math.Abs(e.value) >= r.most
}

// removeFreeSlack removes a variable without cost that can grow until all its
// rows are met, and those rows.
func (c *core) removeFreeSlack(j int32) bool {
	if !c.columns[j].certain() {
		return false
	}
	for e := range c.inColumn(j) {
		if !c.recoverable(e) {
			return false
		}
	}
	for e := range c.inColumn(j) {
		c.recordRecovery(e)
		c.removeRow(e.row)
	}
	c.recordColumn(j, nil)
	c.removeColumn(j)
	return true
}

// removeSlack removes a column singleton without cost, and widens its row's
// limits by what it could add.
func (c *core) removeSlack(e *entry) {
	v := &c.columns[e.column]
	c.recordRecovery(e)
	c.recordColumn(e.column, nil)
	c.removeColumn(e.column)
	for _, s := range sides {
		term := float64(e.value * v.bound(s.opposite().times(e.value)))
		if finite(term) {
			c.fold(e.row, s, term, math.Abs(term))
		} else {
			c.setLimit(e.row, s, sum{high: s.infinity()}, 0)
		}
	}
}

// fixDominatedColumns fixes the variables whose reduced cost has one sign for all
// dual feasible multipliers, as far as the column singletons confine those.
func (c *core) fixDominatedColumns() {
	multipliers, witnesses := c.multiplierBounds()
	for j := range int32(len(c.columns)) {
		v := &c.columns[j]
		if !v.removable() || !v.certain() || witnesses[j] {
			continue
		}
		for _, s := range sides {
			if !finite(v.bound(s)) {
				continue
			}
			// This is the reduced cost that points least towards the side.
			reduced, size := v.cost.base, math.Abs(v.cost.base)
			for e := range c.inColumn(j) {
				term := e.value * multipliers[e.row][s.opposite().times(e.value)]
				if reduced, size = reduced-term, size+math.Abs(term); !finite(term) {
					break
				}
			}
			if s.sign()*reduced < -size/spread && c.fix(j, s) {
				break
			}
		}
	}
}

// multiplierBounds returns an interval for each row's multiplier, per unit of a
// node's weight, and marks the variables from which the intervals follow.
func (c *core) multiplierBounds() (bounds [][2]float64, witnesses []bool) {
	bounds, witnesses = make([][2]float64, len(c.rows)), make([]bool, len(c.columns))
	for i := range c.rows {
		for _, s := range sides {
			if c.rows[i].has(s.opposite()) {
				bounds[i][s] = s.infinity()
			}
		}
	}
	tightest := make([][2]*entry, len(c.rows))
	for j := range c.columns {
		v := &c.columns[j]
		if v.length != 1 || !v.removable() || !v.certain() {
			continue
		}
		for _, open := range sides {
			if e := v.first; !finite(v.bound(open)) && c.recoverable(e) {
				if s, price := open.times(e.value), v.cost.base/e.value; s.sign()*price < s.sign()*bounds[e.row][s] {
					bounds[e.row][s], tightest[e.row][s] = price, e
				}
			}
		}
	}
	for _, pair := range tightest {
		for _, e := range pair {
			if e != nil {
				witnesses[e.column] = true
			}
		}
	}
	return bounds, witnesses
}
