package presolve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// The checks work on extensive forms, whose variables and rows come in the order
// of a lone process's tables. They share no code with presolve.

// whole is a problem with its extensive form.
type whole struct {
	*scenario.Problem
	layout scenario.Layout
	model  *model.Model
	lp     *qp.Problem
}

func expand(p *scenario.Problem) *whole {
	m := p.Extensive()
	return &whole{p, p.Layout(), m, qp.FromModel(m)}
}

func solve(lp *qp.Problem) qp.Solution {
	return solver.Once(context.Background(), lp, solver.ActiveSet, 0)
}

// anyGain reduces a problem however little that gains.
func anyGain(p *scenario.Problem, o Options) (*Reduction, error) {
	return reduce(p, p.Layout(), parallel.Alone{}, o, 0)
}

// split returns the table that a vector of the extensive form starts with, and the rest.
func (w *whole) split(v []float64, lists [][]int) (*parallel.Table, []float64) {
	t := parallel.NewTable(parallel.ShareOf(w.Tree, 0, 1), lists)
	return t, v[copy(t.Data, v):]
}

// objective returns the objective as a minimisation, and the size of its terms.
func (w *whole) objective(x []float64) (value, size float64) {
	for j, c := range w.lp.Cost {
		size += math.Abs(c * x[j])
	}
	value = w.model.Sense.Sign() * w.model.Objective(x)
	return value, size + math.Abs(value)
}

func (w *whole) activities(x []float64) (activity, size []float64) {
	activity, size = make([]float64, len(w.lp.RowLower)), make([]float64, len(w.lp.RowLower))
	for j := range x {
		rows, values := w.lp.A.Column(j)
		for k, i := range rows {
			activity[i] += values[k] * x[j]
			size[i] += math.Abs(values[k] * x[j])
		}
	}
	return activity, size
}

// violation returns the worst miss of a row or bound, relative to its terms.
func (w *whole) violation(x []float64) (worst float64) {
	activity, size := w.activities(x)
	for i, a := range activity {
		worst = max(worst, max(w.lp.RowLower[i]-a, a-w.lp.RowUpper[i])/(1+size[i]))
	}
	for j, v := range x {
		worst = max(worst, max(w.lp.Lower[j]-v, v-w.lp.Upper[j])/(1+math.Abs(v)))
	}
	return worst
}

// dualBound returns the Lagrangian's minimum, with the objective's tangent at x, and
// the size of its terms. A reduced cost below that share of its terms counts as zero.
func (w *whole) dualBound(x, y []float64, tolerance float64) (bound, size float64) {
	bound, size = w.objective(x)
	y = slices.Clone(y)
	activity, terms := w.activities(x)
	for i := range y {
		limit := w.lp.RowUpper[i]
		if y[i] > 0 {
			limit = w.lp.RowLower[i]
		}
		if math.IsInf(limit, 0) {
			y[i], limit = 0, 0
		}
		bound -= y[i] * (activity[i] - limit)
		size += math.Abs(y[i]) * terms[i]
	}
	for j, d := range w.lp.Cost {
		terms := 1 + math.Abs(d)
		rows, values := w.lp.Q.Column(j)
		for k, i := range rows {
			d, terms = d+values[k]*x[i], terms+math.Abs(values[k]*x[i])
		}
		rows, values = w.lp.A.Column(j)
		for k, i := range rows {
			d, terms = d-values[k]*y[i], terms+math.Abs(values[k]*y[i])
		}
		end := w.lp.Upper[j]
		if d > 0 {
			end = w.lp.Lower[j]
		}
		if math.Abs(d) > tolerance*terms || math.Abs(end) < 1e6 {
			bound -= d * (x[j] - end)
		}
	}
	return bound, size
}

// scenarioCosts returns the linear cost of each scenario.
func (w *whole) scenarioCosts(x *parallel.Table) []float64 {
	costs, values := make([]float64, w.Tree.Scenarios()), make([]float64, len(w.Places))
	for s := range costs {
		w.Values(values, w.Tree.Leaf(s))
		variables := slices.Clone(w.Model.Variables)
		for k, place := range w.Places {
			if place.Kind == scenario.Cost {
				variables[place.Variable].Cost = values[k]
			}
		}
		costs[s] = w.Model.Constant
		for stage, node := range w.Tree.Path(w.Tree.Leaf(s), nil) {
			for k, v := range x.At(stage, node) {
				costs[s] += variables[w.layout.Variables[stage][k]].Cost * v
			}
		}
	}
	return costs
}

// trial compares a problem with its reduction.
type trial struct {
	*Reduction
	before, after *whole
	// tolerance is the solver's accuracy on such a problem.
	tolerance float64
}

func newTrial(p *scenario.Problem, r *Reduction) *trial {
	return &trial{r, expand(p), expand(r.Problem), 1e-7}
}

// plan postsolves a feasible point of the reduced extensive form, and checks it.
func (t *trial) plan(reduced []float64) ([]float64, error) {
	table, tail := t.after.split(reduced, t.after.layout.Variables)
	restored, err := t.Decisions(table)
	if err != nil {
		return nil, err
	}
	x := slices.Concat(restored.Data, tail)
	if len(tail) > 0 {
		// The threshold of the risk measure leaves out the constant.
		x[len(restored.Data)] += t.Problem.Model.Sense.Sign() * (t.Problem.Model.Constant - t.before.Model.Constant)
	}
	if got := t.before.violation(x); !(got <= 1e-11+1e4*t.after.violation(reduced)) {
		return nil, fmt.Errorf("the plan misses by %g, the reduced one by %g", got, t.after.violation(reduced))
	}
	got, size := t.before.objective(x)
	want, _ := t.after.objective(reduced)
	if !(math.Abs(got-want) <= 1e-9*(1+size)) {
		return nil, fmt.Errorf("the plan costs %.12g, the reduced one %.12g", got, want)
	}
	wanted := t.after.scenarioCosts(table)
	for s, got := range t.before.scenarioCosts(restored) {
		if !(math.Abs(got-wanted[s]) <= 1e-9*(1+size+math.Abs(got))) {
			return nil, fmt.Errorf("scenario %d costs %.12g, reduced %.12g", s, got, wanted[s])
		}
	}
	return x, nil
}

// weights returns each node's weight, given the multipliers of the risk measure's rows.
func (w *whole) weights(tails []float64) func(node int) float64 {
	weights := make([]float64, w.Tree.Nodes())
	for s := range w.Tree.Scenarios() {
		q := w.Tree.Probability(w.Tree.Leaf(s))
		if len(tails) > 0 {
			q = (1-w.Risk.Weight)*q - min(tails[s], 0)
		}
		for _, node := range w.Tree.Path(w.Tree.Leaf(s), nil) {
			weights[node] += q
		}
	}
	return func(node int) float64 { return weights[node] }
}

// bound postsolves multipliers of the reduced extensive form, and checks that they
// prove no less. x and reducedX are corresponding plans.
func (t *trial) bound(x, reducedX, reducedY []float64) (float64, error) {
	table, rest := t.after.split(reducedY, t.after.layout.Rows)
	count := len(t.Problem.Expected)
	y, err := t.Multipliers(table, rest[:count], t.after.weights(rest[count:]))
	if err != nil {
		return 0, err
	}
	want, _ := t.after.dualBound(reducedX, reducedY, t.tolerance/100)
	got, size := t.before.dualBound(x, slices.Concat(y.Data, rest), t.tolerance)
	if !(got >= want-t.tolerance*(1+size+math.Abs(want))) {
		return 0, fmt.Errorf("the multipliers prove %.12g, the reduced ones %.12g", got, want)
	}
	return got, nil
}

func mix(a, b []float64, part float64) []float64 {
	mixed := make([]float64, len(a))
	for k := range a {
		mixed[k] = (1-part)*a[k] + part*b[k]
	}
	return mixed
}

// shaken returns a problem with the same dual feasible points, and other optima.
func shaken(lp *qp.Problem, random *rand.Rand) *qp.Problem {
	other := *lp
	for _, pair := range [][2]*[]float64{{&other.Lower, &other.Upper}, {&other.RowLower, &other.RowUpper}} {
		least, most := slices.Clone(*pair[0]), slices.Clone(*pair[1])
		for k := range least {
			least[k] -= 5 * random.Float64() * float64(random.IntN(2))
			most[k] += 5 * random.Float64() * float64(random.IntN(2))
		}
		*pair[0], *pair[1] = least, most
	}
	return &other
}

// check compares the optima, and postsolves optimal and other plans and multipliers.
func (t *trial) check(random *rand.Rand, tries int) error {
	if err := t.checkShape(); err != nil {
		return err
	}
	want, got := solve(t.before.lp), solve(t.after.lp)
	if want.Status != got.Status {
		return fmt.Errorf("the problem is %v, the reduced one %v", want.Status, got.Status)
	}
	if got.Status != qp.Optimal {
		return nil
	}
	x, err := t.plan(got.X)
	if err != nil {
		return err
	}
	bound, err := t.bound(x, got.X, got.RowDual)
	if err != nil {
		return err
	}
	optimum, size := t.before.objective(want.X)
	if cost, _ := t.before.objective(x); !(max(math.Abs(cost-optimum), math.Abs(bound-optimum)) <= 10*t.tolerance*(1+size)) {
		return fmt.Errorf("the optimum is %.12g, but postsolve gives %.12g to %.12g", optimum, bound, cost)
	}
	for range tries {
		if err := t.checkOthers(random, x, &got); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) checkOthers(random *rand.Rand, x []float64, optimal *qp.Solution) error {
	lp := *t.after.lp
	lp.Cost = slices.Clone(lp.Cost)
	for j := range lp.Cost {
		if !math.IsInf(lp.Upper[j]-lp.Lower[j], 0) && lp.Upper[j]-lp.Lower[j] < 1e6 {
			lp.Cost[j] += 5 * random.NormFloat64()
		}
	}
	if other := solve(&lp); other.Status == qp.Optimal {
		if _, err := t.plan(mix(optimal.X, other.X, min(1, 2*random.Float64()))); err != nil {
			return fmt.Errorf("off the optimum: %w", err)
		}
	}
	// Noise is dual feasible where the variables have bounds, and proves −∞ elsewhere.
	noisy := slices.Clone(optimal.RowDual)
	table, _ := t.after.split(noisy, t.after.layout.Rows)
	for i := range len(table.Data) + len(t.Problem.Expected) {
		if random.IntN(4) == 0 {
			noisy[i] += random.NormFloat64()
		}
	}
	others := [][]float64{noisy}
	if other := solve(shaken(t.after.lp, random)); other.Status == qp.Optimal {
		others = append(others, other.RowDual, mix(optimal.RowDual, other.RowDual, random.Float64()))
	}
	for _, y := range others {
		if _, err := t.bound(x, optimal.X, y); err != nil {
			return fmt.Errorf("off the optimum: %w", err)
		}
	}
	return nil
}

// checkShape checks what the reduced problem must have of the original.
func (t *trial) checkShape() error {
	p, q := t.before, t.after
	if err := q.Validate(); err != nil {
		return err
	}
	if q.Tree != p.Tree || q.Risk != p.Risk || q.Model.Sense != p.Model.Sense || len(q.Expected) != len(p.Expected) {
		return fmt.Errorf("the tree, risk, sense or expected rows differ")
	}
	for k, i := range q.Expected {
		if t.Rows[i] != p.Expected[k] {
			return fmt.Errorf("expected row %d has moved", k)
		}
	}
	for k, i := range t.Rows {
		if q.Model.Rows[k].Name != p.Model.Rows[i].Name || q.layout.RowStages[k] != p.layout.RowStages[i] {
			return fmt.Errorf("row %s has changed its name or stage", p.Model.Rows[i].Name)
		}
	}
	originals := slices.DeleteFunc(slices.Clone(t.Variables), func(j int) bool { return j < 0 })
	for j, v := range p.Model.Variables {
		k, kept := slices.BinarySearch(originals, j)
		if kept && (q.Model.Variables[k].Name != v.Name || q.Stages[k] != p.Stages[j] || q.Model.Variables[k].Integer != v.Integer) || !kept && v.Integer {
			return fmt.Errorf("variable %s has changed", v.Name)
		}
	}
	return nil
}
