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
func (s *Store) Lift(tree Tree, late []Value, stages []int, own func(place int) float64) *Conflict {
	ancestor := func(v Value) int {
		node := int(v.Node)
		for range tree.Stage(node) - stages[v.Place] {
			node = tree.Parent(node)
		}
		return node
	}
	slices.SortFunc(late, func(a, b Value) int {
		if a.Place != b.Place {
			return cmp.Compare(a.Place, b.Place)
		}
		return cmp.Or(cmp.Compare(ancestor(a), ancestor(b)), compareValues(a, b))
	})
	s.lifted = make(map[int32][]Value)
	for len(late) > 0 {
		first, top, n := late[0], ancestor(late[0]), 1
		for ; n < len(late) && late[n].Place == first.Place && ancestor(late[n]) == top; n++ {
			if cmp.Compare(late[n].Number, first.Number) != 0 {
				return &Conflict{First: late[n-1], Second: late[n], Early: late[n-1].Node != late[n].Node}
			}
		}
		if before := s.known(tree, top, first.Place, own); before.Number != first.Number {
			if int(before.Node) != top {
				before.Node = uncovered(tree, top, late[:n])
			}
			if before.Node >= 0 {
				return &Conflict{First: first, Second: before, Early: true}
			}
			s.lifted[int32(top)] = append(s.lifted[int32(top)], Value{int32(top), first.Place, first.Number + 0})
		}
		late = late[n:]
	}
	return nil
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
