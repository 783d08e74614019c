package presolve

// history is what postsolve needs of the reductions, each list in their order.
type history struct {
	// fixings has the variables that were fixed at a value other than zero.
	fixings    []fixing
	recoveries []*recovery
	steps      []dualStep
	// store is the rest of the block from which lists of terms are cut.
	store []term
}

// storeGrowth is the least number of terms that are allocated at once.
const storeGrowth = 1024

// room returns an empty list with room for n terms.
func (h *history) room(n int32) []term {
	if int(n) > len(h.store) {
		h.store = make([]term, max(n, storeGrowth))
	}
	list := h.store[:0:n]
	h.store = h.store[n:]
	return list
}

// copyRow returns a row's terms but for one entry, which may be nil.
func (c *core) copyRow(i int32, except *entry) []term {
	terms := c.room(c.rows[i].length)
	for e := range c.inRow(i) {
		if e != except {
			terms = append(terms, e.term)
		}
	}
	return terms
}

// recordRecovery notes that an entry's variable follows from its row as it is now.
func (c *core) recordRecovery(e *entry) {
	r, v := &c.rows[e.row], &c.columns[e.column]
	c.recoveries = append(c.recoveries, &recovery{
		pivot: e.term, others: c.copyRow(e.row, e), shift: r.shift,
		limits: [2]float64{r.limit(lower), r.limit(upper)}, bounds: [2]float64{v.bound(lower), v.bound(upper)},
	})
}

// recordColumn notes a column as it leaves the core, but for one entry, which may
// be nil. It does so only if an earlier step needs the reduced cost.
func (c *core) recordColumn(j int32, except *entry) {
	v := &c.columns[j]
	if !v.priced {
		return
	}
	terms := c.room(v.length)
	for e := range c.inColumn(j) {
		if e != except {
			terms = append(terms, e.term)
		}
	}
	c.steps = append(c.steps, &pricing{column: j, cost: v.cost, terms: terms})
}

// recordBounds notes that a row's limit gives bounds to the chosen entries' variables.
func (c *core) recordBounds(i int32, limit side, remote bool, chosen func(*entry) bool) {
	terms, count := c.room(c.rows[i].length), 0
	for e := range c.inRow(i) {
		if terms = append(terms, e.term); chosen(e) {
			terms[count], terms[len(terms)-1] = e.term, terms[count]
			c.columns[e.column].priced = true
			count++
		}
	}
	if count > 0 {
		c.steps = append(c.steps, &impliedBounds{row: i, limit: limit, bounded: terms[:count], terms: terms, remote: remote})
	}
}
