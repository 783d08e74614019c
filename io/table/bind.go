package table

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// binder turns rows into values for places of the model.
type binder struct {
	reader          *reader
	rows, variables *catalogue
	bindings        []binding
	// kind is the slot that tells each row's kind of place, in a table that lists its changes.
	kind int
	// slots counts the columns that the binder uses, which come first.
	slots int
	// places lists those met so far, and numbers is its inverse.
	places  []scenario.Place
	numbers map[uint64]int32
}

type binding struct {
	slot  int
	scale float64
	kind  scenario.Kind
	// A name that the kind does not need is nil.
	row, variable *template
	// place is absent unless it is the same for all rows and has been met.
	place int32
}

// newBinder enters the columns that hold values and names.
func newBinder(r *reader) (*binder, error) {
	b := &binder{reader: r, kind: absent, numbers: make(map[uint64]int32)}
	b.rows, b.variables = catalogues(r.problem.Model)
	for k, entry := range r.src.Bind {
		if err := b.add(entry); err != nil {
			err.Place = fmt.Sprintf("entry %d of `scenarios.bind`", k+1)
			return nil, err
		}
	}
	if len(r.src.Bind) == 0 {
		const remedy = "add `scenarios.bind`, or list the changes in the columns kind, row, variable and value"
		name := func(in *catalogue) *template {
			return &template{in: in, literals: []string{"", ""}, gaps: []int{r.use(column{name: in.noun})}}
		}
		value := r.use(column{name: "value", numeric: true, remedy: remedy})
		b.kind = r.use(column{name: "kind", remedy: remedy})
		b.bindings = []binding{{slot: value, scale: 1, row: name(b.rows), variable: name(b.variables), place: absent}}
	}
	b.slots = len(r.columns)
	return b, nil
}

func (b *binder) add(entry Binding) *fault.Input {
	r := b.reader
	bound := binding{scale: cmp.Or(entry.Scale, 1), place: absent}
	named := 0
	for kind, name := range []string{entry.Row + entry.Variable, entry.RHS, entry.Cost, entry.Lower, entry.Upper} {
		if name != "" {
			bound.kind = scenario.Kind(kind)
			named++
		}
	}
	if named != 1 || (entry.Row == "") != (entry.Variable == "") || entry.Column == "" || math.IsNaN(bound.scale-bound.scale) {
		return &fault.Input{Cause: "the entry needs a column, one place and a finite scale", Remedy: "give either a row and a variable, or one of rhs, cost, lower and upper"}
	}
	if m := r.problem.Model; entry.Row != "" && entry.Row == m.ObjectiveName {
		if _, err := b.rows.find(entry.Row); err != nil {
			return &fault.Input{Cause: fault.Quote(entry.Row) + " is the objective, not a row", Remedy: "bind the variable's `cost`"}
		}
	}
	bound.slot = r.use(column{name: entry.Column, numeric: true, remedy: "correct `column` in `scenarios.bind`"})
	if name := entry.Row + entry.RHS; name != "" {
		bound.row = r.newTemplate(name, b.rows)
	}
	if name := entry.Variable + entry.Cost + entry.Lower + entry.Upper; name != "" {
		bound.variable = r.newTemplate(name, b.variables)
	}
	for _, t := range []*template{bound.row, bound.variable} {
		if t != nil && len(t.gaps) == 0 {
			if _, err := t.in.find(t.literals[0]); err != nil {
				return err
			}
		}
	}
	b.bindings = append(b.bindings, bound)
	return nil
}

// value returns what a binding takes from a row of some stage. The place is absent for a null.
func (b *binder) value(w *row, stage int, bound *binding) (place int32, value float64, err error) {
	if w.null(bound.slot) {
		return absent, 0, nil
	}
	if value, err = w.number(bound.slot); err != nil {
		return 0, 0, err
	}
	if place = bound.place; place == absent {
		if place, err = b.place(w, stage, bound); err != nil {
			return 0, 0, err
		}
	}
	if value *= bound.scale; math.Abs(value) >= card.Huge {
		value, err = b.huge(w, b.places[place], value)
	}
	return place, value, err
}

func (b *binder) place(w *row, stage int, bound *binding) (_ int32, err error) {
	p, row, variable := scenario.Place{Kind: bound.kind}, bound.row, bound.variable
	if b.kind != absent {
		if p.Kind, err = w.kind(b.kind); err != nil {
			return 0, err
		}
		if p.Kind == scenario.RHS {
			variable = nil
		} else if p.Kind != scenario.Coefficient {
			row = nil
		}
	}
	if p.Row, err = row.find(w, stage); err != nil {
		return 0, err
	}
	if p.Variable, err = variable.find(w, stage); err != nil {
		return 0, err
	}
	number, ok := b.numbers[placeKey(p)]
	if !ok {
		number = int32(len(b.places))
		b.numbers[placeKey(p)], b.places = number, append(b.places, p)
	}
	if (row == nil || len(row.gaps) == 0) && (variable == nil || len(variable.gaps) == 0) {
		bound.place = number
	}
	return number, nil
}

// placeKey orders places by kind, row and variable.
func placeKey(p scenario.Place) uint64 {
	return uint64(p.Kind)<<60 | uint64(p.Row)<<30 | uint64(p.Variable)
}

var kinds = []string{"coefficient", "rhs", "cost", "lower", "upper"}

func (w *row) kind(slot int) (scenario.Kind, error) {
	text := strings.TrimSpace(w.cells[slot].Text)
	for kind, name := range kinds {
		if len(text) == len(name) && (text == name || strings.EqualFold(text, name)) {
			return scenario.Kind(kind), nil
		}
	}
	text = w.cells[slot].String()
	return 0, w.fault(fault.Suggest(text, kinds, "use one of "+strings.Join(kinds, ", ")), "%s is not a kind of change", fault.Quote(text))
}

// huge reads a bound or right-hand side as a model file would, where 1e20 and
// more is infinite. Infinity can only lift a bound.
func (b *binder) huge(w *row, place scenario.Place, value float64) (float64, error) {
	m := b.reader.problem.Model
	lifts := false
	switch place.Kind {
	case scenario.Coefficient, scenario.Cost:
		if !math.IsInf(value, 0) {
			return value, nil
		}
	case scenario.Lower, scenario.Upper:
		lifts = (value > 0) == (place.Kind == scenario.Upper)
	case scenario.RHS:
		row := m.Rows[place.Row]
		lifts = row.Range == 0 && row.Relation != model.Equal && (value > 0) == (row.Relation == model.AtMost)
	}
	if !lifts {
		return 0, w.fault("give a finite number below 1e20; infinity can only lift a bound", "%s is set to %v", place.Describe(m), value)
	}
	return card.Widen(value), nil
}

// valueFor returns the last value that a row gives a place.
func (b *binder) valueFor(w *row, stage int, wanted int32) (value float64, ok bool) {
	for k := range b.bindings {
		if place, v, err := b.value(w, stage, &b.bindings[k]); err == nil && place == wanted {
			value, ok = v, true
		}
	}
	return value, ok
}
