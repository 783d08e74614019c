package load

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// warnOfForesight notices decisions that know the future. Every process must call it.
func (p *Problem) warnOfForesight(among parallel.Communicator) error {
	c := p.Config
	if c.Has("reduce") && p.Reduction == nil {
		return nil // The tree is yet to be built.
	}
	if p.Tree.Scenarios() > 1 && !decidingStages(p.Problem)[0] {
		p.warn(warning.Foresight, fmt.Sprintf("%s: the first stage has no variable, so there is no plan for today.\nEvery decision waits for data of the %d scenarios.\nPut what must be decided now into the first stage.",
			c.Path, p.Tree.Scenarios()))
		return nil
	}
	// In a sample, copies of one child would pass for branches.
	var example string
	var err error
	if source := p.source(); source != nil && !c.Independent {
		example, err = foresightIn(source, parallel.Alone{})
	}
	inFiles := example != "" || !c.Has("sample") && !c.Has("reduce")
	if example == "" && err == nil {
		example, err = foresightIn(p.Problem, among)
	}
	if example != "" {
		p.warn(warning.Foresight, cmp.Or(c.Models, c.Scenarios.File, c.SMPS.Stoch)+": decisions know the future, so the objective is too good.\n"+example+"\n"+p.foresightRemedy(inFiles))
	}
	return err
}

// source returns the problem that this one was drawn from, or nil.
func (p *Problem) source() *scenario.Problem {
	d, drawn := p.Data.(interface {
		Source() (*scenario.Tree, scenario.Data)
	})
	if !drawn {
		return nil
	}
	source := *p.Problem
	source.Tree, source.Data = d.Source()
	return &source
}

// foresightIn says where a tree stops branching too soon, or returns "" if it does not.
func foresightIn(q *scenario.Problem, among parallel.Communicator) (string, error) {
	tree, decides, alone := q.Tree, decidingStages(q), unbranched(q.Tree)
	if tree.Scenarios() == 1 || !slices.Contains(alone, true) {
		return "", nil
	}
	last, err := lastDiffering(q, alone, among)
	// A tree that branches in every stage may still give some nodes a single child. So it takes
	// most scenarios if little is left to foresee, and a few if many stages are.
	const most, few, manyStages = 0.5, 0.05, 3
	from, count := firstUnbranched(tree, alone, decides[:last], most)
	if from == 0 {
		from, count = firstUnbranched(tree, alone, decides[:max(0, last-manyStages+1)], few)
	}
	// A tree that forks every few stages treats the periods between its forks as one, on purpose.
	if stride := longestStride(tree, from); err != nil || from == 0 || stride > 1 && last-from <= stride {
		return "", err
	}
	first, _ := tree.StageNodes(from)
	return fmt.Sprintf("%d of the %d scenarios no longer branch after stage %d, as at node %s, but their data differ up to stage %d.",
		count, tree.Scenarios(), q.StageLabel(from), fault.Quote(tree.Name(first+slices.Index(alone[first:], true))), q.StageLabel(last)), nil
}

// foresightRemedy gives keys that work as they stand. inFiles tells that the tree has its fault before any sample or reduction.
func (p *Problem) foresightRemedy(inFiles bool) string {
	c, later := p.Config, p.Tree.Stages()-1
	if c.Has("smps") && !inFiles && p.Paths != nil && !c.Has("sample") {
		example, _ := foresightIn(p.Paths, parallel.Alone{}) // One process alone has no error.
		inFiles = example != ""
	}
	key := "reduce"
	if c.Has("sample") {
		key = "sample"
	}
	set := limits.Branching(key, later, 2)
	if c.Has("sample") && c.Has("reduce") {
		set += ", and remove `reduce`"
	}
	switch {
	case c.Has("smps") && inFiles:
		return "Give a tree that branches whenever something is learnt, as INDEP and BLOCKS do."
	case c.Has("smps") || c.Independent:
		return "Set " + set + "."
	}
	return "Set `scenarios.independent: true`, which lets any scenario's data follow any other's,\nand " + set + "."
}

// decidingStages tells the stages that have a variable which is not fixed.
func decidingStages(p *scenario.Problem) []bool {
	decides := make([]bool, p.Tree.Stages())
	for j, v := range p.Model.Variables {
		decides[p.Stages[j]] = decides[p.Stages[j]] || v.Lower != v.Upper && !late.Hidden(v.Name)
	}
	for _, place := range p.Places {
		if place.Kind == scenario.Lower || place.Kind == scenario.Upper {
			decides[p.Stages[place.Variable]] = true
		}
	}
	return decides
}

// unbranched marks the inner nodes through which just one scenario passes.
func unbranched(tree *scenario.Tree) []bool {
	alone := make([]bool, tree.Leaf(0))
	for n := range slices.Backward(alone) {
		first, end := tree.Children(n)
		alone[n] = end-first == 1 && (first >= len(alone) || alone[first])
	}
	return alone
}

// firstUnbranched returns the first of these stages with decisions in which several scenarios are
// alone, more than a share by count or by probability, and their count. It returns 0 if there is none.
func firstUnbranched(tree *scenario.Tree, alone, decides []bool, share float64) (stage, count int) {
	for stage = 1; stage < len(decides); stage++ {
		count, mass := 0, 0.0
		for n, end := tree.StageNodes(stage); n < end; n++ {
			if alone[n] {
				count, mass = count+1, mass+tree.Probability(n)
			}
		}
		if decides[stage] && count > 1 && max(float64(count)/float64(tree.Scenarios()), mass) > share {
			return stage, count
		}
	}
	return 0, 0
}

// longestStride returns the greatest distance between two stages, up to the given one,
// in which the tree gains nodes.
func longestStride(tree *scenario.Tree, until int) (stride int) {
	fork, width := 0, 1
	for stage := 1; stage <= until; stage++ {
		if first, end := tree.StageNodes(stage); end-first > width {
			if fork > 0 {
				stride = max(stride, stage-fork)
			}
			fork, width = stage, end-first
		}
	}
	return stride
}

// lastDiffering returns the last stage in which the only children of unbranched nodes differ in their data.
func lastDiffering(p *scenario.Problem, alone []bool, among parallel.Communicator) (int, error) {
	share := parallel.ShareOf(p.Tree, among.Rank(), among.Size())
	// Each stage has the greatest digest of a node's data, and the negative of the least.
	ends := slices.Repeat([]float64{math.Inf(-1)}, 2*p.Tree.Stages())
	var changes []scenario.Change
	for stage, nodes := range share.Nodes {
		for n := max(1, nodes.First); n < nodes.End && p.Data != nil; n++ {
			if alone[p.Tree.Parent(n)] {
				changes = p.Data.Changes(n, changes[:0])
				d := digest(p, changes)
				ends[2*stage], ends[2*stage+1] = max(ends[2*stage], d), max(ends[2*stage+1], -d)
			}
		}
	}
	err, last := among.Max(ends), 0
	for stage := range share.Nodes {
		if ends[2*stage] > -ends[2*stage+1] {
			last = stage
		}
	}
	return last, err
}

// digest hashes the changes that differ from the model, in any order, into a whole number that a float holds.
func digest(p *scenario.Problem, changes []scenario.Change) float64 {
	const odd, spareBits = 0x9e3779b97f4a7c15, 12
	sum := uint64(0)
	for _, c := range changes {
		if c.Value != p.Places[c.Place].Value(p.Model) {
			h := (math.Float64bits(c.Value+0) ^ uint64(c.Place+1)*odd) * odd
			sum += (h ^ h>>29) * odd
		}
	}
	return float64(sum >> spareBits)
}
