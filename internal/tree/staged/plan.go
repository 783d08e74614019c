package staged

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
)

// Plan is a value for each column at each node, with the multipliers of the node's own
// solve. Those prove nothing, and stand in for prices until a lower bound does.
type Plan struct {
	X, Dual *parallel.Table
}

// NewPlan returns a plan of zeros for each stage's columns and rows.
func NewPlan(share parallel.Share, columns, rows [][]int) *Plan {
	return &Plan{X: parallel.NewTable(share, columns), Dual: parallel.NewTable(share, rows)}
}

// NewPlan returns a plan of zeros.
func (f *Form) NewPlan() *Plan { return NewPlan(f.Share, f.Columns, f.Rows) }

// CopyFrom makes p equal to another plan of its form.
func (p *Plan) CopyFrom(other *Plan) {
	copy(p.X.Data, other.X.Data)
	copy(p.Dual.Data, other.Dual.Data)
}

// NewDuals returns zeros for what a lower bound rests on. Each node has its rows'
// multipliers, and then the values of its Coupled columns, all times its probability.
func (f *Form) NewDuals() *parallel.Table { return parallel.NewTable(f.Share, f.DualLists()) }

// DualLists returns lists as long as each stage's duals.
func (f *Form) DualLists() [][]int {
	lists := make([][]int, len(f.Rows))
	for stage, rows := range f.Rows {
		lists[stage] = slices.Concat(rows, f.Coupled[stage])
	}
	return lists
}

// Weighted returns a plan's own multipliers as duals.
func (f *Form) Weighted(own *parallel.Table) *parallel.Table {
	duals := f.NewDuals()
	for stage, nodes := range f.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			floats.ScaleTo(duals.At(stage, n)[:len(f.Rows[stage])], f.Tree.Probability(n), own.At(stage, n))
		}
	}
	return duals
}
