package verify

import (
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// form is a problem by rows, with the numbers of one node at a time.
type form struct {
	Problem
	layout scenario.Layout
	// sign turns the objective into one to minimise.
	sign float64
	last int
	// variableBlock and rowBlock count from 1. A linking row has 0, and a tree neither.
	variableBlock, rowBlock []int
	curvature
	switches implied.Switches

	// variables, rows and terms hold the data of the node in hand, and x the
	// decisions on the way to it. Each of places points into the data.
	variables []model.Variable
	rows      []model.Row
	terms     [][]term
	x         []float64
	places    []*float64
}

// term is one coefficient of a row.
type term struct {
	variable int
	value    float64
}

func newForm(p Problem) *form {
	m := p.Model
	f := &form{
		Problem: p, layout: p.Layout(), sign: m.Sense.Sign(), last: p.Tree.Stages() - 1, curvature: newCurvature(p.Problem), switches: implied.FindSwitches(m),
		variables: slices.Clone(m.Variables), rows: slices.Clone(m.Rows),
		terms: make([][]term, len(m.Rows)), x: make([]float64, len(m.Variables)),
	}
	for j := range m.Variables {
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			f.terms[i] = append(f.terms[i], term{j, values[k]})
		}
	}
	f.bindPlaces()
	if p.Blocks != nil {
		f.variableBlock, f.rowBlock = blockOf(p.Blocks.Variables, len(m.Variables)), blockOf(p.Blocks.Rows, len(m.Rows))
	}
	return f
}

func (f *form) bindPlaces() {
	for _, place := range f.Places {
		if place.Kind == scenario.Coefficient && f.Model.Matrix.Find(place.Row, place.Variable) < 0 {
			f.terms[place.Row] = append(f.terms[place.Row], term{variable: place.Variable})
		}
	}
	byVariable := func(a, b term) int { return a.variable - b.variable }
	for _, terms := range f.terms {
		slices.SortFunc(terms, byVariable)
	}
	f.places = make([]*float64, len(f.Places))
	for k, place := range f.Places {
		switch place.Kind {
		case scenario.Coefficient:
			at, _ := slices.BinarySearchFunc(f.terms[place.Row], term{variable: place.Variable}, byVariable)
			f.places[k] = &f.terms[place.Row][at].value
		case scenario.RHS:
			f.places[k] = &f.rows[place.Row].RHS
		case scenario.Cost:
			f.places[k] = &f.variables[place.Variable].Cost
		case scenario.Lower:
			f.places[k] = &f.variables[place.Variable].Lower
		case scenario.Upper:
			f.places[k] = &f.variables[place.Variable].Upper
		}
	}
}

func blockOf(members [][]int, count int) []int {
	blocks := make([]int, count)
	for b, list := range members {
		for _, k := range list {
			blocks[k] = b + 1
		}
	}
	return blocks
}

// walk goes through the tree depth first. It calls enter before a node's
// descendants and leave after them, both with the node's data and decisions in hand.
func (f *form) walk(decisions *byNode, enter, leave func(stage, node int)) {
	// Once made, a change holds the value that it replaced.
	var changes []scenario.Change
	swap := func(c *scenario.Change) { c.Value, *f.places[c.Place] = *f.places[c.Place], c.Value }
	var visit func(stage, node int)
	visit = func(stage, node int) {
		before := len(changes)
		if f.Data != nil {
			changes = f.Data.Changes(node, changes)
		}
		for k := before; k < len(changes); k++ {
			swap(&changes[k])
		}
		for k, v := range decisions.at(stage, node) {
			f.x[f.layout.Variables[stage][k]] = v
		}
		enter(stage, node)
		for child, end := f.Tree.Children(node); child < end; child++ {
			visit(stage+1, child)
		}
		leave(stage, node)
		for k := len(changes) - 1; k >= before; k-- {
			swap(&changes[k])
		}
		changes = changes[:before]
	}
	visit(0, 0)
}

// activity is a row's left side.
type activity struct {
	sum
	// left is the size of the terms that are left once the integer variables are put in, and moved to the
	// right-hand side. It sets the row's tolerance, so that a big M does not.
	left float64
}

func (a *activity) addTerm(coefficient, x float64, integer bool) {
	a.addProduct(coefficient, x)
	switch size := math.Abs(coefficient * x); {
	case !integer:
		a.left += size
	case coefficient != math.Trunc(coefficient):
		a.left += decimalError * size
	}
}

// outside returns how far it lies outside an interval. The last bit of a large limit with decimals does not count.
func (a *activity) outside(lower, upper float64) float64 {
	return max(0, -a.less(lower)-implied.LastBit(lower), a.less(upper)-implied.LastBit(upper))
}

// activity returns a row's left side at the node in hand.
func (f *form) activity(row int) (a activity) {
	for _, t := range f.terms[row] {
		if x := f.x[t.variable]; x != 0 {
			a.addTerm(t.value, x, f.variables[t.variable].Integer || f.switches.IsOn(t.variable, x))
		}
	}
	return a
}

// byNode has a number for each node and each of its stage's members: variables or rows.
type byNode struct {
	tree    *scenario.Tree
	members [][]int
	stages  [][]float64
}

// newByNode returns a table of NaN, which stands for no entry.
func newByNode(tree *scenario.Tree, members [][]int) *byNode {
	t := &byNode{tree: tree, members: members}
	for stage, own := range members {
		first, end := tree.StageNodes(stage)
		t.stages = append(t.stages, blank((end-first)*len(own)))
	}
	return t
}

func blank(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func (t *byNode) at(stage, node int) []float64 {
	first, _ := t.tree.StageNodes(stage)
	width := len(t.members[stage])
	return t.stages[stage][(node-first)*width:][:width]
}

// site is a variable or a row at a node.
type site struct {
	node, index int
	row         bool
}

// inExpectation is the node of a row that holds in expectation.
const inExpectation = -1

func (f *form) name(s site) string {
	if s.row {
		return f.Model.Rows[s.index].Name
	}
	return f.Model.Variables[s.index].Name
}

// describe names a site for messages.
func (f *form) describe(s site) string {
	what, blocks := "variable ", f.variableBlock
	if s.row {
		what, blocks = "row ", f.rowBlock
	}
	switch what += fault.Quote(f.name(s)); {
	case s.node == inExpectation:
		return "expected " + what
	case blocks != nil && blocks[s.index] == 0:
		return "linking " + what
	case blocks != nil:
		return fmt.Sprintf("%s of block %d", what, blocks[s.index])
	case f.Tree.Nodes() == 1:
		return what
	}
	return what + " at node " + fault.Quote(f.Tree.Name(s.node))
}

// worst remembers the site of the largest amount, with two numbers that explain it.
type worst struct {
	site
	amount, value, limit float64
}

// offer keeps the larger amount, and NaN above all.
func (w *worst) offer(s site, amount, value, limit float64) {
	if amount > w.amount || math.IsNaN(amount) {
		*w = worst{s, amount, value, limit}
	}
}
