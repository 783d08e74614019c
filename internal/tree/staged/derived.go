package staged

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Feasibility returns the form without its objective. Its plans are f's too.
func (f *Form) Feasibility() *Form {
	g := *f
	g.Core.Cost, g.Core.Q, g.Constant = make([]float64, len(f.Core.Cost)), model.Sparse{}, 0
	g.targets = slices.DeleteFunc(slices.Clone(f.targets), func(t target) bool { return t.kind == cost })
	return &g
}

// Directions returns the form whose plans are the directions, within a unit
// box, in which a plan of f can move for ever at a linear cost. If f is
// feasible, it is unbounded exactly when their least cost is negative.
func (f *Form) Directions() *Form {
	g := *f
	g.Core, g.Constant, g.homogeneous = cloneVectors(&f.Core), 0, true
	g.Rows, g.rowStage = cloneLists(f.Rows), slices.Clone(f.rowStage)
	c := &g.Core
	for i := range c.RowLower {
		c.RowLower[i], c.RowUpper[i] = rowDirection(c.RowLower[i]), rowDirection(c.RowUpper[i])
	}
	entries := entriesOf(&c.A)
	for j := range c.Cost {
		c.Lower[j], c.Upper[j] = columnDirection(c.Lower[j]), columnDirection(c.Upper[j])
		if columns, values := c.Q.Column(j); len(columns) > 0 {
			flat := g.addRow(f.quadraticStage[j], 0, 0)
			for k, other := range columns {
				entries = append(entries, model.Entry{Row: flat, Column: int(other), Value: values[k]})
			}
		}
	}
	c.A, c.Q = model.NewSparse(len(c.Cost), entries), model.Sparse{}
	g.Expected = slices.Clone(f.Expected)
	for k, e := range g.Expected {
		g.Expected[k].Lower, g.Expected[k].Upper = rowDirection(e.Lower), rowDirection(e.Upper)
	}
	return &g
}

func rowDirection(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	return 0
}

func columnDirection(bound float64) float64 { return max(-1, min(1, rowDirection(bound))) }

// cloneVectors copies p but for its matrices.
func cloneVectors(p *qp.Problem) qp.Problem {
	return qp.Problem{
		Cost: slices.Clone(p.Cost), Lower: slices.Clone(p.Lower), Upper: slices.Clone(p.Upper),
		RowLower: slices.Clone(p.RowLower), RowUpper: slices.Clone(p.RowUpper), A: p.A, Q: p.Q,
	}
}
