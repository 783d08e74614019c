package table

import (
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/warning"
)

// grid is a table of paths. A step is one scenario in one stage, numbered
// scenario·stages + stage, with the scenarios in their natural order.
type grid struct {
	*reader
	scenarios scenarios
	// named gives a scenario's name by its number of arrival.
	named func(k int) string
	steps locator
	// order lists the scenarios' numbers of arrival, and rank is its inverse.
	order, rank []int32
	// labels holds the distinct values of the stage column, and stageOf their stages.
	labels  *identifiers
	stageOf []int
	// counts gives the number of values in each step.
	counts []int
	// setIn gives the stage whose rows set each place.
	setIn []int
}

func (r *reader) readPaths() (*grown, error) {
	g := &grid{reader: r, scenarios: scenarios{identifiers: newIdentifiers()}, labels: newIdentifiers()}
	g.named, g.steps = g.scenarios.at, locator{locate: g.step, stageOf: g.stageOfStep}
	if err := g.surveySteps(); err != nil {
		return nil, err
	}
	return g.grow()
}

// grow makes the tree of surveyed steps.
func (g *grid) grow() (*grown, error) {
	if err := g.checkWeights(g.scenarios.weights, g.order, g.named); err != nil {
		return nil, err
	}
	digests, err := g.digests()
	if err != nil {
		return nil, err
	}
	for s := range g.order {
		if digests[s*g.stages()] != digests[0] {
			return nil, g.disagreement(s)
		}
	}
	return g.merge(digests), nil
}

// tally counts the rows of a scenario with one value in the stage column, and their values.
type tally struct {
	values int32
	seen   bool
}

func (g *grid) surveySteps() error {
	var tallies [][]tally
	err := g.survey(false, func(w *row, values int) error {
		s, err := g.scenarios.note(w)
		if err != nil {
			return err
		}
		label, err := g.labels.required(w, g.stage)
		if err != nil {
			return err
		}
		if label == len(tallies) {
			tallies = append(tallies, nil)
		}
		if s >= len(tallies[label]) {
			if err := g.checkSize(max(g.stages(), len(tallies))); err != nil {
				return err
			}
			tallies[label] = append(tallies[label], make([]tally, s+1-len(tallies[label]))...)
		}
		tallies[label][s] = tally{tallies[label][s].values + int32(values), true}
		return nil
	})
	if err != nil {
		return err
	}
	if g.stageOf, err = g.stagesOf(g.labels.texts); err != nil {
		return err
	}
	g.arrange(g.scenarios.sorted())
	seen := make([]bool, len(g.counts))
	for label, stage := range g.stageOf {
		for k, t := range tallies[label] {
			step := int(g.rank[k])*g.stages() + stage
			g.counts[step], seen[step] = g.counts[step]+int(t.values), seen[step] || t.seen
		}
	}
	g.warnOfGaps(seen)
	return nil
}

// arrange puts the scenarios in this order.
func (g *grid) arrange(order []int32) {
	g.order, g.rank, g.counts = order, make([]int32, len(order)), make([]int, len(order)*g.stages())
	for s, k := range order {
		g.rank[k] = int32(s)
	}
}

// checkSize applies the limit on nodes to the paths before they are merged.
func (g *grid) checkSize(stages int) error {
	if err := limits.CheckDepth("", stages); err != nil {
		return err
	}
	return limits.CheckNodes("", float64(len(g.scenarios.weights))*float64(stages-1))
}

func (g *grid) warnOfGaps(seen []bool) {
	// A table may leave the first stage to the model.
	firstGiven := slices.Contains(g.stageOf, 0)
	first, gaps := absent, 0
	for step := range seen {
		if !seen[step] && (step%g.stages() > 0 || firstGiven) {
			if gaps++; first == absent {
				first = step
			}
		}
	}
	if g.gaps = gaps > 0 && !g.excusesBlanks(); g.gaps {
		g.warn(warning.UnsetValues, "scenario %s has no row in stage %d.\nIt keeps the model's own values there, as do any others like it (%d in all).\n"+setMissing,
			g.quoteScenario(first/g.stages()), g.problem.StageLabel(first%g.stages()), gaps)
	}
}

func (g *grid) quoteScenario(s int) string { return fault.Quote(g.named(int(g.order[s]))) }

// step returns a row's step.
func (g *grid) step(w *row) (int, error) {
	k, err := g.scenarios.known(w, g.id)
	if err != nil {
		return 0, err
	}
	label, err := g.labels.known(w, g.stage)
	return int(g.rank[k])*g.stages() + g.stageOf[label], err
}

// merge joins the scenarios for as long as their steps have the same digests.
// The first scenario through a node speaks for it.
func (g *grid) merge(digests []digest) *grown {
	type branch struct {
		parent int32
		digest digest
	}
	stages := g.stages()
	t := &grown{parents: []int32{-1}, conditional: []float64{1}, room: []int{g.counts[0]}}
	nodeOf := slices.Repeat([]int32{absent}, len(digests))
	nodeOf[0] = 0
	speakers := []int32{0}
	// through gives each scenario's node in the stage in hand, and byNode sorts them by it.
	through, byNode := make([]int32, len(g.order)), make([]int32, len(g.order))
	for s := range byNode {
		byNode[s] = int32(s)
	}
	last := 0
	for stage := 1; stage < stages; stage++ {
		last = len(t.parents)
		children := make(map[branch]int32)
		for _, s := range byNode {
			step := int(s)*stages + stage
			b := branch{through[s], digests[step]}
			node, ok := children[b]
			if !ok {
				node = int32(len(t.parents))
				children[b], nodeOf[step], speakers = node, node, append(speakers, int32(step))
				t.parents, t.conditional, t.room = append(t.parents, b.parent), append(t.conditional, 0), append(t.room, g.counts[step])
			}
			through[s] = node
			t.conditional[node] += g.scenarios.weights[g.order[s]]
		}
		slices.SortStableFunc(byNode, func(a, b int32) int { return int(through[a] - through[b]) })
	}
	if leaves := len(t.parents) - last; leaves < len(g.order) {
		g.warn(warning.MergedScenarios, "scenarios that agree in every stage count as one, which leaves %d of the %d.\nIf they should differ, bind every uncertain column.", leaves, len(g.order))
	}
	condition(t.parents, t.conditional)
	t.name = pathNames(g.named, g.order, speakers, g.problem.StageLabels)
	g.counts = nil
	if t.locate = g.steps.locate; g.steps.across != nil {
		t.across = func(s, stage int) int { return int(nodeOf[s*stages+stage]) }
		return t
	}
	t.locate = func(w *row) (int, error) {
		step, err := g.step(w)
		return int(nodeOf[step]), err
	}
	return t
}

// pathNames names a leaf after its scenario, and an inner node scenario@label.
func pathNames(named func(int) string, order, speakers []int32, labels []int64) func(int) string {
	return func(node int) string {
		step := int(speakers[node])
		name := named(int(order[step/len(labels)]))
		switch stage := step % len(labels); stage {
		case 0:
			return rootName
		case len(labels) - 1:
			return name
		default:
			return name + "@" + strconv.FormatInt(labels[stage], 10)
		}
	}
}
