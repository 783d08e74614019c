package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/internal/input/cell"
)

// unlisted is the parent of an identifier that has appeared only as a parent.
const unlisted = -2

// forest is the rows' nodes, numbered as they come, and not yet known to be a tree.
type forest struct {
	*reader
	ids     *identifiers
	parents []int32
	weights []float64
	counts  []int
	// names are those from the column of that name, and nameOf points into them.
	names  *texts
	nameOf []int32
	// labelled reports that the stage column holds nothing but the model's labels.
	labelled bool

	lastParent       cell.Cell
	lastParentNumber int
}

func (r *reader) readNodes() (*grown, error) {
	f := &forest{reader: r, ids: newIdentifiers(), names: new(texts), labelled: r.stage != absent, lastParentNumber: absent}
	if err := r.survey(false, f.note); err != nil {
		return nil, err
	}
	order := slices.DeleteFunc(f.ids.sorted(), func(k int32) bool { return f.parents[k] == unlisted })
	if err := f.link(order); err != nil {
		return nil, err
	}
	shape, err := assemble.Arrange(f.parents, order, r.stages())
	if err != nil {
		return nil, err
	}
	if err := f.checkShape(shape, order); err != nil {
		return nil, err
	}
	g := &grown{parents: shape.Parents, conditional: shape.Conditional(f.weights), name: shape.Names(f.namer()), room: make([]int, len(shape.Parents))}
	if err := f.checkProbabilities(shape, g.conditional); err != nil {
		return nil, err
	}
	condition(g.parents, g.conditional)
	for _, k := range order {
		g.room[shape.Numbers[k]] = f.counts[k]
	}
	ids, numbers, labelled := f.ids, shape.Numbers, f.labelled
	g.locate = func(w *row) (int, error) {
		k, err := ids.known(w, r.id)
		if err != nil || numbers[k] < 0 {
			return 0, errChanged
		}
		if labelled {
			err = w.checkDepth(int(numbers[k]))
		}
		return int(numbers[k]), err
	}
	return g, nil
}

func (f *forest) note(w *row, values int) error {
	k, err := f.ids.required(w, f.id)
	if err != nil {
		return err
	}
	// Neighbours tend to share their parent, and looking it up would make ids forget the node.
	if c := &w.cells[f.parent]; *c != f.lastParent {
		if f.lastParentNumber, err = f.ids.add(c); err != nil {
			return err
		}
		f.lastParent = *c
	}
	parent := f.lastParentNumber
	for len(f.parents) < f.ids.len() {
		f.parents, f.weights, f.counts = append(f.parents, unlisted), append(f.weights, unstated), append(f.counts, 0)
		if f.name != absent {
			f.nameOf = append(f.nameOf, absent)
		}
		if err := f.admit(len(f.parents)); err != nil {
			return err
		}
	}
	if known := int(f.parents[k]); known != unlisted && known != parent {
		return w.fault("give all its rows the same parent, and each node an identifier of its own", "node %s has the parent %s here, but %s in an earlier row",
			f.quoteNode(k), f.quoteNode(parent), f.quoteNode(known))
	}
	f.parents[k] = int32(parent)
	f.counts[k] += values
	if f.name != absent && w.cells[f.name].Kind != cell.Null && f.nameOf[k] == absent {
		f.nameOf[k] = int32(f.names.len())
		if err := f.names.add([]byte(w.cells[f.name].Text)); err != nil {
			return err
		}
	}
	if f.labelled && !w.null(f.stage) {
		_, f.labelled = w.statedStage()
	}
	return w.noteProbability(&f.weights[k])
}

func (f *forest) quoteNode(k int) string {
	if k == absent {
		return "null"
	}
	return fault.Quote(f.ids.at(k))
}

// namer returns the names of the given nodes, and holds on to nothing else.
func (f *forest) namer() func(int) string {
	ids, names, nameOf := f.ids.texts, f.names, f.nameOf
	if names.len() == ids.len() {
		ids = nil
	}
	return func(k int) string {
		if nameOf != nil && nameOf[k] != absent {
			return names.at(int(nameOf[k]))
		}
		return ids.at(k)
	}
}

// link checks that there is one root, and that every other node's parent is listed.
func (f *forest) link(order []int32) error {
	root := absent
	for _, k := range order {
		id := int(k)
		if parent := int(f.parents[k]); parent != absent && f.parents[parent] == unlisted {
			// A column with a null at the root has often been through floats, or spells the null out.
			text := f.ids.at(parent)
			other := f.ids.find(&cell.Cell{Kind: cell.Text, Text: cell.Whole(text)})
			if spelt := cell.Missing(text) || strings.EqualFold(text, "nan"); !spelt && (other == absent || f.parents[other] == unlisted) {
				return f.blameIdentifier(f.ids.at(id), "add a row for the parent; if this is the root, leave its parent empty",
					"node %s is an orphan: its parent %s is not a node of the table", f.quoteNode(id), f.quoteNode(parent))
			} else if f.parents[k] = int32(other); spelt {
				f.parents[k] = absent
			}
		}
		if f.parents[k] == absent {
			if root != absent {
				return f.blameIdentifier(f.ids.at(id), "leave the parent empty at one node only, and make the others its descendants",
					"the tree has two roots: nodes %s and %s both lack a parent", f.quoteNode(root), f.quoteNode(id))
			}
			root = id
		}
	}
	if root == absent {
		return f.cycle(order[0])
	}
	return nil
}

// cycle reports the cycle among the ancestors of a node that no root reaches.
func (f *forest) cycle(k int32) error {
	for range f.parents {
		k = f.parents[k]
	}
	members := []int32{k}
	for p := f.parents[k]; p != k; p = f.parents[p] {
		members = append(members, p)
	}
	k = slices.MinFunc(members, func(a, b int32) int { return cell.Natural(f.ids.bytes(int(a)), f.ids.bytes(int(b))) })
	return f.blameIdentifier(f.ids.at(int(k)), "give each node a parent in the stage before it, and the root none",
		"the tree has a cycle of length %d: node %s, with the parent %s, is its own ancestor", len(members), f.quoteNode(int(k)), f.quoteNode(int(f.parents[k])))
}

func (f *forest) checkShape(shape *assemble.Shape, order []int32) error {
	if at := slices.IndexFunc(order, func(k int32) bool { return shape.Numbers[k] < 0 }); at >= 0 {
		return f.cycle(order[at])
	}
	if shape.Stages > f.stages() {
		return &fault.Input{
			Cause:  fmt.Sprintf("the tree has %d stages, but the model has %d", shape.Stages, f.stages()),
			Remedy: "check `stages` or `stage_pattern`; the root is the first stage",
		}
	}
	if f.gaps = len(shape.Short) > 0 && !f.excusesBlanks(); f.gaps {
		f.warn(warning.UnsetValues, "%d branches, such as that of node %s, end before the last stage.\nThey go on with the model's own values.\n"+setMissing,
			len(shape.Short), f.quoteNode(int(shape.Short[0])))
	}
	return nil
}

func (f *forest) checkProbabilities(shape *assemble.Shape, weights []float64) error {
	id := func(node int) string { return f.ids.at(int(shape.Origins[node])) }
	if root := weights[0]; root != unstated && deviation(root, 1) > slack {
		return f.blameIdentifier(id(0), "give the root 1, and write per cents with a %", "the root %s has the probability %v", fault.Quote(id(0)), root)
	}
	weights[0] = 1
	if n := slices.Index(weights, unstated); n >= 0 {
		return f.lacksProbability(id(n))
	}
	worst := bestFit(shape.Parents, weights, func(n int) bool { return int(shape.Numbers[shape.Origins[n]]) == n })
	if err := f.judgeSum("the children of node "+fault.Quote(id(worst.parent)), worst.sum, worst.due); err != nil {
		return f.blameIdentifier(id(worst.parent), err.Remedy, "%s", err.Cause)
	}
	return nil
}
