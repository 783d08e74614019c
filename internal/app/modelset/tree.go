package modelset

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// Problem completes p, which has the stages and the expected rows, with the model,
// tree and data. weights has each scenario's probability, or is nil for equal ones.
// The set is used up.
func (s *Set) Problem(p *scenario.Problem, weights []float64, session *intake.Session) error {
	stages := len(p.StageLabels)
	if stages < 2 {
		return &fault.Input{Cause: "scenarios need 2 stages, but there is 1", Remedy: "put the decisions that wait for the scenario into a second stage; if there are none, end `stages` with an empty one, []"}
	}
	if err := s.checkExpected(p.Expected); err != nil {
		return err
	}
	// That some files need a writer's own variable tells nothing before the last stage.
	for _, j := range s.omittedAnywhere() {
		if isDevice(s.Model.Variables[j].Name) && p.Stages[j] < stages-1 {
			p.Stages[j], s.Reread = stages-1, true
		}
	}
	p.Model, p.Places, p.Tree = s.Model, s.places, intake.Chain(stages)
	if err := s.complete(p, s.telling(p.Layout().PlaceStages, stages)); err != nil {
		return err
	}
	s.addConstant(p)
	p.Places = s.places
	needed := p.Layout().PlaceStages
	telling := s.telling(needed, stages)
	g, err := s.grow(p.StageLabels, telling)
	if err != nil {
		return err
	}
	shape, err := assemble.Arrange(g.parents, g.order(), stages)
	if err != nil {
		return err
	}
	names := g.names
	if p.Tree, err = scenario.NewTree(shape.Parents, shape.Conditional(s.condition(g, weights)), shape.Names(func(n int) string { return names[n] })); err != nil {
		return err
	}
	speakers := make([]*member, p.Tree.Nodes())
	for n, origin := range shape.Origins {
		speakers[n] = g.speakers[origin]
	}
	known := knownBy(p.Tree, speakers, needed)
	session.Late = make(map[int]int)
	for k, stage := range known {
		if stage > needed[k] {
			session.Late[k] = stage
		}
		// The constant has parted no scenarios, where versions up to 0.2 let it.
		s.Reread = s.Reread || !s.HasTree() && telling[k] != needed[k] && stage > max(1, needed[k])
	}
	p.Data = distribute(p.Tree, speakers, known, session.Among)
	return nil
}

// telling returns the stage from which each place tells nodes apart. That is the one
// in which it is needed, but an objective's constant sums up all stages.
func (s *Set) telling(needed []int, stages int) []int {
	telling := slices.Clone(needed)
	if j, ok := s.variables[pyomoConstant]; ok {
		if number, ok := s.numbers[scenario.Place{Kind: scenario.Cost, Variable: j}]; ok {
			telling[number] = stages - 1
		}
	}
	return telling
}

// checkExpected refuses a mean over a row that is not of one kind in all scenarios.
func (s *Set) checkExpected(rows []int) error {
	for _, i := range rows {
		if name := s.Model.Rows[i].Name; s.has(sideName(name, model.AtLeast)) || s.has(sideName(name, model.AtMost)) {
			return &fault.Input{Cause: "row " + fault.Quote(name) + " is to hold in expectation, but its relation or range differs between the models", Remedy: "give it the same in all"}
		}
	}
	return nil
}

// addConstant turns an objective's constant that varies into the cost of a fixed variable.
func (s *Set) addConstant(p *scenario.Problem) {
	m := s.Model
	if !slices.ContainsFunc(s.members, func(own *member) bool { return own.constant != m.Constant }) {
		return
	}
	for _, own := range s.members {
		if own.constant != m.Constant {
			own.places, own.values = append(own.places, int32(len(s.places))), append(own.values, own.constant)
		}
	}
	s.places = append(s.places, scenario.Place{Kind: scenario.Cost, Variable: len(m.Variables)})
	m.Variables = append(m.Variables, model.Variable{Name: late.Constant, Lower: 1, Upper: 1, Cost: m.Constant})
	m.Constant, p.Stages = 0, append(p.Stages, len(p.StageLabels)-1)
	s.pad()
}

// growth is a tree whose nodes are numbered as they come, parents first.
type growth struct {
	parents []int32
	names   []string
	// speakers has the first scenario through each node, and leaves each scenario's last node.
	speakers []*member
	leaves   []int32
}

func (g *growth) add(parent int32, name string, speaker *member) int32 {
	g.parents, g.names, g.speakers = append(g.parents, parent), append(g.names, name), append(g.speakers, speaker)
	return int32(len(g.parents) - 1)
}

func (g *growth) order() []int32 {
	order := make([]int32, len(g.parents))
	for n := range order {
		order[n] = int32(n)
	}
	return order
}

// grow makes the nodes: those of the tree files, or else one for the scenarios
// that agree on all that is needed up to its stage.
func (s *Set) grow(labels []int64, needed []int) (*growth, error) {
	g, known := new(growth), make(map[string]int32)
	for _, own := range s.members {
		keys, node := own.nodeKeys(len(labels), needed), int32(-1)
		for stage, key := range keys {
			next, ok := known[key]
			if !ok {
				name := key
				if own.route == nil && stage > 0 {
					name = own.name + "@" + strconv.FormatInt(labels[stage], 10)
				}
				next = g.add(node, name, own)
				known[key] = next
			}
			if g.parents[next] != node {
				return nil, &fault.Input{
					File: own.tree, Cause: fmt.Sprintf("node %s has another parent in %s", fault.Quote(key), g.speakers[next].tree),
					Remedy: "give each node of the tree a name of its own",
				}
			}
			node = next
		}
		g.leaves = append(g.leaves, g.add(node, own.name, own))
	}
	return g, nil
}

// nodeKeys identifies a scenario's node in each stage but the last. The first stage
// is certain, so what differs there tells scenarios apart from the second on.
func (own *member) nodeKeys(stages int, needed []int) (keys []string) {
	if own.route != nil {
		for _, stop := range own.route.stops {
			keys = append(keys, stop.name)
		}
		return keys
	}
	texts := make([][]byte, stages-1)
	for k, place := range own.places {
		if stage := max(1, needed[place]); stage < len(texts) {
			texts[stage] = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(texts[stage], uint32(place)), math.Float64bits(own.values[k]))
		}
	}
	keys = []string{"root"}
	for _, text := range texts[1:] {
		digest := sha256.Sum256(append(text, keys[len(keys)-1]...))
		keys = append(keys, string(digest[:]))
	}
	return keys
}

// condition returns each node's probability given its parent. Below a node that cannot
// be reached, scenarios count alike.
func (s *Set) condition(g *growth, weights []float64) []float64 {
	mass, count := make([]float64, len(g.parents)), make([]float64, len(g.parents))
	for k, leaf := range g.leaves {
		for n := leaf; n >= 0; n = g.parents[n] {
			if count[n]++; weights != nil {
				mass[n] += weights[k]
			}
		}
	}
	conditional := []float64{1}
	for n, parent := range g.parents[1:] {
		if mass[parent] > 0 {
			conditional = append(conditional, mass[n+1]/mass[parent])
		} else {
			conditional = append(conditional, count[n+1]/count[parent])
		}
	}
	if s.HasTree() {
		s.checkConditionals(g, mass, conditional)
	}
	return conditional
}

// checkConditionals warns if a node's condProb is not what the scenarios' probabilities imply.
func (s *Set) checkConditionals(g *growth, mass, conditional []float64) {
	// Probabilities that were rounded to three digits differ by this much.
	const rounding = 2e-3
	for k, own := range s.members {
		n := g.parents[g.leaves[k]]
		for _, stop := range slices.Backward(own.route.stops[1:]) {
			if stop.Conditional != nil && mass[g.parents[n]] > 0 && math.Abs(*stop.Conditional-conditional[n]) > rounding {
				s.warn(warning.AssumedReading, fmt.Sprintf("%s: node %s has the condProb %.4g, but the scenarios' scenProb give it %.4g, which is used.\nMake the two agree.",
					own.tree, fault.Quote(stop.name), *stop.Conditional, conditional[n]))
				return
			}
			n = g.parents[n]
		}
	}
}

// knownBy returns the first stage, from that in which a place is needed, at whose
// nodes all scenarios agree on it. If any two below a node differ, two neighbours do.
func knownBy(tree *scenario.Tree, speakers []*member, needed []int) []int {
	known := slices.Clone(needed)
	for leaf := tree.Leaf(0) + 1; leaf < tree.Nodes(); leaf++ {
		parting := tree.Stages() - 1
		for a, b := tree.Parent(leaf-1), tree.Parent(leaf); a != b; a, b = tree.Parent(a), tree.Parent(b) {
			parting--
		}
		a, b := speakers[leaf-1].differences, speakers[leaf].differences
		for i, j := 0, 0; i < len(a.places) || j < len(b.places); {
			switch {
			case j == len(b.places) || i < len(a.places) && a.places[i] < b.places[j]:
				known[a.places[i]] = max(known[a.places[i]], parting)
				i++
			case i == len(a.places) || b.places[j] < a.places[i]:
				known[b.places[j]] = max(known[b.places[j]], parting)
				j++
			default:
				if a.values[i] != b.values[j] {
					known[a.places[i]] = max(known[a.places[i]], parting)
				}
				i, j = i+1, j+1
			}
		}
	}
	return known
}

// data has the changes of each node.
type data struct {
	nodes   []differences
	partial bool
}

func (d data) Changes(node int, buf []scenario.Change) []scenario.Change {
	own := d.nodes[node]
	for k, place := range own.places {
		buf = append(buf, scenario.Change{Place: int(place), Value: own.values[k]})
	}
	return buf
}

// Partial lets those that need every node refuse a share of them.
func (d data) Partial() bool { return d.partial }

// distribute gives each node of this process the differences that become known in its
// stage. A scenario's own go as its leaf gets its part, so they are never all held twice.
func distribute(tree *scenario.Tree, speakers []*member, known []int, among parallel.Communicator) data {
	d := data{nodes: make([]differences, tree.Nodes()), partial: among.Size() > 1}
	share := parallel.ShareOf(tree, among.Rank(), among.Size())
	byStage := make([][]change, tree.Stages())
	for leaf := tree.Leaf(0); leaf < tree.Nodes(); leaf++ {
		own := speakers[leaf]
		for k, place := range own.places {
			byStage[known[place]] = append(byStage[known[place]], change{place, own.values[k]})
		}
		for stage, n := range tree.Path(leaf, nil) {
			if speakers[n] == own && share.Nodes[stage].Has(n) {
				d.nodes[n] = pack(byStage[stage])
			}
			byStage[stage] = byStage[stage][:0]
		}
		own.differences = differences{}
	}
	return d
}
