package presolve

import (
	"math"
	"strconv"

	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// exporter writes what is left of a core as a problem.
type exporter struct {
	*core
	*Reduction
	out *model.Model
	// numbers gives each column's number in the reduced problem.
	numbers []int32
	// followers has the reduced problem's places, and what they follow.
	followers []follower
}

type follower struct {
	place scenario.Place
	value affine
}

// export fills in a reduction's problem, numbers and history.
func (c *core) export(r *Reduction) {
	p, m := c.problem, c.problem.Model
	x := &exporter{core: c, Reduction: r, numbers: make([]int32, len(c.columns)), out: &model.Model{
		Name: m.Name, ObjectiveName: m.ObjectiveName, Sense: m.Sense, Constant: m.Constant + m.Sense.Sign()*c.constant.value(),
	}}
	r.Problem = &scenario.Problem{Model: x.out, Tree: p.Tree, StageLabels: p.StageLabels, Risk: p.Risk}
	x.reserve()
	x.addVariables()
	x.addConstants()
	x.addRows()
	x.addMatrix()
	x.addQuadratic()
	r.Problem.Places, r.Problem.Data = mapData(p, x.followers)
	r.history = c.history
}

// reserve makes room for the rows and variables that are left.
func (x *exporter) reserve() {
	rows, columns := len(x.rows)-x.removedRows, len(x.columns)-x.removedColumns
	x.out.Rows, x.limits = make([]model.Row, 0, rows), make([]keptLimits, 0, rows)
	x.Rows, x.Problem.RowStages = make([]int, 0, rows), make([]int, 0, rows)
	x.out.Variables = make([]model.Variable, 0, columns)
	x.Variables, x.Problem.Stages = make([]int, 0, columns), make([]int, 0, columns)
}

// number returns the model's own value of a, and makes the place follow a if it is random.
func (x *exporter) number(a affine, place scenario.Place) float64 {
	if !a.random() {
		return a.base
	}
	x.followers = append(x.followers, follower{place, a})
	return a.at(x.problem.Places[a.place].Value(x.problem.Model))
}

func (x *exporter) addVariable(name string, origin int, v *column) {
	k, sign := len(x.out.Variables), x.out.Sense.Sign()
	x.out.Variables = append(x.out.Variables, model.Variable{
		Name: name, Integer: v.integer,
		Lower: x.number(v.bounds[lower], scenario.Place{Kind: scenario.Lower, Variable: k}),
		Upper: x.number(v.bounds[upper], scenario.Place{Kind: scenario.Upper, Variable: k}),
		Cost:  x.number(affine{sign * v.cost.base, sign * v.cost.slope, v.cost.place}, scenario.Place{Kind: scenario.Cost, Variable: k}),
	})
	x.Variables, x.Problem.Stages = append(x.Variables, origin), append(x.Problem.Stages, int(v.stage))
}

func (x *exporter) addVariables() {
	for j := range x.columns {
		if v := &x.columns[j]; !v.gone {
			x.numbers[j] = int32(len(x.Variables))
			x.addVariable(x.problem.Model.Variables[j].Name, j, v)
			x.recordColumn(int32(j), nil)
		}
	}
}

// addConstants adds a variable for each random part of the objective's constant.
func (x *exporter) addConstants() {
	add := func(cost affine, stage int) {
		name := "@constant" + strconv.Itoa(len(x.columns)+len(x.Variables))
		x.addVariable(name, -1, &column{bounds: [2]affine{{base: 1}, {base: 1}}, cost: cost, stage: int32(stage)})
	}
	for place, slope := range x.randomConstant {
		if slope != 0 {
			add(affine{slope: slope, place: int32(place)}, x.core.layout.PlaceStages[place])
		}
	}
	if len(x.Variables) == 0 {
		add(affine{}, 0)
	}
}

func (x *exporter) addRows() {
	numbers := make([]int, len(x.rows))
	for i := range x.rows {
		r := &x.rows[i]
		if r.gone {
			continue
		}
		numbers[i] = len(x.Rows)
		out := x.problem.Model.Rows[i]
		if least, most := out.Bounds(); r.shift.random() || least != r.limit(lower) || most != r.limit(upper) {
			var s side
			out.Relation, s, out.Range = r.relation()
			out.RHS = x.number(r.randomLimit(s), scenario.Place{Kind: scenario.RHS, Row: numbers[i]})
		}
		x.out.Rows, x.Rows = append(x.out.Rows, out), append(x.Rows, i)
		x.limits = append(x.limits, keptLimits{[2]bool{r.has(lower), r.has(upper)}, r.shift})
		x.Problem.RowStages = append(x.Problem.RowStages, int(r.stage))
	}
	for _, i := range x.problem.Expected {
		x.Problem.Expected = append(x.Problem.Expected, numbers[i])
	}
}

// relation returns the row's relation, the limit that is its right-hand side,
// and its range. Of two limits that is the smaller, which a range would blur.
func (r *row) relation() (relation model.Relation, rhs side, width float64) {
	if r.has(lower) && r.has(upper) {
		width = r.limit(upper) - r.limit(lower)
	}
	switch {
	case r.has(lower) && r.has(upper) && width <= 0:
		return model.Equal, lower, 0
	case math.Abs(r.limit(lower)) < math.Abs(r.limit(upper)):
		return model.AtLeast, lower, width
	}
	return model.AtMost, upper, width
}

func (x *exporter) addMatrix() {
	start := make([]int, len(x.Variables)+1)
	for k, j := range x.Variables {
		if start[k+1] = start[k]; j >= 0 {
			start[k+1] += int(x.columns[j].length)
		}
	}
	size := start[len(x.Variables)]
	matrix := model.Sparse{Start: start, Index: make([]int32, size), Value: make([]float64, size)}
	next := append([]int(nil), start...)
	for k, i := range x.Rows {
		for e := range x.inRow(int32(i)) {
			j := x.numbers[e.column]
			matrix.Index[next[j]], matrix.Value[next[j]] = int32(k), e.value
			next[j]++
			if e.random() {
				place := scenario.Place{Kind: scenario.Coefficient, Row: k, Variable: int(j)}
				x.followers = append(x.followers, follower{place, affine{slope: 1, place: e.place}})
			}
		}
	}
	x.out.Matrix = matrix
}

func (x *exporter) addQuadratic() {
	q := &x.problem.Model.Quadratic
	if len(q.Value) == 0 {
		return
	}
	out := model.Sparse{Start: make([]int, len(x.Variables)+1), Index: make([]int32, len(q.Index)), Value: q.Value}
	for k, j := range x.Variables {
		if out.Start[k+1] = out.Start[k]; j >= 0 {
			out.Start[k+1] = q.Start[j+1]
		}
	}
	for k, j := range q.Index {
		out.Index[k] = x.numbers[j]
	}
	x.out.Quadratic = out
}
