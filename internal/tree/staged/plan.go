package staged

import "github.com/phedge/phedge/internal/parallel"

// Table has a run of numbers for each node that a process holds, of one width
// per stage, in one slice with the stages in order.
type Table struct {
	Data   []float64
	share  parallel.Share
	widths []int
	starts []int
}

// NewTable returns a table of zeros, as wide in each stage as that stage's list.
func NewTable(share parallel.Share, lists [][]int) *Table {
	t := tableShape(share, lists)
	t.Data = make([]float64, t.starts[len(lists)])
	return t
}

func tableShape(share parallel.Share, lists [][]int) *Table {
	t := &Table{share: share, starts: []int{0}}
	for stage, list := range lists {
		t.widths = append(t.widths, len(list))
		t.starts = append(t.starts, t.starts[stage]+len(list)*share.Nodes[stage].Len())
	}
	return t
}

// Offset returns where a node's numbers start in Data.
func (t *Table) Offset(stage, node int) int {
	return t.starts[stage] + (node-t.share.Nodes[stage].First)*t.widths[stage]
}

// At returns a node's numbers.
func (t *Table) At(stage, node int) []float64 {
	at := t.Offset(stage, node)
	return t.Data[at : at+t.widths[stage] : at+t.widths[stage]]
}

// Stage returns the numbers of all held nodes of a stage.
func (t *Table) Stage(stage int) []float64 { return t.Data[t.starts[stage]:t.starts[stage+1]] }

// Trunk returns the numbers of the nodes that every process holds.
func (t *Table) Trunk() []float64 { return t.Data[:t.starts[t.share.Trunk]] }

// Plan is a value for each column, and a multiplier for each row, at each node.
type Plan struct {
	X, Dual *Table
	// Data holds both, so that plans can be mixed as vectors.
	Data []float64
}

// NewPlan returns a plan of zeros for each stage's columns and rows.
func NewPlan(share parallel.Share, columns, rows [][]int) *Plan {
	p := &Plan{X: tableShape(share, columns), Dual: tableShape(share, rows)}
	n := p.X.starts[len(columns)]
	p.Data = make([]float64, n+p.Dual.starts[len(rows)])
	p.X.Data, p.Dual.Data = p.Data[:n], p.Data[n:]
	return p
}

// NewPlan returns a plan of zeros.
func (f *Form) NewPlan() *Plan { return NewPlan(f.Share, f.Columns, f.Rows) }

// CopyFrom makes p equal to another plan of its form.
func (p *Plan) CopyFrom(other *Plan) { copy(p.Data, other.Data) }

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
