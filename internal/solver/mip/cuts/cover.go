package cuts

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

// mostInCover is the number of true terms from which a cover would be too long to use.
const mostInCover = 400

// coverKnapsack finds a cover, a set of binary terms that do not all fit, and lifts
// the inequality that leaves one of them out. It spoils the knapsack for other uses.
func (s *Separator) coverKnapsack() bool {
	k := &s.knapsack
	if !k.makeBinary() {
		return false
	}
	s.Work += int64(20*len(k.integers) + 100)
	margin := 10*program.Feasibility + program.Zero*(k.size+k.limit)
	cover := k.findCover(margin)
	if len(cover) < 2 {
		return false
	}
	k.lift(cover, margin/2)
	violation := 1 - float64(len(cover))
	for at := range k.integers {
		violation += k.integers[at].cut * k.integers[at].z
	}
	return violation > minEfficacy && s.restate(float64(len(cover)-1))
}

// makeBinary gives every term a positive weight, and drops those that are not binary.
func (k *knapsack) makeBinary() bool {
	for at := range k.continuous {
		t := &k.continuous[at]
		if k.shift(t.a * t.span); t.span >= program.Huge {
			return false
		}
		t.cut = 0
	}
	for at := range k.integers {
		t := &k.integers[at]
		if t.a < 0 {
			if t.span >= program.Huge {
				return false
			}
			k.size -= t.a * t.span
			k.complement(t)
		}
		if t.span != 1 {
			t.a = 0
		}
	}
	return k.limit > 0
}

// findCover takes terms by how little they lack of 1 for their weight, and then drops
// the least true ones that it does not need. It returns them by falling weight.
func (k *knapsack) findCover(margin float64) []int32 {
	order, terms := k.order[:0], k.integers
	for at := range terms {
		if terms[at].a > 0 && terms[at].z > program.Integrality {
			order = append(order, int32(at))
		}
	}
	if k.order = order; len(order) > mostInCover {
		return nil
	}
	slices.SortFunc(order, func(a, b int32) int {
		s, t := &terms[a], &terms[b]
		return cmp.Or(cmp.Compare((1-s.z)*t.a, (1-t.z)*s.a), cmp.Compare(t.a, s.a), cmp.Compare(a, b))
	})
	excess, count := -k.limit, 0
	for ; count < len(order) && excess <= margin; count++ {
		excess += terms[order[count]].a
	}
	if excess <= margin {
		return nil
	}
	order = order[:count]
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(terms[a].z, terms[b].z), cmp.Compare(a, b)) })
	order = slices.DeleteFunc(order, func(at int32) bool {
		spare := excess-terms[at].a > margin
		if spare {
			excess -= terms[at].a
		}
		return spare
	})
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(terms[b].a, terms[a].a), cmp.Compare(a, b)) })
	return order
}

// lift is Letchford and Souli's procedure, which needs no order. With the cover's
// weights capped at the level where they add up to the limit, a term gets the number
// of the heaviest ones that it outweighs.
func (k *knapsack) lift(cover []int32, slack float64) {
	terms := k.integers
	rest, level := k.limit+slack, 0.0
	for count := len(cover); count > 0; count-- {
		lightest := terms[cover[count-1]].a
		if level = rest / float64(count); lightest > level {
			break
		}
		rest -= lightest
	}
	sums, sum := k.sums[:0], 0.0
	for _, at := range cover {
		sum += math.Min(terms[at].a, level)
		sums = append(sums, sum)
	}
	k.sums = sums
	for at := range terms {
		t := &terms[at]
		t.cut = float64(sort.SearchFloat64s(sums, t.a-slack))
	}
	for _, at := range cover {
		terms[at].cut = max(terms[at].cut, 1)
	}
}
