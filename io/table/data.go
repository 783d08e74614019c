package table

import (
	"cmp"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// stored is the data of a table.
type stored struct {
	store *assemble.Store
	// partial reports that other processes hold some of the nodes.
	partial bool
}

func (d stored) Changes(node int, buf []scenario.Change) []scenario.Change {
	return assemble.Append(buf, d.store, node)
}

// Partial lets those that need every node refuse a share of them.
func (d stored) Partial() bool { return d.partial }

// scanValues visits every value with its stage. locate gives a row's node, or
// whatever stands for one, and a visit reports false if it has no room for the value.
func (r *reader) scanValues(locate func(*row) (int, error), stageOf func(node int) int, visit func(v assemble.Value, stage int) bool) error {
	b := r.binder
	var skip []int
	for _, slot := range []int{r.parent, r.probability, r.name} {
		if slot >= b.slots {
			skip = append(skip, slot)
		}
	}
	return r.scan(func(w *row) error {
		node, err := locate(w)
		if err != nil || node == absent {
			return err
		}
		stage := stageOf(node)
		for k := range b.bindings {
			place, value, err := b.value(w, stage, &b.bindings[k])
			if err != nil {
				return err
			}
			if place != absent && !visit(assemble.Value{Node: int32(node), Place: place, Number: value}, stage) {
				return errChanged
			}
		}
		return nil
	}, skip...)
}

// readData is the last pass. It keeps the values of this process's nodes.
func (r *reader) readData(g *grown) error {
	p, tree := r.problem, r.problem.Tree
	share := parallel.ShareOf(tree, r.cluster.Rank(), r.cluster.Size())
	for stage, held := range share.Nodes {
		first, end := tree.StageNodes(stage)
		clear(g.room[first:held.First])
		clear(g.room[held.End:end])
	}
	store, err := newStore(g.room)
	if err != nil {
		return err
	}
	// A coefficient that the model omits can move its row to a later stage, so
	// until all places are known, a value only may be late. One that may rise
	// to the trunk concerns every process.
	rowStages := p.Layout().RowStages
	var late []assemble.Value
	err = r.scanValues(g.locate, tree.Stage, func(v assemble.Value, stage int) bool {
		earliest, held := earliestStage(r.binder.places[v.Place], p.Stages, rowStages), share.Nodes[stage].Has(int(v.Node))
		if earliest >= stage {
			return !held || store.Put(v)
		}
		if held || earliest < share.Trunk {
			late = append(late, v)
		}
		return true
	})
	if err != nil {
		return err
	}
	p.Data = stored{store, r.cluster.Size() > 1}
	return r.settle(g, store, late, share)
}

func earliestStage(place scenario.Place, stages, rowStages []int) int {
	switch place.Kind {
	case scenario.Coefficient:
		return max(rowStages[place.Row], stages[place.Variable])
	case scenario.RHS:
		return rowStages[place.Row]
	}
	return stages[place.Variable]
}

// settle numbers the places in an order that the rows do not affect, and moves late values up.
func (r *reader) settle(g *grown, store *assemble.Store, late []assemble.Value, share parallel.Share) error {
	p, met := r.problem, r.binder.places
	order := sortedNumbers(len(met), func(a, b int32) int { return cmp.Compare(placeKey(met[a]), placeKey(met[b])) })
	renumber := make([]int32, len(met))
	for k, old := range order {
		p.Places, renumber[old] = append(p.Places, met[old]), int32(k)
	}
	stages := p.Layout().PlaceStages
	late = slices.DeleteFunc(late, func(v assemble.Value) bool {
		own, stage := stages[renumber[v.Place]], p.Tree.Stage(int(v.Node))
		held := share.Nodes[stage].Has(int(v.Node))
		if held && own >= stage {
			store.Put(v)
		}
		return own >= stage || !held && own >= share.Trunk
	})
	for k := range late {
		late[k].Place = renumber[late[k].Place]
	}
	c := store.Sort(renumber)
	if c == nil {
		c = store.Lift(p.Tree, late, stages, func(k int) float64 { return p.Places[k].Value(p.Model) })
	}
	if c == nil {
		return nil
	}
	label := p.StageLabel(stages[c.First.Place])
	c.First.Place = order[c.First.Place]
	return r.blameConflict(c, func(n int) string { return r.noun() + " " + fault.Quote(p.Tree.Name(n)) }, label, g.locate, p.Tree.Stage)
}

// blameConflict places a conflict at a row that gives its first value. That
// value's place has the binder's number.
func (r *reader) blameConflict(c *assemble.Conflict, name func(int) string, label int64, locate func(*row) (int, error), stageOf func(int) int) error {
	input := c.Fault(r.binder.places[c.First.Place].Describe(r.problem.Model), name, label)
	if !c.Early {
		input.Remedy = "remove one of the rows, or tell them apart by a {column} in the name that `scenarios.bind` gives"
	}
	return r.blame(input, func(w *row) bool {
		if node, err := locate(w); err != nil || node != int(c.First.Node) {
			return false
		}
		value, ok := r.binder.valueFor(w, stageOf(int(c.First.Node)), c.First.Place)
		return ok && (value == c.First.Number || !c.Early && value == c.Second.Number)
	})
}
