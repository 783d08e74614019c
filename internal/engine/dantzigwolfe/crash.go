package dantzigwolfe

import (
	"cmp"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
)

// crashIdle is how many proximal solves a column may have gone without weight and still be kept.
const crashIdle = 2

// The box around the prices starts at firstBox, and grows by boxGrowth with each solve that
// has no plan. Beyond widestBox there may be none, which phase I can prove.
const firstBox, boxGrowth, widestBox = 0.01, 2, 100

// Crash has the next exact solve start from the last proximal one. The rows that have a
// price bind, and as many columns are mixed with their groups' heaviest. A tight box
// around its prices is for when they are near the best, but the columns may have no plan.
func (m *Master) Crash(tight bool) {
	m.drop(func(c *Column) bool { return c.idle > crashIdle && !c.Ray })
	states, binding := make([]qp.State, len(m.rows)+len(m.groups)), 0
	for i, r := range m.rows {
		switch {
		case r.Free:
			states[i] = qp.Fixed
		case r.Sign == 0 || m.proposed[i] != 0:
			binding++
		case r.Sign > 0:
			states[i] = qp.AtLower
		default:
			states[i] = qp.AtUpper
		}
	}
	byWeight := make([]int, len(m.columns))
	for k := range byWeight {
		byWeight[k] = k
	}
	slices.SortStableFunc(byWeight, func(a, b int) int { return cmp.Compare(m.columns[b].Weight, m.columns[a].Weight) })
	cuts, anchored := make([]qp.State, len(m.columns)), make([]bool, len(m.groups))
	for _, k := range byWeight {
		switch c := m.columns[k]; {
		case !anchored[c.Group]:
			anchored[c.Group], cuts[k] = true, qp.AtLower
		case binding > 0 && c.Weight > 0:
			binding, cuts[k] = binding-1, qp.AtLower
		}
	}
	m.basis, m.box = qp.Basis{State: append(states, cuts...), Extra: len(states)}, widestBox
	if tight {
		m.box = firstBox
	}
}
