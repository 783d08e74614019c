package parallel

import (
	"sort"

	"github.com/phedge/phedge/scenario"
)

// Span is the run of numbers First to End−1.
type Span struct{ First, End int }

// Len returns how many numbers the span has.
func (s Span) Len() int { return s.End - s.First }

// Has reports whether n lies in the span.
func (s Span) Has(n int) bool { return s.First <= n && n < s.End }

// Share is the part of a scenario tree that one process holds. The nodes of
// the first stages, the trunk, are in every process. Below it each process has
// a run of whole subtrees.
type Share struct {
	// Trunk is the number of stages in the trunk, at least 1.
	Trunk int
	// Nodes gives the nodes held in each stage.
	Nodes []Span
}

// subtreesPerRank is how many subtrees the trunk must leave for each process,
// so that the shares come out nearly even.
const subtreesPerRank = 4

// ShareOf returns the share of one rank among size processes.
func ShareOf(tree *scenario.Tree, rank, size int) Share {
	last := tree.Stages() - 1
	s := Share{Trunk: 1, Nodes: make([]Span, last+1)}
	for stage := range s.Nodes {
		s.Nodes[stage].First, s.Nodes[stage].End = tree.StageNodes(stage)
	}
	if size == 1 || last == 0 {
		return s
	}
	for s.Trunk < last && s.Nodes[s.Trunk].Len() < subtreesPerRank*size {
		s.Trunk++
	}
	roots := s.Nodes[s.Trunk]
	descend := func(node, stages int) int {
		for range stages {
			node, _ = tree.Children(node)
		}
		return node
	}
	border := func(rank int) int {
		leaf := tree.Leaf(0) + rank*tree.Scenarios()/size
		return roots.First + sort.Search(roots.Len(), func(k int) bool { return descend(roots.First+k, last-s.Trunk) >= leaf })
	}
	first, end := border(rank), border(rank+1)
	for stage := s.Trunk; stage <= last; stage++ {
		s.Nodes[stage] = Span{descend(first, stage-s.Trunk), descend(end, stage-s.Trunk)}
	}
	return s
}
