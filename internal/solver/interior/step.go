package interior

import (
	"context"
	"math"
)

// lengths are the step lengths of the primal and of the dual unknowns.
type lengths struct{ primal, dual float64 }

// findStep computes the next direction, with heavier proximal terms if the
// equations cannot be solved without.
func (me *method) findStep(ctx context.Context) error {
	for retries := 0; ; retries++ {
		if err := me.linearise(ctx); err != nil {
			return err
		}
		me.predictAndCorrect()
		if me.inaccuracy < useless || retries == 2 || !me.proximal.stiffen() {
			break
		}
	}
	if me.inaccuracy <= 1 {
		me.proximal.relax(largest(me.step.value[:me.n]), largest(me.step.price), me.allowed)
	}
	return nil
}

// useless is the error, in multiples of the allowance, at which a direction no longer reduces the residuals.
const useless = 300

// predictAndCorrect sets the step by Mehrotra's two solves and Gondzio's further ones.
func (me *method) predictAndCorrect() {
	at, d := &me.at, &me.step
	me.refining, me.inaccuracy = true, 0
	me.direction(d, func(s span) {
		target, dual := s.of(me.target), s.of(at.dual)
		for b, slack := range s.of(at.slack) {
			target[b] = -slack * dual[b]
		}
	})
	if len(me.bounds) > 0 {
		reach := me.reach(d)
		centre := me.centre(me.meanProduct(d, reach))
		// After a short predictor, its second-order term says little about the step to come.
		weight := 1.0
		if shorter := min(reach.primal, reach.dual); shorter < 0.1 {
			weight = math.Sqrt(reach.primal * reach.dual)
		}
		me.direction(d, func(s span) {
			target, dualStep := s.of(me.target), s.of(d.dual)
			for b, slackStep := range s.of(d.slack) {
				target[b] += centre - weight*slackStep*dualStep[b]
			}
		})
		me.recentre(centre)
	}
}

// advance moves the iterate along the direction.
func (me *method) advance() {
	at, d := &me.at, &me.step
	step := me.stepLengths(d)
	me.system.each(me.system.parts, func(p *part) {
		addMultiple(p.of(at.value), p.of(d.value), step.primal)
		addMultiple(p.bounds.of(at.slack), p.bounds.of(d.slack), step.primal)
		addMultiple(p.bounds.of(at.dual), p.bounds.of(d.dual), step.dual)
		if p.from >= me.n {
			rows := me.system.equations(p)
			addMultiple(rows.of(at.price), rows.of(d.price), step.dual)
		}
	})
	me.account.work += me.boundsWork()
}

// centre returns the product slack·dual to aim at, by Mehrotra's rule from the
// mean that the predictor reaches. Near the end it is held to a share of the
// gap that the residuals cause: an iterate that meets its bounds before its
// equations can no longer move.
func (me *method) centre(predicted float64) float64 {
	r := &me.errors
	ratio := predicted / r.mu
	centre := r.mu * clamp(ratio*ratio*ratio, 1e-6, 1)
	if r.relativeGap() < 1e-4 {
		unexplained := math.Abs(r.objective-r.dualObjective-r.complementarity) - 1e3*roundoff*math.Abs(r.objective)
		centre = clamp(0.1*unexplained/float64(len(me.bounds)), centre, r.mu)
	}
	return centre
}

// recentre applies Gondzio's correctors: it aims at a longer step, and pulls
// the products that would stray there back towards the centre.
func (me *method) recentre(centre float64) {
	at, d := &me.at, &me.step
	correctors := 1 + int(math.Log2(1+float64(me.system.factorWork())/float64(2*me.directionWork()+1)))
	reach := me.reach(d)
	if min(reach.primal, reach.dual) < 0.2 {
		correctors += 2
	}
	for range min(correctors, 5) {
		if min(reach.primal, reach.dual) > 0.9 {
			return
		}
		aim := lengths{min(1, 1.5*reach.primal+0.2), min(1, 1.5*reach.dual+0.2)}
		me.direction(&me.trial, func(s span) {
			target, dual, slackStep, dualStep := s.of(me.target), s.of(at.dual), s.of(d.slack), s.of(d.dual)
			for b, slack := range s.of(at.slack) {
				product := (slack + aim.primal*slackStep[b]) * (dual[b] + aim.dual*dualStep[b])
				if product < 0.1*centre {
					target[b] += 0.1*centre - product
				} else if product > 10*centre {
					target[b] -= min(product-10*centre, 10*centre)
				}
			}
		})
		longer := me.reach(&me.trial)
		gain := longer.primal * longer.dual / (reach.primal * reach.dual)
		if gain > 1 {
			me.step, me.trial, reach = me.trial, me.step, longer
		}
		if !(gain > 1.05) {
			return
		}
	}
}

// reach returns the longest steps along d, up to 1.
func (me *method) reach(d *direction) lengths { return me.admissible(d.longest.primal, d.longest.dual) }

// admissible caps the lengths at 1. With a quadratic objective only equal ones
// are sure to reduce the dual residual.
func (me *method) admissible(primal, dual float64) lengths {
	if me.quadratic {
		primal = min(primal, dual)
		dual = primal
	}
	return lengths{min(primal, 1), min(dual, 1)}
}

func (me *method) meanProduct(d *direction, step lengths) float64 {
	sum := me.errors.complementarity + step.primal*d.byPrimal + step.dual*(d.byDual+step.primal*d.byBoth)
	return max(sum, 0) / float64(max(len(me.bounds), 1))
}

// stepLengths stops short of the boundary by Mehrotra's rule: the blocking
// pair's product keeps a share of the mean product.
func (me *method) stepLengths(d *direction) lengths {
	const share, least, most = 0.05, 0.9, 1 - 1e-6
	at := &me.at
	primal, dual, p, q := d.longest.primal, d.longest.dual, d.primalBlocker, d.dualBlocker
	full := me.admissible(primal, dual)
	kept := share * me.meanProduct(d, full)
	fraction := func(own, partner float64) float64 {
		if !(partner > 0) {
			return least
		}
		return clamp(1-kept/(own*partner), least, most)
	}
	if p >= 0 {
		primal *= fraction(at.slack[p], at.dual[p]+full.dual*d.dual[p])
	}
	if q >= 0 {
		dual *= fraction(at.dual[q], at.slack[q]+full.primal*d.slack[q])
	}
	return me.admissible(primal, dual)
}
