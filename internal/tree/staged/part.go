package staged

import (
	"context"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Part is the problem of a scenario or of a node, before its data is put in.
type Part struct {
	Problem qp.Problem
	// Column maps the form's columns to the part's, or to −1.
	Column  []int
	form    *Form
	stage   int
	targets []target
	kind    solver.Kind
}

// Scenario returns the part that is a whole scenario. It keeps the form's
// columns and rows.
func (f *Form) Scenario(kind solver.Kind) *Part {
	p := &Part{Problem: f.Core, Column: make([]int, len(f.Core.Cost)), form: f, stage: f.Last(), kind: kind}
	for j := range p.Column {
		p.Column[j] = j
	}
	p.adopt(nil, func(target) bool { return true })
	return p
}

// Node returns the part that is one node of a stage. Its columns are the stage's
// State, at no cost and to be fixed by the caller, then the stage's own, and then
// that many spare ones, fixed at zero, each at a cost of 1/spare.
func (f *Form) Node(stage, spare int, kind solver.Kind) *Part {
	p := &Part{Column: slices.Repeat([]int{-1}, len(f.Core.Cost)), form: f, stage: stage, kind: kind}
	core, q := &f.Core, &p.Problem
	columns := slices.Concat(f.State[stage], f.Columns[stage])
	n := len(columns) + spare
	q.Cost, q.Lower, q.Upper = make([]float64, n), make([]float64, n), make([]float64, n)
	for k, j := range columns {
		p.Column[j] = k
		if f.columnStage[j] == stage {
			q.Cost[k], q.Lower[k], q.Upper[k] = core.Cost[j], core.Lower[j], core.Upper[j]
		}
	}
	for k := len(columns); k < n; k++ {
		q.Cost[k] = 1 / float64(spare)
	}
	row := slices.Repeat([]int{-1}, len(core.RowLower))
	for k, i := range f.Rows[stage] {
		row[i] = k
		q.RowLower, q.RowUpper = append(q.RowLower, core.RowLower[i]), append(q.RowUpper, core.RowUpper[i])
	}
	var linear, quadratic []model.Entry
	for k, j := range columns {
		rows, values := core.A.Column(j)
		for e, i := range rows {
			if row[i] >= 0 {
				linear = append(linear, model.Entry{Row: row[i], Column: k, Value: values[e]})
			}
		}
		if rows, values = core.Q.Column(j); f.quadraticStage[j] == stage {
			for e, i := range rows {
				quadratic = append(quadratic, model.Entry{Row: p.Column[i], Column: k, Value: values[e]})
			}
		}
	}
	q.A, q.Q = model.NewSparse(n, linear), sparseOrZero(n, quadratic)
	p.adopt(row, func(t target) bool {
		if t.kind == coefficient || t.kind == rowBounds {
			return row[t.row] >= 0
		}
		return f.columnStage[t.column] == stage
	})
	return p
}

// adopt takes over the form's targets that lie in the part.
func (p *Part) adopt(row []int, inside func(target) bool) {
	for _, t := range p.form.targets {
		if !inside(t) {
			continue
		}
		if t.kind != rowBounds {
			t.column = p.Column[t.column]
		}
		if row != nil && (t.kind == coefficient || t.kind == rowBounds) {
			t.row = row[t.row]
		}
		if t.kind == coefficient {
			t.entry = p.Problem.A.Find(t.row, t.column)
		}
		p.targets = append(p.targets, t)
	}
}

// Instance is a part with a solver, into which one goroutine loads node after node.
type Instance struct {
	solver.Solver
	// Data is the part with the loaded node's data. Changes made directly
	// through the solver do not show in it.
	Data qp.Problem
	// Spent adds up the work of the solves; see [solver.Solver.Work].
	Spent  int64
	part   *Part
	reader *Reader
}

// Instance returns a new instance of the part.
func (p *Part) Instance() *Instance {
	in := &Instance{Solver: solver.New(&p.Problem, p.kind), Data: cloneVectors(&p.Problem), part: p, reader: NewReader(p.form.Problem)}
	if slices.ContainsFunc(p.targets, func(t target) bool { return t.kind == coefficient }) {
		in.Data.A.Value = slices.Clone(in.Data.A.Value)
	}
	return in
}

// Visit puts in a node's data: for a scenario, its leaf's.
func (in *Instance) Visit(node int) {
	p, d := in.part, &in.Data
	values := in.reader.At(p.stage, node)
	for k := range p.targets {
		t := &p.targets[k]
		t.write(d, values[t.place], p.form.homogeneous)
		switch t.kind {
		case coefficient:
			in.SetCoefficient(t.entry, d.A.Value[t.entry])
		case rowBounds:
			in.SetRowBounds(t.row, d.RowLower[t.row], d.RowUpper[t.row])
		case cost:
			in.SetCost(t.column, d.Cost[t.column])
		case lowerBound, upperBound:
			in.SetBounds(t.column, d.Lower[t.column], d.Upper[t.column])
		}
	}
}

// Run solves the instance. The error is the context's.
func (in *Instance) Run(ctx context.Context) (*qp.Solution, error) { return in.RunBy(ctx, in.Solve) }

// RunBy does so with one of its solver's ways to solve.
func (in *Instance) RunBy(ctx context.Context, solve func(context.Context) *qp.Solution) (*qp.Solution, error) {
	before := in.Work()
	in.SetAccuracy(in.part.form.Accuracy)
	s := solve(ctx)
	in.Spent += in.Work() - before
	if s.Status == qp.Stopped || s.Status == qp.Failed {
		return s, ctx.Err()
	}
	return s, nil
}

// Cost returns the cost of the first len(x) columns, with the loaded data.
func (in *Instance) Cost(x []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += in.Data.Cost[j] * v
	}
	if q := &in.Data.Q; len(q.Value) > 0 {
		for j, v := range x {
			rows, values := q.Column(j)
			for k, i := range rows {
				sum += 0.5 * v * values[k] * x[i]
			}
		}
	}
	return sum
}

// Instances holds an instance of one part for each worker, made on first use.
type Instances struct {
	*Part
	byWorker []*Instance
}

// Instances returns instances for that many workers.
func (p *Part) Instances(workers int) *Instances {
	return &Instances{Part: p, byWorker: make([]*Instance, workers)}
}

// Of returns a worker's instance, cleared of whatever it solved before:
// which worker takes a chunk must not show in the result.
func (c *Instances) Of(worker int) *Instance {
	if c.byWorker[worker] == nil {
		c.byWorker[worker] = c.Instance()
	}
	c.byWorker[worker].Reset()
	return c.byWorker[worker]
}

// Spent returns the work of all instances so far.
func (c *Instances) Spent() (work int64) {
	for _, in := range c.byWorker {
		if in != nil {
			work += in.Spent
		}
	}
	return work
}

// TinyRows is the size up to which a problem starts from its neighbour's basis,
// whose factors are at hand, and keeps none of its own.
const TinyRows = 16

// ChunkSize returns how many of n nodes go to a worker at a time: enough chunks
// to keep many cores busy, yet long runs in which each solve helps the next.
func ChunkSize(n int) int {
	const fewChunks, shortRun, manyChunks, longRun = 16, 8, 128, 1024
	return max(1, min(n/fewChunks, shortRun), min(n/manyChunks, longRun))
}
