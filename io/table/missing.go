package table

import (
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/scenario"
)

const setMissing = "give the entry of `scenarios.bind` a value for what is absent, as in `missing: 0`, or say `missing: model`"

// fallback is what holds in a place where the table sets nothing.
type fallback struct {
	value float64
	// by is the entry that says so, or nil if none does. The value is then the model's.
	by *entry
}

// excusesBlanks reports whether every entry says what holds where the table has no value.
func (r *reader) excusesBlanks() bool {
	return !slices.ContainsFunc(r.binder.bindings, func(b binding) bool { return !b.entry.excusesBlanks() })
}

// noteBlank meets the place of a null that stands for a number.
func (b *binder) noteBlank(w *row, stage int, bound *binding) (err error) {
	if bound.entry.Missing == nil || bound.place != absent {
		return nil
	}
	// A row without a value need not name anything.
	if p, unnamed := b.find(w, stage, bound); unnamed == nil {
		_, err = b.meet(p, bound)
	}
	return err
}

// excuse gives a place the fallback that an entry states.
func (b *binder) excuse(place int32, e *entry) error {
	known, m := &b.defaults[place], b.reader.problem.Model
	if known.by == e {
		return nil
	}
	value := b.places[place].Value(m)
	if e.Missing != nil {
		var refusal *fault.Input
		if value, refusal = b.convert(e, place, *e.Missing); refusal != nil {
			return e.locate(refusal)
		}
	}
	if known.by != nil && known.value != value {
		return e.locate(&fault.Input{
			Cause: fmt.Sprintf("its `missing` and that of entry %d disagree on %s", known.by.number, b.places[place].Describe(m)), Remedy: "give both the same",
		})
	}
	*known = fallback{value, e}
	return nil
}

// excuseUnnamed extends `missing` to the places for which the table has no row at
// all. It takes a name whose parts all occur in the table, as a product and a region
// may without their pair. Any other that fits may be meant or not, and gets a warning.
func (b *binder) excuseUnnamed(e *entry) error {
	c, o := b.variables, b.variables.outline(e.variableName())
	if e.kind == scenario.RHS {
		c, o = b.rows, b.rows.outline(e.rowName())
	}
	if e.Missing == nil || e.kind == scenario.Coefficient || len(o.gaps) == 0 || o.bare() {
		return nil
	}
	type part struct {
		gap  int
		text string
	}
	problem := b.reader.problem
	seen, rowStages := make(map[part]bool), problem.Layout().RowStages
	var unnamed []int
	placeOf := func(k int) scenario.Place {
		if e.kind == scenario.RHS {
			return scenario.Place{Kind: e.kind, Row: k}
		}
		return scenario.Place{Kind: e.kind, Variable: k}
	}
	for k, name := range c.names {
		splits := o.splits(name, identical)
		if _, met := b.numbers[placeKey(placeOf(k))]; !met {
			if splits != nil && earliestStage(placeOf(k), problem.Stages, rowStages) > 0 {
				unnamed = append(unnamed, k)
			}
			continue
		}
		for _, texts := range splits {
			for gap, text := range texts {
				seen[part{gap, text}] = true
			}
		}
	}
	var strangers []string
	for _, k := range unnamed {
		if !slices.ContainsFunc(o.splits(c.names[k], identical), func(texts []string) bool {
			for gap, text := range texts {
				if !seen[part{gap, text}] {
					return false
				}
			}
			return true
		}) {
			strangers = append(strangers, c.names[k])
		} else if err := b.excuse(b.number(placeOf(k)), e); err != nil {
			return err
		}
	}
	if len(strangers) > 0 {
		b.reader.warn(warning.UnsetValues, "names that fit entry %d of `scenarios.bind` never occur in the table, and keep the model's value in spite of `missing` (%d: %s); give each a row, even a blank one",
			e.number, len(strangers), listOf(strangers))
	}
	return nil
}

// excuseAllUnnamed is excuseUnnamed for each entry.
func (b *binder) excuseAllUnnamed() error {
	done := make(map[*entry]bool)
	for _, bound := range b.bindings {
		if !done[bound.entry] {
			done[bound.entry] = true
			if err := b.excuseUnnamed(bound.entry); err != nil {
				return err
			}
		}
	}
	return nil
}
