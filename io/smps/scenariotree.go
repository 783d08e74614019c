package smps

import (
	"cmp"
	"slices"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/scenario"
)

// growth is a tree of scenarios that grows by one stage at a time.
type growth struct {
	*stochParser
	// stages is the stage of each place.
	stages []int
	// at is each scenario's node in the latest stage, and pending its changes
	// to later stages.
	at      []int
	pending [][]statement

	parents []int32
	// weight is a node's probability, and owner the first scenario through it.
	weight []float64
	owner  []int
	data   stored
}

func (p *stochParser) scenarioTree(problem *scenario.Problem, stages []int) (*scenario.Problem, error) {
	depth := len(p.time.periods.List)
	g := &growth{stochParser: p, stages: stages, at: make([]int, len(p.scenarios))}
	sum, nodes := 0.0, 0.0
	for _, s := range p.scenarios {
		sum, nodes = sum+s.probability, nodes+float64(depth-max(s.branch, 1))
		slices.SortStableFunc(s.changes, func(a, b statement) int {
			return cmp.Or(cmp.Compare(stages[a.Place], stages[b.Place]), cmp.Compare(a.Place, b.Place))
		})
		g.pending = append(g.pending, s.changes)
	}
	if err := cmp.Or(p.checkSum(0, "the scenarios", sum), limits.CheckNodes(p.Name, nodes), g.plant(sum)); err != nil {
		return nil, err
	}
	for stage := 1; stage < depth; stage++ {
		if err := g.grow(stage); err != nil {
			return nil, err
		}
	}
	var err error
	if problem.Tree, err = g.tree(); err != nil {
		return nil, err
	}
	if problem.Data = g.data; p.options.Sample == nil {
		return problem, nil
	}
	if _, err := p.sampleCounts(); err != nil {
		return nil, err
	}
	return problem.Sampled(*p.options.Sample)
}

// take removes a scenario's changes to a stage from those pending.
func (g *growth) take(s, stage int) ([]statement, error) {
	pending, n := g.pending[s], 0
	for ; n < len(pending) && g.stages[pending[n].Place] == stage; n++ {
		if c := pending[n]; n > 0 && c.Place == pending[n-1].Place && c.Value != pending[n-1].Value {
			return nil, g.FaultAt(c.line, "keep one", "the scenario %s gives %v two values", g.scenarioNames.List[s], g.describe(c.Place))
		}
	}
	g.pending[s] = pending[n:]
	return pending[:n], nil
}

// plant makes the root, which all scenarios share whatever period they name.
// They may change it, so long as they all agree.
func (g *growth) plant(weight float64) error {
	var first []statement
	var changes layers
	for s, path := range g.scenarios {
		own, err := g.take(s, 0)
		if err != nil {
			return err
		}
		if s == 0 {
			first, changes = own, layers{}.with(own)
		}
		if err := g.agree(own, changes, 0, max(path.branch, 1)); err != nil {
			return err
		}
		// A rival of the first scenario has the core's values where it states none.
		if path.parent == root && (path.branch == 0 || g.scenarios[0].branch > 0) {
			if err := g.agree(first, layers{}.with(own), 0, 1); err != nil {
				return err
			}
		}
	}
	g.parents, g.weight, g.owner, g.data = []int32{-1}, []float64{weight}, []int{0}, stored{changes}
	return nil
}

// agree checks that a scenario only repeats the values of a node that it shares.
func (g *growth) agree(own []statement, shared layers, stage, branch int) error {
	for _, c := range own {
		if c.Value != shared.value(c.Place, g.places[c.Place].Value(g.core.Model)) {
			return g.tooLate(c.line, c.Place, stage, min(branch, len(g.time.periods.List)-1))
		}
	}
	return nil
}

// bud is a node of the stage in hand, before the nodes are put in order.
type bud struct {
	parent, owner int
	weight        float64
	changes       layers
}

func (g *growth) grow(stage int) error {
	var buds []bud
	// in is each scenario's bud. core is that of the scenarios which have yet
	// to branch from the core.
	in, core := make([]int, len(g.scenarios)), -1
	for s, path := range g.scenarios {
		own, err := g.take(s, stage)
		if err != nil {
			return err
		}
		var inherited layers
		if path.parent != root {
			inherited = buds[in[path.parent]].changes
		}
		switch {
		case path.branch <= stage:
			in[s], buds = len(buds), append(buds, bud{parent: g.at[s], owner: s, changes: inherited.with(own)})
		case path.parent != root:
			in[s] = in[path.parent]
		case core < 0:
			core, in[s], buds = len(buds), len(buds), append(buds, bud{parent: g.at[s], owner: s})
		default:
			in[s] = core
		}
		if err := g.agree(own, buds[in[s]].changes, stage, path.branch); err != nil {
			return err
		}
		buds[in[s]].weight += path.probability
	}
	slices.SortStableFunc(buds, func(a, b bud) int { return cmp.Compare(a.parent, b.parent) })
	node := make([]int, len(buds))
	for _, b := range buds {
		node[in[b.owner]] = len(g.parents)
		g.parents, g.weight = append(g.parents, int32(b.parent)), append(g.weight, b.weight)
		g.owner, g.data = append(g.owner, b.owner), append(g.data, b.changes)
	}
	for s := range g.at {
		g.at[s] = node[in[s]]
	}
	return nil
}

// tree names a leaf after its scenario, and an inner node after the first
// scenario through it and its period.
func (g *growth) tree() (*scenario.Tree, error) {
	family := make([]int, len(g.parents))
	for _, parent := range g.parents[1:] {
		family[parent]++
	}
	conditional := make([]float64, len(g.parents))
	for n := 1; n < len(conditional); n++ {
		if parent := g.parents[n]; g.weight[parent] > 0 {
			conditional[n] = g.weight[n] / g.weight[parent]
		} else {
			conditional[n] = 1 / float64(family[parent])
		}
	}
	names, periods, owner := g.scenarioNames.List, g.time.periods.List, g.owner
	var tree *scenario.Tree
	tree, err := scenario.NewTree(g.parents, conditional, func(node int) string {
		switch {
		case node == 0:
			return "root"
		case tree == nil || node >= tree.Leaf(0):
			return names[owner[node]]
		}
		return names[owner[node]] + "/" + periods[tree.Stage(node)]
	})
	return tree, err
}
