package load

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/base/fault"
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
	// In a sample, copies of one child would pass for branches.
	if d, drawn := p.Data.(interface {
		Source() (*scenario.Tree, scenario.Data)
	}); drawn && !c.Independent {
		source := *p.Problem
		source.Tree, source.Data = d.Source()
		if warned, err := p.foresightIn(&source, parallel.Alone{}); warned || err != nil {
			return err
		}
	}
	_, err := p.foresightIn(p.Problem, among)
	return err
}

// foresightIn warns of the foresight in one tree, and reports whether there is any.
func (p *Problem) foresightIn(q *scenario.Problem, among parallel.Communicator) (bool, error) {
	tree, c, decides := q.Tree, p.Config, decidingStages(q)
	switch {
	case tree.Scenarios() == 1:
		return false, nil
	case !decides[0]:
		p.warn(warning.Foresight, fmt.Sprintf("%s: the first stage has no variable, so every decision waits for data of the %d scenarios, and there is no plan for today; put what must be decided now into the first stage",
			c.Path, tree.Scenarios()))
		return true, nil
	}
	alone := unbranched(tree)
	if !slices.Contains(alone, true) {
		return false, nil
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
		return false, err
	}
	first, _ := tree.StageNodes(from)
	p.warn(warning.Foresight, fmt.Sprintf("%s: %d of the %d scenarios no longer branch after stage %d, as at node %s, but their data differ up to stage %d, so their decisions know the future and the objective is too good; %s",
		cmp.Or(c.Models, c.Scenarios.File, c.SMPS.Stoch), count, tree.Scenarios(), q.StageLabel(from),
		fault.Quote(tree.Name(first+slices.Index(alone[first:], true))), q.StageLabel(last), p.foresightRemedy()))
	return true, nil
}

func (p *Problem) foresightRemedy() string {
	const merge = ", or, if all is truly known by then, make those stages one"
	switch c := p.Config; {
	case c.Independent:
		return "give the later stages a count of 2 or more" + merge
	case c.Has("smps"):
		return "give a tree that branches whenever something is learnt" + merge
	case c.Has("reduce"):
		return "set `scenarios.independent: true`, or give enough paths for a count of 2 or more in every stage" + merge
	}
	return "set `scenarios.independent: true` and `reduce: {count: 2}`, or build a tree from many paths with `reduce` alone" + merge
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
