package block

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

const (
	// A slope beyond trueSlope times its terms is followed for farReach times the
	// variable's size. Any other may be rounding, and is followed only towards zero.
	// A row's multiplier is followed for rowReach times the row's value.
	trueSlope, farReach, rowReach = 1e-6, 1e3, 10
	// flat is the curvature, relative to its terms, that rounding explains.
	flat = 1e-12
	// Each walk along a ray is widening times the last, up to longestWalk.
	widening, longestWalk = 4, 1e15
	// A solve counts as callWork more, and entryWork for each number of its point, and
	// postsolveWork for each variable that it restores.
	callWork, entryWork, postsolveWork = 200, 10, 200
)

// Prox implements [Block].
func (m *Model) Prox(ctx context.Context, r *Request, a *Answer) error {
	// A vertex is a better start than a cold one, where every proximal variable is free.
	if m.prox == nil || r.Matrix != m.matrix {
		var basis qp.Basis
		if m.prox != nil {
			m.prox.Save(&basis)
		} else if m.priced != nil {
			m.priced.Save(&basis)
			m.extendBasis(&basis)
		}
		m.prox, m.matrix = solver.New(m.extended(r.Matrix), m.kind), r.Matrix
		m.prox.Load(&basis)
	}
	n := len(m.reduced.Cost)
	for k, price := range r.Price {
		if r.Matrix == nil {
			m.penalise(k, r.Penalty[k], r.Target[k]-price/r.Penalty[k])
			continue
		}
		for l, target := range r.Target {
			price -= r.Matrix.At(k, l) * target
		}
		m.prox.SetCost(n+k, price)
	}
	for j := range min(n, len(r.Center)) {
		if back := m.reduced.back; back == nil {
			m.prox.SetProximal(j, r.Weight, r.Center[j])
		} else if origin := back.reduction.Variables[j]; origin >= 0 {
			m.prox.SetProximal(j, r.Weight, r.Center[origin])
		}
	}
	s, err := m.solve(ctx, m.prox, m.reduced, nil, a)
	if err == nil && m.giveUp(m.reduced, a) {
		return m.Prox(ctx, r, a)
	}
	if a.Status == Ray {
		a.Status = Unbounded
	}
	if a.Status == Solved {
		// The closed form is exact, where the interior-point method leaves a level off its bound.
		if copy(a.Level, s.X[n:]); r.Matrix == nil {
			r.levels(a.Level, a.Point.Usage, m.shape.Signs)
		}
	}
	return err
}

// extendBasis turns a basis of the block's own program into one of [Model.extended],
// with each level equal to its usage.
func (m *Model) extendBasis(b *qp.Basis) {
	if b.Empty() {
		return
	}
	b.State = slices.Insert(b.State, len(m.reduced.Cost), slices.Repeat([]qp.State{qp.Basic}, len(m.shape.Signs))...)
	for _, sign := range m.shape.Signs {
		b.State = append(b.State, map[float64]qp.State{1: qp.AtLower, -1: qp.AtUpper, 0: qp.Fixed}[sign])
	}
	b.Extra = len(b.State)
}

// penalise draws level k towards the value at which its marginal price is 0.
// With slack to absorb, the level never falls short of that value. Making it a
// bound spares the active-set method a free direction for each row that is slack.
func (m *Model) penalise(k int, penalty, free float64) {
	j := len(m.reduced.Cost) + k
	m.prox.SetCost(j, 0)
	m.prox.SetProximal(j, penalty, free)
	switch sign := m.shape.Signs[k]; {
	case m.kind == solver.InteriorPoint:
	case sign > 0:
		m.prox.SetBounds(j, free, math.Inf(1))
	case sign < 0:
		m.prox.SetBounds(j, math.Inf(-1), free)
	}
}

// Lagrangian implements [Block].
func (m *Model) Lagrangian(ctx context.Context, price []float64, costless bool, a *Answer) error {
	chosen, form := &m.priced, m.reduced
	if costless {
		chosen, form = &m.costless, m.solved // Presolve has drawn conclusions from the costs.
	}
	if *chosen == nil {
		p := *form.Problem
		if costless {
			p.Q = model.Sparse{}
		}
		*chosen = solver.New(&p, m.kind)
	}
	for j, cost := range form.Cost {
		if costless {
			cost = 0
		}
		(*chosen).SetCost(j, form.coupling.priced(j, cost, price))
	}
	s, err := m.solve(ctx, *chosen, form, price, a)
	if err == nil && m.giveUp(form, a) {
		return m.Lagrangian(ctx, price, costless, a)
	}
	a.Bound = math.Inf(-1)
	switch {
	case a.Status == Ray:
		copy(a.Ray.X, s.Ray)
		*a.Ray.Cost = floats.Dot(m.own.Cost, a.Ray.X)
		m.coupling.apply(a.Ray.X, a.Ray.Usage, a.Ray.Terms)
		if costless && m.curves(a.Ray.X) {
			m.walk(a)
		}
	case a.Status == Solved && costless:
		a.Bound = floats.Dot(price, a.Point.Usage) - m.overshoot(price, 0, a)
	case a.Status == Solved:
		a.Bound = *a.Point.Cost + floats.Dot(price, a.Point.Usage) - m.overshoot(price, 1, a)
	}
	return err
}

// overshoot is how far a Lagrangian, whose cost has this weight, could still fall
// from its solution. The solver takes a slope for none if it is tiny, which is
// much at a bound of 1e15, or if another variable's price dwarfs it.
func (m *Model) overshoot(price []float64, weight float64, a *Answer) (sum float64) {
	p, x := m.own, a.Point.X
	m.activity = append(m.activity[:0], make([]float64, len(p.RowLower))...)
	for j, v := range x {
		slope := weight*(p.Cost[j]+columnDot(&p.Q, j, x)) + columnDot(&m.coupling.Sparse, j, price)
		size := math.Abs(slope) + weight*math.Abs(p.Cost[j])
		rows, values := p.A.Column(j)
		for k, i := range rows {
			slope, size = slope-values[k]*a.Duals[i], size+math.Abs(values[k]*a.Duals[i])
			m.activity[i] += values[k] * v
		}
		reach := 0.0
		if math.Abs(slope) > trueSlope*size {
			reach = farReach * max(1, math.Abs(v))
		}
		sum += fall(slope, v, p.Lower[j], p.Upper[j], reach)
	}
	for i, v := range m.activity {
		sum += fall(a.Duals[i], v, p.RowLower[i], p.RowUpper[i], rowReach*math.Abs(v))
	}
	return sum
}

// fall is what a slope gains from v to the bound that it leads to, or to ±reach if that is nearer.
func fall(slope, v, lower, upper, reach float64) float64 {
	return max(0, slope*(v-max(lower, min(upper, -math.Copysign(reach, slope)))))
}

func columnDot(s *model.Sparse, j int, v []float64) (sum float64) {
	rows, values := s.Column(j)
	for k, i := range rows {
		sum += values[k] * v[i]
	}
	return sum
}

// curves reports whether the cost is not linear along a direction.
func (m *Model) curves(direction []float64) bool {
	for j := range direction {
		rows, values := m.own.Q.Column(j)
		var sum, size float64
		for k, i := range rows {
			sum += values[k] * direction[i]
			size += math.Abs(values[k] * direction[i])
		}
		if math.Abs(sum) > flat*size {
			return true
		}
	}
	return false
}

// walk replaces a ray that has no linear cost by a point far along it.
func (m *Model) walk(a *Answer) {
	m.stride = max(widening*m.stride, floats.Norm(a.Point.X, math.Inf(1)), 1)
	floats.AddScaled(a.Point.X, min(m.stride, longestWalk)/floats.Norm(a.Ray.X, math.Inf(1)), a.Ray.X)
	a.Status = Solved
	m.evaluate(a.Point)
}

// giveUp drops a presolved form that has given no solution, since rays and verdicts
// must be the block's own. It reports whether to solve again.
func (m *Model) giveUp(form program, a *Answer) bool {
	if form.back == nil || a.Status == Solved {
		return false
	}
	m.reduced, m.prox, m.priced = m.solved, nil, nil
	return true
}

// solve solves a subproblem of a form. Either that has the linking rows, last, or they have a price.
func (m *Model) solve(ctx context.Context, with solver.Solver, form program, price []float64, a *Answer) (*qp.Solution, error) {
	before := with.Work()
	s := with.Solve(ctx)
	a.Work, a.Miss = float64(with.Work()-before)+float64(callWork+entryWork*m.shape.Length()), 0
	x, y := s.X, s.RowDual
	switch s.Status {
	case qp.Optimal:
		if rows := len(form.RowLower); form.back != nil {
			y = slices.Concat(y[rows:], price, y[:rows])
			floats.Scale(-1, y[:len(price)])
			var err error
			if x, y, err = form.back.Postsolve(x, y); err != nil {
				return nil, err
			}
			y, a.Work = y[len(m.shape.Rows):], a.Work+postsolveWork*float64(len(x)-len(form.Cost))
		}
		a.Status = Solved
		copy(a.Duals, y)
	case qp.Unbounded:
		a.Status = Ray
	case qp.Infeasible:
		a.Status = Infeasible
		return s, nil
	case qp.Failed, qp.Stopped:
		a.Status = Failed
		return s, ctx.Err()
	}
	copy(a.Point.X, x)
	m.evaluate(a.Point)
	return s, nil
}
