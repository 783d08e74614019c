package activeset

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// vanished is above what a sparse vector holds in place of a zero.
const vanished = 1e-80

// face is the set of superbasic variables, with the factor of their reduced
// Hessian ZᵀHZ. A column of Z moves one of them by 1, and the basic variables
// so that the rows still hold.
type face struct {
	members []int32
	member  []bool // by variable
	hessian cholesky
	// polished counts the Newton steps since the face last changed.
	polished int
	// steps counts those since the edges were last shortened.
	steps int

	vector []float64 // by member
	moving []element // the nonbasic part of a direction
	bent   []element // the part of a direction on which H acts
	edges  lu.Matrix // that part of each column of Z, while the face is built
}

func (f *face) holds(j int32) bool { return len(f.members) > 0 && f.member[j] }

func (f *face) add(j int32) {
	f.members, f.member[j], f.polished = append(f.members, j), true, 0
}

// remove takes out member k; v is as for [cholesky.remove].
func (f *face) remove(k int, v []float64) {
	f.hessian.remove(k, v)
	f.member[f.members[k]], f.polished = false, 0
	f.members = append(f.members[:k], f.members[k+1:]...)
}

// buildFace makes superbasic as many of the variables between their bounds as
// leave the reduced Hessian definite.
func (m *Method) buildFace() {
	f := &m.face
	f.members, f.hessian.size, f.polished = f.members[:0], 0, 0
	if m.current.face = true; !m.Curved() {
		return
	}
	f.member = lu.Zeros(f.member, len(m.state))
	if len(m.bend.Value) != m.n || m.bend.Index == nil {
		m.bend.Resize(m.n)
	}
	z := &f.edges
	z.Start, z.Index, z.Value = append(z.Start[:0], 0), z.Index[:0], z.Value[:0]
	for j, s := range m.state {
		if s != between || len(f.members) >= m.MaxSuperbasics {
			continue
		}
		m.column.Clear()
		m.addColumn(&m.column, int32(j), 1)
		m.factor.Solve(&m.column)
		f.moving = append(f.moving[:0], element{int32(j), 1})
		curvature := m.curvature()
		if curvature == 0 {
			continue
		}
		f.vector = lu.Sized(f.vector, len(f.members))
		for k := range f.vector {
			f.vector[k] = z.Dot(int32(k), m.bend.Value)
		}
		m.work += int64(len(z.Index) + len(f.members)*(10+len(f.members)/4))
		if f.hessian.extend(f.vector, curvature, false) {
			f.add(int32(j))
			for _, e := range f.bent {
				z.Index, z.Value = append(z.Index, e.variable), append(z.Value, e.value)
			}
			z.Start = append(z.Start, int32(len(z.Index)))
		}
	}
	m.work += int64(len(m.state))
}

// shortenEdges exchanges each superbasic variable for a basic one, off its
// bounds, that moves much faster. The face stays the same, but Z and with it
// the reduced Hessian become better conditioned.
func (m *Method) shortenEdges() {
	m.face.steps, m.current.face = 0, false
	for _, q := range m.face.members {
		m.solveColumn(q)
		row, largest := int32(-1), 16.0
		for _, i := range m.column.Index {
			if v := math.Abs(m.column.Value[i]); v > largest && m.violation(m.basis[i]) < -m.run.primalTolerance {
				row, largest = i, v
			}
		}
		if row >= 0 {
			m.factor.SolveLeaving(row, &m.row)
			m.exchange(row, q, between)
			m.current.weights = false
		}
	}
}

// diagonal returns Q_jj.
func (m *Method) diagonal(j int32) float64 {
	index, value := m.q.Line(j)
	for k, i := range index {
		if i == j {
			return value[k]
		}
	}
	return 0
}

// curvature sets bend to Hp and returns pᵀHp, or 0 if that is rounding error,
// for the direction p that is face.moving and −column.
func (m *Method) curvature() float64 {
	f, general := &m.face, m.q.Start != nil
	f.bent = f.bent[:0]
	longest := 1.0
	note := func(j int32, p float64) {
		if int(j) < m.n && (m.weight != nil && m.weight[j] != 0 || general && m.q.Start[j] < m.q.Start[j+1]) {
			f.bent = append(f.bent, element{j, p})
		}
	}
	for _, e := range f.moving {
		note(e.variable, e.value)
	}
	for _, i := range m.column.Index {
		p := -m.column.Value[i]
		note(m.basis[i], p)
		if math.Abs(p) > longest {
			longest = math.Abs(p)
		}
	}
	m.bend.Clear()
	widest := 0.0
	for _, e := range f.bent {
		widest = max(widest, math.Abs(e.value))
		if m.weight != nil && m.weight[e.variable] != 0 {
			m.bend.Add(e.variable, m.weight[e.variable]*e.value)
		}
		if general {
			index, value := m.q.Line(e.variable)
			m.bend.AddScaled(e.value, index, value)
			m.work += int64(4 * len(index))
		}
	}
	sum, noise := 0.0, vanished
	for _, e := range f.bent {
		sum += e.value * m.bend.Value[e.variable]
		if general {
			noise += rounding * e.value * e.value * m.diagonal(e.variable)
		}
	}
	m.work += int64(4*len(m.column.Index) + 8*len(f.bent))
	if sum <= noise || widest <= 1e-11*longest {
		return 0
	}
	return sum
}

// priceBend sets extra to B⁻ᵀ(basic part of bend)/size and tableau to its
// products, and returns size.
func (m *Method) priceBend() (size float64) {
	y := &m.extra
	y.Clear()
	m.tableau = m.tableau[:0]
	for _, j := range m.bend.Index {
		if m.state[j] == basic {
			size = max(size, math.Abs(m.bend.Value[j]))
		}
	}
	if size < vanished {
		return 0
	}
	for _, j := range m.bend.Index {
		if m.state[j] == basic {
			y.Add(m.rowOf[j], m.bend.Value[j]/size)
		}
	}
	m.factor.SolveTransposed(y)
	m.price(y)
	return size
}

// sparesFace solves for row i, and tells whether no superbasic variable moves
// the basic one there.
func (m *Method) sparesFace(i int32) bool {
	m.solveRow(i)
	for _, j := range m.face.members {
		if math.Abs(m.product(&m.row, j)) > 1e-13 {
			return false
		}
	}
	return true
}

// release makes q superbasic, unless its edge, which is in column, is straight.
func (m *Method) release(q int32) bool {
	f := &m.face
	f.moving = append(f.moving[:0], element{q, 1})
	curvature := m.curvature()
	if curvature == 0 {
		return false
	}
	f.vector = lu.Sized(f.vector, len(f.members))
	if len(f.members) > 0 {
		size := m.priceBend()
		for k, j := range f.members {
			if f.vector[k] = -size * m.product(&m.extra, j); int(j) < m.n {
				f.vector[k] += m.bend.Value[j]
			}
		}
	}
	f.hessian.extend(f.vector, curvature, true)
	f.add(q)
	m.state[q] = between
	m.candidates.set(q, 0)
	m.work += int64(len(f.members) * (20 + len(f.members)/4))
	return true
}
