package augmented

import "github.com/phedge/phedge/internal/block"

// Multipliers is the method of multipliers (Hestenes and Powell) for [SALA], and its
// proximal form (Rockafellar, 1976) for [ADA]. With all blocks joined into one, the
// allocation is the right-hand side b, and a step of either is
//
//	x = argmin f(x) + y·g(x) + ½ r‖g(x) − b‖²,   y ← y + r(g(x) − b).
//
// Multipliers returns that one block, and the classical rule for r in place of the automatic one.
func Multipliers(blocks []block.Block, rule Update) (*block.Joint, Update) {
	if rule == Automatic {
		rule = Growing
	}
	return block.NewJoint(blocks), rule
}

const (
	// The penalty is multiplied by growth when the violation has not fallen to
	// primalProgress times its last value.
	growth, primalProgress = 10, 0.25
	// It is divided by as much when the dual residual has not fallen to dualProgress
	// times its last value, and is over lagging times the primal one: a large penalty
	// slows the passes over the subproblem's parts.
	dualProgress, lagging = 0.5, 100
	// The changes must be finite for the method to converge.
	mostUpdates, mostRaised = 40, 10
	// From this step on, a proximal term that holds x back is loosened.
	firstLoosening = 8
)

// grow is the rule Growing, at step k.
func (e *method) grow(k int) (changed bool) {
	primal, dual := e.state.Primal, e.state.Dual
	switch {
	case k == 1 || e.updates >= mostUpdates:
	case primal > max(primalProgress*e.lastPrimal, feasible, dual) && e.raised < mostRaised:
		e.updates, e.raised, changed = e.updates+1, e.raised+1, e.multiply(growth)
	case dual > max(dualProgress*e.lastDual, smallResidual, lagging*primal):
		e.updates, e.raised, changed = e.updates+1, e.raised-1, e.multiply(1.0/growth)
	}
	e.lastPrimal, e.lastDual = primal, dual
	// c follows the decisions' size, at steps that are powers of two.
	if !e.proximal || k&(k-1) != 0 {
		return changed
	}
	if k >= firstLoosening && e.motion > max(feasible, primal) {
		e.loosened = min(mostLoosening, e.loosened+1)
	}
	return true
}
