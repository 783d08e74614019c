package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
)

// SetExtraRows replaces all rows after the problem's own. The active set is
// kept for the rows that there were, by number, and new rows start slack.
func (m *Method) SetExtraRows(rows []qp.Row) {
	if len(rows) == 0 && m.rows == m.ownRows {
		return
	}
	m.ownMatrix()
	m.scaleLoose(rows)
	own, a := m.n+m.ownRows, &m.a.byRow
	m.scale, m.lower, m.upper = m.scale[:own], m.lower[:own], m.upper[:own]
	a.Start = a.Start[:m.ownRows+1]
	a.Index, a.Value = a.Index[:a.Start[m.ownRows]], a.Value[:a.Start[m.ownRows]]
	m.list = lu.Zeros(m.list, m.n)
	for _, r := range rows {
		m.appendRow(r, m.list)
	}
	m.rows = m.ownRows + len(rows)
	m.a.byColumn.Transpose(a, m.n)
	m.work += int64(8*len(a.Index) + 20*m.rows)

	m.current = current{started: m.current.started}
	if m.current.started {
		for len(m.state) < m.n+m.rows {
			m.state, m.x = append(m.state, basic), append(m.x, 0)
		}
		m.state, m.x = m.state[:m.n+m.rows], m.x[:m.n+m.rows]
	}
}

// appendRow scales a row and stores it. end[j] follows column j's last entry,
// which reveals an index that is repeated.
func (m *Method) appendRow(r qp.Row, end []int32) {
	a := &m.a.byRow
	start, largest := len(a.Index), 0.0
	for k, j := range r.Index {
		v := r.Value[k] * m.scale[j]
		switch {
		case v == 0:
		case int(end[j]) > start:
			a.Value[end[j]-1] += v
		default:
			a.Index, a.Value = append(a.Index, j), append(a.Value, v)
			end[j] = int32(len(a.Index))
		}
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	s := m.unit
	if largest > 0 {
		s = nearestPower(largest)
	}
	inverse := 1 / s
	for k := start; k < len(a.Value); k++ {
		a.Value[k] *= inverse
	}
	a.Start = append(a.Start, int32(len(a.Index)))
	m.scale, m.lower, m.upper = append(m.scale, s), append(m.lower, -r.Upper*inverse), append(m.upper, -r.Lower*inverse)
}

// scaleLoose sizes each loose column, such as the value that cuts bound from
// below, so that its entries typically match the largest others of their rows.
func (m *Method) scaleLoose(rows []qp.Row) {
	if len(m.loose) == 0 {
		return
	}
	type tally struct{ sum, count, top, bottom int }
	tallies, place := make([]tally, len(m.loose)), lu.Zeros(m.list, m.n)
	m.list = place
	for t, j := range m.loose {
		place[j] = int32(t + 1)
		tallies[t].top, tallies[t].bottom = math.MinInt32, math.MaxInt32
	}
	// each visits the exponent of the scale at which an entry of a loose column would match its row.
	each := func(visit func(t *tally, e int)) {
		for _, r := range rows {
			largest := 0.0
			for k, j := range r.Index {
				if v := math.Abs(r.Value[k]) * m.scale[j]; v > largest && place[j] == 0 {
					largest = v
				}
			}
			for k, j := range r.Index {
				if place[j] > 0 && largest > 0 && r.Value[k] != 0 {
					visit(&tallies[place[j]-1], exponent(largest/r.Value[k]))
				}
			}
		}
	}
	each(func(t *tally, e int) { t.bottom = min(t.bottom, e) })
	each(func(t *tally, e int) {
		if e-t.bottom < leftOverBits {
			t.sum, t.count, t.top = t.sum+e, t.count+1, max(t.top, e)
		}
	})
	scales := make([]float64, len(tallies))
	var costs sizes
	for j, c := range m.cost {
		if place[j] == 0 {
			costs.add(c)
		}
	}
	for k, t := range tallies {
		j := m.loose[k]
		if scales[k] = m.unit; t.count > 0 {
			scales[k] = max(power(max(t.sum/t.count-2, t.top-16)), m.unit/64)
			costs.add(m.cost[j] / m.scale[j] * scales[k])
		}
	}
	for k, j := range m.loose {
		// A scale that followed nearly flat cuts down would hide the column's cost
		// under the dual tolerance.
		if cost := math.Abs(m.cost[j] / m.scale[j]); cost > 0 {
			scales[k] = max(scales[k], nearestPower(1e-3*costs.typical()/cost))
		}
		m.rescale(j, scales[k])
	}
}

// rescale changes the scale of a column that has no entries.
func (m *Method) rescale(j int32, s float64) {
	ratio := s / m.scale[j]
	m.scale[j] = s
	m.cost[j] *= ratio
	m.lower[j] /= ratio
	m.upper[j] /= ratio
	if m.weight != nil {
		m.weight[j] *= ratio * ratio
		m.centre[j] /= ratio
	}
	if m.current.started {
		m.x[j] /= ratio
	}
}
