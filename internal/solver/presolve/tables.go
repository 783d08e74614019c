package presolve

import (
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// table keeps numbers by node for some of the original problem's variables, rows
// or places, which it finds by their numbers there.
type table struct {
	*parallel.Table
	tree   *scenario.Tree
	stages []int
	// positions gives each item's index within its stage, or −1 if it is not kept.
	positions []int32
}

// newTable returns a table of zeros for the items that are listed by stage.
func (r *Reduction) newTable(lists [][]int, stages []int) table {
	t := table{parallel.NewTable(r.share, lists), r.original.Tree, stages, slices.Repeat([]int32{-1}, len(stages))}
	for _, list := range lists {
		for k, item := range list {
			t.positions[item] = int32(k)
		}
	}
	return t
}

// tableOf returns a table of zeros for the items that are marked.
func (r *Reduction) tableOf(marked []bool, stages []int) table {
	lists := make([][]int, len(r.share.Nodes))
	for item, stage := range stages {
		if marked[item] {
			lists[stage] = append(lists[stage], item)
		}
	}
	return r.newTable(lists, stages)
}

// trunkIn returns a table like this one for the trunk's nodes alone, which come first in data.
func (t table) trunkIn(data []float64) table {
	trunk := *t.Table
	trunk.Data, t.Table = data, &trunk
	return t
}

func (t *table) has(item int32) bool { return t.positions[item] >= 0 }

// cell returns an item's number as seen from a node of its own stage or a later one.
func (t *table) cell(item int32, stage, node int) *float64 {
	own := t.stages[item]
	for ; stage > own; stage-- {
		node = t.tree.Parent(node)
	}
	return &t.Data[t.Offset(own, node)+int(t.positions[item])]
}

// fill copies in a table of the reduced problem, which has those lists of items
// with those numbers in the original.
func (t *table) fill(from *parallel.Table, lists [][]int, origins []int) error {
	if !slices.Equal(from.Share.Nodes, t.Share.Nodes) {
		return fmt.Errorf("postsolve: the table is for the nodes %v, not %v", from.Share.Nodes, t.Share.Nodes)
	}
	for stage, held := range t.Share.Nodes {
		if from.Width(stage) != len(lists[stage]) {
			return fmt.Errorf("postsolve: the table has %d numbers in stage %d, not %d", from.Width(stage), stage, len(lists[stage]))
		}
		for node := held.First; node < held.End; node++ {
			to := t.At(stage, node)
			for k, v := range from.At(stage, node) {
				if item := origins[lists[stage][k]]; item >= 0 {
					to[t.positions[item]] = v
				}
			}
		}
	}
	return nil
}

// placeSet marks the places whose values postsolve needs.
type placeSet []bool

func (s placeSet) add(a affine) {
	if a.random() {
		s[a.place] = true
	}
}

func (s placeSet) addTerms(terms []term) {
	for _, t := range terms {
		if t.random() {
			s[t.place] = true
		}
	}
}

// nodeData has the values of some places in the held nodes.
type nodeData struct{ table }

// readData reads each held node's changes once.
func (r *Reduction) readData(wanted placeSet) *nodeData {
	p := r.original
	d := &nodeData{r.tableOf(wanted, r.layout.PlaceStages)}
	if len(d.Data) == 0 {
		return d
	}
	for k, place := range p.Places {
		if wanted[k] {
			d.setBelow(int32(k), 0, scenario.Root, place.Value(p.Model))
		}
	}
	var changes []scenario.Change
	for stage, held := range r.share.Nodes {
		for node := held.First; node < held.End; node++ {
			changes = p.Data.Changes(node, changes[:0])
			for _, c := range changes {
				if wanted[c.Place] {
					d.setBelow(int32(c.Place), stage, node, c.Value)
				}
			}
		}
	}
	return d
}

// setBelow gives a place its value in those nodes of its stage that lie at or below a node.
func (d *nodeData) setBelow(place int32, stage, node int, value float64) {
	first, end := node, node+1
	for ; stage < d.stages[place]; stage++ {
		first, _ = d.tree.Children(first)
		_, end = d.tree.Children(end - 1)
	}
	held := d.Share.Nodes[stage]
	for n := max(first, held.First); n < min(end, held.End); n++ {
		*d.cell(place, stage, n) = value
	}
}

func (d *nodeData) number(a affine, stage, node int) float64 {
	if !a.random() {
		return a.base
	}
	return a.at(*d.cell(a.place, stage, node))
}

func (d *nodeData) coefficient(t *term, stage, node int) float64 {
	if !t.random() {
		return t.value
	}
	return *d.cell(t.place, stage, node)
}
