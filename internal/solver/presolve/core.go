package presolve

import (
	"math"

	"github.com/phedge/phedge/scenario"
)

// core is the model as far as it is reduced, as a minimisation. Rows and columns
// keep their original numbers.
type core struct {
	problem *scenario.Problem
	layout  scenario.Layout
	ranges  *ranges

	rows    []row
	columns []column
	entries entryPool
	// The objective's constant is constant + Σ randomConstant[place]·(its value).
	constant       sum
	randomConstant []float64

	// changedRows and changedColumns await the cheap reductions. The candidates,
	// and the columns of staleRows, await substitution.
	changedRows, changedColumns, staleRows, candidates queue
	// work counts the entries visited.
	work, budget                int
	removedRows, removedColumns int
	infeasible                  bool
	ordinary                    ordinary
	history
}

// row is limits[lower] ≤ Σ a·x − shift ≤ limits[upper].
type row struct {
	limits [2]sum
	// shift has no base.
	shift affine
	// folded is the size of the terms that went into each limit.
	folded [2]float64
	// activity is the least and the greatest Σ a·x within the bounds, but for the
	// terms without an end, which open counts.
	activity [2]sum
	open     [2]int32
	// least and most are the smallest and the largest entry that the row ever had.
	least, most float64
	// key is the row's fingerprint, or zero if it has changed since.
	key uint64

	first                 *entry
	length, random, stage int32
	keep, gone            bool
}

func (r *row) limit(s side) float64 { return r.limits[s].value() }

func (r *row) has(s side) bool { return finite(r.limits[s].high) }

func (r *row) equation() bool { return r.limit(lower) == r.limit(upper) }

// randomLimit returns a limit with its shift.
func (r *row) randomLimit(s side) affine {
	return affine{r.limit(s), r.shift.slope, r.shift.place}
}

type column struct {
	bounds [2]affine
	cost   affine
	// locks counts the rows that may stop a move towards each side.
	locks [2]int32

	first                 *entry
	length, random, stage int32
	integer, quadratic    bool
	// priced reports that postsolve needs the column's reduced cost.
	priced, gone bool
}

// bound returns a bound that holds in every node.
func (v *column) bound(s side) float64 {
	if v.bounds[s].random() {
		return s.infinity()
	}
	return v.bounds[s].base
}

func (v *column) fixed() bool { return v.bound(lower) == v.bound(upper) }

func (v *column) randomBounds() bool { return v.bounds[lower].random() || v.bounds[upper].random() }

func (v *column) removable() bool { return !v.gone && !v.integer && !v.quadratic }

// certain reports that none of the column's numbers is random.
func (v *column) certain() bool { return v.random == 0 && !v.cost.random() && !v.randomBounds() }

// visits is how often presolve may visit each row, column and entry, on average.
// Models need a fraction of that, and it keeps the time linear for the rest.
const visits = 100

func newCore(p *scenario.Problem, layout scenario.Layout, ranges *ranges, keep []int) *core {
	m := p.Model
	rows, columns := len(m.Rows), len(m.Variables)
	c := &core{
		problem: p, layout: layout, ranges: ranges,
		rows: make([]row, rows), columns: make([]column, columns), randomConstant: make([]float64, len(p.Places)),
		changedRows: fullQueue(rows), changedColumns: fullQueue(columns), staleRows: fullQueue(rows), candidates: fullQueue(columns),
		budget: visits * (rows + columns + len(m.Matrix.Value) + len(p.Places)),
	}
	for i, r := range m.Rows {
		c.rows[i] = row{least: math.Inf(1), stage: int32(layout.RowStages[i])}
		c.rows[i].start(r.Bounds())
	}
	for _, list := range [][]int{keep, p.Expected} {
		for _, i := range list {
			c.rows[i].keep = true
		}
	}
	for j, v := range m.Variables {
		others, _ := m.Quadratic.Column(j)
		c.columns[j] = column{
			bounds: [2]affine{{base: v.Lower}, {base: v.Upper}}, cost: affine{base: m.Sense.Sign() * v.Cost},
			stage: int32(p.Stages[j]), integer: v.Integer, quadratic: len(others) > 0,
		}
	}
	for _, j := range m.Quadratic.Index {
		c.columns[j].quadratic = true
	}
	c.readPlaces()
	c.readMatrix()
	return c
}

func (r *row) start(least, most float64) {
	for s, limit := range [2]float64{least, most} {
		r.limits[s], r.folded[s] = sum{high: limit}, math.Abs(limit)
	}
}

func (c *core) readPlaces() {
	m := c.problem.Model
	for k, place := range c.problem.Places {
		value := affine{slope: 1, place: int32(k)}
		switch place.Kind {
		case scenario.RHS:
			around := m.Rows[place.Row]
			around.RHS = 0
			c.rows[place.Row].start(around.Bounds())
			c.rows[place.Row].shift = value
		case scenario.Cost:
			value.slope = m.Sense.Sign()
			c.columns[place.Variable].cost = value
		case scenario.Lower:
			c.columns[place.Variable].bounds[lower] = value
		case scenario.Upper:
			c.columns[place.Variable].bounds[upper] = value
		case scenario.Coefficient:
		}
	}
}

// readMatrix stores the entries row by row, which is how they are mostly read.
func (c *core) readMatrix() {
	matrix := &c.problem.Model.Matrix
	random := make([]bool, len(matrix.Value))
	for k, place := range c.problem.Places {
		if place.Kind == scenario.Coefficient {
			if at := matrix.Find(place.Row, place.Variable); at >= 0 {
				random[at] = true
			}
			c.insert(int32(place.Row), int32(place.Variable), place.Value(c.problem.Model), int32(k))
		}
	}
	ends := make([]int, len(c.rows))
	for _, i := range matrix.Index {
		ends[i]++
	}
	for i := 1; i < len(ends); i++ {
		ends[i] += ends[i-1]
	}
	entries := make([]entry, len(matrix.Value))
	for j := range int32(len(c.columns)) {
		rows, values := matrix.Column(int(j))
		for k, i := range rows {
			if !random[matrix.Start[j]+k] {
				ends[i]--
				entries[ends[i]].term = term{i, j, noPlace, values[k]}
			}
		}
	}
	// Lists grow at the front.
	for k := len(entries) - 1; k >= 0; k-- {
		if entries[k].value != 0 {
			c.link(&entries[k])
		}
	}
}

func (c *core) active() bool { return !c.infeasible && c.work < c.budget }

func (c *core) touchRow(i int32) {
	c.changedRows.push(i)
	c.staleRows.push(i)
}

func (c *core) touchColumn(j int32) {
	c.changedColumns.push(j)
	c.candidates.push(j)
}

// setBound changes a column's bound, and with it the activities of its rows.
func (c *core) setBound(j int32, s side, bound affine) {
	for e := range c.inColumn(j) {
		c.countActivity(e, -1)
	}
	c.columns[j].bounds[s] = bound
	for e := range c.inColumn(j) {
		c.countActivity(e, 1)
		c.touchRow(e.row)
	}
	c.touchColumn(j)
}

// setLimit changes a row's limit, and with it the locks of its columns.
func (c *core) setLimit(i int32, s side, limit sum, folded float64) {
	r := &c.rows[i]
	if r.has(s) != finite(limit.high) {
		change := int32(1)
		if r.has(s) {
			change = -1
		}
		for e := range c.inRow(i) {
			if !e.random() {
				c.columns[e.column].locks[s.times(e.value)] += change
				c.touchColumn(e.column)
			}
		}
	}
	r.limits[s], r.folded[s] = limit, folded
	c.touchRow(i)
}

// fold moves a constant term of a row into one of its limits. size is that of
// the numbers from which the term was made.
func (c *core) fold(i int32, s side, term, size float64) {
	r := &c.rows[i]
	if term == 0 || !r.has(s) {
		return
	}
	limit, folded := r.limits[s], r.folded[s]+size
	if limit.add(-term); math.Abs(limit.value()) <= r.tolerance(folded) {
		limit = sum{}
	}
	c.setLimit(i, s, limit, folded)
}

// tolerance is the most that counts as zero beside terms of that size.
func (r *row) tolerance(size float64) float64 { return min(noise*size, unseen*r.least) }

func (c *core) removeRow(i int32) {
	for e := range c.inRow(i) {
		c.remove(e)
	}
	c.rows[i].gone = true
	c.removedRows++
}

func (c *core) removeColumn(j int32) {
	for e := range c.inColumn(j) {
		c.remove(e)
	}
	c.columns[j].gone = true
	c.removedColumns++
}
