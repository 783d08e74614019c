package augmented

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/engine"
)

// restraint is the part of a block's penalty that ADA's proximal term amounts
// to at first. It may be multiplied by loosening, mostLoosening times.
const restraint, loosening, mostLoosening = 1e-4, 0.01, 7

// An update may make a matrix's condition number worseCondition times its first.
const worseCondition = 1e10

// diagonal returns the matrix with that diagonal if it is wanted, or else nil.
func diagonal(entries []float64, wanted bool) *mat.SymDense {
	if !wanted {
		return nil
	}
	matrix := mat.NewSymDense(len(entries), nil)
	for k, v := range entries {
		matrix.SetSym(k, k, v)
	}
	return matrix
}

// setMatrix makes a matrix a block's penalty, unless it is nearly singular.
func (e *method) setMatrix(m *member, matrix *mat.SymDense) {
	if e.Full {
		var factor mat.Cholesky
		inverse := &mat.SymDense{}
		if !factor.Factorize(matrix) {
			return
		}
		// The condition number depends on the rows' units, so it only judges updates.
		if err := factor.InverseTo(inverse); m.matrix != nil && (err != nil || factor.Cond() > m.condition*worseCondition) {
			return
		}
		m.matrix, m.inverse, m.condition = matrix, inverse, cmp.Or(m.condition, factor.Cond())
	}
	for k := range m.shape.Rows {
		m.slots(e.penalty)[k] = matrix.At(k, k)
	}
}

// divideByPenalty replaces a vector by slot by Λ⁻¹ times it.
func (e *method) divideByPenalty(v []float64) {
	if !e.Full {
		for s, r := range e.penalty {
			v[s] /= r
		}
		return
	}
	for k := range e.members {
		if m := &e.members[k]; m.inverse != nil {
			var product mat.VecDense
			product.MulVec(m.inverse, mat.NewVecDense(len(m.shape.Rows), m.slots(v)))
			copy(m.slots(v), product.RawVector().Data)
		}
	}
}

// divideByCompliance sets dst to (Σ Λ⁻¹)⁻¹ times a vector by row.
func (e *method) divideByCompliance(dst, v []float64) error {
	n := len(v)
	for i := range v {
		dst[i] = v[i] / e.compliance[i]
	}
	if !e.Full || n == 0 {
		return nil
	}
	// The factor is of the matrix with a unit diagonal.
	for i := range v {
		dst[i] = v[i] / math.Sqrt(e.compliance[i])
	}
	x := mat.NewVecDense(n, dst)
	if e.factor.SolveVecTo(x, x) != nil {
		return singular()
	}
	for i := range dst {
		dst[i] /= math.Sqrt(e.compliance[i])
	}
	return nil
}

func singular() error {
	return engine.Breakdown("the sum of the inverse scaling matrices is singular")
}

// refresh derives all that depends on the penalty.
func (e *method) refresh() error {
	rows := len(e.Rows)
	sums := make([]float64, rows+1)
	w, stiffness := e.split(e.weights), e.Scheme.Stiffness()
	for s, r := range e.penalty {
		sums[e.rowOf[s]] += 1 / r
		sums[rows] += math.Log(r)
		w.Allocation[s], w.Common[s] = stiffness*r, 1/(stiffness*r)
	}
	copy(w.Own, w.Common)
	if err := e.workers.Sum(sums); err != nil {
		return err
	}
	copy(e.compliance, sums)
	e.state.Penalty = math.Exp(sums[rows] / e.slots)
	if e.proximal {
		e.restrain(w)
	}
	if e.Full && rows > 0 {
		return e.factorise()
	}
	return nil
}

// restrain sets ADA's c, so that moving every variable by the block's largest
// costs a small part of what the penalties charge for errors of the rows' size.
func (e *method) restrain(w Iterate) {
	for k := range e.members {
		m := &e.members[k]
		charge := 0.0
		for s, i := range m.shape.Rows {
			share := e.firstSize[i] / e.sharers[i]
			charge += m.slots(e.penalty)[s] * share * share
		}
		if charge == 0 || charge > e.firstCost/float64(len(e.Blocks)) {
			charge = e.firstCost / float64(len(e.Blocks))
		}
		reach := cmp.Or(m.reach, e.reach, 1)
		if m.weight = restraint * math.Pow(loosening, float64(e.loosened)) * charge / (reach * reach * float64(max(1, m.shape.Variables))); e.ProximalStep > 0 {
			m.weight = 1 / e.ProximalStep
		}
		for j := range m.variables(w.X) {
			m.variables(w.X)[j] = m.weight
		}
	}
}

func (e *method) factorise() error {
	rows := len(e.Rows)
	sum := make([]float64, rows*rows)
	for n := range e.members {
		m := &e.members[n]
		for k, i := range m.shape.Rows {
			for l, j := range m.shape.Rows {
				sum[i*rows+j] += m.inverse.At(k, l)
			}
		}
	}
	if err := e.workers.Sum(sum); err != nil {
		return err
	}
	for i := range rows {
		e.compliance[i] = sum[i*rows+i]
	}
	for at := range sum {
		sum[at] /= math.Sqrt(e.compliance[at/rows]) * math.Sqrt(e.compliance[at%rows])
	}
	if !e.factor.Factorize(mat.NewSymDense(rows, sum)) {
		return singular()
	}
	return nil
}
