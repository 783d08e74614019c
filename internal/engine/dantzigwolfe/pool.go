// Package dantzigwolfe is the Dantzig–Wolfe master problem. It combines the known
// points and rays of groups of blocks into the cheapest plan that meets the
// linking rows, and its dual solution proposes prices.
package dantzigwolfe

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Row is a linking row: usage ≤ RHS if Sign is 1, ≥ if it is −1, = if it is 0.
type Row struct {
	Name      string
	RHS, Sign float64
	// Free means that the row cannot bind, so that its price is 0.
	Free bool
}

// Excess returns by how much a usage violates the row, or 0.
func (r Row) Excess(usage float64) float64 {
	switch {
	case r.Free:
		return 0
	case r.Sign == 0:
		return math.Abs(usage - r.RHS)
	}
	return max(0, r.Sign*(usage-r.RHS))
}

// Limits returns the interval of the row's usage.
func (r Row) Limits() (lower, upper float64) {
	lower, upper = r.RHS, r.RHS
	if r.Free || r.Sign > 0 {
		lower = math.Inf(-1)
	}
	if r.Free || r.Sign < 0 {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Prices returns the interval of the row's multiplier.
func (r Row) Prices() (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if r.Free || r.Sign > 0 {
		lower = 0
	}
	if r.Free || r.Sign < 0 {
		upper = 0
	}
	return lower, upper
}

// Column is a point or a ray of one group.
type Column struct {
	Group int
	Ray   bool
	Cost  float64
	// Usage has an entry for each of the group's rows.
	Usage []float64
	// Data is the caller's.
	Data []float64
	// Weight is the column's part in the last solution.
	Weight float64

	// index and value are the nonzeros of Usage, by row of the master.
	index  []int32
	value  []float64
	idle   int     // solves since it last had weight
	solved bool    // it is a row of the solver
	unit   float64 // what that row was divided by
}

// Master holds the columns and the basis of the last solve.
type Master struct {
	rows   []Row
	groups []group
	// columns are in the order of the solver's rows.
	columns []*Column
	spare   []*Column
	room    int // how many columns without weight a group may keep

	solver solver.Solver
	basis  qp.Basis
	cuts   []qp.Row
	// lastWork is the count at which the present solve pauses.
	lastWork int64
	// met means that some combination of the columns meets the rows.
	met bool
	// scale is each row's unit in the solver, and costUnit the objective's.
	scale    []float64
	costUnit float64
	last     Solution
	random   *rand.Rand
	// proposed has the prices of the last proximal solve. If box is not 0, the basis
	// comes from that, and the prices keep within box times their size of these.
	proposed []float64
	box      float64
}

type group struct {
	rows    []int
	columns []*Column
	// origin is the point that the group's cuts are measured from.
	origin *Column
	// value is the least Lagrangian of a point at the last prices.
	value float64
}

const (
	// A solution needs about a column for each row. A group may keep its share of
	// columnsPerRow times that without weight, and spareColumns more.
	columnsPerRow, spareColumns = 3, 8
	// grace is how many solves a column stays without weight in any case.
	grace = 3
	// rounding is the relative error of a column's numbers, and cancelled that of
	// a sum of them.
	rounding, cancelled = 1e-13, 1e-12
)

// New returns an empty master for groups that take part in the given rows.
func New(rows []Row, groups [][]int) *Master {
	m := &Master{rows: rows, groups: make([]group, len(groups)), scale: make([]float64, len(rows))}
	m.random = rand.New(rand.NewPCG(0, 0)) //nolint:gosec // a fixed order, not a secret
	for g, own := range groups {
		m.groups[g].rows = own
	}
	m.room = spareColumns + columnsPerRow*len(rows)/max(1, len(groups))
	return m
}

// Columns returns the columns, which are valid until the next Add or Solve.
func (m *Master) Columns() []*Column { return m.columns }

// Weighted reports whether a proximal solve has given the columns weights.
func (m *Master) Weighted() bool { return m.proposed != nil }

// Add takes a copy of a column, unless it has the like. It reports whether the
// column would improve the last solution.
func (m *Master) Add(c Column) bool {
	g := &m.groups[c.Group]
	if slices.ContainsFunc(g.columns, c.repeats) {
		return false
	}
	kept := m.reuse(g)
	*kept = Column{
		Group: c.Group, Ray: c.Ray, Cost: c.Cost,
		Usage: append(kept.Usage[:0], c.Usage...), Data: append(kept.Data[:0], c.Data...),
		index: kept.index[:0], value: kept.value[:0],
	}
	for k, u := range c.Usage {
		if u != 0 {
			kept.index, kept.value = append(kept.index, int32(g.rows[k])), append(kept.value, u)
		}
	}
	if m.last.Prices == nil {
		return true
	}
	value, size := m.lagrangian(kept)
	if !c.Ray {
		value -= g.value
	}
	return value < -cancelled*size
}

// reuse returns the storage of a new column in a group. While solves are rare,
// new columns replace the oldest of those that wait for one.
func (m *Master) reuse(g *group) *Column {
	waiting := slices.IndexFunc(g.columns, func(c *Column) bool { return !c.solved && !c.Ray })
	if waiting >= 0 && len(g.columns)-waiting >= m.room {
		c := g.columns[waiting]
		g.columns = append(slices.Delete(g.columns, waiting, waiting+1), c)
		return c
	}
	c := &Column{}
	if n := len(m.spare); n > 0 {
		c, m.spare = m.spare[n-1], m.spare[:n-1]
	}
	g.columns, m.columns = append(g.columns, c), append(m.columns, c)
	return c
}

func (c *Column) repeats(old *Column) bool {
	if old.Ray != c.Ray || old.Cost > c.Cost+rounding*math.Abs(c.Cost) {
		return false
	}
	return slices.EqualFunc(c.Usage, old.Usage, func(a, b float64) bool { return math.Abs(a-b) <= rounding*math.Abs(a) })
}

// lagrangian returns a column's value at the last prices, and the size of its terms.
func (m *Master) lagrangian(c *Column) (value, size float64) {
	if m.last.Status != Infeasible {
		value, size = c.Cost, math.Abs(c.Cost)
	}
	for k, i := range m.groups[c.Group].rows {
		term := m.last.Prices[i] * c.Usage[k]
		value, size = value+term, size+math.Abs(term)
	}
	return value, size
}

// prune drops, in each group that has too many, the columns that have gone
// longest without weight.
func (m *Master) prune() {
	var ages []int
	oldest := make([]int, len(m.groups))
	for n, g := range m.groups {
		ages = ages[:0]
		for _, c := range g.columns {
			if c.idle > 0 {
				ages = append(ages, c.idle)
			}
		}
		if oldest[n] = math.MaxInt; len(ages) > m.room {
			slices.Sort(ages)
			oldest[n] = max(grace, ages[m.room])
		}
	}
	m.drop(func(c *Column) bool { return c.idle > oldest[c.Group] && !c.Ray })
}

func (m *Master) drop(stale func(*Column) bool) {
	keep := make([]bool, len(m.columns))
	for k, c := range m.columns {
		if keep[k] = !stale(c); !keep[k] {
			m.spare = append(m.spare, c)
		}
	}
	for n := range m.groups {
		m.groups[n].columns = slices.DeleteFunc(m.groups[n].columns, stale)
	}
	m.basis.DropExtraRows(keep)
	m.columns = slices.DeleteFunc(m.columns, stale)
}
