package dantzigwolfe

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// A usage below negligible times its row's size says nothing of the row's unit,
// which is at least leastUnit times a group's share of that size.
const negligible, leastUnit = 1e-9, 1e-3

// measure chooses the units and each group's origin. A row's unit is the
// geometric mean of its usages, which a few far points do not sway.
func (m *Master) measure(sizes []float64, costs float64) {
	count, groups := make([]float64, len(m.rows)), make([]float64, len(m.rows))
	clear(m.scale)
	for n := range m.groups {
		g := &m.groups[n]
		g.origin = nil
		for _, i := range g.rows {
			groups[i]++
		}
		for _, c := range g.columns {
			if c.Ray {
				continue
			}
			if g.origin == nil || c.Weight >= g.origin.Weight {
				g.origin = c
			}
			for k, i := range g.rows {
				if u := math.Abs(c.Usage[k]); u > negligible*sizes[i] {
					_, exponent := math.Frexp(u)
					m.scale[i] += float64(exponent)
					count[i]++
				}
			}
		}
	}
	for i, n := range count {
		share := sizes[i] / max(1, groups[i])
		if m.scale[i] = max(leastUnit*share, math.Exp2(m.scale[i]/max(1, n))); n == 0 {
			m.scale[i] = share
		}
	}
	m.costUnit = costs / float64(max(1, len(m.groups)))
}

// load states the master's dual, in which a column is a row and can come and go
// without the loss of the basis. With y the prices and o a group's origin, it is
//
//	maximise Σ θ + y·(Σ o.Usage − RHS)
//	subject to θ ≤ c.Cost − o.Cost + y·(c.Usage − o.Usage) for each point c of a group,
//	           0 ≤ c.Cost + y·c.Usage                      for each ray.
//
// Differences keep the cuts apart when the points draw together.
func (m *Master) load() {
	rows := len(m.rows)
	if n := rows + len(m.groups); m.solver == nil {
		// Bounds of 1 tell the solver that the variables are scaled already.
		m.solver = solver.New(&qp.Problem{
			Cost: make([]float64, n), Lower: slices.Repeat([]float64{-1}, n), Upper: slices.Repeat([]float64{1}, n),
			A: model.NewSparse(n, nil),
		}, solver.Auto)
	}
	left := make([]float64, rows)
	for i, r := range m.rows {
		left[i] = r.RHS
	}
	for n, g := range m.groups {
		m.solver.SetCost(rows+n, -1)
		m.solver.SetBounds(rows+n, math.Inf(-1), math.Inf(1))
		for k, i := range g.rows {
			left[i] -= g.origin.Usage[k]
		}
	}
	for i, v := range left {
		if math.Abs(v) < rounding*m.scale[i] {
			v = 0
		}
		m.solver.SetCost(i, v/m.scale[i])
	}
	m.cuts = slices.Grow(m.cuts[:0], len(m.columns))[:len(m.columns)]
	for k, c := range m.columns {
		m.state(&m.cuts[k], c)
	}
	m.solver.SetExtraRows(m.cuts)
	m.solver.Load(&m.basis)
}

func (m *Master) state(cut *qp.Row, c *Column) {
	g := &m.groups[c.Group]
	*cut = qp.Row{Index: cut.Index[:0], Value: cut.Value[:0], Lower: math.Inf(-1), Upper: c.Cost / m.costUnit}
	c.solved, c.unit = true, 1
	if c.Ray {
		c.unit = max(math.Abs(cut.Upper), math.SmallestNonzeroFloat64)
		for k, i := range g.rows {
			c.unit = max(c.unit, math.Abs(c.Usage[k])/m.scale[i])
		}
		cut.Upper /= c.unit
	} else {
		cut.Upper = (c.Cost - g.origin.Cost) / m.costUnit
		cut.Index, cut.Value = append(cut.Index, int32(len(m.rows)+c.Group)), append(cut.Value, 1)
	}
	for k, i := range g.rows {
		u := c.Usage[k]
		if !c.Ray {
			u -= g.origin.Usage[k]
		}
		if u /= m.scale[i] * c.unit; math.Abs(u) > cancelled {
			cut.Index, cut.Value = append(cut.Index, int32(i)), append(cut.Value, -u)
		}
	}
}
