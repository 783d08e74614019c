package awkward

import (
	"math"
	"slices"

	"github.com/phedge/phedge/model"
)

// End tells what a reference solve has found.
type End int

// The ends.
const (
	// Undecided means that it gave up. It may have a solution all the same.
	Undecided End = iota
	Optimal
	Infeasible
	// UnboundedRelaxation means that the problem is unbounded, unless it has no solution.
	UnboundedRelaxation
)

// Reference is the answer to a linear model, as a minimisation.
type Reference struct {
	End End
	// X is the best solution found, or nil, and Cost its cost. Terms is the size of that cost's terms.
	X           []float64
	Cost, Terms float64
}

const (
	// horizon stands in for an absent bound, so that any basis can be made dual feasible.
	horizon = 1e18
	// What is left of terms that cancel is zero under cancelled of them. A row may be missed by slack.
	cancelled, slack = 1e-21, 1e-11
	// level is the slope under which a direction may owe its gain to the rounding of the data.
	level = 1e-9
	// No drawn problem that is bounded gains beyondAnyOptimum.
	beyondAnyOptimum = 1e15
	// A solution must pass a check of its own within mostViolation.
	mostViolation = 1e-10
	// A value is whole within wholeness, which an M of 1e9 cannot exploit.
	wholeness             = 1e-20
	mostPivots, mostNodes = 400, 3000
)

// Solve solves a small linear model by plain branch-and-bound on a dense dual simplex tableau, with 32 digits.
func Solve(m *model.Model) Reference {
	s := search{model: m, Reference: Reference{End: Infeasible, Cost: inf}}
	s.visit(newTableau(m))
	if s.End == Infeasible && s.X != nil {
		s.End = Optimal
	}
	if s.X != nil && Violation(m, s.X) > mostViolation {
		return Reference{Cost: inf}
	}
	return s.Reference
}

// Violation returns the most by which x misses a bound, a whole number, or a row in which the integers are put in.
// A thousandth of a row's continuous terms counts as one unit more.
func Violation(m *model.Model, x []float64) (worst float64) {
	values, sizes := make([]quad, len(m.Rows)), make([]float64, len(m.Rows))
	for j, v := range m.Variables {
		if worst = max(worst, v.Lower-x[j], x[j]-v.Upper); v.Integer {
			worst = max(worst, math.Abs(x[j]-math.Round(x[j])))
		}
		rows, coefficients := m.Matrix.Column(j)
		for k, i := range rows {
			if values[i] = values[i].plus(quad{high: coefficients[k]}.times(quad{high: x[j]})); !v.Integer {
				sizes[i] += math.Abs(coefficients[k] * x[j])
			}
		}
	}
	for i, r := range m.Rows {
		lower, upper := r.Bounds()
		worst = max(worst, max(lower-values[i].high-values[i].low, values[i].high-upper+values[i].low)/(1+sizes[i]/1000))
	}
	return worst
}

// tableau states each basic variable, and in its last row the objective, in the nonbasic ones. The
// variables are the model's, and then its rows' values.
type tableau struct {
	rows            [][]quad
	basic, nonbasic []int
	// at has the value of each nonbasic variable.
	lower, upper, at []float64
}

func newTableau(m *model.Model) *tableau {
	n := len(m.Variables)
	t := &tableau{}
	for range len(m.Rows) + 1 {
		t.rows = append(t.rows, make([]quad, n))
	}
	for j, v := range m.Variables {
		cost := m.Sense.Sign() * v.Cost
		at := max(v.Lower, min(v.Upper, 0))
		if cost > 0 {
			at = max(v.Lower, -horizon)
		} else if cost < 0 {
			at = min(v.Upper, horizon)
		}
		t.nonbasic, t.lower, t.upper, t.at = append(t.nonbasic, j), append(t.lower, max(v.Lower, -horizon)), append(t.upper, min(v.Upper, horizon)), append(t.at, at)
		t.rows[len(m.Rows)][j].high = cost
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			t.rows[i][j].high = values[k]
		}
	}
	for i, r := range m.Rows {
		lower, upper := r.Bounds()
		t.basic, t.lower, t.upper, t.at = append(t.basic, n+i), append(t.lower, lower), append(t.upper, upper), append(t.at, 0)
	}
	return t
}

func (t *tableau) clone() *tableau {
	c := &tableau{nil, slices.Clone(t.basic), slices.Clone(t.nonbasic), slices.Clone(t.lower), slices.Clone(t.upper), slices.Clone(t.at)}
	for _, row := range t.rows {
		c.rows = append(c.rows, slices.Clone(row))
	}
	return c
}

// value returns that of a row, and the size of its terms.
func (t *tableau) value(i int) (sum quad, size float64) {
	for k, a := range t.rows[i] {
		if x := t.at[t.nonbasic[k]]; a.high != 0 && x != 0 {
			sum, size = sum.plus(a.times(quad{high: x})), size+math.Abs(a.high*x)
		}
	}
	return sum, size
}

// optimise pivots until the basic variables meet their bounds.
func (t *tableau) optimise() End {
	for range mostPivots {
		leaving, worst, bound, way := -1, 0.0, 0.0, 0.0
		for i, j := range t.basic {
			x, size := t.value(i)
			below, above := t.lower[j]-x.high-x.low, x.high-t.upper[j]+x.low
			if miss := max(below, above); miss > slack+cancelled*size/1e4 && miss > worst {
				if leaving, worst, bound, way = i, miss, t.lower[j], 1; above > below {
					bound, way = t.upper[j], -1
				}
			}
		}
		if leaving < 0 {
			return Optimal
		}
		entering := t.ratioTest(leaving, way)
		if entering < 0 {
			return Infeasible
		}
		t.at[t.basic[leaving]] = bound
		t.pivot(leaving, entering)
	}
	return Undecided
}

// ratioTest returns the column that moves a row some way at the least cost, or −1. Among equals it takes the largest pivot.
func (t *tableau) ratioTest(row int, way float64) int {
	best, least := -1, quad{}
	for k, a := range t.rows[row] {
		j := t.nonbasic[k]
		if move := way * a.high; move > 0 && t.at[j] < t.upper[j] || move < 0 && t.at[j] > t.lower[j] {
			ratio := t.rows[len(t.basic)][k].over(a)
			if ratio.high < 0 {
				ratio = ratio.negated()
			}
			over := ratio.plus(least.negated()).high
			if tie := math.Abs(over) <= cancelled*least.high; best < 0 || !tie && over < 0 || tie && math.Abs(a.high) > math.Abs(t.rows[row][best].high) {
				best, least = k, ratio
			}
		}
	}
	return best
}

func (t *tableau) pivot(r, c int) {
	row := t.rows[r]
	inverse := quad{high: 1}.over(row[c])
	for k, a := range row {
		row[k] = a.times(inverse).negated()
	}
	row[c] = inverse
	for i, other := range t.rows {
		factor := other[c]
		if i == r || factor.high == 0 {
			continue
		}
		other[c] = quad{}
		for k, a := range row {
			if old := other[k]; a.high != 0 {
				if other[k] = old.plus(factor.times(a)); math.Abs(other[k].high) <= cancelled*math.Abs(old.high) {
					other[k] = quad{}
				}
			}
		}
	}
	t.basic[r], t.nonbasic[c] = t.nonbasic[c], t.basic[r]
}

// atHorizon judges an optimum that lies at the horizon. Probabilities that add up to 1 only within rounding
// can tilt a level direction, so the gain must be clear.
func (t *tableau) atHorizon(m *model.Model) End {
	x, cost, terms := slices.Clone(t.at[:len(m.Variables)]), 0.0, 0.0
	for i, j := range t.basic {
		if value, _ := t.value(i); j < len(x) {
			x[j] = value.high
		}
	}
	relaxed := *m
	relaxed.Variables = slices.Clone(m.Variables)
	for j, v := range m.Variables {
		relaxed.Variables[j].Integer, cost, terms = false, cost+m.Sense.Sign()*v.Cost*x[j], terms+math.Abs(v.Cost*x[j])
	}
	if cost < -max(level*terms, beyondAnyOptimum) && Violation(&relaxed, x) < mostViolation {
		return UnboundedRelaxation
	}
	return Undecided
}

type search struct {
	Reference
	model *model.Model
	nodes int
}

func (s *search) visit(t *tableau) {
	m := s.model
	if s.nodes++; s.nodes > mostNodes {
		s.End = Undecided
	}
	if s.End != Infeasible {
		return
	}
	if end := t.optimise(); end != Optimal {
		s.End = end
		return
	}
	objective, _ := t.value(len(t.basic))
	cost := objective.plus(quad{high: m.Sense.Sign() * m.Constant}).high
	if cost >= s.Cost-1e-12*math.Abs(cost) {
		return
	}
	if slices.ContainsFunc(t.nonbasic, func(j int) bool { return math.Abs(t.at[j]) == horizon }) {
		s.End = t.atHorizon(m)
		return
	}
	x := slices.Clone(t.at[:len(m.Variables)])
	for i, j := range t.basic {
		if j >= len(x) {
			continue
		}
		value, _ := t.value(i)
		if x[j] = max(t.lower[j], min(t.upper[j], value.high)); !m.Variables[j].Integer {
			continue
		}
		// A value that the slack lets pass its bound is at that bound.
		if off := value.plus(quad{high: -math.Round(x[j])}).high; math.Abs(off) > wholeness && value.high > t.lower[j] && value.high < t.upper[j] {
			s.branch(t, j, math.Round(x[j])+min(0, math.Copysign(1, off)))
			return
		}
		x[j] = math.Round(x[j])
	}
	s.X, s.Cost, s.Terms = x, cost, math.Abs(m.Constant)
	for j, v := range m.Variables {
		s.Terms += math.Abs(v.Cost * x[j])
	}
}

// branch visits the nodes in which basic variable j is above a whole number, and at most that.
func (s *search) branch(t *tableau, j int, floor float64) {
	up := t.clone()
	up.lower[j], t.upper[j] = floor+1, floor
	s.visit(up)
	s.visit(t)
}
