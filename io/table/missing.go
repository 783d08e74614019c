package table

import (
	"fmt"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/scenario"
)

const setMissing = "In the entry of `scenarios.bind`, give a value for what is absent, as in `missing: 0`, or say `missing: model`."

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

// attendToUnnamed looks, entry by entry, at the places that the table never names.
func (b *binder) attendToUnnamed() error {
	done := make(map[*entry]bool)
	for _, bound := range b.bindings {
		e := bound.entry
		isPattern := func(p *columnPattern) bool { return p.entry == e }
		if done[e] || e.KeepModel || e.kind == scenario.Coefficient || e.Missing == nil && !slices.ContainsFunc(b.patterns, isPattern) {
			continue
		}
		done[e] = true
		var doubtful []string
		for _, u := range b.unnamedBy(e) {
			switch {
			case e.Missing != nil && u.hole:
				if err := b.excuse(b.number(u.place), e); err != nil {
					return err
				}
			case e.Missing != nil, u.hole, u.placeholder:
				doubtful = append(doubtful, u.name)
			}
		}
		if len(doubtful) > 0 {
			b.reader.warn(warning.UnsetValues, "names that fit entry %d of `scenarios.bind` never occur in the table (%d: %s).\nThey keep the model's value in every scenario.\nGive each a row or column, or say `missing: model` in that entry.",
				e.number, len(doubtful), listOf(doubtful))
		}
	}
	return nil
}

// unnamed is a place whose name fits an entry, but which the table lacks.
type unnamed struct {
	name  string
	place scenario.Place
	// hole tells that the name's parts all occur in the table, as a product and a region
	// may without their pair. A stage after the first counts as one that does.
	hole bool
	// placeholder tells that the model has one number here and in all the entry's places.
	placeholder bool
}

func (b *binder) unnamedBy(e *entry) (all []unnamed) {
	c, o := b.variables, b.variables.outline(e.variableName())
	if e.kind == scenario.RHS {
		c, o = b.rows, b.rows.outline(e.rowName())
	}
	if len(o.gaps) == 0 || o.bare() {
		return nil
	}
	type part struct {
		gap  int
		text string
	}
	p := b.reader.problem
	seen, numbers, rowStages := make(map[part]bool), make(map[float64]bool), p.Layout().RowStages
	early := false
	for k, name := range c.names {
		name = c.spelling(o, name)
		u, splits := unnamed{name: name, place: scenario.Place{Kind: e.kind, Variable: k}}, o.splits(name, identical)
		if e.kind == scenario.RHS {
			u.place = scenario.Place{Kind: e.kind, Row: k}
		}
		if _, met := b.numbers[placeKey(u.place)]; !met && splits != nil {
			all = append(all, u)
			continue
		}
		for _, texts := range splits {
			numbers[u.place.Value(p.Model)], early = true, early || earliestStage(u.place, p.Stages, rowStages) == 0
			for gap, text := range texts {
				seen[part{gap, text}] = true
			}
		}
	}
	// A table may leave the first stage to the model.
	all = slices.DeleteFunc(all, func(u unnamed) bool { return !early && earliestStage(u.place, p.Stages, rowStages) == 0 })
	for k := range all {
		u := &all[k]
		u.placeholder = len(numbers) == 1 && numbers[u.place.Value(p.Model)]
		u.hole = slices.ContainsFunc(o.splits(u.name, identical), func(texts []string) bool {
			for gap, text := range texts {
				if !seen[part{gap, text}] && (o.gaps[gap] != "stage" || labelledStage(text, p.StageLabels) < 1) {
					return false
				}
			}
			return true
		})
	}
	return all
}
