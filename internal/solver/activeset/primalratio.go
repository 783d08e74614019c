package activeset

import "math"

// blocker is a basic variable that meets a bound after the given step.
type blocker struct {
	row        int32 // −1 for none
	to         state
	step, rate float64
}

func (b blocker) kind(tolerance float64) stepKind {
	if b.step*b.rate <= tolerance {
		return degenerate
	}
	return progress
}

// primalRatio finds what stops the basic variables as they move by
// −sign·column, before the given limit. Among those that tie within the
// tolerance (Harris), it takes the largest pivot.
func (m *Method) primalRatio(sign, limit float64) blocker {
	tolerance, reach := m.run.primalTolerance/2, limit
	list := m.blockers[:0]
	for _, i := range m.column.Index {
		j, rate := m.basis[i], sign*m.column.Value[i]
		to, room := atLower, m.x[j]-m.lo[j]
		if rate < 0 {
			to, room, rate = atUpper, m.up[j]-m.x[j], -rate
		}
		if room >= reach*rate || rate <= m.run.smallPivot {
			continue
		}
		// The allowance shrinks for one that has used it, but never vanishes,
		// lest a tiny pivot be forced.
		reach = min(reach, max(room+tolerance, tolerance/16)/rate)
		list = append(list, blocker{i, to, max(room, 0) / rate, rate})
	}
	m.blockers = list
	m.work += int64(5 * len(m.column.Index))
	best := blocker{row: -1, step: max(limit, 0)}
	if reach >= limit {
		return best
	}
	for _, b := range list {
		if b.step <= reach && b.rate > best.rate {
			best = b
		}
	}
	return best
}

// perturbBounds widens the bounds on which basic variables lie, to break ties.
func (m *Method) perturbBounds() {
	near := 10 * m.run.primalTolerance
	size := max(1e3*m.run.primalTolerance/float64(1+m.run.round), 2*near)
	for _, j := range m.basis {
		if m.lo[j] >= m.up[j] {
			continue
		}
		if m.x[j]-m.lo[j] < near {
			m.lo[j] -= (size + 1e-10*math.Abs(m.lo[j])) * m.jitter()
		}
		if m.up[j]-m.x[j] < near {
			m.up[j] += (size + 1e-10*math.Abs(m.up[j])) * m.jitter()
		}
	}
	m.current.bounds = false
	m.work += int64(5 * m.rows)
}
