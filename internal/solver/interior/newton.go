package interior

import "context"

// factor forms and factors the Newton matrix for the current Θ.
func (me *method) factor(ctx context.Context, rho, delta float64) error {
	diagonal := me.system.diagonal
	for v, theta := range me.theta {
		switch {
		case v < me.n && me.idle[v]:
			diagonal[v] = 1
		case v < me.n:
			diagonal[v] = max(me.curvature[v], 0) + theta + rho
		case me.idle[v]:
			diagonal[v] = -1
		case me.pinned(v):
			diagonal[v] = -delta
		default:
			diagonal[v] = -delta - 1/theta
		}
	}
	return me.system.factor(ctx)
}

// linearise prepares the Newton equations at the current iterate.
func (me *method) linearise(ctx context.Context) error {
	clear(me.theta)
	for b, c := range me.bounds {
		me.reciprocal[b] = 1 / me.at.slack[b]
		me.theta[c.unknown] += me.at.dual[b] * me.reciprocal[b]
	}
	r := &me.errors
	// An error must be small beside the residual that the step is to remove, or
	// else in its effect on the objective. Rounding in the largest terms excuses more.
	const share = 1e-3
	gap := min(1, r.relativeGap())
	me.allowed = allowance{
		primal: max(share*r.primal, share*min(gap, r.complementarity/r.dualSize), roundoff),
		dual:   max(share*r.dual, share*min(gap, r.complementarity/r.primalSize), roundoff),
	}
	me.excused = allowance{
		primal: max(me.allowed.primal, roundoff/5*r.primalSize), dual: max(me.allowed.dual, roundoff/5*r.dualSize),
	}
	return me.factor(ctx, me.proximal.rho, me.proximal.delta)
}

// direction sets d to the Newton step that removes the residuals and changes
// each product slack·dual by its target.
func (me *method) direction(d *point) {
	r, n := &me.errors, me.n
	force, dual := d.value, me.at.dual
	for v, g := range r.gradient {
		force[v] = -g
	}
	for b, c := range me.bounds {
		force[c.unknown] += c.sign * (me.target[b] - dual[b]*r.bound[b]) * me.reciprocal[b]
	}
	copy(me.rhs, force[:n])
	for i, miss := range r.row {
		me.rhs[n+i] = -miss
		if theta := me.theta[n+i]; theta > 0 {
			me.rhs[n+i] += force[n+i] / theta
		}
	}
	me.system.solve(me.solution, me.rhs)
	if me.refining {
		me.refining = me.system.refine(me.solution, me.rhs, me.allowed) > 0.1
		me.inaccuracy = max(me.inaccuracy, me.system.excess(me.system.residual, me.excused))
	}
	copy(d.value, me.solution[:n])
	copy(d.price, me.solution[n:])
	for i, w := range d.price {
		if theta := me.theta[n+i]; theta > 0 {
			d.value[n+i] = (force[n+i] + w) / theta
		}
	}
	for b, c := range me.bounds {
		move := c.sign*d.value[c.unknown] + r.bound[b]
		d.slack[b], d.dual[b] = move, (me.target[b]-dual[b]*move)*me.reciprocal[b]
	}
	me.account.work += int64(3*len(force) + 8*len(me.bounds))
}
