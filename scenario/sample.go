package scenario

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/random"
)

// Sample asks for scenarios to be drawn instead of enumerated.
type Sample struct {
	// Count gives the number of children drawn at each node: one number for
	// all stages after the first, or one for each.
	Count []int
	// Seed fixes the draw, which is then the same on any machine.
	Seed   uint64
	Method Sampling
}

// Sampling is a way to draw a node's children. In either, a mean over them is unbiased.
type Sampling int

// The ways to draw.
const (
	// MonteCarlo draws each child independently.
	MonteCarlo Sampling = iota
	// LatinHypercube divides each random number's distribution into as many equally likely
	// strata as there are children, and draws once from each. A list of outcomes is one such number.
	LatinHypercube
)

// String returns the name that a config file gives the method, such as "latin-hypercube".
func (s Sampling) String() string { return enum.Name("Sampling", s, "monte-carlo", "latin-hypercube") }

// Sampled returns the problem on a tree drawn from p's. Stage by stage, each
// node gets equally likely children, drawn with replacement from those of the
// node that it copies. The k-th node of a stage is named name#k after that one.
// The result shares p's model and data.
func (p *Problem) Sampled(s Sample) (*Problem, error) {
	if p == nil || p.Tree == nil {
		return nil, fault.Invalidf("a scenario problem needs a Tree")
	}
	if p.partial() {
		return nil, fault.Invalidf("scenario: this process holds only its share of the scenarios, and cannot draw from them all")
	}
	source := *p
	cumulative := slices.Clone(p.Tree.conditional)
	for n := 2; n < len(cumulative); n++ {
		if p.Tree.parent[n] == p.Tree.parent[n-1] {
			cumulative[n] += cumulative[n-1]
		}
	}
	return population{&source, p.Data, func(_, parent int) ([]float64, func(int) int32) {
		first, end := source.Tree.Children(parent)
		return cumulative[first:end], func(k int) int32 { return int32(first + k) }
	}}.sampled(s)
}

// Resampled returns another sample of the same size, by the same method, from the
// distribution that p was drawn from. Each seed gives one that is independent of p and
// of the others. p must come from a Sampled method, or from SMPS files read with a sample.
func (p *Problem) Resampled(seed uint64) (*Problem, error) {
	if p == nil || p.Tree == nil {
		return nil, fault.Invalidf("a scenario problem needs a Tree")
	}
	q := *p
	var err error
	switch d := p.Data.(type) {
	case nil:
	case interface {
		Redraw(seed uint64) (*Tree, Data, error)
	}:
		q.Tree, q.Data, err = d.Redraw(seed)
	default:
		err = fault.Invalidf("scenario: the problem is not a sample, so there is no distribution to draw another from")
	}
	if err != nil {
		return nil, err
	}
	return &q, nil
}

// population is what a sample is drawn from.
type population struct {
	problem *Problem
	data    Data
	// children returns, for a node of the problem, the cumulative probabilities of the
	// nodes that may follow it in the given stage, and the k-th of those.
	children func(stage, parent int) (cumulative []float64, node func(k int) int32)
}

func (from population) sampled(s Sample) (*Problem, error) {
	counts, nodes, err := s.branching(from.problem.Tree.Stages() - 1)
	if err != nil {
		return nil, err
	}
	s.Count = counts
	generator := rand.NewPCG(s.Seed, 0x9e3779b97f4a7c15)
	parents, conditional := append(make([]int32, 0, nodes), -1), append(make([]float64, 0, nodes), 1)
	origins, node := make([]int32, 1, nodes), 0
	for stage, count := range counts {
		for end := len(parents); node < end; node++ {
			family, child := from.children(stage+1, int(origins[node]))
			for k := range count {
				// u lies in (0, 1], so a child of probability 0 is never the first to reach it.
				u := float64(generator.Uint64()>>11+1) / (1 << 53)
				if s.Method == LatinHypercube {
					u = (float64(k) + u) / float64(count)
				}
				origins = append(origins, child(sort.SearchFloat64s(family, u*family[len(family)-1])))
				parents, conditional = append(parents, int32(node)), append(conditional, 1/float64(count))
			}
		}
	}
	sampled := *from.problem
	if sampled.Tree, err = treeOfCopies(parents, conditional, from.problem.Tree, origins); err != nil {
		return nil, err
	}
	if sampled.Data != nil {
		sampled.Data = drawn{copied{from.data, origins}, &from, &s}
	}
	return &sampled, nil
}

// branching returns the count for each of the later stages, and the nodes that they make.
func (s Sample) branching(later int) (counts []int, nodes int, err error) {
	if s.Method != MonteCarlo && s.Method != LatinHypercube {
		return nil, 0, &fault.Input{Place: "sample", Cause: "there is no method " + s.Method.String(), Remedy: "give one of the package's constants"}
	}
	if counts, err = perStage("sample", s.Count, later); err != nil {
		return nil, 0, err
	}
	nodes, cause := treeSize(counts)
	if cause != "" {
		return nil, 0, &fault.Input{Place: "sample", Cause: cause, Remedy: "lower the count: it is drawn at each node, so the stages multiply; try " + limits.Branching("sample", later, 1000)}
	}
	return counts, nodes, nil
}

// perStage returns a count for each of the later stages.
func perStage(place string, counts []int, later int) ([]int, error) {
	switch {
	case len(counts) != 1 && len(counts) != later || slices.ContainsFunc(counts, func(n int) bool { return n < 1 }):
		return nil, &fault.Input{
			Place:  place,
			Cause:  fmt.Sprintf("the count %v does not fit a problem of %d stages", counts, later+1),
			Remedy: "give one positive number, or one for each stage after the first",
		}
	case len(counts) == 1:
		return slices.Repeat(counts, later), nil
	}
	return slices.Clone(counts), nil
}

// treeSize returns the nodes of a tree with so many children in each stage, or why it is too large.
func treeSize(counts []int) (nodes int, cause string) {
	width, total, exact := 1.0, 1.0, big.NewFloat(1)
	for _, count := range counts {
		width *= float64(count)
		total += width
		exact.Mul(exact, big.NewFloat(float64(count)))
	}
	if math.IsInf(width, 0) {
		return 0, fmt.Sprintf("%.8g scenarios are more than the limit of %d", exact, limits.Scenarios)
	}
	if input, ok := errors.AsType[*fault.Input](cmp.Or(limits.CheckScenarios("", width), limits.CheckNodes("", total))); ok {
		return 0, input.Cause
	}
	return int(total), ""
}

// copied gives each node the changes of its origin in another tree.
type copied struct {
	data    Data
	origins []int32
}

func (d copied) Changes(node int, buf []Change) []Change {
	return d.data.Changes(int(d.origins[node]), buf)
}

// drawn is the data of a sample.
type drawn struct {
	copied
	from   *population
	sample *Sample
}

// Redraw serves [Problem.Resampled].
func (d drawn) Redraw(seed uint64) (*Tree, Data, error) {
	s := *d.sample
	s.Seed = random.Mix(s.Seed, seed)
	p, err := d.from.sampled(s)
	if err != nil {
		return nil, nil, err
	}
	return p.Tree, p.Data, nil
}

// Source lets a reader's caller review the tree that was drawn from.
func (d drawn) Source() (*Tree, Data) { return d.from.problem.Tree, d.from.problem.Data }
