package activeset

import (
	"cmp"
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/proof"
)

// certifyInfeasible writes sign times the row of B⁻¹ of basic variable p as a Farkas certificate, and reports
// whether it holds for the true bounds. If it fails only because its margin is within rounding error, noise is that error.
func (m *Method) certifyInfeasible(p int32, sign float64) (proved bool, noise float64) {
	take := func() {
		m.y = lu.Zeros(m.y, m.rows)
		for _, i := range m.row.Index {
			m.y[i] = -sign * m.row.Value[i]
		}
	}
	judge := func(precision proof.Precision) bool {
		margin, size := m.least(infeasibility, precision)
		if m.answer.Margin, noise = margin, 0; !math.IsInf(margin, -1) {
			noise = primalTolerance*m.strictness/2 + m.dataError()*size
		}
		return margin > noise
	}
	take()
	sweep(m.y, rounding*largest(m.y))
	if proved = judge(cmp.Or(m.precision, proof.Doubled)); !proved {
		take()
		m.correctMultipliers(infeasibility, p)
		proved = judge(proof.Doubled)
	}
	if proved {
		m.reportProof()
	} else if m.answer.Margin < -noise {
		m.admitSmallerPivots()
	}
	return proved, noise
}

// dataError returns the relative error of the problem's numbers. A caller that takes estimates has solved for some.
func (m *Method) dataError() float64 {
	if m.proves {
		return float64(proof.Plain)
	}
	return 25 * rounding
}

// admitSmallerPivots follows a proof that an element too small to pivot on has spoilt.
func (m *Method) admitSmallerPivots() {
	if r := &m.run; m.factor.Updates() == 0 && r.smallPivot > leastPivot {
		r.smallPivot *= pivotShrink
	}
}

// certifyUnbounded writes as a ray the direction in which the given nonbasic
// variables move, and the basic ones by −sign·column. It reports whether the
// objective falls along it without end.
func (m *Method) certifyUnbounded(moving []element, sign float64) bool {
	ray := make([]float64, m.n+m.rows)
	for _, e := range moving {
		ray[e.variable] = e.value
	}
	for _, i := range m.column.Index {
		ray[m.basis[i]] = -sign * m.column.Value[i]
	}
	p, _ := m.Problem()
	judge := func(dust float64) proof.Flaw {
		m.work += int64(20 * (m.n + m.rows + len(p.A.Index)))
		m.answer.Ray = make([]float64, m.n)
		for j, v := range ray[:m.n] {
			if open := v > 0 && math.IsInf(m.upper[j], 1) || v < 0 && math.IsInf(m.lower[j], -1); open && math.Abs(v) > dust {
				m.answer.Ray[j] = v * m.scale[j]
			}
		}
		return proof.Ray(p, m.answer.Ray)
	}
	flaw := judge(10 * dust * largest(ray))
	if flaw == proof.Blocked {
		flaw = judge(correctedDust * m.correctRay(ray))
	}
	if flaw != proof.NoFlaw && m.Curved() {
		flaw = judge(smallPivot * largest(ray) / 10) // A Newton direction is less exact than an edge.
	}
	if flaw == proof.Blocked {
		m.admitSmallerPivots()
	}
	return flaw == proof.NoFlaw
}

// correctRay changes a direction's basic variables so that it keeps to the rows, and returns the largest change.
func (m *Method) correctRay(ray []float64) float64 {
	for i := range m.dense {
		var miss proof.Sum
		miss.Add(ray[m.n+i])
		index, value := m.a.byRow.Line(int32(i))
		for k, j := range index {
			miss.AddProduct(value[k], ray[j])
		}
		m.dense[i] = miss.Value()
	}
	m.factor.SolveDense(m.dense)
	for i, j := range m.basis {
		ray[j] -= m.dense[i]
	}
	return largest(m.dense)
}
