// Package assemble turns nodes and values, given in any order, into the
// numbering and the compact data of a scenario problem. It serves both the
// builder for Go callers and the table reader.
package assemble

import (
	"strconv"

	"github.com/phedge/phedge/internal/base/limits"
)

// Shape is a tree numbered stage by stage, with every branch continued to the
// last stage.
type Shape struct {
	// Parents and Origins have an entry per node. The origin is the given node
	// that it is, or that it continues.
	Parents, Origins []int32
	// Numbers gives each given node's number, or −1 if the root does not reach it.
	Numbers []int32
	// Stages is the number of stages.
	Stages int
	// Short lists the given nodes at which a branch ended early.
	Short []int32
}

// Arrange numbers the given nodes, of which exactly one has parent −1. Siblings
// keep their sequence in order, which lists every node once. The tree gets at
// least the given number of stages. The errors are those of package limits.
func Arrange(parents, order []int32, stages int) (*Shape, error) {
	// The children of p are the list that starts at child[p] and follows sibling.
	child, sibling := make([]int32, len(parents)), make([]int32, len(parents))
	s := &Shape{Numbers: make([]int32, len(parents)), Stages: 1}
	for n := range parents {
		child[n], s.Numbers[n] = -1, -1
	}
	s.Parents, s.Origins = make([]int32, 0, len(parents)), make([]int32, 0, len(parents))
	for k := len(order) - 1; k >= 0; k-- {
		n := order[k]
		if p := parents[n]; p >= 0 {
			child[p], sibling[n] = n, child[p]
		} else {
			s.Numbers[n] = 0
			s.add(-1, n)
		}
	}
	for first := 0; ; s.Stages++ {
		end, next, more := len(s.Origins), 0, s.Stages < stages
		for _, origin := range s.Origins[first:] {
			more = more || child[origin] >= 0
			next++
		}
		if !more {
			return s, limits.CheckScenarios("", float64(next))
		}
		if err := limits.CheckDepth("", max(stages, s.Stages+1)); err != nil {
			return nil, err
		}
		// No stage is narrower than the one before, so the refusal can come early.
		if err := limits.CheckNodes("", float64(end)+float64(next)*float64(max(1, stages-s.Stages))); err != nil {
			return nil, err
		}
		for n := first; n < end; n++ {
			s.branch(int32(n), child, sibling)
		}
		first = end
	}
}

func (s *Shape) add(parent, origin int32) {
	s.Parents, s.Origins = append(s.Parents, parent), append(s.Origins, origin)
}

// branch adds a node's children, or else its continuation.
func (s *Shape) branch(node int32, child, sibling []int32) {
	origin := s.Origins[node]
	if child[origin] < 0 {
		if s.Numbers[origin] == node {
			s.Short = append(s.Short, origin)
		}
		s.add(node, origin)
	}
	for c := child[origin]; c >= 0; c = sibling[c] {
		s.Numbers[c] = int32(len(s.Origins))
		s.add(node, c)
	}
}

// Conditional returns each node's probability given its parent, from those of the given nodes.
func (s *Shape) Conditional(given []float64) []float64 {
	conditional := make([]float64, len(s.Origins))
	for n, origin := range s.Origins {
		if conditional[n] = 1; int(s.Numbers[origin]) == n {
			conditional[n] = given[origin]
		}
	}
	return conditional
}

// Names returns the nodes' names, from those of the given nodes. The k-th
// continuation of a node is named name+k.
func (s *Shape) Names(given func(origin int) string) func(node int) string {
	parents, origins := s.Parents, s.Origins
	return func(node int) string {
		steps := 0
		for p := parents[node]; p >= 0 && origins[p] == origins[node]; p = parents[p] {
			steps++
		}
		if steps == 0 {
			return given(int(origins[node]))
		}
		return given(int(origins[node])) + "+" + strconv.Itoa(steps)
	}
}
