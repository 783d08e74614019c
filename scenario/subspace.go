package scenario

import (
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
)

// Subspace is the nonanticipativity subspace of a tree: the policies in which
// scenarios that share a node make the same decisions there.
//
// A policy is a vector that holds the scenarios one after another, and within
// each its stages one after another. The methods panic on a vector whose length
// is not [Subspace.Len], and may be called concurrently.
type Subspace struct {
	tree *Tree
	// Stage t is the entries offset[t] to offset[t+1]−1 of a scenario.
	offset []int
	// first is the first scenario through each inner node.
	first []int32
}

// NewSubspace returns the subspace for widths[t] decisions in stage t.
func NewSubspace(tree *Tree, widths []int) (*Subspace, error) {
	if tree == nil {
		return nil, fault.Invalidf("scenario: a subspace needs a tree")
	}
	if len(widths) != tree.Stages() || slices.Min(widths) < 0 {
		return nil, fault.Invalidf("scenario: the widths %v are not a count for each of the tree's %d stages", widths, tree.Stages())
	}
	s := &Subspace{tree: tree, offset: make([]int, len(widths)+1), first: make([]int32, tree.Leaf(0))}
	for t, width := range widths {
		s.offset[t+1] = s.offset[t] + width
	}
	for n := range slices.Backward(s.first) {
		child, _ := tree.Children(n)
		s.first[n] = int32(s.scenario(child))
	}
	return s, nil
}

// Len returns the length of a policy.
func (s *Subspace) Len() int { return s.tree.Scenarios() * s.width() }

func (s *Subspace) width() int { return s.offset[len(s.offset)-1] }

// scenario returns the first scenario through a node.
func (s *Subspace) scenario(node int) int {
	if node < len(s.first) {
		return int(s.first[node])
	}
	return node - len(s.first)
}

// entries returns the first n entries of the first scenario through a node.
func (s *Subspace) entries(x []float64, node, n int) []float64 {
	return x[s.scenario(node)*s.width():][:n]
}

func (s *Subspace) checkLengths(x, y []float64) {
	if len(x) != s.Len() || len(y) != s.Len() {
		panic(fmt.Sprintf("scenario: vectors of lengths %d and %d in a space of policies of length %d", len(x), len(y), s.Len()))
	}
}

// Dot returns the inner product Σ p_s x_s·y_s over the scenarios s.
func (s *Subspace) Dot(x, y []float64) float64 {
	s.checkLengths(x, y)
	sum := 0.0
	for leaf := s.tree.Leaf(0); leaf < s.tree.Nodes(); leaf++ {
		own, other := 0.0, s.entries(y, leaf, s.width())
		for k, v := range s.entries(x, leaf, s.width()) {
			own += v * other[k]
		}
		sum += s.tree.Probability(leaf) * own
	}
	return sum
}

// Project sets dst, which may be x itself, to the projection of x that is
// orthogonal under [Subspace.Dot]: at each node, the mean of its scenarios'
// decisions. The means nest, by conditional probabilities, so a node of
// probability zero has one too. It takes time linear in the sizes of the policy
// and the tree, and does not allocate.
func (s *Subspace) Project(dst, x []float64) {
	s.checkLengths(dst, x)
	copy(dst, x)
	tree, last := s.tree, s.tree.Stages()-1
	// Going up, a node's first scenario collects its means of all stages so far.
	for stage := last - 1; stage >= 0; stage-- {
		n := s.offset[stage+1]
		for node, end := tree.StageNodes(stage); node < end; node++ {
			first, after := tree.Children(node)
			mean := s.entries(dst, first, n)
			for k := range mean {
				mean[k] *= tree.conditional[first]
			}
			for c := first + 1; c < after; c++ {
				for k, v := range s.entries(dst, c, n) {
					mean[k] += tree.conditional[c] * v
				}
			}
		}
	}
	// Going down, it hands them to the first scenario of each other child.
	for stage := range last {
		n := s.offset[stage+1]
		for node, end := tree.StageNodes(stage); node < end; node++ {
			first, after := tree.Children(node)
			for c := first + 1; c < after; c++ {
				copy(s.entries(dst, c, n), s.entries(dst, first, n))
			}
		}
	}
}
