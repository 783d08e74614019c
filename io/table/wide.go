package table

import (
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/assemble"
	"github.com/phedge/phedge/internal/input/intake"
)

// readWide reads paths from a table without a column of stages, such as one with a
// row for each year and a column for each month.
func (r *reader) readWide() (*grown, error) {
	b := r.binder
	staged := func(t *template) bool { return t != nil && slices.Contains(t.gaps, stageGap) }
	if slices.ContainsFunc(b.bindings, func(bound binding) bool { return staged(bound.row) || staged(bound.variable) }) {
		return nil, &fault.Input{
			Cause:  fmt.Sprintf("a table without stages or parents has nothing to put for {stage}, and the model has %d stages", r.stages()),
			Remedy: "add a column `stage`, name the table's own in `scenarios.columns.stage`, or put {stage} in `column`",
		}
	}
	l, err := r.leaves()
	if err != nil {
		return nil, err
	}
	g := &grid{reader: r, scenarios: scenarios{weights: l.weights}, named: l.name}
	if err := g.checkSize(r.stages()); err != nil {
		return nil, err
	}
	g.arrange(l.order)
	g.steps = locator{
		locate: func(w *row) (int, error) {
			k, err := l.find(w)
			if err != nil || k >= len(g.rank) {
				return 0, errChanged
			}
			return int(g.rank[k]), nil
		},
		across: func(s, stage int) int { return s*r.stages() + stage },
	}
	// A coefficient that the model omits can move its row to a later stage, and then the count is repeated.
	for stages := r.rowStages(); !slices.Equal(stages, b.rowStages); stages = r.rowStages() {
		b.rowStages = stages
		clear(g.counts)
		err := r.scanValues(g.steps, func(v assemble.Value, _ int) bool {
			g.counts[v.Node]++
			return true
		})
		if err != nil {
			return nil, err
		}
	}
	return g.grow()
}

// rowStages returns the stage of each row, going by the places met so far. One more
// entry tells the list from none, in a model without rows.
func (r *reader) rowStages() []int {
	p := *r.problem
	p.Tree, p.Places = intake.Chain(r.stages()), r.binder.places
	return append(p.Layout().RowStages, 0)
}

// stageTold returns the stage in which a value of a wide table becomes known: that
// of its header, or else that in which it is needed. The first stage is certain.
func (b *binder) stageTold(bound *binding, place int32) int {
	if bound.stage != absent {
		return max(1, bound.stage)
	}
	return max(1, earliestStage(b.places[place], b.reader.problem.Stages, b.rowStages))
}
