package scenario

import (
	"context"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

// Independent is a problem whose stages are independent: each stage's outcomes are those
// of all the paths of another problem in that stage, whatever came before. So a history
// that is too short to branch on gives a tree that branches in every stage. It loses any
// likeness between one stage and the next, such as a drought's.
type Independent struct {
	history *history
	// outcomes has those of each stage after the first.
	outcomes []outcomes
}

// outcomes are nodes of one stage, with probabilities that add up to one.
type outcomes struct {
	nodes         []int32
	probabilities []float64
}

// Independent takes p's stages apart. Nodes of a stage with the same data are one outcome.
func (p *Problem) Independent() (*Independent, error) {
	h, err := newHistory(p)
	if err != nil {
		return nil, err
	}
	same := make([]int, p.Tree.Nodes())
	var key []byte
	for stage := 1; stage < p.Tree.Stages(); stage++ {
		first, _ := p.Tree.StageNodes(stage)
		seen := make(map[string]int)
		h.visit(stage, func(k int, values []float64) {
			key = key[:0]
			for _, v := range values {
				key = binary.LittleEndian.AppendUint64(key, math.Float64bits(v+0))
			}
			if same[first+k] = seen[string(key)]; same[first+k] == 0 {
				same[first+k], seen[string(key)] = first+k, first+k
			}
		})
	}
	return &Independent{h, h.outcomesOf(same)}, nil
}

// outcomesOf returns the kept nodes of each stage after the first.
func (h *history) outcomesOf(kept []int) []outcomes {
	all, mass := make([]outcomes, h.Tree.Stages()-1), make([]float64, len(kept))
	for k := range all {
		for n, end := h.Tree.StageNodes(k + 1); n < end; n++ {
			if mass[kept[n]] += h.Tree.Probability(n); kept[n] == n {
				all[k].nodes = append(all[k].nodes, int32(n))
			}
		}
		all[k].probabilities = shares(all[k].nodes, mass)
	}
	return all
}

// Problem returns the problem in which every node has all the outcomes of the next stage
// as its children. The k-th node of a stage is named name#k after its outcome's node. The
// stages multiply, and too large a tree is refused with its size.
func (i *Independent) Problem() (*Problem, error) {
	return i.history.product(i.outcomes, "", "choose a few outcomes for each stage with "+limits.Branching("reduce", len(i.outcomes), 2)+", or draw them with `sample`")
}

// Sampled is [Problem.Sampled] for the tree of [Independent.Problem], however large that is.
func (i *Independent) Sampled(s Sample) (*Problem, error) {
	cumulative := make([][]float64, len(i.outcomes))
	for k, o := range i.outcomes {
		sum := 0.0
		for _, p := range o.probabilities {
			sum += p
			cumulative[k] = append(cumulative[k], sum)
		}
	}
	h := i.history
	return population{h.Problem, h, func(stage, _ int) ([]float64, func(int) int32) {
		return cumulative[stage-1], func(k int) int32 { return i.outcomes[stage-1].nodes[k] }
	}}.sampled(s)
}

// Reduced reduces each stage's outcomes as [Problem.Reduced] does a fan, and returns the tree of
// [Independent.Problem] for those kept. The reduction's Original is the problem of the paths.
func (i *Independent) Reduced(ctx context.Context, r Reduce) (*Reduction, error) {
	h := i.history
	whole := func(stage int, _ []int) [][]int {
		first, end := h.Tree.StageNodes(stage)
		all := make([]int, end-first)
		for k := range all {
			all[k] = k
		}
		return [][]int{all}
	}
	return h.reduce(ctx, r, whole, func(kept []int) (*Problem, error) {
		return h.product(h.outcomesOf(kept), "reduce", "lower the count: it holds at each node, so the stages multiply; try "+limits.Branching("reduce", len(i.outcomes), 1000))
	})
}

// product returns the problem with every sequence of outcomes. A refusal has that place and remedy.
func (h *history) product(stages []outcomes, place, remedy string) (*Problem, error) {
	counts := make([]int, len(stages))
	for k, o := range stages {
		counts[k] = len(o.nodes)
	}
	nodes, cause := treeSize(counts)
	if cause != "" {
		return nil, &fault.Input{Place: place, Cause: cause, Remedy: remedy}
	}
	parents, conditional := append(make([]int32, 0, nodes), -1), append(make([]float64, 0, nodes), 1)
	origins, node := make([]int32, 1, nodes), 0
	for _, o := range stages {
		for end := len(parents); node < end; node++ {
			origins, conditional = append(origins, o.nodes...), append(conditional, o.probabilities...)
			for range o.nodes {
				parents = append(parents, int32(node))
			}
		}
	}
	tree, err := treeOfCopies(parents, conditional, h.Tree, origins)
	return h.onTree(tree, origins), err
}

// treeOfCopies returns a tree in which the k-th node of a stage is named name#k after its origin in the source.
func treeOfCopies(parents []int32, conditional []float64, source *Tree, origins []int32) (*Tree, error) {
	tree, err := NewTree(parents, conditional, nil)
	if err != nil {
		return nil, err
	}
	tree.name = func(node int) string {
		if node == Root {
			return source.Name(Root)
		}
		first, _ := tree.StageNodes(tree.Stage(node))
		return source.Name(int(origins[node])) + "#" + strconv.Itoa(node-first+1)
	}
	return tree, nil
}
