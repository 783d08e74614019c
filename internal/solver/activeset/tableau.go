package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// addColumn adds t times column j of [A I] to v.
func (m *Method) addColumn(v *lu.Vector, j int32, t float64) {
	if int(j) >= m.n {
		v.Add(j-int32(m.n), t)
		return
	}
	index, value := m.a.byColumn.Line(j)
	v.AddScaled(t, index, value)
	m.work += int64(2 * len(index))
}

// combineColumns sets column to a weighted sum of columns of [A I].
func (m *Method) combineColumns(terms []element) {
	a, entries := &m.a.byColumn, 0
	for _, e := range terms {
		if int(e.variable) < m.n {
			entries += int(a.Start[e.variable+1] - a.Start[e.variable])
		}
	}
	m.column.Clear()
	if entries < m.rows {
		for _, e := range terms {
			m.addColumn(&m.column, e.variable, e.value)
		}
		return
	}
	for _, e := range terms {
		if int(e.variable) < m.n {
			a.AddTo(m.column.Value, e.variable, e.value)
		} else {
			m.column.Value[int(e.variable)-m.n] += e.value
		}
	}
	m.column.List()
	m.work += int64(entries + m.rows)
}

// solveColumn sets column to B⁻¹a_j, ready for an exchange.
func (m *Method) solveColumn(j int32) {
	m.column.Clear()
	m.addColumn(&m.column, j, 1)
	m.factor.SolveEntering(&m.column)
}

// solveRow sets row and tableau for row i, ready for an exchange.
func (m *Method) solveRow(i int32) {
	m.factor.SolveLeaving(i, &m.row)
	m.price(&m.row)
}

// movable is 1 for the states in which a variable may enter the basis.
var movable = [8]int{atLower: 1, atUpper: 1, between: 1}

// oneIf lets a loop filter without a branch, which could not be predicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// price sets tableau to yᵀ[A I], for the variables that may enter the basis.
func (m *Method) price(y *lu.Vector) {
	a, states, entries := &m.a.byRow, m.state, 0
	for _, i := range y.Index {
		entries += int(a.Start[i+1] - a.Start[i])
	}
	out, count := lu.Sized(m.tableau, min(entries, m.n)+len(y.Index)+1), 0
	sum := m.wide.Value
	keep := func(j int32, v float64) {
		out[count] = element{j, v}
		count += oneIf(v*v > 1e-26) & movable[states[j]&7]
	}
	if 2*entries > m.n {
		for _, i := range y.Index {
			a.AddTo(sum, i, y.Value[i])
		}
		for j, v := range sum[:m.n] {
			keep(int32(j), v)
		}
		clear(sum[:m.n])
		m.work += int64(entries + 2*m.n)
	} else {
		for _, i := range y.Index {
			index, value := a.Line(i)
			m.wide.AddScaled(y.Value[i], index, value)
		}
		for _, j := range m.wide.Index {
			keep(j, sum[j])
			sum[j] = 0
		}
		m.wide.Index = m.wide.Index[:0]
		m.work += int64(5 * entries)
	}
	for _, i := range y.Index {
		keep(int32(m.n)+i, y.Value[i])
	}
	m.tableau = out[:count]
	m.work += int64(10 * len(y.Index))
}

// product returns yᵀ times column j of [A I]. For a column that is longer than
// the tableau, which must be that of y, it is looked up there.
func (m *Method) product(y *lu.Vector, j int32) float64 {
	a := &m.a.byColumn
	if int(j) >= m.n {
		return y.Value[int(j)-m.n]
	}
	if length := int(a.Start[j+1] - a.Start[j]); length <= len(m.tableau) {
		m.work += int64(length)
		return a.Dot(j, y.Value)
	}
	m.work += int64(len(m.tableau) / 2)
	for _, e := range m.tableau {
		if e.variable == j {
			return e.value
		}
	}
	return 0
}

// pivotAgrees compares the pivot as computed by row and by column. Updated
// factors are held to a higher standard, as there is a remedy for them.
func (m *Method) pivotAgrees(byRow, byColumn float64) bool {
	tolerance := 1e-8
	if m.factor.Updates() == 0 {
		tolerance = 1e-3
	}
	return math.Abs(byRow-byColumn) <= tolerance*math.Abs(byColumn) && byColumn != 0
}

// exchange makes variable q basic in row i, whose variable goes to the given
// bound. column and row must be those of q and i.
func (m *Method) exchange(i, q int32, to state) {
	p := m.basis[i]
	if m.lo[p] >= m.up[p] {
		to = fixed
	}
	m.state[p], m.state[q], m.basis[i], m.rowOf[q] = to, basic, q, i
	m.factor.Update(i, m.column.Value[i])
}
