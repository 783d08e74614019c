package staged

import (
	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Bundle is the extensive form of a run of scenarios, given that one of them comes true.
type Bundle struct {
	qp.Problem
	// Nodes has the nodes on their paths, by stage.
	Nodes []parallel.Span
	// Weight is the sum of the scenarios' weights.
	Weight float64

	form *Form
	// position has each column's place in its stage, and firstColumn and firstRow
	// each stage's first in the bundle.
	position, firstColumn, firstRow []int
}

// Bundle returns the bundle of some leaves, given their positive weights. It reads
// their data through an instance of [Form.Scenario].
func (f *Form) Bundle(in *Instance, leaves parallel.Span, weights []float64) *Bundle {
	b := &Bundle{form: f, Weight: floats.Sum(weights), position: make([]int, len(f.Core.Cost)), firstColumn: []int{0}, firstRow: []int{0}}
	first, last := f.Tree.Path(leaves.First, nil), f.Tree.Path(leaves.End-1, nil)
	rowPosition := make([]int, len(f.Core.RowLower))
	for t := range first {
		b.Nodes = append(b.Nodes, parallel.Span{First: first[t], End: last[t] + 1})
		b.firstColumn = append(b.firstColumn, b.firstColumn[t]+b.Nodes[t].Len()*len(f.Columns[t]))
		b.firstRow = append(b.firstRow, b.firstRow[t]+b.Nodes[t].Len()*len(f.Rows[t]))
		for k, j := range f.Columns[t] {
			b.position[j] = k
		}
		for k, i := range f.Rows[t] {
			rowPosition[i] = k
		}
	}
	n, m := b.firstColumn[len(first)], b.firstRow[len(first)]
	b.Cost, b.Lower, b.Upper, b.RowLower, b.RowUpper = make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, m), make([]float64, m)
	var linear, quadratic []model.Entry
	var path, before []int
	for s, weight := range weights {
		path, before = f.Tree.Path(leaves.First+s, before), path
		in.Visit(leaves.First + s)
		d, share := &in.Data, weight/b.Weight
		for j, cost := range d.Cost {
			column := b.Column(path, j)
			b.Cost[column] += share * cost
			b.Lower[column], b.Upper[column] = d.Lower[j], d.Upper[j]
			rows, values := d.A.Column(j)
			for k, i := range rows {
				if t := f.rowStage[i]; values[k] != 0 && (s == 0 || path[t] != before[t]) {
					linear = append(linear, model.Entry{Row: b.FirstRow(t, path[t]) + rowPosition[i], Column: column, Value: values[k]})
				}
			}
			others, values := d.Q.Column(j)
			for k, i := range others {
				quadratic = append(quadratic, model.Entry{Row: b.Column(path, int(i)), Column: column, Value: share * values[k]})
			}
		}
		for i, t := range f.rowStage {
			row := b.FirstRow(t, path[t]) + rowPosition[i]
			b.RowLower[row], b.RowUpper[row] = d.RowLower[i], d.RowUpper[i]
		}
	}
	b.A, b.Q = model.NewSparse(n, linear), sparseOrZero(n, quadratic)
	return b
}

// Column returns the copy of one of the form's columns on a path.
func (b *Bundle) Column(path []int, column int) int {
	t := b.form.columnStage[column]
	return b.firstColumn[t] + (path[t]-b.Nodes[t].First)*len(b.form.Columns[t]) + b.position[column]
}

// FirstRow returns where a node's rows start.
func (b *Bundle) FirstRow(stage, node int) int {
	return b.firstRow[stage] + (node-b.Nodes[stage].First)*len(b.form.Rows[stage])
}
