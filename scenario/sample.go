package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sort"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
)

// Sample asks for scenarios to be drawn instead of enumerated.
type Sample struct {
	// Count gives the number of children drawn at each node: one number for
	// all stages after the first, or one for each.
	Count []int
	// Seed fixes the draw, which is then the same on any machine.
	Seed uint64
}

// Sampled returns the problem on a tree drawn from p's. Stage by stage, each
// node gets equally likely children, drawn with replacement from those of the
// node that it copies. The k-th node of a stage is named name#k after that one.
// The result shares p's model and data.
func (p *Problem) Sampled(s Sample) (*Problem, error) {
	if p == nil || p.Tree == nil {
		return nil, fault.Invalidf("a scenario problem needs a Tree")
	}
	if d, ok := p.Data.(interface{ Partial() bool }); ok && d.Partial() {
		return nil, fault.Invalidf("scenario: this process holds only its share of the scenarios, and cannot draw from them all")
	}
	source := p.Tree
	counts, nodes, err := s.branching(source.Stages() - 1)
	if err != nil {
		return nil, err
	}
	cumulative := slices.Clone(source.conditional)
	for n := 2; n < len(cumulative); n++ {
		if source.parent[n] == source.parent[n-1] {
			cumulative[n] += cumulative[n-1]
		}
	}
	random := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15)
	parents, conditional := append(make([]int32, 0, nodes), -1), append(make([]float64, 0, nodes), 1)
	origins := make([]int32, 1, nodes)
	node := 0
	for _, count := range counts {
		for end := len(parents); node < end; node++ {
			first, last := source.Children(int(origins[node]))
			family := cumulative[first:last]
			for range count {
				// u lies in (0, sum], so a child of probability 0 is never the first to reach it.
				u := float64(random.Uint64()>>11+1) / (1 << 53) * family[len(family)-1]
				origins = append(origins, int32(first+sort.SearchFloat64s(family, u)))
				parents, conditional = append(parents, int32(node)), append(conditional, 1/float64(count))
			}
		}
	}
	sampled := *p
	sampled.Tree, err = NewTree(parents, conditional, nil)
	if err != nil {
		return nil, err
	}
	tree := sampled.Tree
	tree.name = func(node int) string {
		if node == Root {
			return source.Name(Root)
		}
		first, _ := tree.StageNodes(tree.Stage(node))
		return source.Name(int(origins[node])) + "#" + strconv.Itoa(node-first+1)
	}
	if p.Data != nil {
		sampled.Data = copied{p.Data, origins}
	}
	return &sampled, nil
}

// branching returns the count for each of the later stages, and the nodes that they make.
func (s Sample) branching(later int) (counts []int, nodes int, err error) {
	counts = s.Count
	if len(counts) != 1 && len(counts) != later || slices.ContainsFunc(counts, func(n int) bool { return n < 1 }) {
		return nil, 0, &fault.Input{
			Place:  "sample",
			Cause:  fmt.Sprintf("the count %v does not fit a problem of %d stages", counts, later+1),
			Remedy: "give one positive number, or one for each stage after the first",
		}
	}
	if len(counts) == 1 {
		counts = slices.Repeat(counts, later)
	}
	width, total := 1.0, 1.0
	for _, count := range counts {
		width *= float64(count)
		total += width
	}
	err = cmp.Or(limits.CheckScenarios("", width), limits.CheckNodes("", total))
	if input, ok := errors.AsType[*fault.Input](err); ok {
		input.Place, input.Remedy = "sample", "lower the count: it is drawn at each node, so the stages multiply"
		return nil, 0, input
	}
	return counts, int(total), nil
}

// copied gives each node the changes of its origin in another tree.
type copied struct {
	data    Data
	origins []int32
}

func (d copied) Changes(node int, buf []Change) []Change {
	return d.data.Changes(int(d.origins[node]), buf)
}
