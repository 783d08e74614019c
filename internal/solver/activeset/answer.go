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
	n := m.n
	x, scale, cost, objective := m.x[:n], m.scale[:n], m.cost[:n], 0.0
	for j := range s.X {
		s.X[j] = x[j] * scale[j]
		objective += cost[j] * x[j]
	}
	for _, j := range m.proximal {
		away := x[j] - m.centre[j]
		objective += m.weight[j] * away * away / 2
	}
	if m.q.Start != nil {
		for j, v := range x {
			objective += v * m.q.Dot(int32(j), x) / 2
		}
	}
	if s.Objective = objective; status == qp.Optimal && !(math.Abs(objective) <= math.MaxFloat64) {
		s.Status = qp.Failed
	}
	s.Bound = math.Inf(-1)
	switch status {
	case qp.Optimal:
		s.Bound = objective - m.multipliers(s.ReducedCost, 0, 1) - m.multipliers(s.RowDual, n, -1)
	case qp.Infeasible:
	case qp.Unbounded, qp.Stopped, qp.Failed:
		clear(s.ReducedCost)
		clear(s.RowDual)
	}
	m.work += int64(3*n + 2*m.rows)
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
	m.run.margin = 1
}

// certifyInfeasible writes sign times the row of B⁻¹ as a Farkas certificate,
// and reports whether it holds for the true bounds. If it fails only because
// its margin is within rounding error, noise is that error.
func (m *Method) certifyInfeasible(sign float64) (proved bool, noise float64) {
	s, y := m.sizeAnswer(), m.dense
	clear(y)
	largest := 0.0
	for _, i := range m.row.Index {
		largest = max(largest, math.Abs(m.row.Value[i]))
	}
	var margin, size float64
	// press adds the least value of z·x_j to the margin, if there is one.
	press := func(j int, z float64) bool {
		bound := m.lower[j]
		if z < 0 {
			bound = m.upper[j]
		}
		if z == 0 || math.IsInf(bound, 0) {
			return false
		}
		margin += z * bound
		size += math.Abs(z * bound)
		return true
	}
	clear(s.RowDual)
	for _, i := range m.row.Index {
		if t := sign * m.row.Value[i]; math.Abs(t) > rounding*largest && press(m.n+int(i), t) {
			y[i], s.RowDual[i] = t, -t/m.scale[m.n+int(i)]
		}
	}
	m.work += int64(2*len(m.a.byColumn.Index) + 5*m.n)
	for j := range int32(m.n) {
		z := m.a.byColumn.Dot(j, y)
		if z != 0 && (m.state[j] == basic && math.Abs(z) < 1e-12*largest || !press(int(j), z)) {
			if math.Abs(z) > smallPivot*largest {
				return false, 0
			}
			z = 0
		}
		s.ReducedCost[j] = z / m.scale[j]
	}
	noise = primalTolerance*m.strictness/2 + 25*rounding*size
	m.run.margin = margin
	return margin > noise, noise
}

// certifyUnbounded writes as a ray the direction in which the given nonbasic
// variables move, and the basic ones by −sign·column. It reports whether the
// objective falls along it without end.
func (m *Method) certifyUnbounded(moving []element, sign float64) bool {
	ray, longest := make([]float64, m.n+m.rows), 0.0
	for _, e := range moving {
		ray[e.variable] = e.value
	}
	for _, i := range m.column.Index {
		ray[m.basis[i]] = -sign * m.column.Value[i]
	}
	for _, v := range ray {
		longest = max(longest, math.Abs(v))
	}
	ray = ray[:m.n]
	for j, v := range ray {
		blocked := v > 0 && !math.IsInf(m.upper[j], 1) || v < 0 && !math.IsInf(m.lower[j], -1)
		if ray[j] *= m.scale[j]; blocked || math.Abs(v) < 1e-13*longest {
			ray[j] = 0
		}
	}
	m.answer.Ray = ray
	p, _ := m.Problem()
	m.work += int64(20 * (m.n + m.rows + len(p.A.Index)))
	return new(qp.Checker).CheckRay(p, ray, 10*smallPivot) == nil
}
