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
	// patterns are the entries that become bindings once the header is known.
	patterns []*columnPattern
	// kind is the slot that tells each row's kind of place, in a table that lists its changes.
	kind int
	// slots counts the columns that the binder uses, which come first.
	slots int
	// places lists those met so far, and numbers is its inverse.
	places  []scenario.Place
	numbers map[uint64]int32
	// defaults has, for each of the places, what holds where the table sets nothing.
	defaults []fallback
	// rowStages is set for a table whose places tell the stages.
	rowStages []int
}

// entry is one of the source's bindings.
type entry struct {
	Binding
	number int
	kind   scenario.Kind
}

func (e *entry) excusesBlanks() bool { return e.Missing != nil || e.KeepModel }

// rowName and variableName are empty if the kind has no need of them.
func (e *entry) rowName() string      { return e.Row + e.RHS }
func (e *entry) variableName() string { return e.Variable + e.Cost + e.Lower + e.Upper }

func (e *entry) locate(err *fault.Input) error {
	err.Place = fmt.Sprintf("entry %d of `scenarios.bind`", e.number)
	return err
}

// binding is an entry for one column.
type binding struct {
	entry *entry
	slot  int
	// A name that the kind does not need is nil.
	row, variable *template
	// place is absent unless it is the same for all rows and has been met.
	place int32
	// stage is absent unless the column's header tells it.
	stage int
}

// varies reports whether the place depends on the table's row.
func (b *binding) varies() bool {
	return b.row != nil && len(b.row.gaps) > 0 || b.variable != nil && len(b.variable.gaps) > 0
}

// newBinder enters the columns that hold values and names.
func newBinder(r *reader) (*binder, error) {
	b := &binder{reader: r, kind: absent, numbers: make(map[uint64]int32)}
	b.rows, b.variables = catalogues(r.problem.Model)
	for k, given := range r.src.Bind {
		e := &entry{Binding: given, number: k + 1}
		err := b.check(e)
		if p := b.newPattern(e); err == nil && p != nil {
			b.patterns = append(b.patterns, p)
		} else if err == nil {
			err = b.add(e, e.Column, nil)
		}
		if err != nil {
			return nil, e.locate(err)
		}
	}
	if len(r.src.Bind) == 0 {
		const remedy = "add `scenarios.bind`, or list the changes in the columns kind, row, variable and value"
		name := func(in *catalogue) *template {
			return &template{in: in, literals: []string{"", ""}, gaps: []int{r.use(column{name: in.noun})}}
		}
		value := r.use(column{name: "value", numeric: true, remedy: remedy})
		b.kind = r.use(column{name: "kind", remedy: remedy})
		b.bindings = []binding{{entry: &entry{Binding: Binding{Scale: 1}}, slot: value, row: name(b.rows), variable: name(b.variables), place: absent, stage: absent}}
	}
	return b, nil
}

// check completes an entry with its kind and scale.
func (b *binder) check(e *entry) *fault.Input {
	e.Scale = cmp.Or(e.Scale, 1)
	named := 0
	for kind, name := range []string{e.Row + e.Variable, e.RHS, e.Cost, e.Lower, e.Upper} {
		if name != "" {
			e.kind = scenario.Kind(kind)
			named++
		}
	}
	if named != 1 || (e.Row == "") != (e.Variable == "") || e.Column == "" || math.IsNaN(e.Scale-e.Scale) {
		return &fault.Input{Cause: "the entry needs a column, one place and a finite scale", Remedy: "give either a row and a variable, or one of rhs, cost, lower and upper"}
	}
	if e.Missing != nil && (e.KeepModel || math.IsNaN(*e.Missing)) {
		return &fault.Input{Cause: "what is missing must be either a number or the model's value", Remedy: "give one of the two"}
	}
	if m := b.reader.problem.Model; e.Row != "" && e.Row == m.ObjectiveName {
		if _, err := b.rows.find(e.Row); err != nil {
			return &fault.Input{Cause: fault.Quote(e.Row) + " is the objective, not a row", Remedy: "bind the variable's `cost`"}
		}
	}
	return nil
}

// add binds a column. fit is nil unless the entry's column is a pattern.
func (b *binder) add(e *entry, name string, fit *fit) *fault.Input {
	r := b.reader
	bound := binding{entry: e, place: absent, stage: absent}
	bound.slot = r.use(column{name: name, numeric: true, remedy: "correct `column` in `scenarios.bind`"})
	row, variable := b.rows.outline(e.rowName()), b.variables.outline(e.variableName())
	if fit != nil {
		row, variable, bound.stage = fit.row, fit.variable, fit.stage
	}
	bound.row, bound.variable = r.newTemplate(row, b.rows), r.newTemplate(variable, b.variables)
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
		return absent, 0, b.noteBlank(w, stage, bound)
	}
	if value, err = w.number(bound.slot); err != nil {
		return 0, 0, err
	}
	if place = bound.place; place == absent {
		p, err := b.find(w, stage, bound)
		if err != nil {
			return 0, 0, err
		}
		if place, err = b.meet(p, bound); err != nil {
			return 0, 0, err
		}
	}
	value, refusal := b.convert(bound.entry, place, value)
	if refusal != nil {
		return 0, 0, w.fault(refusal.Remedy, "%s", refusal.Cause)
	}
	return place, value, nil
}

// convert turns a number of the table into one of the model.
func (b *binder) convert(e *entry, place int32, value float64) (float64, *fault.Input) {
	if value *= e.Scale; e.Add {
		value += b.places[place].Value(b.reader.problem.Model)
	}
	if math.Abs(value) < card.Huge {
		return value, nil
	}
	return b.huge(b.places[place], value)
}

// find returns the place that a binding names for a row.
func (b *binder) find(w *row, stage int, bound *binding) (p scenario.Place, err error) {
	row, variable := bound.row, bound.variable
	if p.Kind = bound.entry.kind; b.kind != absent {
		if p.Kind, err = w.kind(b.kind); err != nil {
			return p, err
		}
		if p.Kind == scenario.RHS {
			variable = nil
		} else if p.Kind != scenario.Coefficient {
			row = nil
		}
	}
	if p.Row, err = row.find(w, stage); err == nil {
		p.Variable, err = variable.find(w, stage)
	}
	return p, err
}

// meet returns the number of a binding's place.
func (b *binder) meet(p scenario.Place, bound *binding) (int32, error) {
	number := b.number(p)
	if !bound.varies() {
		bound.place = number
	}
	if !bound.entry.excusesBlanks() {
		return number, nil
	}
	return number, b.excuse(number, bound.entry)
}

func (b *binder) number(p scenario.Place) int32 {
	number, ok := b.numbers[placeKey(p)]
	if !ok {
		number = int32(len(b.places))
		b.numbers[placeKey(p)], b.places = number, append(b.places, p)
		b.defaults = append(b.defaults, fallback{value: p.Value(b.reader.problem.Model)})
	}
	return number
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
func (b *binder) huge(place scenario.Place, value float64) (float64, *fault.Input) {
	m := b.reader.problem.Model
	lifts := false
	switch place.Kind {
	case scenario.Coefficient, scenario.Cost:
		if math.Abs(value) <= math.MaxFloat64 {
			return value, nil
		}
	case scenario.Lower, scenario.Upper:
		lifts = (value > 0) == (place.Kind == scenario.Upper)
	case scenario.RHS:
		row := m.Rows[place.Row]
		lifts = row.Range == 0 && row.Relation != model.Equal && (value > 0) == (row.Relation == model.AtMost)
	}
	if !lifts || math.IsNaN(value) {
		return 0, &fault.Input{Cause: fmt.Sprintf("%s is set to %v", place.Describe(m), value), Remedy: "give a finite number below 1e20; infinity can only lift a bound"}
	}
	return card.Widen(value), nil
}
