package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/io/table/internal/header"
)

type layout int

const (
	fan layout = iota
	// wide is paths without a column of stages.
	wide
	paths
	nodes
)

// column is one that the reader uses.
type column struct {
	name    string
	numeric bool
	// remedy is for a part that lacks the column. Without one it reads as nulls.
	remedy string
}

// use returns a column's slot.
func (r *reader) use(c column) int {
	slot, ok := r.slots[c.name]
	if !ok {
		r.slots[c.name], r.columns = len(r.columns), append(r.columns, c)
		return len(r.columns) - 1
	}
	known := &r.columns[slot]
	known.numeric, known.remedy = known.numeric || c.numeric, cmp.Or(known.remedy, c.remedy)
	return slot
}

func (c Columns) withDefaults() Columns {
	return Columns{
		cmp.Or(c.Scenario, "scenario"), cmp.Or(c.Probability, "probability"), cmp.Or(c.Stage, "stage"),
		cmp.Or(c.Node, "node"), cmp.Or(c.Parent, "parent"),
	}
}

// treeColumns lists the names of the columns that give the tree, if the table has them.
func (r *reader) treeColumns() []string {
	c := r.src.Columns.withDefaults()
	return []string{c.Scenario, c.Probability, c.Stage, c.Node, c.Parent}
}

// wanted returns the tests for the names by which to know a header.
func (r *reader) wanted() header.Wanted {
	folded := make(map[string]bool)
	for _, name := range r.treeColumns() {
		folded[cell.Fold(name)] = true
	}
	for _, used := range r.columns {
		folded[cell.Fold(used.name)] = true
	}
	for _, p := range r.binder.patterns {
		folded[cell.Fold(p.entry.Column)] = true
	}
	c := r.src.Columns.withDefaults()
	return header.Wanted{
		Column: func(name string) bool {
			return folded[cell.Fold(name)] || slices.ContainsFunc(r.binder.patterns, func(p *columnPattern) bool { return p.recognises(name) })
		},
		Identifier: func(name string) bool {
			return cell.Fold(name) == cell.Fold(c.Scenario) || cell.Fold(name) == cell.Fold(c.Node)
		},
	}
}

// chooseLayout goes by the columns that are named in the source, and then by those that the table has.
func (r *reader) chooseLayout() error {
	given, c := r.src.Columns, r.src.Columns.withDefaults()
	has := func(name string) bool {
		return slices.ContainsFunc(r.parts, func(p *part) bool { return len(p.candidates(name)) > 0 })
	}
	role := func(key, name string) int {
		return r.use(column{name: name, numeric: key == "probability", remedy: "add it, or name the table's own in `scenarios.columns." + key + "`"})
	}
	r.id, r.parent, r.probability, r.stage, r.name = absent, absent, absent, absent, absent
	switch {
	case given.Node != "" && given.Scenario != "" || given.Parent != "" && given.Scenario != "":
		return &fault.Input{Cause: "`scenarios.columns` names columns of both scenarios and nodes", Remedy: "keep either `scenario`, or `node` and `parent`"}
	case given.Node != "" || given.Parent != "" || given.Scenario == "" && has(c.Parent) && (has(c.Node) || !has(c.Scenario)):
		r.layout, r.id, r.parent = nodes, role("node", c.Node), role("parent", c.Parent)
		if given.Stage != "" {
			r.stage = role("stage", c.Stage)
		} else if has(c.Stage) && !slices.ContainsFunc(r.parts, func(p *part) bool { return slices.Contains(p.nested, c.Stage) }) {
			r.stage = r.use(column{name: c.Stage})
		}
	case given.Stage != "" || has(c.Stage):
		r.layout, r.id, r.stage = paths, role("scenario", c.Scenario), role("stage", c.Stage)
	case given.Scenario != "" || has(c.Scenario):
		r.id = role("scenario", c.Scenario)
	}
	if r.layout == fan && r.stages() > 2 {
		r.layout = wide
	}
	if r.layout == nodes || given.Probability != "" || has(c.Probability) {
		r.probability = role("probability", c.Probability)
	}
	if err := r.applyMetadata(); err != nil {
		return err
	}
	for _, p := range r.parts {
		if err := p.findColumns(r.columns); err != nil {
			return err
		}
	}
	if r.probability == absent {
		r.warnOfLookalike(warning.EqualProbabilities, "probability", "the scenarios are equally likely", "prob", "weight", "likelihood")
	}
	if r.id == absent {
		r.warnOfLookalike(warning.RowPerScenario, "scenario", "each row is a scenario", "scen")
	}
	return nil
}

// warnOfLookalike speaks up if an optional column may be there under another name.
func (r *reader) warnOfLookalike(code warning.Code, key, consequence string, stems ...string) {
	p := r.parts[0]
	for index, name := range p.names {
		folded := cell.Fold(name)
		_, near := fault.Nearest(folded, []string{key})
		if !slices.Contains(p.indices, index) && (near || folded == key[:1] || slices.ContainsFunc(stems, func(stem string) bool { return strings.Contains(folded, stem) })) {
			r.warn(code, "there is no column %q, so %s.\nIf %s is meant, name it in `scenarios.columns.%s`.", key, consequence, fault.Quote(name), key)
			return
		}
	}
}

// candidates returns the columns with this name or, failing that, with another
// spelling of it. A folder's column counts only if the file has none.
func (p *part) candidates(name string) (indices []int) {
	if p.exact == nil {
		p.exact, p.folded = make(map[string][]int), make(map[string][]int)
		for index, name := range p.names {
			p.exact[name], p.folded[cell.Fold(name)] = append(p.exact[name], index), append(p.folded[cell.Fold(name)], index)
		}
	}
	if indices = p.exact[name]; indices == nil {
		indices = p.folded[cell.Fold(name)]
	}
	if own, _ := slices.BinarySearch(indices, len(p.names)-len(p.Pairs)); own > 0 {
		return indices[:own]
	}
	return indices
}

func (p *part) findColumns(columns []column) error {
	p.indices = slices.Repeat([]int{absent}, len(columns))
	for slot, c := range columns {
		input := &fault.Input{File: p.Path}
		switch indices := p.candidates(c.name); {
		case len(indices) == 1:
			p.indices[slot] = indices[0]
			continue
		case len(indices) > 1:
			input.Cause = fmt.Sprintf("the columns %s and %s could both be %s", fault.Quote(p.names[indices[0]]), fault.Quote(p.names[indices[1]]), fault.Quote(c.name))
			input.Remedy = "rename or remove one"
			if p.text != nil || p.sheet != nil {
				input.Remedy += ", or under a header of two rows call it by both of its headings, as in upper_lower"
			}
		case c.remedy == "":
			continue
		default:
			input.Cause = fmt.Sprintf("there is no column %s among %s", fault.Quote(c.name), listOf(p.names))
			input.Remedy = c.remedy
			if nearest, ok := fault.Nearest(c.name, p.names); ok {
				input.Remedy = "did you mean " + fault.Quote(nearest) + "? If not, " + c.remedy
			}
		}
		return input
	}
	p.exact, p.folded = nil, nil
	return nil
}

// listOf quotes the first few names.
func listOf(names []string) string {
	const most = 12
	var quoted []string
	for _, name := range names[:min(len(names), most)] {
		quoted = append(quoted, fault.Quote(name))
	}
	if len(names) > most {
		quoted = append(quoted, "…")
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
