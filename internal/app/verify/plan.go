package verify

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
)

// plan is what the decisions come to in the problem as stated.
type plan struct {
	x *byNode
	// costs has each scenario's total, and costSizes the size of its terms.
	costs, costSizes      []float64
	objective, mean, cvar float64
	// size is that of the objective's terms, and tailSize that of the CVaR's.
	size, tailSize float64
	violation      worst
	// olderViolation is relative to all of a row's terms, as versions up to 0.2.0 gave it.
	olderViolation float64
	// fraction is the furthest that an integer variable lies from a whole number.
	fraction worst
	expected []expectation
	// scale is how large each variable is, or would have to be to count in a row.
	scale []float64
}

// expectation is the mean of a row's left side less its right, with the limits of that.
type expectation struct {
	activity     activity
	lower, upper float64
}

// evaluation is the walk that makes a plan of decisions.
type evaluation struct {
	*form
	plan
	// path has the cost so far after each stage, following the constant.
	path []sum
	// rowSize and termSize are the largest over the nodes of a row's Σ|a·x| and a term's |a|.
	rowSize  []float64
	termSize [][]float64
	rhs      []sum
}

func evaluate(f *form, x *byNode) *plan {
	scenarios := f.Tree.Scenarios()
	e := &evaluation{
		form: f, path: make([]sum, f.last+2), rowSize: make([]float64, len(f.rows)), rhs: make([]sum, len(f.Expected)),
		plan: plan{
			x: x, costs: make([]float64, scenarios), costSizes: make([]float64, scenarios),
			expected: make([]expectation, len(f.Expected)), scale: make([]float64, len(f.variables)),
		},
	}
	for _, terms := range f.terms {
		e.termSize = append(e.termSize, make([]float64, len(terms)))
	}
	e.path[0].add(f.sign * f.Model.Constant)
	f.walk(x, e.enter, func(int, int) {})
	e.closeExpectations()
	e.findScales()
	e.weigh()
	return &e.plan
}

func (e *evaluation) enter(stage, node int) {
	cost := e.path[stage]
	for _, j := range e.layout.Variables[stage] {
		v, x := &e.variables[j], e.form.x[j]
		e.scale[j] = max(e.scale[j], math.Abs(x))
		var alone activity
		alone.addTerm(1, x, v.Integer)
		e.test(site{node: node, index: j}, alone, v.Lower, v.Upper)
		if whole := math.Round(x); v.Integer && x != whole {
			e.violation.offer(site{node: node, index: j}, math.Abs(x-whole), x, whole)
			e.fraction.offer(site{node: node, index: j}, math.Abs(x-whole), x, whole)
		}
		cost.addProduct(e.sign*v.Cost, x)
		others, values := e.Model.Quadratic.Column(j)
		for k, i := range others {
			// A pair within the stage comes up twice, and one that reaches back once.
			if other := e.Stages[i]; other == stage {
				cost.addProduct(e.sign*values[k]/2*e.form.x[i], x)
			} else if other < stage {
				cost.addProduct(e.sign*values[k]*e.form.x[i], x)
			}
		}
	}
	e.path[stage+1] = cost
	for _, i := range e.layout.Rows[stage] {
		activity := e.measure(i)
		e.rowSize[i] = max(e.rowSize[i], activity.size)
		lower, upper := e.rows[i].Bounds()
		e.test(site{node, i, true}, activity, lower, upper)
	}
	if stage == e.last {
		e.endScenario(node, cost)
	}
}

// measure returns a row's activity, and notes the sizes of its coefficients.
func (e *evaluation) measure(row int) activity {
	sizes := e.termSize[row]
	for k, t := range e.terms[row] {
		if size := math.Abs(t.value); size > sizes[k] {
			sizes[k] = size
		}
	}
	return e.activity(row)
}

func (e *evaluation) test(s site, value activity, lower, upper float64) {
	if excess := value.outside(lower, upper); excess != 0 {
		limit := upper
		if value.less(lower) < 0 {
			limit = lower
		}
		weighed := excess
		if s.row && s.node != inExpectation {
			weighed = e.switches.Weigh(s.index, excess, value.left)
		}
		e.violation.offer(s, weighed/(1+value.left), value.value(), limit)
		e.olderViolation = max(e.olderViolation, excess/(1+value.size))
	}
}

func (e *evaluation) endScenario(leaf int, cost sum) {
	s, probability := leaf-e.Tree.Leaf(0), e.Tree.Probability(leaf)
	e.costs[s], e.costSizes[s] = cost.value(), cost.size
	if probability == 0 {
		return
	}
	for k, i := range e.Expected {
		activity, mean := e.measure(i), &e.expected[k].activity
		// The right-hand side comes off first, since a mean of big Ms would be rounded.
		over := activity.value()
		if rhs := e.rows[i].RHS; finite(rhs) {
			over = activity.less(rhs) - implied.LostDecimals(rhs)
		}
		size := mean.size + probability*activity.size
		mean.addProduct(probability, over)
		mean.size, mean.left = size, mean.left+probability*(activity.left+decimalError*math.Abs(over))
		e.rhs[k].addProduct(probability, e.rows[i].RHS)
	}
}

func (e *evaluation) closeExpectations() {
	for k, i := range e.Expected {
		row, mean := e.Model.Rows[i], &e.expected[k]
		if finite(row.RHS) {
			row.RHS = 0
			if rhs := e.rhs[k].high; !finite(rhs) {
				row.RHS = rhs
			}
		}
		mean.lower, mean.upper = row.Bounds()
		e.rowSize[i] = mean.activity.size
		e.test(site{inExpectation, i, true}, mean.activity, mean.lower, mean.upper)
	}
}

// findScales raises each variable's scale, so far its largest |x|, to the least
// value at which it would match the other terms of one of its rows.
func (e *evaluation) findScales() {
	least := slices.Repeat([]float64{math.Inf(1)}, len(e.scale))
	for i, terms := range e.terms {
		for k, t := range terms {
			if e.rowSize[i] > 0 {
				least[t.variable] = min(least[t.variable], e.rowSize[i]/e.termSize[i][k])
			}
		}
	}
	for j, v := range least {
		if finite(v) {
			e.scale[j] = max(e.scale[j], v)
		}
		e.scale[j] = cmp.Or(e.scale[j], 1)
	}
}

// weigh makes the objective of the scenarios' costs.
func (e *evaluation) weigh() {
	var mean sum
	for s, cost := range e.costs {
		probability := e.Tree.Probability(e.Tree.Leaf(s))
		mean.addProduct(probability, cost)
		e.size += probability * e.costSizes[s]
	}
	e.mean, e.cvar, e.tailSize = mean.value(), mean.value(), e.size
	if e.Risk.Level > 0 {
		e.cvar, e.tailSize = e.tailMean()
	}
	e.objective = (1-e.Risk.Weight)*e.mean + e.Risk.Weight*e.cvar
	e.size = max(e.size, e.Risk.Weight*e.tailSize)
}

// tailMean returns the mean of the dearest 1 − level of the outcomes, and the size of its terms.
func (e *evaluation) tailMean() (cvar, size float64) {
	order := make([]int32, len(e.costs))
	for s := range order {
		order[s] = int32(s)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(e.costs[b], e.costs[a]) })
	var mean, taken sum
	for _, s := range order {
		weight := max(0, min(e.tailLimit(int(s)), -taken.less(1)))
		taken.add(weight)
		mean.addProduct(weight, e.costs[s])
		size += weight * e.costSizes[s]
	}
	return mean.value(), size
}

// tailLimit is the greatest weight that a scenario may have in the CVaR.
func (f *form) tailLimit(scenario int) float64 {
	return f.Tree.Probability(f.Tree.Leaf(scenario)) / (1 - f.Risk.Level)
}
