package presolve

import (
	"iter"
	"math"
)

// term is a coefficient. A random one has a place, and the model's own value.
type term struct {
	row, column, place int32
	value              float64
}

const noPlace = -1

func (t *term) random() bool { return t.place != noPlace }

// entry is a coefficient in the lists of its row and of its column.
type entry struct {
	term
	left, right, up, down *entry
}

// entryPool hands out entries that never move.
type entryPool []entry

// poolGrowth is how many entries are allocated at once.
const poolGrowth = 256

func (p *entryPool) next() *entry {
	if len(*p) == cap(*p) {
		*p = make(entryPool, 0, poolGrowth)
	}
	*p = (*p)[:len(*p)+1]
	return &(*p)[len(*p)-1]
}

// inRow yields a row's entries. The one in hand may be removed.
func (c *core) inRow(i int32) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for e := c.rows[i].first; e != nil && yield(e); e = e.right {
			c.work++
		}
	}
}

// inColumn yields a column's entries. The one in hand may be removed.
func (c *core) inColumn(j int32) iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for e := c.columns[j].first; e != nil && yield(e); e = e.down {
			c.work++
		}
	}
}

// find returns the entry in a row and a column, or nil.
func (c *core) find(i, j int32) *entry {
	if c.rows[i].length < c.columns[j].length {
		for e := range c.inRow(i) {
			if e.column == j {
				return e
			}
		}
		return nil
	}
	for e := range c.inColumn(j) {
		if e.row == i {
			return e
		}
	}
	return nil
}

// partner returns the other entry of a row that has two.
func (e *entry) partner() *entry {
	if e.left != nil {
		return e.left
	}
	return e.right
}

func (c *core) insert(i, j int32, value float64, place int32) {
	e := c.entries.next()
	e.term = term{i, j, place, value}
	c.link(e)
}

func (c *core) link(e *entry) {
	r, v := &c.rows[e.row], &c.columns[e.column]
	e.right, e.down = r.first, v.first
	if r.first != nil {
		r.first.left = e
	}
	if v.first != nil {
		v.first.up = e
	}
	r.first, v.first = e, e
	if size := math.Abs(e.value); size > 0 {
		r.least, r.most = min(r.least, size), max(r.most, size)
	}
	c.count(e, 1)
}

func (c *core) remove(e *entry) {
	if e.left != nil {
		e.left.right = e.right
	} else {
		c.rows[e.row].first = e.right
	}
	if e.right != nil {
		e.right.left = e.left
	}
	if e.up != nil {
		e.up.down = e.down
	} else {
		c.columns[e.column].first = e.down
	}
	if e.down != nil {
		e.down.up = e.up
	}
	c.count(e, -1)
}

// count adds an entry to the tallies of its row and column, or with −1 takes it out.
func (c *core) count(e *entry, change int32) {
	r, v := &c.rows[e.row], &c.columns[e.column]
	r.length, r.key = r.length+change, 0
	v.length += change
	if e.random() {
		r.random += change
		v.random += change
	}
	for _, s := range sides {
		if e.random() || r.has(s.times(e.value)) {
			v.locks[s] += change
		}
	}
	c.countActivity(e, change)
	c.touchRow(e.row)
	c.touchColumn(e.column)
}
