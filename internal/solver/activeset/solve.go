package activeset

import (
	"context"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// primalTolerance is the violation of a scaled bound that counts as none.
	primalTolerance = 1e-9
	// dualTolerance is the same for a reduced cost, relative to a typical cost.
	dualTolerance = 2e-10
	// rounding is the relative error expected of a computed sum.
	rounding = 4e-14
	// smallPivot is the size under which an element of the tableau is ignored at first.
	smallPivot = 1e-9
	// huge is the size from which a bound is no place to start from.
	huge = 1e8
	// maxRounds limits how often a solve may find that it was not done after all.
	maxRounds = 30
	// strictRounds is how many of those pass before the tolerances are eased.
	strictRounds = 6
	// lastResort is the relative error that an optimum may have even then.
	lastResort = 1e-6
)

// run is the state of one solve.
type run struct {
	iterations, limit int
	round             int
	lastWork          int64 // the count of work at which to stop, or 0
	cold              bool
	drifts            int // how often a Devex weight was found far too large
	// slack multiplies the tolerances. It grows when rounding errors keep a
	// solve from ending.
	slack                          float64
	primalTolerance, dualTolerance float64
	excused                        float64 // a violation that was proved to be rounding error
	smallPivot                     float64
	sharpenings                    int
	ledger                         ledger

	// These stay valid as long as the prices do.
	costs                          sizes
	costUnit, curvedSize, dualBase float64
}

// outcome tells why a method stopped pivoting.
type outcome int

const (
	proceed    outcome = iota // it has not stopped
	review                    // it is done or in doubt: recompute, and see
	infeasible                // with the certificate in the answer
	unbounded                 // with the ray in the answer
	stopped
	failed
)

// Solve solves the present problem. The answer is valid until the next call.
// Its status is Failed if the method breaks down or stalls.
func (m *Method) Solve(ctx context.Context) *qp.Solution {
	m.allocate()
	r := &m.run
	r.iterations = 0
	if r.cold = !m.current.started; r.cold {
		m.startCold()
	}
	status := qp.Failed
	if slices.ContainsFunc(m.links, func(j int32) bool { return m.lower[j] < m.upper[j] }) {
		if !r.cold {
			status = m.iterate(ctx, nearby)
		}
		if status == qp.Failed {
			m.steer(ctx)
		}
	}
	if status == qp.Failed {
		status = m.iterate(ctx, m.patience())
	}
	if status == qp.Failed && !r.cold && len(m.face.members) <= m.MaxSuperbasics {
		m.current, r.cold = current{}, true
		m.startCold()
		status = m.iterate(ctx, m.patience())
	}
	if status == qp.Failed {
		m.current = current{}
	}
	m.report(status)
	return &m.answer
}

// patience returns the number of pivots after which a solve counts as stalled.
func (m *Method) patience() int {
	if m.Curved() {
		// A reduced Hessian beyond double precision makes the method zigzag.
		return 2000 + 6*(m.n+m.rows)
	}
	return 5000 + 25*(m.n+m.rows)
}

// SolveWithin is Solve, but has the status Stopped after about that much work.
// Another solve goes on from there.
func (m *Method) SolveWithin(ctx context.Context, work int64) *qp.Solution {
	m.run.lastWork = m.Work() + max(work, 1)
	defer func() { m.run.lastWork = 0 }()
	return m.Solve(ctx)
}

// iterate alternates between the two methods until the KKT conditions hold for
// values and prices that come straight from the data.
func (m *Method) iterate(ctx context.Context, pivots int) qp.Status {
	r, c := &m.run, &m.current
	r.limit, r.slack, r.excused, r.dualTolerance = r.iterations+pivots, 1, 0, r.dualBase
	r.smallPivot, r.sharpenings = smallPivot, 0
	m.work += 100
	for r.round = 0; r.round < maxRounds; r.round++ {
		if r.round >= strictRounds && r.round%2 == 0 && r.slack < 200 {
			r.slack *= 4
			c.prices = false
		}
		if !c.factor {
			m.factorise()
		}
		if !c.bounds {
			m.restoreBounds()
		}
		if !c.values {
			if !m.place() {
				m.certifyCrossedBounds()
				return qp.Infeasible
			}
			m.solveValues()
			c.values = true
		}
		if !c.prices {
			m.setGradient()
			if c.prices = m.solvePrices(); !c.prices {
				m.distrustFactor()
				continue
			}
		}
		var result outcome
		switch {
		case !m.feasible():
			if m.passesCutoff() {
				return qp.Stopped
			}
			result = m.dual(ctx)
		case !m.optimal():
			result = m.primal(ctx)
		case m.rowsHold() || m.refine():
			if m.proves && !m.proveOptimum() {
				result = m.primal(ctx)
				m.suspect = m.suspect[:0]
				r.round-- // The tolerances are not to blame.
				break
			}
			if r.round >= strictRounds && !m.confirmOptimum() {
				return qp.Failed
			}
			return qp.Optimal
		}
		switch result {
		case infeasible:
			return qp.Infeasible
		case unbounded:
			if m.confirmOrigin() {
				return qp.Unbounded
			}
		case stopped:
			return qp.Stopped
		case failed:
			return qp.Failed
		case proceed, review:
		}
	}
	return qp.Failed
}

// refine improves values that miss their rows, and reports whether that gave
// an optimum.
func (m *Method) refine() bool {
	m.correctValues()
	if !m.rowsHold() {
		m.distrustFactor()
		return false
	}
	return m.current.prices && m.feasible()
}

// distrustFactor asks for a fresh factorisation, and a stabler one if this one
// is fresh.
func (m *Method) distrustFactor() {
	m.factor.Careful = m.factor.Careful || m.factor.Updates() == 0
	m.current.factor, m.current.values, m.current.prices = false, false, false
}

// confirmOptimum judges, in the problem's own units, an optimum that was found
// with eased tolerances.
func (m *Method) confirmOptimum() bool {
	p, _ := m.Problem()
	m.report(qp.Optimal)
	return new(qp.Checker).Residuals(p, &m.answer).Worst() <= lastResort
}

// confirmOrigin tells whether the point from which a ray starts is feasible
// within the true bounds.
func (m *Method) confirmOrigin() bool {
	m.restoreBounds()
	m.place()
	m.solveValues()
	if !m.feasible() {
		return false
	}
	m.activity()
	m.correctValues()
	p, _ := m.Problem()
	m.report(qp.Unbounded)
	return new(qp.Checker).Violation(p, m.answer.X) <= 10*m.run.primalTolerance
}

// tick counts an iteration.
func (m *Method) tick(ctx context.Context) outcome {
	r := &m.run
	r.iterations++
	m.work += 100
	switch {
	case r.iterations > r.limit:
		return failed
	case r.iterations%16 == 0 && ctx.Err() != nil, r.iterations%128 == 0 && r.lastWork > 0 && m.Work() > r.lastWork:
		return stopped
	}
	return proceed
}

// worn tells whether it is time to factorise afresh.
func (m *Method) worn() bool {
	return m.factor.Worn(12*(m.n+m.rows) + 2*len(m.a.byRow.Index))
}

// refresh factorises, and recomputes values and prices for the bounds and the
// gradient in force.
func (m *Method) refresh() outcome {
	if m.factorise() {
		m.factor.Careful = true
		return review
	}
	m.solveValues()
	if !m.solvePrices() {
		m.distrustFactor()
		return review
	}
	return proceed
}
