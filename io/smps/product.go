package smps

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/random"
	"github.com/phedge/phedge/scenario"
)

// product is the data of a tree whose stages are independent. It works out a
// node's changes from the node's number.
type product struct {
	tree *scenario.Tree
	// factors lists those of each stage.
	factors [][]*factor
	sample  *scenario.Sample
}

// Changes reads a node's place in its stage as a number whose digits are the
// outcomes of the stage's factors, the last factor's being the lowest.
func (d *product) Changes(node int, buf []scenario.Change) []scenario.Change {
	stage := d.tree.Stage(node)
	factors := d.factors[stage]
	if d.sample != nil {
		stream := random.New(d.sample.Seed, node)
		uniform := stream.Uniform
		if d.sample.Method == scenario.LatinHypercube && node != scenario.Root {
			parent := d.tree.Parent(node)
			first, end := d.tree.Children(parent)
			point := random.NewLatin(d.sample.Seed, parent, node-first, end-first)
			uniform = point.Uniform
		}
		for _, f := range factors {
			buf = f.appendDraw(buf, uniform)
		}
		return buf
	}
	first, _ := d.tree.StageNodes(stage)
	digits := node - first
	for _, f := range slices.Backward(factors) {
		buf = f.appendOutcome(buf, digits%len(f.outcomes))
		digits /= len(f.outcomes)
	}
	return buf
}

// Redraw serves [scenario.Problem.Resampled].
func (d *product) Redraw(seed uint64) (*scenario.Tree, scenario.Data, error) {
	if d.sample == nil {
		return nil, nil, fault.Invalidf("smps: the problem is not a sample: set Options.Sample")
	}
	return d.tree, &product{d.tree, d.factors, &scenario.Sample{Seed: random.Mix(d.sample.Seed, seed), Method: d.sample.Method}}, nil
}

func (p *stochParser) productTree(problem *scenario.Problem, stages []int) (*scenario.Problem, error) {
	data := &product{factors: make([][]*factor, len(p.time.periods.List))}
	for _, f := range p.factors {
		if len(f.outcomes) > 0 {
			if err := p.checkSum(f.line, f.name, f.normalise()); err != nil {
				return nil, err
			}
		}
		if len(f.base) == 0 {
			continue
		}
		if err := p.settle(f, stages); err != nil {
			return nil, err
		}
		data.factors[f.stage] = append(data.factors[f.stage], f)
	}
	var err error
	var branching []int
	if sample := p.options.Sample; sample != nil {
		data.sample = &scenario.Sample{Seed: sample.Seed, Method: sample.Method}
		branching, err = p.sampleCounts()
	} else {
		branching, err = p.enumeratedCounts(data.factors)
	}
	if err != nil {
		return nil, err
	}
	if data.tree, err = data.build(branching); err != nil {
		return nil, err
	}
	problem.Tree, problem.Data = data.tree, data
	return problem, nil
}

// settle fixes the stage in which a factor is revealed: the one stated, or
// else the last in which it can be.
func (p *stochParser) settle(f *factor, stages []int) error {
	earliest := slices.MinFunc(f.base, func(a, b scenario.Change) int { return cmp.Compare(stages[a.Place], stages[b.Place]) }).Place
	needed, random := stages[earliest], len(f.outcomes) != 1
	switch {
	case f.stage == unstated || !random:
		f.stage = needed
	case f.stage > needed:
		return p.tooLate(f.line, earliest, needed, f.stage)
	}
	switch {
	case f.stage > 0 || !random:
	case needed == 0:
		return p.FaultAt(f.line, "the first period must be certain: move its row or column to a later one",
			"%v is random, but belongs to the first period", p.describe(earliest))
	default:
		f.stage = 1
		p.warnOnce(f.line, "%v cannot be known in the first period, which is certain, and is revealed in the second.\nName that period.", f.name)
	}
	return nil
}

// enumeratedCounts returns the number of children of a node, for each stage after the first.
func (p *stochParser) enumeratedCounts(factors [][]*factor) ([]int, error) {
	remedy := "draw some scenarios with " + limits.Branching("sample", len(factors)-1, 1000)
	total := big.NewFloat(1)
	for _, f := range slices.Concat(factors...) {
		if len(f.outcomes) == 0 {
			return nil, p.FaultAt(f.line, remedy, "%v has a continuous distribution, which cannot be enumerated", f.name)
		}
		total.Mul(total, big.NewFloat(float64(len(f.outcomes))))
	}
	if total.Cmp(big.NewFloat(limits.Scenarios)) > 0 {
		return nil, p.FaultAt(0, remedy, "the distribution has %.8g scenarios, more than the limit of %d", total, limits.Scenarios)
	}
	counts := make([]int, len(factors)-1)
	for t := range counts {
		counts[t] = 1
		for _, f := range factors[t+1] {
			counts[t] *= len(f.outcomes)
		}
	}
	return counts, checkSize(p.Name, counts)
}

// sampleCounts is like enumeratedCounts for a sample.
func (p *stochParser) sampleCounts() ([]int, error) {
	counts, later := p.options.Sample.Count, len(p.time.periods.List)-1
	if m := p.options.Sample.Method; m != scenario.MonteCarlo && m != scenario.LatinHypercube {
		return nil, &fault.Input{File: p.Name, Place: "sample", Cause: "there is no method " + m.String(), Remedy: "give one of package scenario's constants"}
	}
	if len(counts) != 1 && len(counts) != later || slices.ContainsFunc(counts, func(n int) bool { return n < 1 }) {
		return nil, &fault.Input{
			File: p.Name, Place: "sample",
			Cause:  fmt.Sprintf("the count %v does not fit a problem of %d stages", counts, later+1),
			Remedy: "give one positive number, or one for each stage after the first",
		}
	}
	if len(counts) == 1 {
		counts = slices.Repeat(counts, later)
	}
	err := checkSize(p.Name, counts)
	if input, ok := errors.AsType[*fault.Input](err); ok {
		input.Place, input.Remedy = "sample", "lower the count: it is drawn at each node, so the stages multiply; try "+limits.Branching("sample", later, 1000)
	}
	return counts, err
}

func size(branching []int) (scenarios, nodes float64) {
	scenarios, nodes = 1, 1
	for _, count := range branching {
		scenarios *= float64(count)
		nodes += scenarios
	}
	return scenarios, nodes
}

func checkSize(file string, branching []int) error {
	scenarios, nodes := size(branching)
	return cmp.Or(limits.CheckScenarios(file, scenarios), limits.CheckNodes(file, nodes))
}

func (d *product) build(branching []int) (*scenario.Tree, error) {
	_, nodes := size(branching)
	parents, conditional := append(make([]int32, 0, int(nodes)), -1), append(make([]float64, 0, int(nodes)), 1)
	first := 0
	for t, count := range branching {
		end := len(parents)
		for parent := first; parent < end; parent++ {
			for child := range count {
				parents = append(parents, int32(parent))
				if parent == first {
					conditional = append(conditional, d.conditional(t+1, child, count))
				} else {
					conditional = append(conditional, conditional[end+child])
				}
			}
		}
		first = end
	}
	return scenario.NewTree(parents, conditional, nil)
}

// conditional returns the probability of one of a node's count children in a stage.
func (d *product) conditional(stage, child, count int) float64 {
	if d.sample != nil {
		return 1 / float64(count)
	}
	probability := 1.0
	for _, f := range slices.Backward(d.factors[stage]) {
		probability *= f.outcomes[child%len(f.outcomes)].probability
		child /= len(f.outcomes)
	}
	return probability
}
