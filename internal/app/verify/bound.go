package verify

import (
	"math"

	"github.com/phedge/phedge/internal/implied"
)

// certificate is all that a bound is computed from.
type certificate struct {
	*plan
	prices *prices
	// tail has each scenario's weight in the CVaR, if that has any weight.
	tail []float64
	// points says where the joined quadratic terms are linearised. Where it is nil
	// or has no entry, that is at the plan.
	points *byNode
	// assumes means that the bound may rest on what older versions assumed.
	assumes bool
	// lower and upper, unless they are nil, have the bounds that the rows imply.
	lower, upper []float64
}

// prices are as in the table: in the model's sense, given that the node is reached.
type prices struct {
	*byNode
	expected []float64
}

// bound is what a certificate proves. With x the plan, y the multipliers and q the
// nodes' weights, weak duality gives
//
//	bound = Σ q·cost(x) − Σ_rows y·(activity − limit) − Σ_variables gain,
//
// where the sign of y selects the limit, and a variable's gain is the most that
// the Lagrangian falls when it alone moves within its bounds.
type bound struct {
	value float64
	// doubt is how much of it the rounding of the prices leaves open.
	doubt float64
	// loss is the largest part of the distance from the plan's cost.
	loss worst
	// worth is what the plan saves by its violations, at these prices, and dearest its largest part.
	worth   float64
	dearest worst
	// misprice is the largest price of a sign that its row rules out, by its value over the row's terms.
	misprice      worst
	dualViolation float64
	// ceiling is the value without the gains towards bounds that are far or absent.
	ceiling float64
}

// lagrangian is the walk that finds the reduced costs and adds up a bound.
type lagrangian struct {
	*form
	proof certificate
	bound
	// total lacks farGains, those towards bounds that are far or absent.
	total    sum
	farGains float64
	// reduced is complete for a node's variables, but for their own cost, once its descendants are done.
	reduced []sum
	// point is where the node in hand linearises.
	point []float64
	// nodeTail is the tail weight of the scenarios through each node.
	nodeTail []float64
}

func newLagrangian(f *form, proof certificate) *lagrangian {
	return &lagrangian{form: f, proof: proof, reduced: make([]sum, len(f.x)), point: make([]float64, len(f.x))}
}

// prove returns what a certificate proves. Where variables would gain much on the way to bounds that are
// far or absent, it takes those that the rows imply for the plans which could undercut the rest of the bound.
func prove(f *form, proof certificate) bound {
	b := proveWithin(f, proof)
	if b.value == b.ceiling || !finite(b.ceiling) {
		return b
	}
	ranges := implied.RangesOf(f.Problem.Problem, f.Tree.Leaf(0), f.Tree.Nodes())
	proof.lower, proof.upper = implied.New(f.Problem.Problem, ranges).Bounds(b.ceiling)
	return proveWithin(f, proof)
}

func proveWithin(f *form, proof certificate) bound {
	l := newLagrangian(f, proof)
	l.total.addProduct(1-f.Risk.Weight, proof.mean)
	if f.Risk.Weight > 0 {
		l.spreadTail()
	}
	for k, i := range f.Expected {
		mean := proof.expected[k]
		l.chargeRow(site{inExpectation, i, true}, proof.prices.expected[k], 1, mean.activity, mean.lower, mean.upper)
	}
	f.walk(proof.x, l.enter, l.leave)
	l.ceiling = l.total.value()
	l.value = l.ceiling - l.farGains
	return l.bound
}

// spreadTail adds the tail's part of the cost, and sums its weights up the tree.
func (l *lagrangian) spreadTail() {
	for s, t := range l.proof.tail {
		l.total.addProduct(l.Risk.Weight*t, l.proof.costs[s])
	}
	l.nodeTail = append(make([]float64, l.Tree.Leaf(0), l.Tree.Nodes()), l.proof.tail...)
	for node := l.Tree.Leaf(0) - 1; node >= 0; node-- {
		var below sum
		for child, end := l.Tree.Children(node); child < end; child++ {
			below.add(l.nodeTail[child])
		}
		l.nodeTail[node] = below.value()
	}
}

// weight is what a node's costs count for.
func (l *lagrangian) weight(node int) float64 {
	q := (1 - l.Risk.Weight) * l.Tree.Probability(node)
	if l.nodeTail != nil {
		q += l.Risk.Weight * l.nodeTail[node]
	}
	return q
}

func (l *lagrangian) enter(stage, node int) {
	for _, j := range l.layout.Variables[stage] {
		l.reduced[j] = sum{}
	}
	probability := l.Tree.Probability(node)
	factor := probability
	if factor == 0 {
		factor = 1 // Such a node's prices are not divided.
	}
	for k, price := range l.proof.prices.at(stage, node) {
		if i := l.layout.Rows[stage][k]; price != 0 {
			lower, upper := l.rows[i].Bounds()
			l.pull(i, l.chargeRow(site{node, i, true}, price, factor, l.activity(i), lower, upper))
		}
	}
	if stage == l.last {
		for k, i := range l.Expected {
			y, mean := l.sign*l.proof.prices.expected[k], &l.proof.expected[k]
			if finite(selected(y, mean.lower, mean.upper)) {
				l.pull(i, probability*y)
			}
		}
	}
	l.linearise(stage, node)
}

// selected returns the limit that a multiplier or a reduced cost of this sign presses against.
func selected(y, lower, upper float64) float64 {
	if y > 0 {
		return lower
	}
	return upper
}

// chargeRow takes a row's term off the bound, and returns its multiplier: zero if
// the price selects a limit that the row lacks.
func (l *lagrangian) chargeRow(s site, price, factor float64, activity activity, lower, upper float64) float64 {
	y := l.sign * price * factor
	limit := selected(y, lower, upper)
	if !finite(limit) {
		l.dualViolation = max(l.dualViolation, math.Abs(price)/(1+math.Abs(price)))
		l.misprice.offer(s, math.Abs(y)*(1+activity.left), price, limit)
		return 0
	}
	l.charge(s, y*activity.less(limit), activity.value(), limit)
	l.doubt += shortSum * math.Abs(y) * activity.size
	if activity.outside(lower, upper) > shortSum*activity.left {
		l.violate(s, y, activity.sum, lower, upper)
	}
	return y
}

func (l *lagrangian) charge(s site, amount, value, limit float64) {
	l.total.add(-amount)
	l.loss.offer(s, amount, value, limit)
}

// violate adds what it would cost, at the price y, to move a value back within its limits.
func (l *lagrangian) violate(s site, y float64, value sum, lower, upper float64) {
	limit := upper
	if value.less(lower) < 0 {
		limit = lower
	}
	l.worth -= y * value.less(limit)
	l.dearest.offer(s, -y*value.less(limit), value.value(), limit)
}

// pull takes y times a row off its variables' reduced costs.
func (l *lagrangian) pull(row int, y float64) {
	for _, t := range l.terms[row] {
		l.reduced[t.variable].addProduct(-y, t.value)
	}
}

// linearise replaces the joined quadratic terms that end at a node by their tangent
// plane at z. Its slope is Q·z, and at the plan it lies lower by ½(x − z)ᵀQ(x − z).
func (l *lagrangian) linearise(stage, node int) {
	for k, j := range l.joined[stage] {
		l.point[j] = l.x[j]
		if l.proof.points != nil {
			if z := l.proof.points.at(stage, node)[k]; !math.IsNaN(z) {
				l.point[j] = z
			}
		}
	}
	q := l.sign * l.weight(node)
	for _, j := range l.joined[stage] {
		var drop sum
		others, values := l.Model.Quadratic.Column(j)
		for k, i := range others {
			l.reduced[j].addProduct(q*values[k], l.point[i])
			drop.addProduct(q*values[k], l.x[i]-l.point[i])
		}
		l.charge(site{node: node, index: j}, drop.value()*(l.x[j]-l.point[j])/2, l.x[j], l.point[j])
	}
}

func (l *lagrangian) leave(stage, node int) {
	q := l.weight(node)
	for _, j := range l.layout.Variables[stage] {
		reduced := l.reduced[j]
		reduced.addProduct(q, l.sign*l.variables[j].Cost)
		if l.square[j] != 0 {
			reduced.addProduct(q*l.square[j], l.x[j])
		}
		if reduced.value() != 0 {
			l.chargeVariable(site{node: node, index: j}, reduced, q)
		}
	}
}

// chargeVariable takes a variable's gain off the bound.
func (l *lagrangian) chargeVariable(s site, reduced sum, q float64) {
	v, x, d := &l.variables[s.index], l.x[s.index], reduced.value()
	if v.Integer {
		return // The prices are those of the problem in which it is fixed.
	}
	limit, slope := selected(d, v.Lower, v.Upper), math.Abs(d)
	// The variable moves against d, by a distance that is negative if it lies beyond that limit.
	distance := math.Copysign(1, d) * (x - limit)
	// The table's prices were divided by a probability, which must not tip a case over.
	share, curve, scale := slope/reduced.size-shortSum, q*l.square[s.index], l.proof.scale[s.index]
	if !finite(limit) && curve <= 0 {
		l.dualViolation = max(l.dualViolation, slope/(q+reduced.size))
	}
	switch {
	case curve > 0:
		distance = min(distance, slope/curve)
	case share <= roundOff:
		distance = min(distance, scale)
	case l.proof.assumes && (share <= noise || !finite(limit)):
		distance = min(distance, farReach*scale)
	case distance > farSizes*math.Abs(x):
		if l.proof.lower != nil {
			distance = min(distance, max(0, math.Copysign(1, d)*(x-selected(d, l.proof.lower[s.index], l.proof.upper[s.index]))))
		}
		l.farGains += distance * slope
		l.loss.offer(s, distance*slope, x, limit)
		if finite(distance) {
			l.doubt += shortSum * reduced.size * distance
		}
		distance = 0
	}
	l.charge(s, distance*(slope-max(0, curve)*distance/2), x, limit)
	l.doubt += shortSum * reduced.size * math.Abs(distance)
	if x < v.Lower || x > v.Upper {
		l.violate(s, d, sum{high: x}, v.Lower, v.Upper)
	}
}
