package interior

// direction is a step from the current iterate.
type direction struct {
	point
	extent
}

// extent tells how far a direction can be followed, and what becomes of the products slack·dual.
type extent struct {
	// longest keeps the slacks and the duals positive, up to a limit above 1.
	longest lengths
	// The blockers are the bounds that end those steps, or −1.
	primalBlocker, dualBlocker int
	// The products' sum grows by these, times the primal length, the dual one and both.
	byPrimal, byDual, byBoth float64
}

var unblocked = extent{longest: lengths{2, 2}, primalBlocker: -1, dualBlocker: -1}

// findExtent is the ratio test for the bounds from the first on.
func findExtent(first int, slack, dual, slackStep, dualStep []float64) extent {
	e := unblocked
	primalLength, dualLength := e.longest.primal, e.longest.dual
	var byPrimal, byDual, byBoth float64
	dual, slackStep, dualStep = dual[:len(slack)], slackStep[:len(slack)], dualStep[:len(slack)]
	for b, s := range slack {
		z, ds, dz := dual[b], slackStep[b], dualStep[b]
		if s+primalLength*ds < 0 {
			primalLength, e.primalBlocker = -s/ds, first+b
		}
		if z+dualLength*dz < 0 {
			dualLength, e.dualBlocker = -z/dz, first+b
		}
		byPrimal += ds * z
		byDual += s * dz
		byBoth += ds * dz
	}
	e.longest, e.byPrimal, e.byDual, e.byBoth = lengths{primalLength, dualLength}, byPrimal, byDual, byBoth
	return e
}

// add takes in the extent of further bounds.
func (e *extent) add(other *extent) {
	if other.longest.primal < e.longest.primal {
		e.longest.primal, e.primalBlocker = other.longest.primal, other.primalBlocker
	}
	if other.longest.dual < e.longest.dual {
		e.longest.dual, e.dualBlocker = other.longest.dual, other.dualBlocker
	}
	e.byPrimal += other.byPrimal
	e.byDual += other.byDual
	e.byBoth += other.byBoth
}
