package scenario

import (
	"math"
	"sort"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
)

// Tree is a scenario tree. Its nodes are numbered stage by stage from the
// root, node 0, so each stage and each family of siblings is a run of numbers.
// Every leaf lies in the last stage, and scenario s is the path to the s-th leaf.
type Tree struct {
	parent      []int32
	conditional []float64
	// The fields below cover the inner nodes only.
	probability []float64
	firstChild  []int32
	stageStart  []int
	name        func(node int) string
}

// NewTree returns the tree in which node n has the parent parents[n] and,
// given that parent, the probability conditional[n]. The root comes first, with
// parent −1, and the parents must not decrease; [Builder] takes nodes in any
// order. The probabilities of siblings must add up to one. Without a name
// function a node is named by its number. The tree keeps both slices.
func NewTree(parents []int32, conditional []float64, name func(node int) string) (*Tree, error) {
	if len(parents) == 0 || parents[0] != -1 || len(conditional) != len(parents) {
		return nil, fault.Invalidf("scenario: a tree needs a root with parent -1 first, and one probability per node")
	}
	if name == nil {
		name = strconv.Itoa
	}
	t := &Tree{parent: parents, conditional: conditional, name: name, stageStart: []int{0}}
	conditional[0] = 1
	for n := 1; n < len(parents); n++ {
		p := int(parents[n])
		switch {
		case p < 0 || p >= n || p < len(t.firstChild)-1:
			return nil, fault.Invalidf("scenario: node %s is out of order: parents must come first and not decrease", name(n))
		case p > len(t.firstChild):
			return nil, fault.Invalidf("scenario: node %s ends before the last stage", name(len(t.firstChild)))
		case p == len(t.firstChild):
			t.firstChild = append(t.firstChild, int32(n))
			t.probability = append(t.probability, t.Probability(p))
		}
		if p >= t.stageStart[len(t.stageStart)-1] {
			t.stageStart = append(t.stageStart, n)
		}
	}
	if inner := len(t.firstChild); inner != t.stageStart[len(t.stageStart)-1] {
		return nil, fault.Invalidf("scenario: node %s ends before the last stage", name(inner))
	}
	t.stageStart = append(t.stageStart, len(parents))
	t.firstChild = append(t.firstChild, int32(len(parents)))
	if err := t.normalise(); err != nil {
		return nil, err
	}
	return t, nil
}

// normalise removes rounding noise from each family's probabilities.
func (t *Tree) normalise() error {
	for n := range t.probability {
		first, end := t.Children(n)
		sum := 0.0
		for c := first; c < end; c++ {
			if !(t.conditional[c] >= 0) {
				return fault.Invalidf("scenario: node %s has probability %g", t.name(c), t.conditional[c])
			}
			sum += t.conditional[c]
		}
		if !(math.Abs(sum-1) <= 1e-6) {
			return fault.Invalidf("scenario: the probabilities of the children of node %s add up to %g, not 1", t.name(n), sum)
		}
		for c := first; c < end; c++ {
			t.conditional[c] /= sum
		}
		t.probability[n] = t.Probability(n)
	}
	return nil
}

// Nodes returns the number of nodes.
func (t *Tree) Nodes() int { return len(t.parent) }

// Stages returns the number of stages. They are numbered from 0.
func (t *Tree) Stages() int { return len(t.stageStart) - 1 }

// Scenarios returns the number of scenarios.
func (t *Tree) Scenarios() int { return len(t.parent) - len(t.probability) }

// Leaf returns the last node of a scenario.
func (t *Tree) Leaf(scenario int) int { return len(t.probability) + scenario }

// Name returns a node's name.
func (t *Tree) Name(node int) string { return t.name(node) }

// Find returns the first node with this name. It looks at every node in turn.
func (t *Tree) Find(name string) (node int, ok bool) {
	for n := range t.parent {
		if t.name(n) == name {
			return n, true
		}
	}
	return 0, false
}

// Parent returns a node's parent, or −1 for the root.
func (t *Tree) Parent(node int) int { return int(t.parent[node]) }

// Stage returns a node's stage.
func (t *Tree) Stage(node int) int { return sort.SearchInts(t.stageStart, node+1) - 1 }

// StageNodes returns the nodes of a stage: first to end−1.
func (t *Tree) StageNodes(stage int) (first, end int) {
	return t.stageStart[stage], t.stageStart[stage+1]
}

// Children returns a node's children, first to end−1. A leaf has first = end.
func (t *Tree) Children(node int) (first, end int) {
	if node >= len(t.probability) {
		return len(t.parent), len(t.parent)
	}
	return int(t.firstChild[node]), int(t.firstChild[node+1])
}

// Conditional returns a node's probability given its parent.
func (t *Tree) Conditional(node int) float64 { return t.conditional[node] }

// Probability returns the probability of reaching a node.
func (t *Tree) Probability(node int) float64 {
	if node == 0 {
		return 1
	}
	return t.probability[t.parent[node]] * t.conditional[node]
}

// Path appends the nodes from the root to node to buf[:0].
func (t *Tree) Path(node int, buf []int) []int {
	buf = buf[:0]
	for range t.Stage(node) + 1 {
		buf = append(buf, 0)
	}
	for k := len(buf) - 1; k > 0; k-- {
		buf[k], node = node, int(t.parent[node])
	}
	return buf
}
