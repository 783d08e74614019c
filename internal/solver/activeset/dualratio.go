package activeset

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// breakpoint is a variable whose reduced cost reaches zero at step room/rate.
type breakpoint struct {
	variable   int32
	rate, room float64
}

// dualRatio chooses the entering variable, or −1 if there is none, and lists in
// flips those that change bounds instead. The dual objective rises at the given
// slope, which each flip lessens. Breakpoints are passed in groups that tie
// within the tolerance (Harris), and the largest pivot of the last group wins.
func (m *Method) dualRatio(sign, slope float64) (entering int32, pivot float64) {
	tolerance := m.run.dualTolerance / 2
	points := m.collectBreakpoints(sign, tolerance)
	if len(points) > manyBreakpoints {
		points = m.nearBreakpoints(points, slope, tolerance)
	}
	m.flips = m.flips[:0]
	best, flipsBefore := breakpoint{variable: -1}, 0
	for len(points) > 0 {
		limit := math.Inf(1)
		for _, b := range points {
			if b.room+tolerance < limit*b.rate {
				limit = (b.room + tolerance) / b.rate
			}
		}
		limit += 1e-15 * math.Abs(limit)
		first, rest, leader := len(m.flips), points[:0], breakpoint{}
		for _, b := range points {
			if b.room > limit*b.rate {
				rest = append(rest, b)
				continue
			}
			m.flips = append(m.flips, b.variable)
			slope -= b.rate * m.span(b.variable)
			if b.rate > leader.rate {
				leader = b
			}
		}
		m.work += int64(4 * len(points))
		if leader.rate == 0 {
			break
		}
		// A longer step is not worth a much smaller pivot.
		if leader.rate >= 0.05*min(best.rate, 1) {
			best, flipsBefore = leader, first
		}
		if points = rest; slope <= m.run.primalTolerance {
			break
		}
	}
	if best.variable < 0 || slope > m.run.primalTolerance {
		return -1, 0
	}
	m.flips = m.flips[:flipsBefore]
	return best.variable, math.Copysign(best.rate, m.product(&m.row, best.variable))
}

// From manyBreakpoints on, it pays to set aside those that cannot be reached.
const manyBreakpoints = 200

// nearBreakpoints returns those up to a step at which the slope is used up, in their order.
// The step grows from the first breakpoint's by leaps, so this takes few passes.
func (m *Method) nearBreakpoints(points []breakpoint, slope, tolerance float64) []breakpoint {
	const leap = 8
	limit := math.Inf(1)
	for _, b := range points {
		if b.room+tolerance < limit*b.rate {
			limit = (b.room + tolerance) / b.rate
		}
	}
	for !math.IsInf(limit, 1) {
		reach, left := leap*limit, slope
		limit = math.Inf(1)
		for _, b := range points {
			if b.room <= reach*b.rate {
				left -= b.rate * m.span(b.variable)
			} else if b.room < limit*b.rate {
				limit = b.room / b.rate
			}
		}
		if m.work += int64(2 * len(points)); left <= 0 {
			return slices.DeleteFunc(points, func(b breakpoint) bool { return b.room > reach*b.rate })
		}
	}
	return points
}

// span returns how far variable j moves in a flip.
func (m *Method) span(j int32) float64 {
	if span := m.up[j] - m.lo[j]; m.state[j] != between && span < huge {
		return span
	}
	return math.Inf(1)
}

// direction tells, by state, which way a variable leaves its bound.
var direction = [8]float64{atLower: 1, atUpper: -1}

// collectBreakpoints lists the breakpoints, leaving out some that lie beyond
// one that cannot be passed.
func (m *Method) collectBreakpoints(sign, tolerance float64) []breakpoint {
	points, count := lu.Sized(m.breakpoints, len(m.tableau)), 0
	m.breakpoints = points
	states, reduced, small := m.state, m.reduced, m.run.smallPivot
	for _, e := range m.tableau {
		way := direction[states[e.variable]&7]
		if way == 0 {
			way = math.Copysign(1, sign*e.value)
		}
		rate := way * sign * e.value
		points[count] = breakpoint{e.variable, rate, way * reduced[e.variable]}
		count += oneIf(rate > small)
	}
	limit, all := math.Inf(1), points[:count]
	count = 0
	for _, b := range all {
		if b.room > limit*b.rate {
			continue
		}
		if b.room < -tolerance/2 {
			b.room = -tolerance / 2
		}
		points[count] = b
		count++
		if b.room+tolerance < limit*b.rate && m.span(b.variable) > huge {
			limit = (b.room + tolerance) / b.rate
		}
	}
	m.work += int64(4 * len(m.tableau))
	return points[:count]
}
