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
	// missing has the values that hold wherever the table sets none. They are changes of the root.
	missing []scenario.Change
	// partial reports that other processes hold some of the nodes.
	partial bool
}

func (d stored) Changes(node int, buf []scenario.Change) []scenario.Change {
	if node == scenario.Root {
		buf = append(buf, d.missing...)
	}
	return assemble.Append(buf, d.store, node)
}

// Partial lets those that need every node refuse a share of them.
func (d stored) Partial() bool { return d.partial }

// scanValues visits every value with its stage. A visit reports false if it has no room for the value.
func (r *reader) scanValues(at locator, visit func(v assemble.Value, stage int) bool) error {
	var skip []int
	for _, slot := range []int{r.parent, r.probability, r.name} {
		if slot >= r.binder.slots {
			skip = append(skip, slot)
		}
	}
	return r.scan(func(w *row) error { return w.values(at, visit) }, skip...)
}

// values is scanValues for one row.
func (w *row) values(at locator, visit func(v assemble.Value, stage int) bool) error {
	located, err := at.locate(w)
	if err != nil || located == absent {
		return err
	}
	b, node, stage := w.reader.binder, located, 0
	if at.across == nil {
		stage = at.stageOf(node)
	}
	for k := range b.bindings {
		place, value, err := b.value(w, stage, &b.bindings[k])
		if err != nil {
			return err
		}
		if place != absent && at.across != nil {
			stage = b.stageTold(&b.bindings[k], place)
			node = at.across(located, stage)
		}
		if place != absent && node != absent && !visit(assemble.Value{Node: int32(node), Place: place, Number: value}, stage) {
			return errChanged
		}
	}
	return nil
}

// harvest is the values of the last pass, under the binder's numbers for their places.
type harvest struct {
	share parallel.Share
	store *assemble.Store
	// late has the values that may come after their place's stage, and latest the
	// last stage in which any process has one of those.
	late   []assemble.Value
	latest map[int32]int
}

// readData is the last pass. It keeps the values of this process's nodes.
func (r *reader) readData(g *grown) error {
	p := r.problem
	g.stageOf = p.Tree.Stage
	h, err := r.gather(g, r.cluster)
	if err == nil {
		err = r.binder.attendToUnnamed()
	}
	if err != nil {
		return err
	}
	met := r.binder.places
	order := sortedNumbers(len(met), func(a, b int32) int { return cmp.Compare(placeKey(met[a]), placeKey(met[b])) })
	for _, old := range order {
		p.Places = append(p.Places, met[old])
	}
	stages, partial := p.Layout().PlaceStages, r.cluster.Size() > 1
	// Whether late values agree decides the problem's shape, which must be the same in
	// every process. Below the trunk, none can tell that from its share alone.
	doubtful := false
	for k, old := range order {
		doubtful = doubtful || partial && stages[k] >= h.share.Trunk && h.latest[old] > stages[k]
	}
	var watched []bool
	if doubtful {
		whole, err := r.gather(g, parallel.Alone{})
		if err == nil {
			watched, err = r.settle(g, whole, order, stages)
		}
		if err != nil {
			return err
		}
		if len(r.session.Late) > 0 {
			h, partial = whole, false
		}
	}
	if !doubtful || partial {
		if watched, err = r.settle(g, h, order, stages); err != nil {
			return err
		}
	}
	p.Data = stored{h.store, r.missingChanges(h.store, order), partial}
	return r.review(watched)
}

// gather reads the values of one process's share.
func (r *reader) gather(g *grown, among parallel.Communicator) (h *harvest, err error) {
	p, tree, room := r.problem, r.problem.Tree, g.room
	h = &harvest{share: parallel.ShareOf(tree, among.Rank(), among.Size()), latest: make(map[int32]int)}
	if among.Size() > 1 {
		room = slices.Clone(room)
	}
	for stage, held := range h.share.Nodes {
		first, end := tree.StageNodes(stage)
		clear(room[first:held.First])
		clear(room[held.End:end])
	}
	if h.store, err = newStore(room); err != nil {
		return nil, err
	}
	// A coefficient that the model omits can move its row to a later stage, so
	// until all places are known, a value only may be late. One that may rise
	// to the trunk concerns every process.
	rowStages := p.Layout().RowStages
	return h, r.scanValues(g.locator, func(v assemble.Value, stage int) bool {
		earliest, held := earliestStage(r.binder.places[v.Place], p.Stages, rowStages), h.share.Nodes[stage].Has(int(v.Node))
		if earliest >= stage {
			return !held || h.store.Put(v)
		}
		if h.latest[v.Place] = max(h.latest[v.Place], stage); held || earliest < h.share.Trunk {
			h.late = append(h.late, v)
		}
		return true
	})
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

// settle gives the places the problem's numbers, of which order has the binder's,
// and moves late values up. It returns the places that every scenario should set.
func (r *reader) settle(g *grown, h *harvest, order []int32, stages []int) (watched []bool, err error) {
	p, renumber := r.problem, make([]int32, len(order))
	for k, old := range order {
		renumber[old] = int32(k)
	}
	late := slices.DeleteFunc(h.late, func(v assemble.Value) bool {
		own, stage := stages[renumber[v.Place]], p.Tree.Stage(int(v.Node))
		held := h.share.Nodes[stage].Has(int(v.Node))
		if held && own >= stage {
			h.store.Put(v)
		}
		return own >= stage || !held && own >= h.share.Trunk
	})
	for k := range late {
		late[k].Place = renumber[late[k].Place]
	}
	var disputed map[int]int
	if r.session != nil {
		disputed = make(map[int]int)
		r.session.Late = disputed
	}
	c := h.store.Sort(renumber)
	if c == nil {
		c = h.store.Lift(p.Tree, late, stages, func(k int) float64 { return r.binder.defaults[order[k]].value }, disputed)
	}
	if c != nil {
		label := p.StageLabel(stages[c.First.Place])
		c.First.Place = order[c.First.Place]
		return nil, r.blameConflict(c, func(n int) string { return r.noun() + " " + fault.Quote(p.Tree.Name(n)) }, label, g.locator)
	}
	for k, old := range order {
		// A late value that all scenarios share leaves no trace if it is the model's own.
		lifted := h.latest[old] > stages[k] && disputed[k] == 0
		watched = append(watched, r.binder.defaults[old].by == nil && !lifted)
	}
	return watched, nil
}

// missingChanges returns the fallbacks that differ from the model, but for the places that the root sets.
func (r *reader) missingChanges(store *assemble.Store, order []int32) (changes []scenario.Change) {
	p, set := r.problem, make(map[int]bool)
	for _, c := range assemble.Append[scenario.Change](nil, store, scenario.Root) {
		set[c.Place] = true
	}
	for k, old := range order {
		if value := r.binder.defaults[old].value; !set[k] && value != p.Places[k].Value(p.Model) {
			changes = append(changes, scenario.Change{Place: k, Value: value + 0})
		}
	}
	return changes
}

// blameConflict places a conflict at a row that gives its first value. That
// value's place has the binder's number.
func (r *reader) blameConflict(c *assemble.Conflict, name func(int) string, label int64, at locator) error {
	input := c.Fault(r.binder.places[c.First.Place].Describe(r.problem.Model), name, label)
	if !c.Early {
		input.Remedy = "remove one of the rows, or tell them apart by a {column} in the name that `scenarios.bind` gives"
	}
	return r.blameValue(input, at, func(v assemble.Value) bool {
		return v.Node == c.First.Node && v.Place == c.First.Place && (v.Number == c.First.Number || !c.Early && v.Number == c.Second.Number)
	})
}

// blameValue is blame for the first row with a value that matches.
func (r *reader) blameValue(input *fault.Input, at locator, match func(assemble.Value) bool) error {
	return r.blame(input, func(w *row) (found bool) {
		err := w.values(at, func(v assemble.Value, _ int) bool {
			found = found || match(v)
			return true
		})
		return err == nil && found
	})
}
