package verify

import (
	"cmp"
	"math"
	"slices"
)

// piece is some weight that a scenario may take in the tail, and what each unit of it adds to the bound.
type piece struct {
	slope, length float64
	scenario      int
}

// kink is where a variable's reduced cost changes sign as its node gains weight. The
// variable's part of the bound has one slope before, and a lesser one after.
type kink struct{ at, before, after float64 }

// tailSearch is the walk that finds the tail weights with which some prices prove most.
//
// The bound is a sum over the nodes of concave, piecewise linear functions of each
// node's weight, which is the sum of its children's. So the best use of any weight
// in a subtree is to take its pieces in order of slope, and a node's pieces are its
// children's, merged, with its own slopes added.
type tailSearch struct {
	*lagrangian
	// pieces is a stack, on which those of the open node of each stage begin at start.
	pieces, spare []piece
	start         []int
	kinks         []kink
}

// bestTail returns admissible tail weights for a certificate that has none.
func bestTail(f *form, proof certificate) []float64 {
	t := &tailSearch{lagrangian: newLagrangian(f, proof), start: make([]int, f.last+1)}
	f.walk(proof.x, func(stage, node int) {
		t.enter(stage, node)
		t.start[stage] = len(t.pieces)
	}, t.merge)
	tail := make([]float64, f.Tree.Scenarios())
	var taken sum
	for _, p := range t.pieces {
		length := max(0, min(p.length, -taken.less(1)))
		taken.add(length)
		tail[p.scenario] += length
	}
	return tail
}

// merge leaves a node's pieces on the stack, the best first.
func (t *tailSearch) merge(stage, node int) {
	if s := node - t.Tree.Leaf(0); s >= 0 {
		t.pieces = append(t.pieces, piece{length: t.tailLimit(s), scenario: s})
	}
	own := t.pieces[t.start[stage]:]
	slices.SortFunc(own, func(a, b piece) int { return cmp.Compare(b.slope, a.slope) })
	if stage == 0 {
		return // The root's weight is 1, whatever the tail.
	}
	t.spare, t.pieces = append(t.spare[:0], own...), t.pieces[:t.start[stage]]
	kinks, position := t.findKinks(stage, node), 0.0
	for _, p := range t.spare {
		for end := position + p.length; position < end; {
			for kinks[0].at <= position {
				kinks = kinks[1:]
			}
			next := min(end, kinks[0].at)
			t.pieces = append(t.pieces, piece{p.slope + kinks[0].before, next - position, p.scenario})
			position = next
		}
	}
}

// findKinks returns those of a node by rising tail weight, the last at infinity,
// each with the slope of all the node's variables just before it.
func (t *tailSearch) findKinks(stage, node int) []kink {
	kinks := t.kinks[:0]
	for _, j := range t.layout.Variables[stage] {
		v, x, far := &t.variables[j], t.x[j], farReach*t.proof.scale[j]
		cost, lower, upper := t.sign*v.Cost, v.Lower, v.Upper
		if !finite(lower) {
			lower = x - far
		}
		if !finite(upper) {
			upper = x + far
		}
		if at := (-t.reduced[j].value()/cost - t.weight(node)) / t.Risk.Weight; finite(at) {
			kinks = append(kinks, kink{at, max(cost*lower, cost*upper), min(cost*lower, cost*upper)})
		}
	}
	slices.SortFunc(kinks, func(a, b kink) int { return cmp.Compare(a.at, b.at) })
	kinks = append(kinks, kink{at: math.Inf(1)})
	// Summing from both ends subtracts nothing, so a far bound does not swamp the others' slopes.
	for k := len(kinks) - 2; k >= 0; k-- {
		kinks[k].before += kinks[k+1].before
	}
	passed := 0.0
	for k := range kinks {
		kinks[k].before += passed
		passed += kinks[k].after
	}
	t.kinks = kinks
	return kinks
}
