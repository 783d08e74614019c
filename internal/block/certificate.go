package block

import (
	"math"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Certifier is a block whose bound can be checked by weak duality, with no solver.
type Certifier interface {
	// Certify returns the least f + Price·g that a certificate allows.
	Certify(c Certificate) float64
	// Repair changes the certificate's Duals where that raises its bound.
	Repair(c Certificate)
}

// Certificate is a block's part of the proof of a lower bound.
type Certificate struct {
	// Price and RowTerms are by slot: the linking rows' multipliers, and the size of
	// all blocks' terms in them.
	Price, RowTerms []float64
	// Duals are the multipliers of the block's own rows.
	Duals []float64
	// X is the plan, which sets the variables' scales. Quadratic terms that join
	// variables are replaced by their tangent plane at Tangent.
	X, Tangent []float64
}

const (
	// A reduced cost within noise times its terms is the solver's inaccuracy. A repair takes
	// one that leads to no bound for a move of steep times the variable's scale.
	noise, steep = 1e-9, 1e9
	// A repair mends at most mostRepairs terms, since each try reads the whole block.
	mostRepairs = 20
)

// addColumn adds a factor times column j of a matrix times a vector.
func addColumn(s *proof.Sum, factor float64, a *model.Sparse, j int, v []float64) {
	rows, values := a.Column(j)
	for k, i := range rows {
		s.AddProduct(factor*values[k], v[i])
	}
}

// audit is a certificate's bound, with what it falls short of the value at X.
type audit struct {
	// terms is the size of that value's terms.
	bound, terms float64
	// open means that some variable gains without limit. The bound then only guides a repair.
	open bool
	// loss is by variable and then by row. The reduced costs, and which are noise, are by variable.
	loss, reduced []float64
	noisy         []bool
}

// Certify implements [Certifier]. It reads the block as stated, with all its limits and entries.
func (m *Model) Certify(c Certificate) float64 {
	if a := m.audit(c); !a.open {
		return a.bound
	}
	return math.Inf(-1)
}

// impliedRoom returns how far the block's own rows let variable j go from x, against a reduced cost.
func (m *Model) impliedRoom(j int, x, reducedCost float64) float64 {
	if m.impliedLower == nil {
		m.impliedLower, m.impliedUpper = implied.New(scenario.Deterministic(m.model), nil).Bounds(math.Inf(1))
	}
	if reducedCost < 0 {
		return max(0, m.impliedUpper[j]-x)
	}
	return max(0, x-m.impliedLower[j])
}

func (m *Model) audit(c Certificate) audit {
	p, n := m.own, len(c.X)
	a := audit{loss: make([]float64, n+len(c.Duals)), reduced: make([]float64, n), noisy: make([]bool, n)}
	activity := m.activities(c.X)
	var bound proof.Sum
	bound.AddProduct(m.model.Sense.Sign(), m.model.Constant)
	for i, y := range c.Duals {
		limit := p.RowLower[i]
		if y < 0 {
			limit = p.RowUpper[i]
		}
		if y == 0 || math.IsInf(limit, 0) {
			c.Duals[i] = 0
			continue
		}
		slack := activity[i]
		slack.AddProduct(-1, limit)
		a.loss[n+i] = y * slack.Value()
	}
	for j, x := range c.X {
		at, curvature := c.X, 0.0
		if Joins(&p.Q, j) {
			at = c.Tangent
		} else if k := p.Q.Find(j, j); k >= 0 {
			curvature = p.Q.Value[k]
		}
		var d proof.Sum
		addColumn(&d, 1, &p.Q, j, at)
		bound.AddProduct(d.Value(), x-at[j]/2)
		d.AddProduct(1, p.Cost[j])
		addColumn(&d, 1, &m.coupling.Sparse, j, c.Price)
		bound.AddProduct(p.Cost[j], x)
		rows, values := m.coupling.Column(j)
		for k, i := range rows {
			bound.AddProduct(values[k]*x, c.Price[i])
		}
		addColumn(&d, -1, &p.A, j, c.Duals)
		a.reduced[j], a.noisy[j] = d.Value(), math.Abs(d.Value()) <= noise*d.Terms
		slope, room := math.Abs(a.reduced[j]), x-p.Lower[j]
		if a.reduced[j] < 0 {
			room = p.Upper[j] - x
		}
		switch {
		case slope == 0:
			room = 0
		case curvature > 0:
			room = min(room, slope/curvature)
		case room > 0 && slope <= proof.Rounding*d.Terms:
			room = min(room, m.scale(j, c, activity))
		case room > 0:
			if room = min(room, m.impliedRoom(j, x, a.reduced[j])); math.IsInf(room, 1) {
				room, a.open = steep*m.scale(j, c, activity), true
			}
		}
		a.loss[j] = room * (slope - curvature*room/2)
	}
	a.terms = bound.Terms
	for _, loss := range a.loss {
		bound.AddProduct(-1, loss)
	}
	if a.bound = bound.Value(); math.IsNaN(a.bound) {
		a.bound = math.Inf(-1)
	}
	return a
}

func (m *Model) activities(x []float64) []proof.Sum {
	activity := make([]proof.Sum, m.shape.Duals)
	for j, v := range x {
		rows, values := m.own.A.Column(j)
		for k, i := range rows {
			activity[i].AddProduct(values[k], v)
		}
	}
	return activity
}

// Joins reports whether a quadratic term joins variable j to another.
func Joins(q *model.Sparse, j int) bool {
	rows, values := q.Column(j)
	for k, i := range rows {
		if int(i) != j && values[k] != 0 {
			return true
		}
	}
	return false
}

// scale is variable j's size, or if larger the least at which it would match the other terms of a row.
func (m *Model) scale(j int, c Certificate, activity []proof.Sum) float64 {
	least := math.Inf(1)
	visit := func(a *model.Sparse, terms func(i int32) float64) {
		rows, values := a.Column(j)
		for k, i := range rows {
			if t := terms(i); t > 0 {
				least = min(least, t/math.Abs(values[k]))
			}
		}
	}
	visit(&m.own.A, func(i int32) float64 { return activity[i].Terms })
	visit(&m.coupling.Sparse, func(i int32) float64 { return c.RowTerms[i] })
	if math.IsInf(least, 1) {
		least = 0
	}
	if least = max(least, math.Abs(c.X[j])); least == 0 {
		return 1
	}
	return least
}

// Repair implements [Certifier]. At the Lagrangian's minimum, which is the Tangent,
// only the solver's errors cause a loss. At the plan, reduced costs that are noise do.
func (m *Model) Repair(c Certificate) {
	minimum := c
	minimum.X = c.Tangent
	m.mend(minimum, false)
	m.mend(c, true)
}

// mend takes the largest losses in turn. A row's multiplier becomes zero, and a reduced
// cost is cancelled or turned round through one of its rows, if that raises the bound.
func (m *Model) mend(c Certificate, onlyNoise bool) {
	best, n := m.audit(c), len(c.X)
	try := func(i int, y float64) {
		old := c.Duals[i]
		c.Duals[i] = y
		if a := m.audit(c); a.bound > best.bound {
			best = a
		} else {
			c.Duals[i] = old
		}
	}
	tried := make([]bool, len(best.loss))
	for range mostRepairs {
		worst, largest := -1, proof.Rounding*best.terms
		for k, loss := range best.loss {
			if !tried[k] && loss > largest && (!onlyNoise || k < n && best.noisy[k]) {
				worst, largest = k, loss
			}
		}
		if worst < 0 {
			return
		}
		if tried[worst] = true; worst >= n {
			try(worst-n, 0)
			continue
		}
		rows, values := m.solved.A.Column(worst)
		for k, i := range rows[:min(len(rows), mostRepairs)] {
			if shift := best.reduced[worst] / values[k]; values[k] != 0 && best.loss[worst] > largest/2 {
				try(int(i), math.Nextafter(c.Duals[i]+shift, math.Copysign(math.Inf(1), shift)))
			}
		}
	}
}

// Certify implements [Certifier], if all parts do.
func (j *Joint) Certify(c Certificate) (bound float64) {
	for _, p := range j.parts {
		bound += p.Block.(Certifier).Certify(p.share(c))
	}
	return bound
}

// Repair implements [Certifier], if all parts do.
func (j *Joint) Repair(c Certificate) {
	for _, p := range j.parts {
		p.Block.(Certifier).Repair(p.share(c))
	}
}

func (p *part) share(c Certificate) Certificate {
	own := Certificate{Duals: c.Duals[p.dual : p.dual+p.Shape().Duals], X: p.own(c.X), Tangent: p.own(c.Tangent)}
	for _, slot := range p.slots {
		own.Price, own.RowTerms = append(own.Price, c.Price[slot]), append(own.RowTerms, c.RowTerms[slot])
	}
	return own
}
