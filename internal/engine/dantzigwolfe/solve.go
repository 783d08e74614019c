package dantzigwolfe

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Status tells what a solve found.
type Status int

// The ends of a solve.
const (
	Failed Status = iota
	// Optimal means that the columns' weights give the cheapest plan.
	Optimal
	// Infeasible means that no combination meets the rows. The prices are a direction
	// in which every combination uses more than there is.
	Infeasible
	// Unbounded means that some combination meets the rows, and that rays then
	// lower its cost without limit.
	Unbounded
	// Boxed is Optimal for prices near those of the last proximal solve. The weights may miss the rows.
	Boxed
	// Paused means that the work ran out. The next solve goes on from there.
	Paused
)

// Solution is the outcome of a solve. Its prices are valid until the next.
type Solution struct {
	Status Status
	Prices []float64
	// Work is about the nanoseconds spent, but the same on every machine.
	Work float64
}

const (
	// met is the relative violation of a row that counts as none.
	met = 5e-10
	// dearest bounds the scaled prices where rounding lets them run off.
	dearest = 1e6
	// zeroPrice is the solver's tolerance. A price within it may have a sign that some ray forbids.
	zeroPrice = 2e-9
	// A group's weights that miss 1 by more than lostWeight show a solve gone wrong.
	lostWeight = 1e-3
	// rayTolerance is the share of its terms that a ray must gain.
	rayTolerance = 1e-9
	// Stating a column is counted as columnWork, and entryWork for each entry.
	columnWork, entryWork = 100, 20
)

// Solve solves the master. Sizes has the size of each row's terms, and costs
// that of the objective's. It pauses after about that much work. Every group
// must have a point.
func (m *Master) Solve(ctx context.Context, sizes []float64, costs, work float64) Solution {
	m.prune()
	m.measure(sizes, costs)
	m.load()
	before := m.solver.Work()
	m.lastWork = before + int64(min(work, solver.Unlimited))
	if m.last.Status = m.solve(ctx, sizes); m.last.Status == Failed && m.solver.Work() > m.lastWork {
		m.last.Status = Paused
	}
	m.solver.Save(&m.basis)
	m.last.Work = float64(m.solver.Work() - before)
	for n := range m.groups {
		g := &m.groups[n]
		g.value = math.Inf(1)
		for _, c := range g.columns {
			if c.idle++; c.Weight > 0 {
				c.idle = 0
			}
			if m.last.Work += float64(columnWork + entryWork*len(c.Usage)); !c.Ray && m.last.Prices != nil {
				value, _ := m.lagrangian(c)
				g.value = min(g.value, value)
			}
		}
	}
	return m.last
}

func (m *Master) solve(ctx context.Context, sizes []float64) Status {
	if m.box > 0 {
		// Phase I would throw the basis away, and a master without a plan has no best prices.
		s := m.run(ctx, true, math.Inf(1))
		if s.Status == qp.Stopped {
			return Failed
		}
		solved := s.Status == qp.Optimal && m.read(s)
		if m.met, m.box = solved && m.meets(sizes), boxGrowth*m.box; m.met || !solved || m.box > widestBox {
			m.box = 0
		}
		if solved {
			return Boxed
		}
	}
	if !m.met {
		// Phase I.
		if s := m.run(ctx, false, 1); s.Status != qp.Optimal || !m.read(s) {
			return Failed
		}
		if m.met = m.meets(sizes); !m.met {
			return Infeasible
		}
	}
	s := m.run(ctx, true, math.Inf(1))
	if s.Status == qp.Unbounded {
		m.met = false
		s = m.run(ctx, true, dearest)
	}
	switch {
	case s.Status == qp.Optimal && m.read(s):
		return Optimal
	case s.Status == qp.Infeasible && m.met && m.unbounded(s):
		return Unbounded
	}
	return Failed
}

// run solves for prices up to a limit. Without costs, that minimises the rows' violation.
func (m *Master) run(ctx context.Context, costs bool, limit float64) *qp.Solution {
	near, usual := make([]float64, len(m.proposed)), 0.0
	for i, y := range m.proposed {
		near[i] = y * m.scale[i] / m.costUnit
		usual += math.Abs(near[i]) / float64(len(near))
	}
	for i, r := range m.rows {
		lower, upper := r.Prices()
		if m.box > 0 {
			lower, upper = max(lower, near[i]-m.box*(math.Abs(near[i])+usual)), min(upper, near[i]+m.box*(math.Abs(near[i])+usual))
		}
		m.solver.SetBounds(i, max(lower, -limit), min(upper, limit))
	}
	for k, cut := range m.cuts {
		if !costs {
			cut.Upper = 0
		}
		m.solver.SetRowBounds(k, cut.Lower, cut.Upper)
	}
	return m.solver.SolveWithin(ctx, m.lastWork-m.solver.Work())
}

// read takes the prices and the weights, and reports whether each group's add up.
func (m *Master) read(s *qp.Solution) bool {
	if m.last.Prices == nil {
		m.last.Prices = make([]float64, len(m.rows))
	}
	for i, scale := range m.scale {
		if m.last.Prices[i] = s.X[i] * m.costUnit / scale; math.Abs(s.X[i]) < zeroPrice {
			m.last.Prices[i] = 0
		}
	}
	for k, c := range m.columns {
		c.Weight = max(0, -s.RowDual[k]) / c.unit
	}
	for _, g := range m.groups {
		sum := 0.0
		for _, c := range g.columns {
			if !c.Ray {
				sum += c.Weight
			}
		}
		if !(math.Abs(sum-1) < lostWeight) {
			return false
		}
		for _, c := range g.columns {
			c.Weight /= sum
		}
	}
	return true
}

// combine returns the usage of the weighted columns, and the size of its terms.
func (m *Master) combine(weight func(k int) float64) (usage, terms []float64) {
	usage, terms = make([]float64, len(m.rows)), make([]float64, len(m.rows))
	for n, c := range m.columns {
		w := weight(n)
		for k, i := range m.groups[c.Group].rows {
			usage[i] += w * c.Usage[k]
			terms[i] += w * math.Abs(c.Usage[k])
		}
	}
	return usage, terms
}

func (m *Master) meets(sizes []float64) bool {
	usage, _ := m.combine(func(k int) float64 { return m.columns[k].Weight })
	for i, r := range m.rows {
		if r.Excess(usage[i]) > met*sizes[i] {
			return false
		}
	}
	return true
}

// unbounded checks, in the problem's own units, that a Farkas certificate combines
// rays into one that lowers the cost and keeps to the rows.
func (m *Master) unbounded(s *qp.Solution) bool {
	largest := 0.0
	for k := range m.columns {
		largest = max(largest, -s.RowDual[k])
	}
	weight := func(k int) float64 {
		if c := m.columns[k]; c.Ray && -s.RowDual[k] > cancelled*largest {
			return -s.RowDual[k] / c.unit
		}
		return 0
	}
	usage, terms := m.combine(weight)
	for i, r := range m.rows {
		if r.RHS = 0; r.Excess(usage[i]) > cancelled*terms[i] {
			return false
		}
	}
	var cost, size float64
	for k, c := range m.columns {
		cost, size = cost+weight(k)*c.Cost, size+weight(k)*math.Abs(c.Cost)
	}
	return cost < -rayTolerance*size
}
