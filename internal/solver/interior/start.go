package interior

import (
	"context"
	"math"
)

// distant is the multiple of the starting point's size beyond which a bound
// has no say in where the method starts.
const distant = 1e3

// start follows Mehrotra: it takes the least-squares solutions of the primal
// and of the dual equations, and moves them well inside the bounds.
func (me *method) start(ctx context.Context) error {
	at, k, move := &me.at, me.system, me.trial.value
	for v := range at.value {
		at.value[v], me.theta[v] = clamp(0, me.lower[v], me.upper[v]), 1
		if me.pinned(v) {
			me.theta[v] = 0
		}
	}
	clear(at.price)
	clear(at.slack)
	clear(at.dual)
	clear(me.step.value)
	clear(me.step.price)
	clear(me.step.dual)
	if err := me.factor(ctx, 0, 1e-8); err != nil {
		return err
	}
	me.measure()
	clear(move)
	for i, miss := range me.errors.row {
		k.rhs[i] = -miss
	}
	nothing := func(*part) {}
	k.solve(move, nothing, nothing)
	copy(move[me.n:], k.solution)
	for v, d := range move {
		if !me.pinned(v) {
			at.value[v] += d
		}
	}
	me.measure()
	clear(k.rhs)
	for j, g := range me.errors.gradient[:me.n] {
		move[j] = -g
	}
	k.solve(move, nothing, nothing)
	copy(at.price, k.solution)
	me.measure()
	me.enterInterior()
	return nil
}

// enterInterior chooses slacks and duals that are positive and balanced.
func (me *method) enterInterior() {
	at := &me.at
	horizon := distant * me.errors.primalSize
	var primalShift, dualShift float64
	for b, c := range me.bounds {
		sign := float64(c.sign)
		at.slack[b], at.dual[b] = sign*(at.value[c.unknown]-me.levels[b]), sign*me.errors.gradient[c.unknown]
		if me.upper[c.unknown]-me.lower[c.unknown] < horizon {
			at.dual[b] = max(at.dual[b], 0)
		}
		if at.slack[b] < horizon {
			primalShift, dualShift = max(primalShift, -1.5*at.slack[b]), max(dualShift, -1.5*at.dual[b])
		}
	}
	var slacks, duals, products average
	for b, slack := range at.slack {
		if slack < horizon {
			slacks.add(slack + primalShift)
			duals.add(at.dual[b] + dualShift)
			products.add((slack + primalShift) * (at.dual[b] + dualShift))
		}
	}
	const least = 1e-2
	primalShift = me.tactic.inflation * max(least, primalShift+products.value()/(2*duals.value()+math.SmallestNonzeroFloat64))
	dualShift = me.tactic.inflation * max(least, dualShift+products.value()/(2*slacks.value()+math.SmallestNonzeroFloat64))
	mu := (slacks.value() + primalShift) * (duals.value() + dualShift)
	for b, slack := range at.slack {
		if slack < horizon {
			at.slack[b] += primalShift
			at.dual[b] += dualShift
		} else {
			at.dual[b] = mu / slack
		}
	}
}
