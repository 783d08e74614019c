package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/qp"
)

func (m *Method) sizeAnswer() *qp.Solution {
	s := &m.answer
	s.X, s.ReducedCost, s.RowDual = lu.Sized(s.X, m.n), lu.Sized(s.ReducedCost, m.n), lu.Sized(s.RowDual, m.rows)
	return s
}

// report fills in the answer, apart from any certificate.
func (m *Method) report(status qp.Status) {
	s := m.sizeAnswer()
	s.Status, s.Iterations = status, m.run.iterations
	if status != qp.Unbounded {
		s.Ray = nil
	}
	if status != qp.Infeasible {
		s.Margin = 0
	}
	for j, x := range m.x[:m.n] {
		s.X[j] = x * m.scale[j]
	}
	n, objective := m.n, m.objective()
	if s.Objective = objective; status == qp.Optimal && !(math.Abs(objective) <= math.MaxFloat64) {
		s.Status = qp.Failed
	}
	s.Bound = math.Inf(-1)
	switch status {
	case qp.Optimal:
		if m.proves {
			s.Bound = m.bound
			m.reportProof()
			break
		}
		s.Bound = objective - m.multipliers(s.ReducedCost, 0, 1) - m.multipliers(s.RowDual, n, -1)
	case qp.Infeasible:
	case qp.Unbounded, qp.Stopped, qp.Failed:
		clear(s.ReducedCost)
		clear(s.RowDual)
	}
	m.work += int64(2*n + 2*m.rows)
}

func (m *Method) objective() float64 {
	objective, x := m.linearObjective(), m.x[:m.n]
	for _, j := range m.proximal {
		away := x[j] - m.centre[j]
		objective += m.weight[j] * away * away / 2
	}
	if m.q.Start != nil {
		for j, v := range x {
			objective += v * m.q.Dot(int32(j), x) / 2
		}
	}
	return objective
}

// multipliers writes the reduced costs of the variables from first on. Those of
// the wrong sign, which are within the tolerance, become zero. It returns what
// they could gain if their variables moved by their own size, or by one unit.
func (m *Method) multipliers(out []float64, first int, sign float64) (ignored float64) {
	end := first + len(out)
	states, reduced, scale := m.state[first:end], m.reduced[first:end], m.scale[first:end]
	for j := range out {
		if d := reduced[j]; gain(states[j], d) > 0 {
			k := first + j
			out[j], ignored = 0, ignored+math.Abs(d)*min(m.upper[k]-m.lower[k], max(1, math.Abs(m.x[k])))
		} else {
			out[j] = sign*d/scale[j] + 0
		}
	}
	return ignored
}

func (m *Method) certifyCrossedBounds() {
	s := m.sizeAnswer()
	clear(s.ReducedCost)
	clear(s.RowDual)
	s.Margin = 1
}
