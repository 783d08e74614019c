package decomposition_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

var blockMethods = []struct {
	name   string
	method decomposition.Method
}{
	{"sala", decomposition.SALA},
	{"ada", decomposition.ADA},
	{"cutting-plane", decomposition.CuttingPlanes},
	{"multipliers", decomposition.Multipliers},
	{"proximal-multipliers", decomposition.ProximalMultipliers},
}

// blockCase is a model with its blocks, and its outcome when solved as a whole.
type blockCase struct {
	model *model.Model
	*decomposition.Partition
	status  qp.Status
	optimum float64
}

func newBlockCase(t testing.TB, m *model.Model, linking []int) blockCase {
	t.Helper()
	p, err := decomposition.Split(m, linking)
	if err != nil {
		t.Fatal(err)
	}
	whole := solver.Once(context.Background(), qp.FromModel(m), solver.Auto, 0)
	return blockCase{m, p, whole.Status, m.Constant + m.Sense.Sign()*whole.Objective}
}

// randomBlocks makes a small problem with every kind of row and bound. Most are
// feasible, since the rows are built around a point.
func randomBlocks(t testing.TB, seed uint64) blockCase {
	r := rand.New(rand.NewPCG(seed, 4))
	var b model.Builder
	var point []float64
	sign, curved, open, whole := 1.0, r.IntN(3) == 0, r.IntN(2) == 0, r.IntN(2) == 0
	if r.IntN(3) == 0 {
		sign = -1
		b.Maximize()
	}
	number := func() float64 {
		if whole {
			return float64(r.IntN(9) - 4)
		}
		return r.NormFloat64() * math.Exp(r.NormFloat64())
	}
	row := func(first, end int, density, shift float64) int {
		var terms []model.Term
		value := shift
		for j := first; j < end; j++ {
			if a := number(); r.Float64() < density {
				terms, value = append(terms, model.Term{Variable: j, Coefficient: a}), value+a*point[j]
			}
		}
		relation := model.Relation(r.IntN(3))
		return b.Row("", relation, value+[]float64{1, -1, 0}[relation]*float64(r.IntN(3)), terms...)
	}
	for range 1 + r.IntN(8) {
		first := len(point)
		for range 1 + r.IntN(8) {
			x := float64(r.IntN(4))
			lower, upper, cost := 0.0, x+float64(r.IntN(6)), number()
			if open && r.IntN(3) == 0 {
				upper, cost = math.Inf(1), math.Abs(cost)*[]float64{1, 1, 1, -0.2}[r.IntN(4)]
			} else if open && r.IntN(12) == 0 {
				lower, upper = math.Inf(-1), math.Inf(1)
			}
			j := b.Variable("", lower, upper, sign*cost)
			if point = append(point, x); curved && r.IntN(2) == 0 {
				b.Quadratic(j, j, sign*math.Abs(number()))
			}
		}
		for range r.IntN(4) {
			row(first, len(point), 0.7, 0)
		}
	}
	var linking []int
	strain := []float64{0, 0, 0, 20}[r.IntN(4)]
	for range 1 + r.IntN(8) {
		linking = append(linking, row(0, len(point), 0.1+0.5*r.Float64(), strain*number()))
	}
	b.Constant(number())
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	if i := linking[0]; r.IntN(4) == 0 && m.Rows[i].Relation != model.Equal {
		m.Rows[i].Range = 3
	}
	return newBlockCase(t, m, linking)
}

// inUnits returns the case with its costs, its linking rows and its variables
// multiplied by these factors. The last two apply to every other one.
func (c blockCase) inUnits(t testing.TB, costs, rows, variables float64) blockCase {
	m := *c.model
	m.Variables, m.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	m.Matrix.Value, m.Quadratic.Value = slices.Clone(m.Matrix.Value), slices.Clone(m.Quadratic.Value)
	byRow := slices.Repeat([]float64{1}, len(m.Rows))
	for k := 0; k < len(c.Linking); k += 2 {
		i := c.Linking[k]
		byRow[i], m.Rows[i].RHS, m.Rows[i].Range = rows, rows*m.Rows[i].RHS, rows*m.Rows[i].Range
	}
	unit := func(j int) float64 { return []float64{variables, 1}[j%2] }
	m.Constant *= costs
	for j := range m.Variables {
		v := &m.Variables[j]
		v.Lower, v.Upper, v.Cost = v.Lower*unit(j), v.Upper*unit(j), costs*v.Cost/unit(j)
		index, value := m.Matrix.Column(j)
		for k, i := range index {
			value[k] *= byRow[i] / unit(j)
		}
		index, value = m.Quadratic.Column(j)
		for k, i := range index {
			value[k] *= costs / (unit(j) * unit(int(i)))
		}
	}
	p, err := decomposition.Split(&m, c.Linking)
	if err != nil {
		t.Fatal(err)
	}
	return blockCase{&m, p, c.status, costs * c.optimum}
}

// solve solves the case, and says what is wrong with the result or with any bound on the way.
func (c blockCase) solve(s decomposition.Settings) (*decomposition.BlockResult, error) {
	var lie error
	slack := 2e-7*math.Abs(c.optimum) + 1e-9*c.costScale()
	s.Observer = func(p decomposition.Progress) {
		if c.status == qp.Optimal && (p.LowerBound > c.optimum+slack || p.UpperBound < c.optimum-slack) {
			lie = fmt.Errorf("iteration %d puts %.12g between %.12g and %.12g", p.Iterations, c.optimum, p.LowerBound, p.UpperBound)
		}
	}
	r, err := decomposition.SolveBlocks(context.Background(), c.Problem, s)
	if err != nil {
		return nil, err
	}
	want := map[qp.Status]splitting.Status{qp.Optimal: splitting.Optimal, qp.Infeasible: splitting.Infeasible, qp.Unbounded: splitting.Unbounded}[c.status]
	if r.Status != want {
		return r, fmt.Errorf("want %v (%g), got %+v", want, c.optimum, r.Summary)
	}
	if s.Observer(r.Progress); lie != nil || want != splitting.Optimal {
		return r, lie
	}
	x := make([]float64, len(c.model.Variables))
	for b, block := range r.Blocks {
		for k, j := range c.Variables[b] {
			x[j] = block.X[k]
		}
	}
	switch {
	case math.Abs(c.model.Objective(x)-r.Objective) > slack:
		return r, fmt.Errorf("the plan's objective is %g, not %g", c.model.Objective(x), r.Objective)
	case math.Abs(r.Objective-c.optimum) > 1.01e-4*math.Abs(c.optimum)+1e-6*min(1, 100*c.costScale()):
		return r, fmt.Errorf("want %g, got %+v", c.optimum, r.Summary)
	case r.Certified && r.MaxViolation > 1e-7:
		return r, fmt.Errorf("the plan is infeasible: %+v", r.Summary)
	}
	return r, nil
}

// costScale is the size of the objective's terms where the variables are at their bounds.
func (c blockCase) costScale() float64 {
	sum := math.Abs(c.model.Constant)
	for _, v := range c.model.Variables {
		if v.Upper < 1e15 {
			sum += math.Abs(v.Cost * v.Upper)
		}
	}
	return max(sum, math.Abs(c.optimum), 1e-6)
}

func mustSolveBlocks(t testing.TB, p *decomposition.BlockProblem, s decomposition.Settings) *decomposition.BlockResult {
	t.Helper()
	r, err := decomposition.SolveBlocks(context.Background(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantNear(t testing.TB, what string, got []float64, tolerance float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance }) {
		t.Errorf("%s: got %.10g, want %.10g", what, got, want)
	}
}
