package staged

import "github.com/phedge/phedge/internal/parallel"

// Plan is a value for each column, and a multiplier for each row, at each node.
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

// Unscale turns a plan into the model's units and sense. Auxiliary columns and
// rows stay at the end of each node's numbers.
func (f *Form) Unscale(p *Plan) {
	cost := f.Problem.Model.Sense.Sign() * f.CostScale
	for stage, nodes := range f.Share.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			x, dual := p.X.At(stage, n), p.Dual.At(stage, n)
			// Adding zero turns a negative zero into zero.
			for k, j := range f.Columns[stage] {
				x[k] = x[k]*f.ColumnScale[j] + 0
			}
			for k, i := range f.Rows[stage] {
				dual[k] = dual[k]*f.RowScale[i]*cost + 0
			}
		}
	}
}
