package interior

import "context"

// factor forms and factors the Newton matrix for the current Θ.
func (me *method) factor(ctx context.Context, rho, delta float64) error {
	return me.system.factor(ctx, func(p *part) {
		diagonal, idle := p.of(me.system.diagonal), me.idle[p.from:p.to]
		for v, theta := range p.of(me.theta) {
			switch {
			case p.from < me.n && idle[v]:
				diagonal[v] = 1
			case p.from < me.n:
				diagonal[v] = theta + rho
				if me.quadratic {
					diagonal[v] += max(me.curvature[p.from+v], 0)
				}
			case idle[v]:
				diagonal[v] = -1
			case theta == 0:
				diagonal[v] = -delta
			default:
				diagonal[v] = -delta - 1/theta
			}
		}
	})
}

// linearise prepares the Newton equations at the current iterate.
func (me *method) linearise(ctx context.Context) error {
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
// each product slack·dual by its target, which aim sets for a span of the bounds.
func (me *method) direction(d *direction, aim func(span)) {
	k := me.system
	complete := func(p *part) { me.complete(p, d) }
	k.solve(d.value, func(p *part) {
		aim(p.bounds)
		me.prepare(p, d.value)
	}, complete)
	if me.refining {
		excess := k.check(d.value, me.allowed)
		if excess > 1 {
			k.refine(d.value, me.allowed)
			k.each(k.parts, complete)
			me.account.work += me.boundsWork()
		}
		me.refining = excess > 0.1
		me.inaccuracy = max(me.inaccuracy, k.excess(me.excused))
	}
	d.extent = unblocked
	for p := range k.parts {
		d.add(&k.parts[p].extent)
	}
	me.account.work += 2 * me.boundsWork()
}

func (me *method) directionWork() int64 { return me.system.solveWork() + 2*me.boundsWork() }

func (me *method) boundsWork() int64 { return boundsWork(int64(len(me.theta)), int64(len(me.bounds))) }

// boundsWork is that of a pass over the unknowns and their bounds.
func boundsWork(unknowns, bounds int64) int64 { return 2*unknowns + 5*bounds }

// prepare sets a part's right-hand side, from which the bounds' slacks and duals are eliminated.
func (me *method) prepare(p *part, force []float64) {
	r, own := &me.errors, p.of(force)
	for v, g := range p.of(r.gradient) {
		own[v] = -g
	}
	bounds := me.bounds[p.bounds.from:p.bounds.to]
	slack, dual, target, miss := p.bounds.of(me.at.slack), p.bounds.of(me.at.dual), p.bounds.of(me.target), p.bounds.of(r.bound)
	for b, c := range bounds {
		force[c.unknown] += float64(c.sign) * (target[b] - dual[b]*miss[b]) / slack[b]
	}
	if p.from < me.n {
		return
	}
	rows := me.system.equations(p)
	rhs, yield, theta := rows.of(me.system.rhs), rows.of(me.yield), p.of(me.theta)
	for i, miss := range rows.of(r.row) {
		if yield[i] = 0; theta[i] > 0 {
			yield[i] = own[i] / theta[i]
		}
		rhs[i] = yield[i] - miss
	}
}

// complete derives the rest of a part of d from Δx and Δy, and finds its extent.
func (me *method) complete(p *part, d *direction) {
	if p.from >= me.n {
		rows := me.system.equations(p)
		price, yield, theta, value := rows.of(d.price), rows.of(me.yield), p.of(me.theta), p.of(d.value)
		for i, w := range rows.of(me.system.solution) {
			if price[i], value[i] = w, yield[i]; theta[i] > 0 {
				value[i] += w / theta[i]
			}
		}
	}
	slack, dual, target, miss := p.bounds.of(me.at.slack), p.bounds.of(me.at.dual), p.bounds.of(me.target), p.bounds.of(me.errors.bound)
	slackStep, dualStep, value := p.bounds.of(d.slack), p.bounds.of(d.dual), d.value
	for b, c := range me.bounds[p.bounds.from:p.bounds.to] {
		move := float64(c.sign)*value[c.unknown] + miss[b]
		slackStep[b], dualStep[b] = move, (target[b]-dual[b]*move)/slack[b]
	}
	p.extent = findExtent(p.bounds.from, slack, dual, slackStep, dualStep)
}
