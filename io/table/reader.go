package table

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/intake"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// reader is one call of Read.
type reader struct {
	ctx     context.Context
	src     Source
	session *intake.Session
	cluster parallel.Communicator
	problem *scenario.Problem
	binder  *binder
	parts   []*part

	// counted reports that the identifiers have been counted ahead.
	counted bool
	// rows and values count those of the table.
	rows, values int
	// gaps reports that there has been a warning of scenarios that lack a whole stage.
	gaps bool
	// excess is how far the scenarios' probabilities are from adding up to 1, and lightest the least of them.
	excess, lightest float64

	layout layout
	// columns are those in use. A slot is an index into them, and into a row's cells.
	columns []column
	slots   map[string]int
	// The slots of the columns that give the tree may be absent. id is that of
	// the scenario or the node, and name is in tables from Write alone.
	id, parent, probability, stage, name int
}

const absent = -1

// grown is the tree that a layout finds in its first pass.
type grown struct {
	parents     []int32
	conditional []float64
	name        func(node int) string
	// room counts the values of each node.
	room []int
	locator
}

// locator finds the node of a value, or whatever stands for one.
type locator struct {
	// locate returns a row's node, or absent if other rows give the same values.
	locate  func(*row) (int, error)
	stageOf func(node int) int
	// across is nil unless a row spans the stages. Then locate returns the row's
	// scenario, and across gives that scenario's node in a stage, or absent.
	across func(scenario, stage int) int
}

var (
	errChanged = errors.New("the scenario table changed while it was read; run again once it is complete")
	errStop    = errors.New("the scan has found what it looked for")
)

// scan visits every row of the table, with the cells of all slots but those to skip.
func (r *reader) scan(visit func(*row) error, skip ...int) error {
	current := &row{reader: r, cells: make([]cell.Cell, len(r.columns)), index: -1}
	for _, p := range r.parts {
		current.part = p
		err := p.scan(current.cells, skip, func(at int) error {
			current.at = at
			if current.index++; current.index%4096 == 0 {
				if err := r.ctx.Err(); err != nil {
					return err
				}
				if err := limits.CheckRows("", int64(current.index)); err != nil {
					return err
				}
			}
			return visit(current)
		})
		if err != nil {
			return err
		}
	}
	if current.index < 0 {
		return &fault.Input{Cause: "the table has no rows", Remedy: "check the step that writes it"}
	}
	return nil
}

// survey is a layout's first pass. visit is told how many values each row has.
// Names cannot be looked up before the stages are known, so the slots that hold
// nothing else are read only if the visit needs them.
func (r *reader) survey(withNames bool, visit func(w *row, values int) error) error {
	var skip []int
	for slot, c := range r.columns {
		if !withNames && !c.numeric && !slices.Contains([]int{r.id, r.parent, r.stage, r.name}, slot) {
			skip = append(skip, slot)
		}
	}
	used := make([]bool, len(r.binder.bindings))
	for k, bound := range r.binder.bindings {
		used[k] = bound.entry.excusesBlanks()
	}
	err := r.scan(func(w *row) error {
		values := 0
		for k := range used {
			if !w.null(r.binder.bindings[k].slot) {
				used[k] = true
				values++
			}
		}
		r.rows, r.values = r.rows+1, r.values+values
		return visit(w, values)
	}, skip...)
	if k := slices.Index(used, false); err == nil && k >= 0 && len(r.src.Bind) > 0 {
		r.warn(warning.UnusedColumn, "column %s is empty in every row, so it changes nothing.\nFill it, or give its entry of `scenarios.bind` a value, as in `missing: 0`.", r.quote(r.binder.bindings[k].slot))
	}
	return err
}

// blame places a fault, which was found after its row had gone by, at the first row that matches.
func (r *reader) blame(input *fault.Input, match func(*row) bool) error {
	err := r.scan(func(w *row) error {
		if match(w) {
			return w.fault(input.Remedy, "%s", input.Cause)
		}
		return nil
	})
	if err == nil {
		return input
	}
	return err
}

// blameIdentifier is blame for the first row of a scenario or node.
func (r *reader) blameIdentifier(id, remedy, cause string, args ...any) error {
	return r.blame(&fault.Input{Cause: fmt.Sprintf(cause, args...), Remedy: remedy}, func(w *row) bool { return w.cells[r.id].String() == id })
}

func (r *reader) warn(code warning.Code, format string, args ...any) {
	r.tell(code, r.src.File+": "+fmt.Sprintf(format, args...))
}

// tell is warn for a message that names its own place.
func (r *reader) tell(code warning.Code, message string) {
	switch {
	case r.session != nil:
		r.session.Warn(code, message)
	case r.src.Warn != nil:
		r.src.Warn(message)
	}
}

func (r *reader) quote(slot int) string { return fault.Quote(r.columns[slot].name) }

func (r *reader) stages() int { return len(r.problem.StageLabels) }
