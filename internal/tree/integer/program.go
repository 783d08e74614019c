package integer

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
)

// program is the columns and rows of some nodes as one mixed-integer program.
type program struct {
	qp.Problem
	integer []bool
	// slots has each column's place in a plan's data, or −1 − k for tender k.
	slots []int
	// prices has the relaxation's multipliers of the rows.
	prices []float64
}

// cost returns the objective at x.
func (p *program) cost(x []float64) (sum float64) {
	for j, c := range p.Cost {
		sum += c * x[j]
		rows, values := p.Q.Column(j)
		for k, i := range rows {
			sum += values[k] * x[i] * x[j] / 2
		}
	}
	return sum
}

// reducedCost returns a column's cost less its use of the rows, at the relaxation's prices.
func (p *program) reducedCost(column int) float64 {
	cost := p.Cost[column]
	rows, values := p.A.Column(column)
	for k, i := range rows {
		cost -= values[k] * p.prices[i]
	}
	return cost
}

func (p *program) hasIntegers(from int) bool { return slices.Contains(p.integer[from:], true) }

// entry is a nonzero of a row: its column, and its position in the form's matrix.
type entry struct{ column, position int32 }

// layout says where the form's columns and rows lie in a plan.
type layout struct {
	form *staged.Form
	// position and rowPosition have each column's and each row's place in its stage.
	position, rowPosition []int
	rows                  [][]entry
}

func newLayout(f *staged.Form) layout {
	l := layout{form: f, position: make([]int, len(f.Core.Cost)), rowPosition: make([]int, len(f.Core.RowLower)), rows: make([][]entry, len(f.Core.RowLower))}
	for stage, columns := range f.Columns {
		for k, j := range columns {
			l.position[j] = k
		}
		for k, i := range f.Rows[stage] {
			l.rowPosition[i] = k
		}
	}
	for j := range f.Core.Cost {
		for at := f.Core.A.Start[j]; at < f.Core.A.Start[j+1]; at++ {
			i := f.Core.A.Index[at]
			l.rows[i] = append(l.rows[i], entry{int32(j), int32(at)})
		}
	}
	return l
}

func (l *layout) newPlan() *parallel.Table { return parallel.NewTable(l.form.Share, l.form.Columns) }

// eachSlot visits the held nodes' columns in the stages from first to end−1.
func (l *layout) eachSlot(first, end int, plan *parallel.Table, visit func(slot, column int)) {
	for stage := first; stage < end; stage++ {
		nodes := l.form.Share.Nodes[stage]
		for n := nodes.First; n < nodes.End; n++ {
			for k, j := range l.form.Columns[stage] {
				visit(plan.Offset(stage, n)+k, j)
			}
		}
	}
}

// assembler builds one program after another.
type assembler struct {
	*layout
	plan, prices *parallel.Table
	loader       *staged.Loader
	// numbers has one more than the column of each slot, and then of each tender.
	numbers           []int32
	path              []int
	p                 program
	linear, quadratic []model.Entry
}

func (s *search) newAssembler(tenders int) *assembler {
	plan := s.relaxation.plan
	return &assembler{layout: &s.layout, plan: plan, prices: s.relaxation.prices, loader: s.form.NewLoader(), numbers: make([]int32, len(plan.Data)+tenders)}
}

func (a *assembler) number(slot int) *int32 {
	if slot < 0 {
		slot = len(a.numbers) + slot
	}
	return &a.numbers[slot]
}

func (a *assembler) addColumn(slot int, cost, lower, upper float64, integer bool) {
	p := &a.p
	p.Cost, p.Lower, p.Upper = append(p.Cost, cost), append(p.Lower, lower), append(p.Upper, upper)
	p.integer, p.slots = append(p.integer, integer), append(p.slots, slot)
	*a.number(slot) = int32(len(p.Cost))
}

// moveTo makes a node's path the one on which slots are looked up.
func (a *assembler) moveTo(node int) { a.path = a.form.Tree.Path(node, a.path[:0]) }

func (a *assembler) slot(column int) int {
	stage := a.form.ColumnStage(column)
	return a.plan.Offset(stage, a.path[stage]) + a.position[column]
}

func (a *assembler) columnOf(column int) int { return int(*a.number(a.slot(column))) - 1 }

// addNode adds a node, whose ancestors' columns the program has already. Its costs count
// weight times. If part is not nil, only its columns and rows are taken.
func (a *assembler) addNode(node int, weight float64, part *component) {
	f, p := a.form, &a.p
	a.moveTo(node)
	stage := len(a.path) - 1
	d := a.loader.At(stage, node)
	columns, rows := f.Columns[stage], f.Rows[stage]
	if part != nil {
		columns, rows = part.columns[stage], part.rows[stage]
	}
	for _, j := range columns {
		a.addColumn(a.slot(j), weight*d.Cost[j], d.Lower[j], d.Upper[j], f.IsInteger(j))
	}
	for _, i := range rows {
		row, tendered := len(p.RowLower), false
		p.RowLower, p.RowUpper = append(p.RowLower, d.RowLower[i]), append(p.RowUpper, d.RowUpper[i])
		p.prices = append(p.prices, weight*a.prices.At(stage, node)[a.rowPosition[i]])
		if part != nil {
			var use tenderUse
			if use, tendered = part.tenders[i]; tendered {
				a.linear = append(a.linear, model.Entry{Row: row, Column: int(*a.number(-1 - use.tender)) - 1, Value: use.factor})
			}
		}
		for _, e := range a.rows[i] {
			if v := d.A.Value[e.position]; v != 0 && (!tendered || a.belowTrunk(e)) {
				a.linear = append(a.linear, model.Entry{Row: row, Column: a.columnOf(int(e.column)), Value: v})
			}
		}
	}
	if f.Quadratic() && weight > 0 {
		a.addCurvature(stage, weight, part)
	}
}

func (a *assembler) addCurvature(stage int, weight float64, part *component) {
	f := a.form
	for j := range f.Core.Cost {
		if f.QuadraticStage(j) != stage || part != nil && !part.curved[j] {
			continue
		}
		others, values := f.Core.Q.Column(j)
		for k, i := range others {
			a.quadratic = append(a.quadratic, model.Entry{Row: a.columnOf(int(i)), Column: a.columnOf(j), Value: weight * values[k]})
		}
	}
}

// addStages adds the held nodes of the first stages, weighted by their probabilities.
func (a *assembler) addStages(end int) {
	for _, nodes := range a.form.Share.Nodes[:end] {
		for n := nodes.First; n < nodes.End; n++ {
			a.addNode(n, a.form.Tree.Probability(n), nil)
		}
	}
}

// finish returns the program, and starts another.
func (a *assembler) finish() program {
	p := a.p
	if p.A = model.NewSparse(len(p.Cost), a.linear); len(a.quadratic) > 0 {
		p.Q = model.NewSparse(len(p.Cost), a.quadratic)
	}
	for _, slot := range p.slots {
		*a.number(slot) = 0
	}
	a.p, a.linear, a.quadratic = program{}, a.linear[:0], a.quadratic[:0]
	return p
}
