package assemble

import (
	"cmp"
	"slices"
)

// Value is the number that a node puts into a place.
type Value struct {
	Node, Place int32
	Number      float64
}

// Store holds each node's values in 12 bytes apiece. Fill it with Put, then
// call Sort, and then Lift if any value belongs to an earlier stage.
type Store struct {
	// Node n's values start at start[n]. Until Sort they end at fill[n].
	start, fill []int
	places      []int32
	numbers     []float64
	lifted      map[int32][]Value
}

// NewStore returns a store with room for so many values of each node. It keeps the slice.
func NewStore(room []int) *Store {
	s := &Store{start: make([]int, len(room)+1), fill: room}
	for n, count := range room {
		s.start[n+1], s.fill[n] = s.start[n]+count, s.start[n]
	}
	s.places, s.numbers = make([]int32, s.start[len(room)]), make([]float64, s.start[len(room)])
	return s
}

// Put adds a value, and reports false if its node has no room left.
func (s *Store) Put(v Value) bool {
	k := s.fill[v.Node]
	if k == s.start[v.Node+1] {
		return false
	}
	s.places[k], s.numbers[k] = v.Place, v.Number
	s.fill[v.Node]++
	return true
}

// Sort renumbers the places, unless renumber is nil, orders each node's values
// by place, and drops repetitions.
func (s *Store) Sort(renumber []int32) *Conflict {
	var values []Value
	kept := 0
	for n, end := range s.fill {
		values = values[:0]
		for k := s.start[n]; k < end; k++ {
			v := Value{int32(n), s.places[k], s.numbers[k]}
			if renumber != nil {
				v.Place = renumber[v.Place]
			}
			values = append(values, v)
		}
		slices.SortFunc(values, compareValues)
		s.start[n] = kept
		for k, v := range values {
			switch {
			case k == 0 || v.Place != values[k-1].Place:
				// Adding zero turns −0 into 0, so that the order of Put leaves no trace.
				s.places[kept], s.numbers[kept] = v.Place, v.Number+0
				kept++
			case cmp.Compare(v.Number, values[k-1].Number) != 0:
				return &Conflict{First: values[k-1], Second: v}
			}
		}
	}
	s.start[len(s.fill)], s.fill = kept, nil
	if s.places, s.numbers = s.places[:kept], s.numbers[:kept]; kept < cap(s.places)/4*3 {
		s.places, s.numbers = slices.Clone(s.places), slices.Clone(s.numbers)
	}
	return nil
}

func compareValues(a, b Value) int {
	if a.Place != b.Place {
		return cmp.Compare(a.Place, b.Place)
	}
	return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Number, b.Number))
}

// Own returns the values that were put for a node, by rising place.
func (s *Store) Own(node int) (places []int32, numbers []float64) {
	return s.places[s.start[node]:s.start[node+1]], s.numbers[s.start[node]:s.start[node+1]]
}

// Append appends all of a node's values to buf, in the caller's type.
func Append[C ~struct {
	Place int
	Value float64
}](buf []C, s *Store, node int) []C {
	places, numbers := s.Own(node)
	for k, place := range places {
		buf = append(buf, C{Place: int(place), Value: numbers[k]})
	}
	for _, v := range s.lifted[int32(node)] {
		buf = append(buf, C{Place: int(v.Place), Value: v.Number})
	}
	return buf
}
