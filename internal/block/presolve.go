package block

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/presolve"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Presolved is a program as the solvers get it, with the way back.
type Presolved struct {
	*qp.Problem
	reduction *presolve.Reduction // nil if it is the program itself
}

// presolved shrinks a program, and concludes nothing from its first kept rows.
func presolved(p *qp.Problem, kept int) Presolved {
	m := &model.Model{Matrix: p.A, Quadratic: p.Q, Variables: make([]model.Variable, len(p.Cost)), Rows: make([]model.Row, len(p.RowLower))}
	for j, cost := range p.Cost {
		m.Variables[j] = model.Variable{Lower: p.Lower[j], Upper: p.Upper[j], Cost: cost}
	}
	var keep []int
	for i, lower := range p.RowLower {
		// The smaller limit is the right-hand side, since a range would blur it.
		r, upper := &m.Rows[i], p.RowUpper[i]
		if *r = (model.Row{Relation: model.AtMost, RHS: upper}); math.Abs(lower) < math.Abs(upper) {
			r.Relation, r.RHS = model.AtLeast, lower
		}
		if lower == upper {
			r.Relation = model.Equal
		} else if !math.IsInf(upper-lower, 0) {
			r.Range = upper - lower
		}
		if i < kept {
			keep = append(keep, i)
		}
	}
	problem := scenario.Deterministic(m)
	r, err := presolve.Reduce(problem, problem.Layout(), parallel.Alone{}, presolve.Options{Keep: keep})
	if r == nil || err != nil {
		return Presolved{Problem: p}
	}
	return Presolved{qp.FromModel(r.Problem.Model), r}
}

// Postsolve turns a point and the rows' multipliers into those of the program as it was.
func (p Presolved) Postsolve(x, y []float64) (_, _ []float64, err error) {
	r := p.reduction
	if r == nil {
		return x, y, nil
	}
	share := parallel.ShareOf(r.Problem.Tree, 0, 1)
	point, prices := parallel.NewTable(share, [][]int{r.Variables}), parallel.NewTable(share, [][]int{r.Rows})
	copy(point.Data, x)
	copy(prices.Data, y)
	if point, err = r.Decisions(point); err == nil {
		prices, err = r.Multipliers(prices, nil, func(int) float64 { return 1 })
	}
	if err != nil {
		return nil, nil, err
	}
	return point.Data, prices.Data, nil
}

// A block is presolved if it has leastPresolved rows, and keeps at most worthwhile times
// as many. Otherwise a postsolve after each subproblem costs more than it saves.
const leastPresolved, worthwhile = 500, 0.6

// presolve returns the form in which the block solves its subproblems.
func (m *Model) presolve() program {
	if m.shape.Duals < leastPresolved {
		return m.solved
	}
	// As equations, the linking rows allow any price.
	slots := len(m.shape.Rows)
	p := presolved(linked([]*Model{m}, make([]float64, slots), make([]float64, slots)), slots)
	own, rows := *p.Problem, len(p.RowLower)
	if p.reduction == nil || float64(rows-slots) > worthwhile*float64(m.shape.Duals) {
		return m.solved
	}
	own.A, own.RowLower, own.RowUpper = rowsOf(&p.A, slots, rows), p.RowLower[slots:], p.RowUpper[slots:]
	return program{&own, linear{rowsOf(&p.A, 0, slots)}, &p}
}

func rowsOf(a *model.Sparse, first, end int) model.Sparse {
	entries := appendEntries(nil, a, -first, 0)
	return model.NewSparse(len(a.Start)-1, slices.DeleteFunc(entries, func(e model.Entry) bool { return e.Row < 0 || e.Row >= end-first }))
}
