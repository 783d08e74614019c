package assemble

import (
	"cmp"
	"slices"
)

// Tree is what Lift needs to know of a scenario tree.
type Tree interface {
	Stage(node int) int
	Parent(node int) int
	Children(node int) (first, end int)
}

// Lift moves values that were given after their place's stage up to the
// ancestor in that stage. Every scenario through the ancestor must agree, be it
// by such a value or by the one that it has anyway. stages and own give each
// place's stage and its number in the model. Lift reorders late.
//
// Unless disputed is nil, a place on which they disagree is no conflict: its values
// stay in their nodes, and disputed gets the latest stage of those.
func (s *Store) Lift(tree Tree, late []Value, stages []int, own func(place int) float64, disputed map[int]int) *Conflict {
	ancestor := func(v Value) int {
		node := int(v.Node)
		for range tree.Stage(node) - stages[v.Place] {
			node = tree.Parent(node)
		}
		return node
	}
	slices.SortFunc(late, func(a, b Value) int {
		if a.Place != b.Place || tree.Parent(int(a.Node)) == tree.Parent(int(b.Node)) {
			return compareValues(a, b)
		}
		return cmp.Or(cmp.Compare(ancestor(a), ancestor(b)), compareValues(a, b))
	})
	s.lifted = make(map[int32][]Value)
	for len(late) > 0 {
		n := 1
		for n < len(late) && late[n].Place == late[0].Place {
			n++
		}
		values, c := s.liftPlace(tree, late[:n], ancestor, own)
		if c != nil && c.Early && disputed != nil {
			values, c = distinct(late[:n])
			for _, v := range values {
				disputed[int(v.Place)] = max(disputed[int(v.Place)], tree.Stage(int(v.Node)))
			}
		}
		if c != nil {
			return c
		}
		for _, v := range values {
			s.lifted[v.Node] = append(s.lifted[v.Node], Value{v.Node, v.Place, v.Number + 0})
		}
		late = late[n:]
	}
	return nil
}

// liftPlace returns the values that the late ones of one place give their ancestors.
func (s *Store) liftPlace(tree Tree, late []Value, ancestor func(Value) int, own func(int) float64) (lifted []Value, _ *Conflict) {
	for len(late) > 0 {
		first, top, n := late[0], ancestor(late[0]), 1
		for ; n < len(late) && ancestor(late[n]) == top; n++ {
			if cmp.Compare(late[n].Number, first.Number) != 0 {
				return nil, &Conflict{First: late[n-1], Second: late[n], Early: late[n-1].Node != late[n].Node}
			}
		}
		if before := s.known(tree, top, first.Place, own); before.Number != first.Number {
			if int(before.Node) != top {
				before.Node = uncovered(tree, top, late[:n])
			}
			if before.Node >= 0 {
				return nil, &Conflict{First: first, Second: before, Early: true}
			}
			lifted = append(lifted, Value{int32(top), first.Place, first.Number})
		}
		late = late[n:]
	}
	return lifted, nil
}

// distinct drops the repetitions among values of one place, in which a node's are neighbours.
func distinct(values []Value) ([]Value, *Conflict) {
	for k := 1; k < len(values); k++ {
		if a, b := values[k-1], values[k]; a.Node == b.Node && cmp.Compare(a.Number, b.Number) != 0 {
			return nil, &Conflict{First: a, Second: b}
		}
	}
	return slices.CompactFunc(values, func(a, b Value) bool { return a.Node == b.Node }), nil
}

// known returns the value that a place has at a node. Its Node is −1 if it is the model's own.
func (s *Store) known(tree Tree, node int, place int32, own func(int) float64) Value {
	for ; node >= 0; node = tree.Parent(node) {
		places, numbers := s.Own(node)
		if k, ok := slices.BinarySearch(places, place); ok {
			return Value{int32(node), place, numbers[k]}
		}
	}
	return Value{-1, place, own(int(place))}
}

// uncovered returns a leaf below node whose path has none of the values, which
// are sorted by node, or −1 if there is no such leaf.
func uncovered(tree Tree, node int, values []Value) int32 {
	if _, ok := slices.BinarySearchFunc(values, int32(node), func(v Value, n int32) int { return cmp.Compare(v.Node, n) }); ok {
		return -1
	}
	first, end := tree.Children(node)
	if first == end {
		return int32(node)
	}
	for c := first; c < end; c++ {
		if leaf := uncovered(tree, c, values); leaf >= 0 {
			return leaf
		}
	}
	return -1
}
