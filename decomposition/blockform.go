package decomposition

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/model"
)

// translate checks the problem, and states it as a minimisation over blocks.
func (j *blockJob) translate() error {
	p := j.problem
	if err := (&model.Model{Sense: p.Sense, Constant: p.Constant, Rows: p.Rows}).Validate(); err != nil {
		return &fault.Input{Place: "the problem", Cause: err.Error()}
	}
	j.sense, j.sign = p.Sense, p.Sense.Sign()
	j.form.Constant = j.sign * p.Constant
	for i, r := range p.Rows {
		row := augmented.Row{Name: nameOrNumber(r.Name, i), RHS: r.RHS, Free: math.IsInf(r.RHS, 0)}
		switch lower, upper := r.Bounds(); {
		case row.Free:
			row.RHS, row.Sign = 0, relationSign(r)
		case math.IsInf(upper-lower, 1):
			row.Sign = relationSign(r)
		case math.Abs(r.RHS) > min(math.Abs(lower), math.Abs(upper)):
			// A violation is measured against the right-hand side, so the far end
			// of a wide range would hide one at the near end.
			row.RHS = map[model.Relation]float64{model.AtMost: lower, model.AtLeast: upper}[r.Relation]
		}
		if beside := j.omitted.RoundOff; beside != nil && r.Range == 0 {
			row.RHS = block.Cleaned(row.RHS, beside.Limit)
		}
		j.form.Rows = append(j.form.Rows, row)
	}
	shared, absorbed := make([]bool, len(p.Rows)), make([]bool, len(p.Rows))
	for b, block := range p.Blocks {
		a, err := j.newBlock(b, block)
		if err != nil {
			return err
		}
		for _, i := range a.Shape().Rows {
			shared[i], absorbed[i] = true, absorbed[i] || a.Shape().Absorbs
		}
		j.form.Blocks = append(j.form.Blocks, a)
	}
	for i, row := range j.form.Rows {
		ranged := row.Sign == 0 && p.Rows[i].Relation != model.Equal
		if ranged || row.Free || !shared[i] || row.Sign != 0 && !absorbed[i] {
			j.addSlack(i, ranged)
		}
	}
	return nil
}

// relationSign is the sign of the slack that an inequality leaves.
func relationSign(r model.Row) float64 {
	if r.Relation == model.AtLeast {
		return -1
	}
	return 1
}

// addSlack adds a block that takes up what a row leaves over. A range is an
// equation with a bounded slack, and a free row's slack has no bounds.
func (j *blockJob) addSlack(i int, ranged bool) {
	row, m := j.form.Rows[i], &model.Model{}
	var coupling []model.Entry
	if given := j.problem.Rows[i]; ranged || row.Free {
		slack, sign := model.Variable{Upper: given.Range}, relationSign(given)
		if row.Free {
			slack.Lower, slack.Upper = math.Inf(-1), math.Inf(1)
		} else if row.RHS != given.RHS {
			sign = -sign // The row is measured from its other end.
		}
		m.Variables, coupling = []model.Variable{slack}, []model.Entry{{Row: i, Value: sign}}
	}
	shape := block.Shape{Name: "the slack of row " + row.Name, Rows: []int{i}, Signs: []float64{row.Sign}, Omissions: j.omitted}
	j.form.Blocks = append(j.form.Blocks, block.NewModel(shape, m, coupling, solver.Auto))
}

func (j *blockJob) newBlock(number int, given Block) (block.Block, error) {
	if v := reflect.ValueOf(given); given == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, &fault.Input{Place: fmt.Sprint("block number ", number), Cause: "it is nil"}
	}
	c := &blockCheck{job: j, shape: block.Shape{Name: "block " + nameOrNumber(given.label(), number), Omissions: j.omitted}}
	a := given.build(c)
	if c.cause != "" {
		return nil, &fault.Input{Place: c.shape.Name, Cause: c.cause}
	}
	return a, nil
}

// blockCheck gathers a block's shape, and the first thing that is wrong with it.
type blockCheck struct {
	job   *blockJob
	shape block.Shape
	cause string
}

// require notes the cause unless the condition holds, and reports whether all is well so far.
func (c *blockCheck) require(condition bool, cause string, values ...any) bool {
	if !condition && c.cause == "" {
		c.cause = fmt.Sprintf(cause, values...)
	}
	return c.cause == ""
}

func (c *blockCheck) addRow(i int) bool {
	if rows := len(c.job.form.Rows); i < 0 || i >= rows {
		return c.require(false, "it uses linking row number %d, but the problem has %d", i, rows)
	}
	c.shape.Rows = append(c.shape.Rows, i)
	return true
}

func (c *blockCheck) addCoupling(entries []model.Entry, variables int) {
	for _, e := range entries {
		if e.Column < 0 || e.Column >= variables {
			c.require(false, "its coupling uses variable number %d, but it has %d", e.Column, variables)
		} else if math.IsNaN(e.Value) || math.IsInf(e.Value, 0) {
			c.require(false, "its coupling has the coefficient %v", e.Value)
		} else if c.addRow(e.Row) && e.Value == 0 {
			c.shape.Rows = c.shape.Rows[:len(c.shape.Rows)-1]
		}
	}
}

// done returns the shape, with its rows in order.
func (c *blockCheck) done() block.Shape {
	s := c.shape
	slices.Sort(s.Rows)
	s.Rows = slices.Clone(slices.Compact(s.Rows))
	for _, i := range s.Rows {
		s.Signs = append(s.Signs, c.job.form.Rows[i].Sign)
	}
	return s
}

func (b ModelBlock) build(c *blockCheck) block.Block {
	if !c.require(b.Model != nil, "its Model is nil") {
		return nil
	}
	c.require(b.Model.Sense == c.job.problem.Sense, "its model's Sense is not the problem's")
	c.addCoupling(b.Coupling, len(b.Model.Variables))
	return block.NewModel(c.done(), b.Model, b.Coupling, c.job.kind())
}
