// Package staged turns a scenario problem into what the methods solve: a
// well-scaled minimisation with the risk measure and the expected rows written
// as variables, from which it cuts the problems of one scenario and of one node.
package staged

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Form is a scenario problem as a scaled minimisation. Its columns and rows are
// the model's, followed by auxiliary ones.
type Form struct {
	Problem *scenario.Problem
	Tree    *scenario.Tree
	Share   parallel.Share
	// Core holds typical values in the places that nodes change.
	Core     qp.Problem
	Constant float64
	// Integer marks the columns that must be whole numbers, or is nil if none must. Only an unscaled form has any.
	Integer []bool
	// Columns and Rows list each stage's own, the model's first.
	Columns, Rows [][]int
	// State[t] lists the earlier columns that stage t or a later one uses, and
	// Linking[t] those of stage t itself that a later one uses.
	State, Linking [][]int
	// Coupled is the problem's; see [Coupled].
	Coupled  [][]int
	Expected []Expectation
	// In the model's units a variable is ColumnScale times its column, a row is
	// the form's divided by RowScale, and the cost is CostScale times the form's.
	ColumnScale, RowScale []float64
	CostScale             float64

	// Accuracy multiplies the solvers' tolerances. It starts at 1, and may be lowered between solves.
	Accuracy float64

	columnStage, rowStage []int
	// quadraticStage is the stage that bears a column's quadratic terms.
	quadraticStage []int
	targets        []target
	// homogeneous marks the form of directions, in which finite bounds are zero.
	homogeneous bool
}

// Rounding is the error of a computed sum, relative to the size of its terms.
const Rounding = 4e-15

// Expectation is a last-stage column whose mean must lie within bounds. It
// equals an expected row's value less its right-hand side.
type Expectation struct {
	Row, Column  int
	Lower, Upper float64
}

// Admit returns the nearest price for the column at which its mean, within the
// bounds, cannot cost without limit, and the most that it can then cost.
func (e Expectation) Admit(price float64) (admitted, worth float64) {
	bound := e.Upper
	if price < 0 {
		bound = e.Lower
	}
	if math.IsInf(bound, 0) {
		return 0, 0
	}
	return price, price * bound
}

// New returns the form of a valid problem, in the units of the checkpoint to be
// resumed if there is one. Every process must call it.
func New(p *scenario.Problem, layout scenario.Layout, env engine.Environment) (*Form, error) {
	f, err := Unscaled(p, layout, env.Communicator)
	if err != nil {
		return nil, err
	}
	if f.chooseScale(); env.Resuming() {
		if err := parallel.Agree(env.Communicator, f.restoreScale(env.Checkpoints)); err != nil {
			return nil, err
		}
	}
	f.applyScale()
	return f, nil
}

// Unscaled returns the form in the model's own units, without scales. Every process must call it.
func Unscaled(p *scenario.Problem, layout scenario.Layout, cluster parallel.Communicator) (*Form, error) {
	f := &Form{
		Accuracy: 1, Problem: p, Tree: p.Tree, Share: parallel.ShareOf(p.Tree, cluster.Rank(), cluster.Size()),
		Core: *qp.FromModel(p.Model), Constant: p.Model.Sense.Sign() * p.Model.Constant,
		Columns: cloneLists(layout.Variables), Rows: cloneLists(layout.Rows),
		columnStage: slices.Clone(p.Stages), rowStage: slices.Clone(layout.RowStages),
	}
	f.addTargets()
	entries := f.addExpectations(entriesOf(&f.Core.A))
	entries = f.addRisk(entries)
	for _, t := range f.targets {
		if t.kind == coefficient {
			entries = append(entries, model.Entry{Row: t.row, Column: t.column})
		}
	}
	f.Core.A = model.NewSparse(len(f.Core.Cost), entries)
	f.Core.Q = sparseOrZero(len(f.Core.Cost), slices.DeleteFunc(entriesOf(&f.Core.Q), func(e model.Entry) bool { return e.Value == 0 }))
	if err := f.setTypicalValues(cluster); err != nil {
		return nil, err
	}
	if f.Integer = mip.Integers(p.Model); f.Integer != nil {
		f.Integer = append(f.Integer, make([]bool, len(f.Core.Cost)-len(f.Integer))...)
	}
	f.findLinks()
	return f, nil
}

// Last returns the last stage.
func (f *Form) Last() int { return len(f.Columns) - 1 }

// Quadratic reports whether the objective has quadratic terms.
func (f *Form) Quadratic() bool { return len(f.Core.Q.Value) > 0 }

// IsInteger reports whether a column must be a whole number.
func (f *Form) IsInteger(column int) bool { return f.Integer != nil && f.Integer[column] }

// ColumnStage returns a column's stage.
func (f *Form) ColumnStage(column int) int { return f.columnStage[column] }

// QuadraticStage returns the stage that bears a column's quadratic terms.
func (f *Form) QuadraticStage(column int) int { return f.quadraticStage[column] }

// RowStage returns a row's stage.
func (f *Form) RowStage(row int) int { return f.rowStage[row] }

func (f *Form) addColumn(stage int, lower, upper, cost float64) int {
	c, j := &f.Core, len(f.Core.Cost)
	c.Cost, c.Lower, c.Upper = append(c.Cost, cost), append(c.Lower, lower), append(c.Upper, upper)
	f.columnStage, f.Columns[stage] = append(f.columnStage, stage), append(f.Columns[stage], j)
	return j
}

func (f *Form) addRow(stage int, lower, upper float64) int {
	c, i := &f.Core, len(f.Core.RowLower)
	c.RowLower, c.RowUpper = append(c.RowLower, lower), append(c.RowUpper, upper)
	f.rowStage, f.Rows[stage] = append(f.rowStage, stage), append(f.Rows[stage], i)
	return i
}

// addExpectations makes each expected row the equation a·x − t = rhs.
func (f *Form) addExpectations(entries []model.Entry) []model.Entry {
	last := f.Last()
	for _, i := range f.Problem.Expected {
		row := f.Problem.Model.Rows[i]
		e := Expectation{Row: i, Column: f.addColumn(last, math.Inf(-1), math.Inf(1), 0), Lower: math.Inf(-1), Upper: math.Inf(1)}
		rhs := 0.0
		if !math.IsInf(row.RHS, 0) {
			rhs, row.RHS = row.RHS, 0
			e.Lower, e.Upper = row.Bounds()
		}
		f.Core.RowLower[i], f.Core.RowUpper[i] = rhs, rhs
		f.Rows[last], f.Expected = append(f.Rows[last], i), append(f.Expected, e)
		entries = append(entries, model.Entry{Row: i, Column: e.Column, Value: -1})
	}
	return entries
}

// findLinks works out which columns pass from stage to stage.
func (f *Form) findLinks() {
	f.quadraticStage, _ = quadraticStages(&f.Core.Q, f.columnStage)
	f.Coupled = Coupled(f.Problem)
	stages := len(f.Columns)
	f.State, f.Linking = make([][]int, stages), make([][]int, stages)
	for j, own := range f.columnStage {
		reach := f.quadraticStage[j]
		rows, _ := f.Core.A.Column(j)
		for _, i := range rows {
			reach = max(reach, f.rowStage[i])
		}
		if reach > own {
			f.Linking[own] = append(f.Linking[own], j)
		}
		for t := own + 1; t <= reach; t++ {
			f.State[t] = append(f.State[t], j)
		}
	}
}

func cloneLists(lists [][]int) (clone [][]int) {
	for _, list := range lists {
		clone = append(clone, slices.Clone(list))
	}
	return clone
}

func entriesOf(s *model.Sparse) []model.Entry {
	entries := make([]model.Entry, 0, len(s.Value))
	for j := range len(s.Start) - 1 {
		rows, values := s.Column(j)
		for k, i := range rows {
			entries = append(entries, model.Entry{Row: int(i), Column: j, Value: values[k]})
		}
	}
	return entries
}

func sparseOrZero(columns int, entries []model.Entry) model.Sparse {
	if len(entries) == 0 {
		return model.Sparse{}
	}
	return model.NewSparse(columns, entries)
}
