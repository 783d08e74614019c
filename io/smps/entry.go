package smps

import (
	"math"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/io/internal/mpsparse"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// entry is a value for a place, as the file gives it.
type entry struct {
	place scenario.Place
	value float64
}

// entries holds those of one line: two pairs, or the two sides of a bound.
type entries struct {
	list [2]entry
	n    int
}

func (e *entries) add(place scenario.Place, value float64) {
	e.list[e.n] = entry{place, value}
	e.n++
}

func (e *entries) all() []entry { return e.list[:e.n] }

var boundKinds = map[string][]scenario.Kind{
	"LO": {scenario.Lower}, "UP": {scenario.Upper}, "FX": {scenario.Lower, scenario.Upper},
	"MI": {scenario.Lower}, "PL": {scenario.Upper}, "FR": {scenario.Lower, scenario.Upper},
	"LI": {scenario.Lower}, "UI": {scenario.Upper},
}

// code returns the line's first field in capitals if it is a code such as SC or
// UP, and not a column of that name with its entries.
func (p *stochParser) code(fields []string) string {
	if len(fields[0]) != 2 || len(fields) > 2 && p.core.Columns.Has(fields[0]) && p.core.Rows.Has(fields[1]) && card.IsNumber(fields[2]) {
		return ""
	}
	return strings.ToUpper(fields[0])
}

// entry reads the place and value with which fields begin, and returns the rest.
// An entry in a dropped row adds nothing.
func (p *stochParser) entry(e *entries, fields []string) (rest []string, err error) {
	if code := p.code(fields); boundKinds[code] != nil {
		return p.bound(e, code, fields[1:])
	}
	if len(fields) < 3 {
		return nil, p.malformed("a column or RHS, a row and a value")
	}
	return fields[3:], p.element(e, fields[0], fields[1], fields[2])
}

// wholeLine reads a line of entries: a bound, or one or two rows of a column.
func (p *stochParser) wholeLine(fields []string) (e entries, err error) {
	rest, err := p.entry(&e, fields)
	switch {
	case err != nil || len(rest) == 0:
		return e, err
	case len(rest) == 2 && boundKinds[p.code(fields)] == nil:
		err = p.element(&e, fields[0], rest[0], rest[1])
		return e, err
	}
	return e, p.malformed("a column or RHS, then one or two pairs of a row and a value")
}

func (p *stochParser) bound(e *entries, code string, fields []string) (rest []string, err error) {
	valued := code != "MI" && code != "PL" && code != "FR"
	// The name of the set is optional.
	if len(fields) > 1 && (p.core.Columns.Has(fields[1]) && (!valued || len(fields) > 2 && card.IsNumber(fields[2])) || !card.IsNumber(fields[1])) {
		fields = fields[1:]
	}
	if len(fields) == 0 || valued && len(fields) == 1 {
		return nil, p.malformed("a type of bound, a set, a column and a value")
	}
	j, err := p.Lookup(&p.core.Columns, "column", fields[0])
	if err != nil {
		return nil, err
	}
	var value float64
	if rest = fields[1:]; len(rest) > 0 {
		if value, err = p.Value(rest[0]); err != nil {
			return nil, err
		}
		rest = rest[1:]
	}
	for _, kind := range boundKinds[code] {
		if !valued {
			value = math.Inf(1)
			if kind == scenario.Lower {
				value = -value
			}
		}
		e.add(scenario.Place{Kind: kind, Variable: j}, card.Widen(value))
	}
	return rest, nil
}

func (p *stochParser) element(e *entries, column, row, number string) error {
	k, err := p.Lookup(&p.core.Rows, "row", row)
	if err != nil {
		return err
	}
	value, err := p.Value(number)
	if err != nil {
		return err
	}
	j, isColumn := p.core.Columns.Find(column)
	if isColumn && column == p.core.RHSSet {
		return p.Fault("rename one of them in the core file", "%s is both a column and the right-hand side", column)
	}
	if !isColumn {
		if err := p.rightHandSide(column); err != nil {
			return err
		}
	}
	switch i := p.core.ModelRow[k]; {
	case i == mpsparse.Dropped:
	case i == mpsparse.Objective && isColumn:
		e.add(scenario.Place{Kind: scenario.Cost, Variable: j}, value)
	case i == mpsparse.Objective:
		if constant := -p.core.Model.Constant; p.mode.apply(constant, value) != constant {
			return p.Fault("make it the cost of a variable that is fixed at 1", "a random constant in the objective is not supported")
		}
	case isColumn:
		e.add(scenario.Place{Kind: scenario.Coefficient, Row: i, Variable: j}, value)
	default:
		e.add(scenario.Place{Kind: scenario.RHS, Row: i}, card.Widen(value))
	}
	return nil
}

// rightHandSide checks that a name which is no column's stands for the
// right-hand side. Files often call it otherwise than their core does, so any
// one name passes, unless it looks like a misspelt column.
func (p *stochParser) rightHandSide(name string) error {
	if name == p.rhsName {
		return nil
	}
	upper := strings.ToUpper(name)
	switch {
	case name != p.core.RHSSet && (name == p.core.RangeSet || upper == "RANGES" || upper == "RANGE"):
		return p.Fault("state the two sides as two rows", "random RANGES are not supported")
	case strings.EqualFold(name, p.core.RHSSet), strings.HasPrefix(upper, "RHS"), upper == "RIGHT":
		if p.guessedLine > 0 {
			return p.FaultAt(p.guessedLine, fault.Suggest(p.rhsName, p.core.Columns.List, "check the spelling"), "there is no column %s", p.rhsName)
		}
	default:
		_, err := p.Lookup(&p.core.Columns, "column", name)
		if p.rhsName != "" {
			return err
		}
		if _, near := fault.Nearest(name, p.core.Columns.List); near {
			return err
		}
		p.guessedLine = p.Number
		p.warnOnce(p.Number, "%q is not a column, and is taken to name the right-hand side.\nIf it does, write RHS.", name)
	}
	p.rhsName = name
	return nil
}

// index returns a place's number in the problem, which its first use gives it.
func (p *stochParser) index(place scenario.Place) int {
	k, ok := p.placeIndex[place]
	if !ok {
		k = len(p.places)
		p.placeIndex[place], p.places = k, append(p.places, place)
	}
	return k
}

// combine turns a line's values into the model's, by the section's mode.
func (p *stochParser) combine(e *entries) error {
	for k, given := range e.all() {
		value := p.mode.apply(given.place.Value(p.core.Model), given.value)
		if !admits(p.core.Model, given.place, value) {
			return p.Fault("give a finite number", "%v cannot be %g", description(given.place.Describe(p.core.Model)), value)
		}
		e.list[k].value = value
	}
	return nil
}

// admits reports whether a place can hold a value. Infinity can only lift a limit.
func admits(m *model.Model, place scenario.Place, value float64) bool {
	switch {
	case !math.IsInf(value, 0):
		return !math.IsNaN(value)
	case place.Kind == scenario.RHS:
		row := m.Rows[place.Row]
		row.RHS = value
		lower, upper := row.Bounds()
		return lower < 0 && upper > 0
	}
	return place.Kind == scenario.Lower && value < 0 || place.Kind == scenario.Upper && value > 0
}
