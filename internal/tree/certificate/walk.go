package certificate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// The sums of a walk: the mean cost, the cost by the multipliers' weights, the size of
// the terms of cost and bound, the gaps of rows and variables, and what violations save or cost to mend.
// Each expected row follows: its mean value less the right-hand side, its size, and any infinite right-hand side.
const (
	mean = iota
	weighted
	gross
	gap
	saved
	mending
	firstExpected
	perExpected = 3
)

// The first of a walk's maxima. The sizes follow.
const (
	violation = iota
	strain
	firstSize
)

// walk goes through a run of scenarios, and visits each node on their paths once.
type walk struct {
	*Auditor
	plan   *parallel.Table
	y      *Multipliers
	reader *staged.Reader
	// path has the present node of each stage, and x and slopes its variables'.
	path   []visit
	x      []float64
	slopes []proof.Sum
	point  []float64
	// unfinished has the nodes with scenarios in other walks.
	unfinished []partial

	sums []float64
	// exposure is the part of sums that has those by variable.
	exposure []float64
	// maxima holds the worst violation, and the sizes by variable, row and term.
	maxima, variableSize, rowSize, termSize []float64
}

type visit struct {
	node int
	// opens means that the walk holds the node's first scenario, and so counts its rows.
	opens bool
	// cost is that of the path so far, and weight that of the scenarios below.
	cost   proof.Sum
	weight float64
}

func (a *Auditor) newWalk(plan *parallel.Table, y *Multipliers) *walk {
	n, rows := len(a.squares), len(a.problem.Model.Rows)
	w := &walk{
		Auditor: a, plan: plan, y: y, reader: staged.NewReader(a.problem), path: make([]visit, len(a.coupled)),
		x: make([]float64, n), slopes: make([]proof.Sum, n), point: make([]float64, n),
	}
	own := firstExpected + perExpected*len(a.problem.Expected)
	w.sums, w.maxima = make([]float64, own+perVariable*n), make([]float64, firstSize+n+rows+len(a.problem.Places))
	w.exposure = w.sums[own:]
	sizes := w.maxima[firstSize:]
	w.variableSize, w.rowSize, w.termSize = sizes[:n], sizes[n:n+rows], sizes[n+rows:]
	return w
}

// over walks the scenarios from a leaf on, and writes their costs.
func (w *walk) over(leaf int, costs []float64) {
	tree, last := w.problem.Tree, len(w.path)-1
	var nodes []int
	for k := range costs {
		nodes = tree.Path(leaf+k, nodes)
		fork := 0
		for k > 0 && w.path[fork].node == nodes[fork] {
			fork++
		}
		for stage := last; k > 0 && stage >= fork; stage-- {
			w.leave(stage, true)
		}
		for stage, opens := last, true; stage >= fork; stage-- {
			if stage < last {
				first, _ := tree.Children(nodes[stage])
				opens = opens && first == nodes[stage+1]
			}
			w.path[stage] = visit{node: nodes[stage], opens: opens}
		}
		for stage := fork; stage <= last; stage++ {
			w.enter(stage)
		}
		costs[k] = w.sign*w.endScenario() + 0
	}
	for stage, closes := last, true; stage >= 0 && len(costs) > 0; stage-- {
		if stage < last {
			_, end := tree.Children(nodes[stage])
			closes = closes && end-1 == nodes[stage+1]
		}
		w.leave(stage, closes)
	}
}

// variable returns a variable's cost and bounds, given a node's values.
func (w *walk) variable(j int, values []float64) (cost, lower, upper float64) {
	v := &w.problem.Model.Variables[j]
	cost, lower, upper = v.Cost, v.Lower, v.Upper
	if k := w.places[scenario.Cost][j]; k >= 0 {
		cost = values[k]
	}
	if k := w.places[scenario.Lower][j]; k >= 0 {
		lower = values[k]
	}
	if k := w.places[scenario.Upper][j]; k >= 0 {
		upper = values[k]
	}
	return w.sign * cost, lower, upper
}

// decision returns the plan's value, or without a plan the nearest to zero.
func (w *walk) decision(stage, node, k int, lower, upper float64) float64 {
	if w.plan == nil {
		return max(lower, min(upper, 0))
	}
	return w.plan.Data[w.plan.Offset(stage, node)+k]
}

// note takes a violation among terms of some size, and returns it.
func (w *walk) note(miss, size float64) float64 {
	if miss != 0 {
		w.maxima[violation] = max(w.maxima[violation], miss/(1+size))
		w.maxima[strain] = max(w.maxima[strain], miss/(1+strainShare*size))
	}
	return miss
}

func (w *walk) enter(stage int) {
	at := &w.path[stage]
	if stage > 0 {
		at.cost = w.path[stage-1].cost
	} else {
		at.cost.Add(w.sign * w.problem.Model.Constant)
	}
	values := w.reader.At(stage, at.node)
	for k, j := range w.layout.Variables[stage] {
		cost, lower, upper := w.variable(j, values)
		x := w.decision(stage, at.node, k, lower, upper)
		w.x[j], w.slopes[j] = x, proof.Sum{}
		if x != 0 || lower > 0 || upper < 0 {
			at.cost.AddProduct(x, cost+w.squares[j]*x/2)
			w.variableSize[j] = max(w.variableSize[j], math.Abs(x))
			integer := w.problem.Model.Variables[j].Integer
			w.note(max(0, lower-x, x-upper), proof.TermSize(1, x, integer))
			if integer {
				w.note(math.Abs(x-math.Round(x)), 0)
			}
		}
	}
	if len(w.coupled[stage]) > 0 {
		w.addCoupled(stage)
	}
	if !at.opens {
		return
	}
	var ys []float64
	if w.y != nil {
		ys = w.y.Rows.At(stage, at.node)
	}
	for k, i := range w.layout.Rows[stage] {
		lower, upper := w.row(i, values).Bounds()
		y, limit := 0.0, 0.0
		if ys != nil && ys[k] != 0 {
			y, limit = proof.Pressed(ys[k], lower, upper)
			ys[k] = y
		}
		a := w.activity(i, values, y)
		miss := a.Outside(lower, upper)
		w.note(w.switches.Weigh(i, miss, a.Size), a.Size)
		w.addRow(y, a.Less(limit), a.Size, miss)
		if miss > 0 {
			w.addMending(stage, i, values, math.Copysign(miss, -a.Less(lower)), a.Size)
		}
	}
}

func (w *walk) addRow(y, slack, size, miss float64) {
	if y != 0 {
		w.sums[gap] += y * slack
		w.sums[gross] += math.Abs(y) * size / noiseMargin
		w.sums[saved] += math.Abs(y) * miss
	}
}

func (w *walk) row(i int, values []float64) model.Row {
	row := w.problem.Model.Rows[i]
	if k := w.places[scenario.RHS][i]; k >= 0 {
		row.RHS = values[k]
	}
	return row
}

// activity returns a row's value, and charges its variables for y.
func (w *walk) activity(i int, values []float64, y float64) (a proof.Activity) {
	variables := w.problem.Model.Variables
	for _, t := range w.terms[w.start[i]:w.start[i+1]] {
		if t.place >= 0 {
			if t.value = values[t.place]; math.Abs(t.value) > w.termSize[t.place] {
				w.termSize[t.place] = math.Abs(t.value)
			}
		}
		if x := w.x[t.variable]; x != 0 {
			a.AddTerm(t.value, x, variables[t.variable].Integer || w.switches.IsOn(int(t.variable), x))
		}
		if y != 0 {
			w.slopes[t.variable].AddProduct(-y, t.value)
		}
	}
	if a.Terms > w.rowSize[i] {
		w.rowSize[i] = a.Terms
	}
	return a
}

// addCoupled adds the quadratic terms that join variables to the path's cost, and their
// tangent plane to the bound. At the plan it lies ½(x − point)ᵀQ(x − point) below them.
func (w *walk) addCoupled(stage int) {
	at, group := &w.path[stage], w.coupled[stage]
	counts, probability := at.opens && w.y != nil, w.problem.Tree.Probability(at.node)
	for k := 0; counts && k < len(group); k++ {
		w.point[group[k]] = w.y.Tangents.At(stage, at.node)[k]
	}
	for _, j := range group {
		others, values := w.problem.Model.Quadratic.Column(j)
		for k, i := range others {
			q := w.sign * values[k]
			at.cost.AddProduct(q*w.x[j], w.x[i]/2)
			if counts {
				w.slopes[j].AddProduct(probability*q, w.point[i])
				w.sums[gap] += probability * q * (w.x[j] - w.point[j]) * (w.x[i] - w.point[i]) / 2
			}
		}
	}
}

// endScenario returns the cost of the present path.
func (w *walk) endScenario() float64 {
	p, last := w.problem, len(w.path)-1
	at := &w.path[last]
	probability := p.Tree.Probability(at.node)
	if at.weight = probability; w.y != nil && p.Risk.Weight > 0 {
		at.weight = (1-p.Risk.Weight)*probability + p.Risk.Weight*w.y.Tail[at.node-w.share.Nodes[last].First]
	}
	w.sums[mean] += probability * at.cost.Value()
	w.sums[weighted] += at.weight * at.cost.Value()
	w.sums[gross] += max(probability, at.weight) * at.cost.Terms
	for k := 0; k < len(p.Expected) && probability > 0; k++ {
		values, y := w.reader.At(last, at.node), 0.0
		if w.y != nil {
			y = probability * w.y.Expected[k]
		}
		a := w.activity(p.Expected[k], values, y)
		// The right-hand side comes off first, since a mean of big Ms would be rounded.
		rhs := w.row(p.Expected[k], values).RHS
		if math.IsInf(rhs, 0) {
			w.sums[firstExpected+perExpected*k+2] = rhs
			continue
		}
		over := a.Less(rhs) - implied.LostDecimals(rhs)
		floats.AddScaled(w.sums[firstExpected+perExpected*k:][:2], probability, []float64{over, a.Size + proof.DecimalError*math.Abs(over)})
	}
	return at.cost.Value()
}

// leave settles a node's variables, if the walk has seen all its scenarios.
func (w *walk) leave(stage int, closes bool) {
	at := w.path[stage]
	if stage > 0 {
		w.path[stage-1].weight += at.weight
	}
	if w.y == nil {
		return
	}
	if at.opens && closes && (stage >= w.share.Trunk || w.workers.Size() == 1) {
		w.settle(stage, at.node, at.weight)
		return
	}
	sums := append(make([]float64, 0, partialLength(w.layout, stage)), at.weight)
	for _, j := range w.layout.Variables[stage] {
		sums = append(sums, w.slopes[j].Value(), w.slopes[j].Terms)
	}
	w.unfinished = append(w.unfinished, partial{at.node, sums})
}

// settle adds the gains of a node's variables, whose slopes lack only their own costs.
func (w *walk) settle(stage, node int, weight float64) {
	values := w.reader.At(stage, node)
	for k, j := range w.layout.Variables[stage] {
		cost, lower, upper := w.variable(j, values)
		x, s, curvature := w.decision(stage, node, k, lower, upper), w.slopes[j], weight*w.squares[j]
		s.AddProduct(weight, cost)
		s.AddProduct(curvature, x)
		d := s.Value()
		distance := x - lower
		if d < 0 {
			distance = upper - x
		}
		switch {
		case d == 0 || distance == 0:
		case curvature > 0:
			w.sums[gap] += proof.Gain(math.Abs(d), curvature, distance)
		default:
			w.charge(j, s, x, distance)
		}
	}
}
