package interior

import (
	"math"
	"slices"
)

// bound is the condition sign·(value of an unknown − level) ≥ 0. The levels are
// kept apart, since most passes do without them.
type bound struct {
	unknown int32
	sign    float32
}

// point is an iterate, or a direction from one.
type point struct {
	// value holds the variables and then the rows' values.
	value []float64
	// price is the rows' multipliers, negated so that the Newton matrix is symmetric.
	price []float64
	// slack and dual belong to the bounds and stay positive. A slack equals
	// the distance to its bound only once the iterate is feasible.
	slack, dual []float64
}

func (p *point) resize(n, m, bounds int) {
	p.value, p.price = resized(p.value, n+m), resized(p.price, m)
	p.slack, p.dual = resized(p.slack, bounds), resized(p.dual, bounds)
}

// residuals are an iterate's errors in the scaled optimality conditions.
type residuals struct {
	// gradient is the Lagrangian's, by each unknown that can move.
	gradient []float64
	// row is Ax less the rows' values, and bound the distances less the slacks.
	row, bound []float64
	totals
	// mu is the mean of slack·dual.
	mu float64
}

// totals sum up the residuals.
type totals struct {
	// primal and dual are the largest errors; primalSize and dualSize are the
	// sizes of the largest terms.
	primal, dual         float64
	primalSize, dualSize float64
	// complementarity is slack·dual.
	complementarity          float64
	objective, dualObjective float64
}

func (t *totals) add(other *totals) {
	t.primal, t.dual = max(t.primal, other.primal), max(t.dual, other.dual)
	t.primalSize, t.dualSize = max(t.primalSize, other.primalSize), max(t.dualSize, other.dualSize)
	t.complementarity += other.complementarity
	t.objective += other.objective
	t.dualObjective += other.dualObjective
}

// listBounds lists the finite bounds of the unknowns that can move.
func (me *method) listBounds() {
	each := func(s span, visit func(bound, float64)) {
		for v := s.from; v < s.to; v++ {
			if lower, upper := me.lower[v], me.upper[v]; lower < upper {
				if lower > math.Inf(-1) {
					visit(bound{int32(v), 1}, lower)
				}
				if upper < math.Inf(1) {
					visit(bound{int32(v), -1}, upper)
				}
			}
		}
	}
	count := 0
	each(span{0, len(me.lower)}, func(bound, float64) { count++ })
	me.bounds, me.levels = slices.Grow(me.bounds[:0], count), slices.Grow(me.levels[:0], count)
	for k := range me.system.parts {
		p := &me.system.parts[k]
		p.bounds.from = len(me.bounds)
		each(p.span, func(c bound, level float64) { me.bounds, me.levels = append(me.bounds, c), append(me.levels, level) })
		p.bounds.to = len(me.bounds)
	}
	for _, p := range [...]*point{&me.at, &me.step.point, &me.trial.point} {
		p.resize(me.n, me.m, count)
	}
	me.errors.bound, me.target = resized(me.errors.bound, count), resized(me.target, count)
}

// pinned tells whether unknown v cannot move, as an equation's value cannot.
func (s *scaled) pinned(v int) bool { return s.lower[v] == s.upper[v] }

// measure computes the residuals and Θ of the current iterate.
func (me *method) measure() {
	r, k := &me.errors, me.system
	k.each(k.parts, func(p *part) {
		if p.from < me.n {
			me.measureColumns(p)
		} else {
			me.measureRows(p)
		}
		me.measureBounds(p)
	})
	r.totals = totals{}
	for p := range k.parts {
		r.add(&k.parts[p].errors)
	}
	r.primalSize++
	r.dualSize++
	r.mu = r.complementarity / float64(max(len(me.bounds), 1))
	me.account.work += me.measureWork()
}

func (me *method) measureWork() int64 { return 2 * (me.system.passWork() + me.boundsWork()) }

func (me *method) measureColumns(p *part) {
	k, gradient, x := me.system, p.of(me.errors.gradient), p.of(me.at.value)
	var linear, quadratic float64
	for j, cost := range p.of(me.cost) {
		linear += cost * x[j]
		gradient[j] = cost + k.columns.dot(p.from+j, me.at.price)
	}
	if me.quadratic {
		for j, curvature := range p.of(me.curvature) {
			curve := curvature*x[j] + k.coupling.dot(p.from+j, me.at.value)
			quadratic += curve * x[j]
			gradient[j] += curve
		}
	}
	p.errors = totals{objective: linear + quadratic/2, dualObjective: -quadratic / 2}
}

func (me *method) measureRows(p *part) {
	rows := me.system.equations(p)
	gradient, value, miss, price := p.of(me.errors.gradient), p.of(me.at.value), rows.of(me.errors.row), rows.of(me.at.price)
	dualObjective := 0.0
	for i, w := range price {
		miss[i], gradient[i] = me.system.rows.dot(rows.from+i, me.at.value)-value[i], -w
		if me.pinned(p.from + i) {
			gradient[i] = 0
			dualObjective -= w * value[i]
		}
	}
	p.errors = totals{dualObjective: dualObjective, primal: largest(miss), dualSize: largest(price)}
}

func (me *method) measureBounds(p *part) {
	t, x, gradient, theta := &p.errors, me.at.value, me.errors.gradient, me.theta
	slack, dual, levels, misses := p.bounds.of(me.at.slack), p.bounds.of(me.at.dual), p.bounds.of(me.levels), p.bounds.of(me.errors.bound)
	clear(p.of(theta))
	var dualObjective, complementarity float64
	for b, c := range me.bounds[p.bounds.from:p.bounds.to] {
		sign, s, z := float64(c.sign), slack[b], dual[b]
		gradient[c.unknown] -= sign * z
		theta[c.unknown] += z / s
		dualObjective += sign * levels[b] * z
		complementarity += s * z
		miss := sign*(x[c.unknown]-levels[b]) - s
		if math.Abs(miss) <= roundoff*s {
			miss = 0 // The rounding error of a distant bound is no infeasibility.
		}
		misses[b] = miss
	}
	t.dualObjective += dualObjective
	t.complementarity, t.primal, t.dual = complementarity, max(t.primal, largest(misses)), largest(p.of(gradient))
	t.primalSize, t.dualSize = largest(p.of(x)), max(t.dualSize, largest(dual))
}

// roundoff is a few times the machine's precision.
const roundoff = 1e-15

// relativeGap is the complementarity beside the objective.
func (r *residuals) relativeGap() float64 { return r.complementarity / (1 + math.Abs(r.objective)) }
