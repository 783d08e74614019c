package interior

import "math"

// bound is the condition sign·(value of an unknown − level) ≥ 0.
type bound struct {
	unknown int
	sign    float64
	level   float64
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
	// primal and dual are the largest errors; primalSize and dualSize are the
	// sizes of the largest terms.
	primal, dual         float64
	primalSize, dualSize float64
	// complementarity is slack·dual, and mu its mean.
	complementarity, mu      float64
	objective, dualObjective float64
}

// listBounds lists the finite bounds of the unknowns that can move.
func (me *method) listBounds() {
	me.bounds = me.bounds[:0]
	for v, lower := range me.lower {
		if upper := me.upper[v]; lower < upper {
			if lower > math.Inf(-1) {
				me.bounds = append(me.bounds, bound{v, 1, lower})
			}
			if upper < math.Inf(1) {
				me.bounds = append(me.bounds, bound{v, -1, upper})
			}
		}
	}
	for _, p := range [...]*point{&me.at, &me.step, &me.trial} {
		p.resize(me.n, me.m, len(me.bounds))
	}
	me.errors.bound = resized(me.errors.bound, len(me.bounds))
	me.target, me.reciprocal = resized(me.target, len(me.bounds)), resized(me.reciprocal, len(me.bounds))
}

// pinned tells whether unknown v cannot move, as an equation's value cannot.
func (s *scaled) pinned(v int) bool { return s.lower[v] == s.upper[v] }

// measure computes the residuals of the current iterate.
func (me *method) measure() {
	r, k, x, n := &me.errors, &me.system, me.at.value, me.n
	clear(r.gradient)
	for i := range r.row {
		r.row[i] = -x[n+i]
	}
	var linear, quadratic float64
	for j := range n {
		curve := r.gradient[j] + me.curvature[j]*x[j]
		for at := k.Start[j]; at < k.split[j]; at++ {
			curve += k.values[at] * x[k.Index[at]]
			r.gradient[k.Index[at]] += k.values[at] * x[j]
		}
		linear += me.cost[j] * x[j]
		quadratic += curve * x[j]
		sum := me.cost[j] + curve
		rows, values := k.constraints(j)
		for at, i := range rows {
			sum += values[at] * me.at.price[int(i)-n]
			r.row[int(i)-n] += values[at] * x[j]
		}
		r.gradient[j] = sum
	}
	r.objective, r.dualObjective = linear+quadratic/2, -quadratic/2
	for i, w := range me.at.price {
		if me.pinned(n + i) {
			r.dualObjective -= w * x[n+i]
		} else {
			r.gradient[n+i] = -w
		}
	}
	r.primal = largest(r.row)
	for b, c := range me.bounds {
		r.gradient[c.unknown] -= c.sign * me.at.dual[b]
		r.dualObjective += c.sign * c.level * me.at.dual[b]
		r.bound[b] = c.sign*(x[c.unknown]-c.level) - me.at.slack[b]
		if miss := math.Abs(r.bound[b]); miss <= roundoff*me.at.slack[b] {
			r.bound[b] = 0 // The rounding error of a distant bound is no infeasibility.
		} else if miss > r.primal {
			r.primal = miss
		}
	}
	r.dual = largest(r.gradient)
	r.primalSize, r.dualSize = 1+largest(x), 1+max(largest(me.at.price), largest(me.at.dual))
	r.complementarity = dot(me.at.slack, me.at.dual)
	r.mu = r.complementarity / float64(max(len(me.bounds), 1))
	me.account.work += int64(2*len(k.values) + 8*len(x) + 5*len(me.bounds))
}

// roundoff is a few times the machine's precision.
const roundoff = 1e-15

// relativeGap is the complementarity beside the objective.
func (r *residuals) relativeGap() float64 { return r.complementarity / (1 + math.Abs(r.objective)) }
