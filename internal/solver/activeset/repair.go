package activeset

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/proof"
)

// A repair makes at most repairPasses over the columns, since mending one may spoil another.
const repairPasses = 6

// repair mends what no pivot does: noise in the multipliers that is all that a column is priced by. It cancels the
// reduced cost of each column that loses more than some amount, through the row whose other columns bear that best.
func (m *Method) repair(amount float64) {
	for i, y := range m.y {
		m.y[i], _ = m.pressed(i, y)
	}
	best := slices.Clone(m.y)
	m.bound, _ = m.least(aBound, proof.Doubled)
	for pass, changed := 0, true; pass < repairPasses && changed; pass++ {
		changed = false
		for j := range m.n {
			if d, terms := m.lagrangian.Reduced(j); math.Abs(d) > proof.Rounding*terms && m.lagrangian.Loss(m.box(), j, 0) > amount {
				changed = m.cancel(int32(j), d) || changed
			}
		}
		if !changed && pass == 0 {
			return
		}
		if bound, _ := m.least(aBound, proof.Doubled); bound > m.bound {
			m.bound = bound
			copy(best, m.y)
		}
	}
	copy(m.y, best)
	m.least(aBound, proof.Doubled)
}

// cancel changes one multiplier so as to cancel column j's reduced cost, and reports whether any may change so.
func (m *Method) cancel(j int32, reduced float64) bool {
	const spoilt = 1e100 // counts for an infinite loss
	row, change, least := int32(-1), 0.0, math.Inf(1)
	rows, values := m.a.byColumn.Line(j)
	for k, i := range rows {
		y := proof.Net(m.y[i]+reduced/values[k], math.Abs(m.y[i]))
		if y, _ = m.pressed(int(i), y); values[k] == 0 || y == m.y[i] {
			continue
		}
		_, limit := m.pressed(int(i), y)
		harm := math.Abs(y * (m.x[m.n+int(i)] + limit))
		index, value := m.a.byRow.Line(i)
		for t, other := range index {
			if d, _ := m.lagrangian.Reduced(int(other)); math.Abs(d+(m.y[i]-y)*value[t]) > math.Abs(d) {
				harm += min(spoilt, m.lagrangian.Loss(m.box(), int(other), (m.y[i]-y)*value[t]))
			}
		}
		if m.work += int64(20 * len(index)); harm < least {
			row, change, least = i, y-m.y[i], harm
		}
	}
	if row >= 0 {
		index, value := m.a.byRow.Line(row)
		m.y[row] += change
		m.lagrangian.AddRow(change, index, value, 0)
	}
	return row >= 0
}

// pressed returns a multiplier of row i with the limit that its sign selects, or zeros if that is absent.
func (m *Method) pressed(i int, y float64) (kept, limit float64) {
	return proof.Pressed(y, -m.upper[m.n+i], -m.lower[m.n+i])
}
