package augmented

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// followSecants moves the penalty towards the curvature between the last two
// subproblems' solutions, by Lenoir and Mahey's (46) or (48).
func (e *method) followSecants() error {
	dt, dy := slices.Clone(e.level), slices.Clone(e.answers.Marginal)
	for s := range dt {
		// The slope of a block's cost in its level is −η.
		dt[s], dy[s] = dt[s]-e.lastLevel[s], e.lastMarginal[s]-dy[s]
	}
	squares := func(first, end int) []float64 {
		sums := []float64{0, 0}
		for s := first; s < end; s++ {
			sums[0], sums[1] = sums[0]+dy[s]*dy[s], sums[1]+dt[s]*dt[s]
		}
		return sums
	}
	switch e.Update {
	case Single:
		sums := squares(0, len(dt))
		if err := e.workers.Sum(sums); err != nil {
			return err
		}
		e.blend(0, len(dt), sums)
	case Component:
		for s := range dt {
			e.blend(s, s+1, squares(s, s+1))
		}
	default:
		for k := range e.members {
			m := &e.members[k]
			if e.Update == Subproblem {
				e.blend(m.first.slots, m.end.slots, squares(m.first.slots, m.end.slots))
			} else if m.matrix != nil {
				e.bfgs(m, mat.NewVecDense(len(m.shape.Rows), m.slots(dt)), mat.NewVecDense(len(m.shape.Rows), m.slots(dy)))
			}
		}
	}
	return nil
}

const (
	// A penalty stays within a factor of span of its first value.
	span = 1e8
	// A curvature that is off by a factor of kink is none, and counts as off by tame.
	kink, tame = 1e10, 3
	// A secant at a smaller cosine than leastCosine would make the matrix nearly singular.
	leastCosine = 1e-6
)

// blend moves some slots' penalty towards ‖Δη‖/‖Δt‖, given the two squares.
func (e *method) blend(first, end int, squares []float64) {
	ratio, weight := math.Sqrt(squares[0]/squares[1]), math.Pow(float64(e.updates), -decay)
	for s := first; s < end && !math.IsNaN(ratio); s++ {
		r := e.penalty[s]
		goal := max(e.firstPenalties[s]/span, min(e.firstPenalties[s]*span, tamed(ratio, r)))
		if e.penalty[s] = r * math.Pow(goal/r, weight); e.Additive {
			e.penalty[s] = r + weight*(goal-r)
		}
	}
}

// tamed replaces the curvature of a kink or of a flat piece, which linear
// programs are made of, by one on that side of the penalty.
func tamed(curvature, penalty float64) float64 {
	switch {
	case curvature > kink*penalty:
		return tame * penalty
	case curvature < penalty/kink:
		return penalty / tame
	}
	return curvature
}

// bfgs updates a block's matrix for the step s and the change y of its slope.
// The first update begins by rescaling the matrix, so that its start matters little.
func (e *method) bfgs(m *member, s, y *mat.VecDense) {
	var bent mat.VecDense
	bent.MulVec(m.matrix, s)
	sy, ratio := mat.Dot(s, y), mat.Norm(y, 2)/mat.Norm(&bent, 2)
	if !(sy > leastCosine*mat.Norm(s, 2)*mat.Norm(y, 2)) || tamed(ratio, 1) != ratio {
		return
	}
	if m.rescaled {
		ratio = 1
	}
	m.rescaled = true
	var next mat.SymDense
	weight := lateWeight(e.updates)
	next.ScaleSym(ratio, m.matrix)
	next.SymRankOne(&next, -weight*ratio/mat.Dot(s, &bent), &bent)
	next.SymRankOne(&next, weight/sy, y)
	e.setMatrix(m, &next)
}
