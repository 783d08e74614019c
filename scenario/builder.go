package scenario

import (
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/model"
)

// Root is the first node of every [Tree] and [Builder].
const Root = 0

// Builder states a problem node by node. Mistakes are reported once, by
// [Builder.Problem].
type Builder struct {
	model       *model.Model
	stages      []int
	expected    []int
	parents     []int32
	names       []string
	conditional []float64
	places      []Place
	numbers     map[Place]int32
	values      []assemble.Value
	err         error
}

// NewBuilder starts a problem whose tree is [Root] alone, named "root". stages
// gives each variable's stage, from 0.
func NewBuilder(m *model.Model, stages []int) *Builder {
	return &Builder{
		model: m, stages: slices.Clone(stages), numbers: make(map[Place]int32),
		parents: []int32{-1}, names: []string{"root"}, conditional: []float64{1},
	}
}

// Add adds a node with its probability given its parent, and returns the number
// by which the builder knows it. An empty name stands for that number.
func (b *Builder) Add(parent int, name string, conditional float64) int {
	node := len(b.parents)
	if name == "" {
		name = strconv.Itoa(node)
	}
	b.check(parent)
	b.parents, b.names = append(b.parents, int32(parent)), append(b.names, name)
	b.conditional = append(b.conditional, conditional)
	return node
}

// Set gives a place its value in a node and, unless they set another, in its
// descendants. A place of an earlier stage than the node's can only be set if
// all the scenarios that this stage cannot tell apart have the same value.
func (b *Builder) Set(node int, place Place, value float64) {
	b.check(node)
	number, ok := b.numbers[place]
	if !ok {
		number = int32(len(b.places))
		b.numbers[place], b.places = number, append(b.places, place)
	}
	b.values = append(b.values, assemble.Value{Node: int32(node), Place: number, Number: value})
}

// Expect makes a row hold in expectation over the scenarios rather than in each.
func (b *Builder) Expect(row int) { b.expected = append(b.expected, row) }

func (b *Builder) check(node int) {
	if b.err == nil && (node < 0 || node >= len(b.parents)) {
		b.err = fault.Invalidf("there is no node %d: use Root or a number that Add returned", node)
	}
}

// Problem returns the problem stated so far, if it passes [Problem.Validate].
// Later calls to the builder do not change it.
//
// The nodes are numbered afresh, stage by stage, with siblings in the order in
// which they were added: [Tree.Find] gives a name's new number. A branch that
// ends early is continued to the last stage without further changes, by nodes
// named name+1, name+2 and so on.
func (b *Builder) Problem() (*Problem, error) {
	if b.err != nil {
		return nil, b.err
	}
	order, stages := make([]int32, len(b.parents)), 1
	for n := range order {
		order[n] = int32(n)
	}
	for _, stage := range b.stages {
		stages = max(stages, stage+1)
	}
	shape, err := assemble.Arrange(b.parents, order, stages)
	if err != nil {
		return nil, err
	}
	names := b.names
	tree, err := NewTree(shape.Parents, shape.Conditional(b.conditional), shape.Names(func(n int) string { return names[n] }))
	if err != nil {
		return nil, err
	}
	p := &Problem{
		Model: b.model, Tree: tree, Stages: slices.Clone(b.stages), Places: slices.Clone(b.places),
		Expected: slices.Clone(b.expected), Data: stored{assemble.NewStore(make([]int, tree.Nodes()))},
	}
	// The layout, which places the values, needs all but them to be valid.
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if p.Data, err = b.data(p, shape.Numbers); err != nil {
		return nil, err
	}
	if err := p.validateData(); err != nil {
		return nil, err
	}
	return p, nil
}

func (b *Builder) data(p *Problem, numbers []int32) (Data, error) {
	stages := p.Layout().PlaceStages
	room := make([]int, p.Tree.Nodes())
	for _, v := range b.values {
		room[numbers[v.Node]]++
	}
	store := assemble.NewStore(room)
	var late []assemble.Value
	for _, v := range b.values {
		if v.Node = numbers[v.Node]; stages[v.Place] < p.Tree.Stage(int(v.Node)) {
			late = append(late, v)
		} else {
			store.Put(v)
		}
	}
	conflict := store.Sort(nil)
	if conflict == nil {
		conflict = store.Lift(p.Tree, late, stages, func(k int) float64 { return p.Places[k].Value(p.Model) }, nil)
	}
	if conflict != nil {
		k := conflict.First.Place
		return nil, conflict.Fault(p.Places[k].Describe(p.Model), func(n int) string { return "node " + p.Tree.Name(n) }, p.StageLabel(stages[k]))
	}
	return stored{store}, nil
}

type stored struct{ store *assemble.Store }

func (d stored) Changes(node int, buf []Change) []Change { return assemble.Append(buf, d.store, node) }
