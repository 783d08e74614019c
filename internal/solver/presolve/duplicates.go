package presolve

import "math"

// mergeDuplicateRows leaves one of each set of rows that are multiples of each
// other, with the tightest of their limits.
func (c *core) mergeDuplicateRows() {
	first := make(map[uint64]int32, len(c.rows)-c.removedRows)
	values := make([]float64, len(c.columns))
	for i := range int32(len(c.rows)) {
		r := &c.rows[i]
		if r.keep || r.length < 2 || r.random > 0 || r.shift.random() || !c.active() {
			continue
		}
		if r.key == 0 {
			r.key = c.fingerprint(i)
		}
		if other, ok := first[r.key]; !ok {
			first[r.key] = i
		} else if factor, ok := c.multiple(other, i, values); ok {
			c.merge(other, i, factor)
		}
	}
}

// fingerprint is the same for rows of one stage that are multiples of each other,
// whatever the order of their entries.
func (c *core) fingerprint(i int32) uint64 {
	lead := c.rows[i].first
	for e := range c.inRow(i) {
		if e.column < lead.column {
			lead = e
		}
	}
	// The multiplier is 2⁶⁴ over the golden ratio, as in Fibonacci hashing.
	const scatter = 0x9e3779b97f4a7c15
	key := uint64(c.rows[i].stage)
	for e := range c.inRow(i) {
		h := (uint64(e.column)<<32 | uint64(math.Float32bits(float32(e.value/lead.value)))) * scatter
		key += (h ^ h>>32) * scatter
	}
	return key
}

// multiple returns the factor that makes row i of row k, if there is one. values
// is a zero for each column.
func (c *core) multiple(i, k int32, values []float64) (factor float64, ok bool) {
	a, b := &c.rows[i], &c.rows[k]
	if a.length != b.length || a.stage != b.stage {
		return 0, false
	}
	for e := range c.inRow(i) {
		values[e.column] = e.value
	}
	factor = values[b.first.column] / b.first.value
	ok = math.Abs(factor) >= negligible && math.Abs(factor) <= 1/negligible
	for e := range c.inRow(k) {
		ok = ok && math.Abs(factor*e.value-values[e.column]) <= rounding*math.Abs(values[e.column])
	}
	for e := range c.inRow(i) {
		values[e.column] = 0
	}
	return factor, ok
}

// merge removes row k, of which row i is that multiple.
func (c *core) merge(i, k int32, factor float64) {
	r, duplicate := &c.rows[i], &c.rows[k]
	for _, s := range sides {
		limit, folded := factor*duplicate.limit(s.times(factor)), math.Abs(factor)*duplicate.folded[s.times(factor)]
		if s.sign()*limit >= s.sign()*r.limit(s) {
			continue
		}
		if other := s.opposite(); r.has(other) {
			room, size := s.sign()*(limit-r.limit(other)), folded+r.folded[other]
			if c.infeasible = c.infeasible || -room > r.leeway(size); room <= r.tolerance(size) {
				limit = r.limit(other)
			}
		}
		c.steps = append(c.steps, &mergedLimit{row: i, source: k, limit: s, factor: factor})
		c.setLimit(i, s, sum{high: limit}, folded)
	}
	c.removeRow(k)
}
