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
	if !m.current.guessed {
		m.edge = lu.Zeros(m.edge, len(m.state))
	}
	for _, j := range m.basis {
		if m.edge[j] == 0 {
			m.edge[j] = 1
		}
	}
	m.current.weights = true
}

// Edges returns the dual method's weights by variable, in dst's storage. They are 0 where
// there is none. A solve that starts with them takes fewer pivots than one that does not.
func (m *Method) Edges(dst []float32) []float32 {
	dst = lu.Zeros(dst, len(m.state))
	if m.current.weights || m.current.guessed {
		for j, s := range m.state {
			if s == basic {
				dst[j] = float32(m.edge[j])
			}
		}
	}
	m.work += int64(len(dst))
	return dst
}

// SetEdges gives the next solve its weights, after its rows and its basis have been set.
// From then on they also serve as estimates once other steps have changed the basis.
func (m *Method) SetEdges(edges []float32) {
	m.allocate()
	m.edge = lu.Zeros(m.edge, m.n+m.rows)
	for j, w := range edges[:min(len(edges), len(m.edge))] {
		m.edge[j] = float64(w)
	}
	m.current.weights, m.current.guessed = false, true
	m.work += int64(len(m.edge))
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
