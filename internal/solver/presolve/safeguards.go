package presolve

import "math"

// combine returns a + b, with zero for noise, and whether the sum keeps enough
// digits of both to stand for them.
func combine(a, b float64) (total float64, accurate bool) {
	total = a + b
	small, large := min(math.Abs(a), math.Abs(b)), max(math.Abs(a), math.Abs(b))
	if math.Abs(total) <= noise*large {
		return 0, math.Abs(total) <= unseen
	}
	return total, small == 0 || spread*min(small, math.Abs(total)) >= large
}

// sparse reports whether substitution by a pivot leaves no more entries than
// there were, none of them doubtful, and each random number with one source.
func (c *core) sparse(pivot *entry) bool {
	r, v := &c.rows[pivot.row], &c.columns[pivot.column]
	growth, largest := 1-r.length-v.length, 0.0
	for target := range c.inColumn(pivot.column) {
		if target == pivot {
			continue
		}
		t, factor := &c.rows[target.row], target.value/pivot.value
		// Later stages would depend on more variables, and cuts need more dimensions.
		if t.stage > v.stage && r.length > 2 {
			return false
		}
		if r.shift.random() && !c.takesShift(t, r.shift, factor) {
			return false
		}
		largest = max(largest, math.Abs(target.value))
		for e := range c.inRow(pivot.row) {
			if e == pivot {
				continue
			}
			value := -float64(factor * e.value)
			if old := c.find(target.row, e.column); old == nil {
				growth++
			} else {
				var ok bool
				if value, ok = combine(old.value, value); !ok || old.random() {
					return false
				}
				if value == 0 {
					growth--
					continue
				}
			}
			if size := math.Abs(value); size > max(t.most, spread*t.least) || size < min(t.least, t.most/spread) {
				return false
			}
		}
	}
	return growth <= 0 && math.Abs(pivot.value) >= stable*min(r.most, largest)
}

// takesShift reports whether a row's limits can follow that multiple of a shift too.
func (c *core) takesShift(r *row, shift affine, factor float64) bool {
	if !r.shift.random() {
		return r.has(lower) || r.has(upper)
	}
	_, accurate := combine(r.shift.slope, -float64(factor*shift.slope))
	return r.shift.place == shift.place && accurate
}

// accurate reports whether substitution by a pivot makes neither its variable
// nor the objective a small difference of large numbers.
func (c *core) accurate(pivot *entry, limit side) bool {
	r := &c.rows[pivot.row]
	amount := c.ranges.magnitude(r.randomLimit(limit))
	if r.length == 1 {
		return amount < vast
	}
	if !c.ordinaryAmount(amount / pivot.value) {
		return false
	}
	price := c.columns[pivot.column].cost.base / pivot.value
	if price == 0 {
		return true
	}
	var signs [2]bool
	largest := 0.0
	for e := range c.inRow(pivot.row) {
		if e == pivot {
			continue
		}
		v, moved := &c.columns[e.column], -float64(price*e.value)
		// A cost that is lost beside a far larger one is no loss. One that is left
		// of two which cancel is.
		if _, ok := combine(v.cost.base, moved); !ok && v.cost.base*moved < 0 {
			return false
		}
		for _, s := range sides {
			if s.sign()*v.bound(s) > 0 {
				signs[s.times(moved)] = true
			}
		}
		largest = max(largest, math.Abs(moved))
	}
	// A sum of terms of one sign may hand on any cost, even a penalty.
	return amount == 0 && signs != [2]bool{true, true} || c.ordinaryCost(largest)
}

// ordinary holds the sizes by which big-M numbers and penalties are told from
// the rest. Each is zero until it is needed.
type ordinary struct{ amount, cost float64 }

const (
	// ordinaryShare is the share of a model's limits and bounds that may be tiny
	// without making the others look like big-M numbers.
	ordinaryShare = 0.1
	// plainAmount caps the ordinary size, for a model that has big-M numbers and no others.
	plainAmount = 100
)

// ordinaryAmount reports whether a variable of that size is no big-M number.
func (c *core) ordinaryAmount(v float64) bool {
	return v == 0 || math.Abs(v) <= spread*c.usualAmount()
}

// remote is the ratio to the usual amount from which a bound may be far from any plan.
const remote = 1e4

func (c *core) remote(bound affine) bool {
	size := c.ranges.magnitude(bound)
	return size != 0 && size > remote*c.usualAmount()
}

// usualAmount returns, as a power of two, the size of the model's smaller limits and bounds.
func (c *core) usualAmount() float64 {
	if c.ordinary.amount > 0 {
		return c.ordinary.amount
	}
	const fractionBits, exponents = 52, 1 << 11
	var counts [exponents]int
	total := 0
	note := func(v float64) {
		if v != 0 && finite(v) {
			counts[math.Float64bits(math.Abs(v))>>fractionBits]++
			total++
		}
	}
	for _, r := range c.problem.Model.Rows {
		note(r.RHS)
	}
	for _, v := range c.problem.Model.Variables {
		note(v.Lower)
		note(v.Upper)
	}
	c.ordinary.amount = plainAmount
	for exponent, smaller := 0, 0; total > 0; exponent++ {
		if smaller += counts[exponent]; float64(smaller) > ordinaryShare*float64(total) {
			c.ordinary.amount = min(plainAmount, math.Float64frombits(uint64(exponent+1)<<fractionBits))
			break
		}
	}
	return c.ordinary.amount
}

// ordinaryCost reports whether a cost of that size is no penalty. The measure is
// the least cost, since all but one of a model's may be penalties.
func (c *core) ordinaryCost(size float64) bool {
	if c.ordinary.cost == 0 {
		c.ordinary.cost = math.Inf(1)
		for j, v := range c.problem.Model.Variables {
			cost := math.Abs(v.Cost)
			if random := c.columns[j].cost; random.random() {
				random.base = 0
				cost = c.ranges.magnitude(random)
			}
			if cost > 0 {
				c.ordinary.cost = min(c.ordinary.cost, cost)
			}
		}
	}
	return size <= spread*c.ordinary.cost
}
