package load

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// Review gives the warnings that need all processes' data. Every
// process that read the problem must call it.
func (p *Problem) Review(among parallel.Communicator) error {
	for _, review := range append(p.session.Reviews, p.warnOfForesight) {
		if err := review(among); err != nil {
			return err
		}
	}
	p.session.Reviews = nil
	return nil
}

// Strictly refuses a problem with warnings, if the config asks for that.
func (p *Problem) Strictly() error {
	if !p.Config.Strict || len(p.Warnings) == 0 {
		return nil
	}
	var codes []string
	for _, w := range p.Warnings {
		if !slices.Contains(codes, w.Code) {
			codes = append(codes, w.Code)
		}
	}
	return p.Config.Fault("", "with --strict a warning about the input is an error ("+strings.Join(codes, ", ")+")", "follow its remedy, or run without --strict")
}

// warnOfForesight notices decisions that know the future. Every process must call it.
func (p *Problem) warnOfForesight(among parallel.Communicator) error {
	tree, c := p.Tree, p.Config
	if tree.Scenarios() == 1 || slices.ContainsFunc(p.Warnings, func(w results.Warning) bool { return w.Code == string(warning.Foresight) }) {
		return nil
	}
	// decides tells the stages that have a variable which is not fixed.
	decides, file := make([]bool, tree.Stages()), cmp.Or(c.Models, c.Scenarios.File, c.SMPS.Stoch)
	for j, v := range p.Model.Variables {
		decides[p.Stages[j]] = decides[p.Stages[j]] || v.Lower != v.Upper && !late.Hidden(v.Name)
	}
	for _, place := range p.Places {
		if place.Kind == scenario.Lower || place.Kind == scenario.Upper {
			decides[p.Stages[place.Variable]] = true
		}
	}
	if !decides[0] {
		p.warn(warning.Foresight, fmt.Sprintf("%s: the first stage has no variable, so every decision waits for data of the %d scenarios, and there is no plan for today; put what must be decided now into the first stage",
			c.Path, tree.Scenarios()))
		return nil
	}
	alone := unbranched(tree)
	from, count := firstUnbranched(tree, alone, decides)
	if from == 0 {
		return nil
	}
	last, err := lastDiffering(p.Problem, alone, among)
	// A tree that forks every few stages treats the periods between its forks as one, on purpose.
	if stride := longestStride(tree, from); err != nil || last <= from || stride > 1 && last-from <= stride {
		return err
	}
	first, _ := tree.StageNodes(from)
	p.warn(warning.Foresight, fmt.Sprintf("%s: %d of the %d scenarios no longer branch after stage %d, as at node %s, but their data differ up to stage %d, so their decisions know the future and the objective is too good; "+
		"give a tree that branches whenever something is learnt or, if all is truly known by then, make those stages one",
		file, count, tree.Scenarios(), p.StageLabel(from), fault.Quote(tree.Name(first+slices.Index(alone[first:], true))), p.StageLabel(last)))
	return nil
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

// firstUnbranched returns the first stage with decisions in which most scenarios, by
// count and by probability, are alone, and that count. It returns 0 if there is none.
// A few paths of a history agree for a while by chance, and a sound tree may have a few dead ends.
func firstUnbranched(tree *scenario.Tree, alone, decides []bool) (stage, count int) {
	for stage = 1; stage < tree.Stages()-1; stage++ {
		count, mass := 0, 0.0
		for n, end := tree.StageNodes(stage); n < end; n++ {
			if alone[n] {
				count, mass = count+1, mass+tree.Probability(n)
			}
		}
		if decides[stage] && 2*count > tree.Scenarios() && 2*mass > 1 {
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
