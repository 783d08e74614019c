package activeset

import "github.com/phedge/phedge/internal/linalg/lu"

// ledger weighs the solve that exact steepest-edge weights need against all
// other work. On block models its result is often dense when nothing else is.
type ledger struct {
	start, spent int64 // Work at the start of this stretch of pivots, and on those solves since
	pivots       int
	// rest is how many more pivots go without that solve.
	rest int
}

func (m *Method) startWeights() {
	m.run.ledger = ledger{start: m.Work()}
	if m.current.weights {
		return
	}
	m.edge = lu.Sized(m.edge, len(m.state))
	for _, j := range m.basis {
		m.edge[j] = 1
	}
	m.current.weights = true
}

// reweigh updates the weights as q enters in row r, by Forrest and Goldfarb's
// w_i += t²w_r − 2t·(B⁻¹ρ)_i, where ρ is row r of B⁻¹ and t = column_i/column_r.
// While that is too dear it uses the Devex estimate max(w_i, t²w_r).
func (m *Method) reweigh(r, q int32) {
	weight, inverse := 0.0, 1/m.column.Value[r]
	for _, i := range m.row.Index {
		weight += m.row.Value[i] * m.row.Value[i]
	}
	exact := m.solveCrossTerms()
	for _, i := range m.column.Index {
		j, t := m.basis[i], m.column.Value[i]*inverse
		w, floor := m.edge[j], t*t*weight
		if exact {
			w, floor = w+floor-2*t*m.extra.Value[i], 1e-4+1e-2*t*t
		}
		if !(w > floor) {
			w = floor
		}
		m.edge[j] = w
	}
	m.edge[q] = max(weight*inverse*inverse, 1e-4)
	m.work += int64(3*len(m.column.Index) + len(m.row.Index))
}

// solveCrossTerms sets extra to B⁻¹ρ, unless that has lately been too dear.
func (m *Method) solveCrossTerms() bool {
	l := &m.run.ledger
	if l.rest > 0 {
		l.rest--
		l.start = m.Work()
		return false
	}
	before, v := m.Work(), &m.extra
	v.Clear()
	for _, i := range m.row.Index {
		v.Value[i] = m.row.Value[i]
	}
	v.Index = append(v.Index, m.row.Index...)
	m.factor.Solve(v)
	m.work += int64(2 * len(m.row.Index))
	l.spent += m.Work() - before
	if l.pivots++; l.pivots == 50 {
		dear := 5*l.spent > 3*(m.Work()-l.start)
		if *l = (ledger{start: m.Work()}); dear {
			l.rest = 1000
		}
	}
	return true
}
