package activeset

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// secondLook is by what share the objective must pass a cutoff that its prices
// failed to confirm, before they are asked once more.
const secondLook = 1e-4

// watch follows the dual method's objective, which only rises, so that a solve can
// end as soon as its optimum is known to be of no interest.
type watch struct {
	on bool
	// objective is updated with the shifted costs, so it only tells when to look.
	objective       float64
	cutoff, trigger float64
	lastPivot       int
	bound           float64 // what the true prices proved
}

func (w *watch) due(pivots int) bool {
	return w.on && (w.objective >= w.trigger || pivots >= w.lastPivot)
}

// SolveBelow is SolveWithin, but may also stop once the optimum is proved to be at
// least the cutoff. The answer's Bound then says so, and its RowDual has the prices.
func (m *Method) SolveBelow(ctx context.Context, cutoff float64, work int64) *qp.Solution {
	if !m.current.started || m.Curved() {
		return m.SolveWithin(ctx, work)
	}
	m.allocate()
	m.run.iterations, m.run.cold, m.run.lastWork = 0, false, m.Work()+max(work, 1)
	m.watch = watch{on: cutoff < math.MaxFloat64, cutoff: cutoff, trigger: cutoff, lastPivot: math.MaxInt, bound: math.Inf(-1)}
	status := m.iterate(ctx, m.patience())
	m.watch.on, m.run.lastWork = false, 0
	if status == qp.Failed {
		m.current = current{}
		return m.SolveWithin(ctx, work)
	}
	m.report(status)
	if status == qp.Stopped {
		if m.answer.Bound = m.watch.bound; m.watch.bound >= cutoff {
			m.reportProof()
		}
	}
	return &m.answer
}

// passesCutoff tells whether the true prices prove the cutoff.
func (m *Method) passesCutoff() bool {
	w := &m.watch
	if !w.on {
		return false
	}
	objective := m.linearObjective()
	if objective < w.trigger && (m.run.round == 0 || w.objective < w.trigger) {
		return false
	}
	if w.bound = m.provenBound(); w.bound >= w.cutoff {
		return true
	}
	w.on = w.trigger == w.cutoff
	w.trigger = max(objective, w.cutoff) + secondLook*(m.run.costUnit+math.Abs(w.cutoff))
	return false
}

func (m *Method) linearObjective() float64 {
	sum, x := 0.0, m.x[:len(m.cost)]
	for j, c := range m.cost {
		sum += c * x[j]
	}
	m.work += int64(m.n)
	return sum
}
