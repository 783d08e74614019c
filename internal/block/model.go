package block

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Model is the block of a linear or quadratic program. It takes every variable for continuous.
type Model struct {
	shape    Shape
	model    *model.Model
	entries  []model.Entry
	kind     solver.Kind
	own      *qp.Problem
	coupling linear
	// solved is these two without the omissions, and reduced what presolve leaves of that.
	solved, reduced program
	// Each kind of subproblem keeps its own warm start.
	prox, priced, costless     solver.Solver
	matrix                     *mat.SymDense // that prox was built for
	stride                     float64       // the length of the last walk
	impliedLower, impliedUpper []float64     // by the own rows; nil until a proof needs them
	activity                   []float64     // of the own rows, in overshoot
}

// program is a form of a block's own program, with its coupling.
type program struct {
	*qp.Problem
	coupling linear
	// back, if not nil, is the presolved program that it stems from, whose linking rows come
	// first. Their right-hand sides are by how much the coupling overstates the usage.
	back *Presolved
}

// NewModel returns the block of m. Of the shape it needs Name, Rows and Signs.
func NewModel(shape Shape, m *model.Model, coupling []model.Entry, kind solver.Kind) *Model {
	shape.Variables, shape.Duals = len(m.Variables), len(m.Rows)
	shape.Absorbs, shape.Prices, shape.Proves = true, true, true
	return &Model{shape: shape, model: m, entries: coupling, kind: kind}
}

// Shape implements [Block].
func (m *Model) Shape() *Shape { return &m.shape }

// Prepare implements [Block].
func (m *Model) Prepare() error {
	if err := m.model.Validate(); err != nil {
		return &fault.Input{Place: m.shape.Name, Cause: err.Error()}
	}
	m.own, m.coupling = qp.FromModel(m.model), newLinear(&m.shape, m.entries)
	m.solved = m.omit()
	m.reduced = m.presolve()
	return nil
}

// Guess implements [Block]. A row is worth the geometric mean of cost over
// coefficient, among its variables that have a cost.
func (m *Model) Guess(x, worth []float64) error {
	for j := range x {
		x[j] = max(m.own.Lower[j], min(m.own.Upper[j], 0))
	}
	m.reduced.coupling.worth(m.reduced.Cost, worth)
	return nil
}

// Evaluate implements [Block].
func (m *Model) Evaluate(p Point) error {
	m.evaluate(p)
	return nil
}

func (m *Model) evaluate(p Point) {
	// A step beyond a bound, however small, could earn a large penalty back.
	for j, v := range p.X {
		if v < m.own.Lower[j] {
			p.X[j] = m.own.Lower[j]
		} else if v > m.own.Upper[j] {
			p.X[j] = m.own.Upper[j]
		}
	}
	*p.Cost = m.model.Sense.Sign()*m.model.Constant + m.own.Objective(p.X)
	m.coupling.apply(p.X, p.Usage, p.Terms)
}

// Violation implements [Block].
func (m *Model) Violation(x, duals []float64) (worst, saved float64) {
	p := m.own
	value, terms := make([]float64, len(p.RowLower)), make([]float64, len(p.RowLower))
	linear{p.A}.apply(x, value, terms)
	for i, v := range value {
		miss := max(p.RowLower[i]-v, v-p.RowUpper[i])
		if worst = max(worst, miss/(1+terms[i])); i < len(duals) && miss > proof.Rounding*terms[i] {
			saved += math.Abs(duals[i]) * miss
		}
	}
	for j, v := range x {
		worst = max(worst, max(p.Lower[j]-v, v-p.Upper[j])/(1+math.Abs(v)))
	}
	return worst, saved
}

// extended returns the block's program with a free variable t_k and a row
// g_k(x) − t_k ≤, ≥ or = 0 for each linking row, and ½ tᵀ·matrix·t in its cost.
func (m *Model) extended(matrix *mat.SymDense) *qp.Problem {
	own := m.reduced
	n, rows, k := len(own.Cost), len(own.RowLower), len(m.shape.Rows)
	shift := make([]float64, k)
	if own.back != nil {
		copy(shift, own.back.RowLower)
	}
	p := &qp.Problem{
		Cost:     slices.Concat(own.Cost, make([]float64, k)),
		Lower:    slices.Concat(own.Lower, slices.Repeat([]float64{math.Inf(-1)}, k)),
		Upper:    slices.Concat(own.Upper, slices.Repeat([]float64{math.Inf(1)}, k)),
		RowLower: slices.Concat(own.RowLower, shift),
		RowUpper: slices.Concat(own.RowUpper, shift),
	}
	a := appendEntries(appendEntries(nil, &own.A, 0, 0), &own.coupling.Sparse, rows, 0)
	q := appendEntries(nil, &own.Q, 0, 0)
	for s, sign := range m.shape.Signs {
		a = append(a, model.Entry{Row: rows + s, Column: n + s, Value: -1})
		if sign > 0 {
			p.RowLower[rows+s] = math.Inf(-1)
		} else if sign < 0 {
			p.RowUpper[rows+s] = math.Inf(1)
		}
		for l := 0; matrix != nil && l < k; l++ {
			q = append(q, model.Entry{Row: n + l, Column: n + s, Value: matrix.At(l, s)})
		}
	}
	if p.A = model.NewSparse(n+k, a); len(q) > 0 {
		p.Q = model.NewSparse(n+k, q)
	}
	return p
}
