package mpsparse

import (
	"math"
	"strings"

	"github.com/phedge/phedge/io/internal/card"
)

// A variable's bounds have the places 2j and 2j+1 in their vector.
const (
	lowerSide = iota
	upperSide
)

// boundType is what a code in BOUNDS sets. If it is valued, its sides take the
// value on the line.
type boundType struct {
	sides   map[int]float64
	valued  bool
	integer bool
}

var boundTypes = map[string]boundType{
	"LO": {sides: map[int]float64{lowerSide: 0}, valued: true},
	"UP": {sides: map[int]float64{upperSide: 0}, valued: true},
	"FX": {sides: map[int]float64{lowerSide: 0, upperSide: 0}, valued: true},
	"LI": {sides: map[int]float64{lowerSide: 0}, valued: true, integer: true},
	"UI": {sides: map[int]float64{upperSide: 0}, valued: true, integer: true},
	"MI": {sides: map[int]float64{lowerSide: math.Inf(-1)}},
	"PL": {sides: map[int]float64{upperSide: math.Inf(1)}},
	"FR": {sides: map[int]float64{lowerSide: math.Inf(-1), upperSide: math.Inf(1)}},
	"BV": {sides: map[int]float64{lowerSide: 0, upperSide: 1}, integer: true},
}

func (p *parser) bound(fields []string) error {
	if fields = p.uncommented(fields); len(fields) > 4 && fields[4][0] == '$' {
		fields = fields[:4]
	}
	if len(fields) < 2 || len(fields) > 4 {
		return p.malformed("a type, a set, a column and a value")
	}
	code := strings.ToUpper(fields[0])
	kind, ok := boundTypes[code]
	switch {
	case code == "SC" || code == "SI":
		return p.Fault("state the model without them", "semi-continuous variables (bound type "+code+") are not supported")
	case !ok:
		return p.Fault("write LO, UP, FX, FR, MI, PL, BV, LI or UI", "%s is not a type of bound", fields[0])
	}
	set, rest := "", fields[1:]
	if len(rest) == 3 || len(rest) == 2 && !kind.valued && (p.Columns.Has(rest[1]) || !card.IsNumber(rest[1])) {
		set, rest = rest[0], rest[1:]
	}
	if kind.valued && (len(rest) == 1 || !p.Columns.Has(rest[0]) && p.Columns.Has(rest[1]) && !card.IsNumber(rest[1])) {
		return p.malformed("a type, a set, a column and a value")
	}
	j, err := p.Lookup(&p.Columns, "column", rest[0])
	if err != nil {
		return err
	}
	var value float64
	if len(rest) == 2 {
		if value, err = p.Value(rest[1]); err != nil {
			return err
		}
		value = card.Widen(value)
	}
	for side := range kind.sides {
		if kind.valued && math.IsInf(value, 1-2*side) {
			return p.Fault("give it a finite value", "no value of %s meets the bound "+code+" %g", rest[0], value)
		}
	}
	for side, limit := range kind.sides {
		if kind.valued {
			limit = value
		}
		b := statedBound{set, 2*j + side, limit, kind.integer}
		if p.bounds.takes(set, b.place, p.Number) {
			p.setBound(b)
		} else if len(p.laterBounds) <= 2*len(p.Model.Variables) {
			p.laterBounds = append(p.laterBounds, b)
		}
	}
	return nil
}

// statedBound is one side of a variable, as a set in BOUNDS gives it.
type statedBound struct {
	set     string
	place   int
	limit   float64
	integer bool
}

func (p *parser) setBound(b statedBound) {
	v := &p.Model.Variables[b.place/2]
	p.bounds.values[b.place], v.Integer = b.limit, v.Integer || b.integer
}

// joinBoundSets reads the later sets too, if no two sets bound the same variable:
// they cannot then be alternatives. Solvers disagree on it, so someone must be told.
func (p *parser) joinBoundSets() {
	v := &p.bounds
	if v.other == "" || p.warn == nil || len(p.laterBounds) > 2*len(p.Model.Variables) {
		return
	}
	owner := make(map[int]string)
	for place := range v.values {
		owner[place/2] = v.name
	}
	for _, b := range p.laterBounds {
		if set, ok := owner[b.place/2]; ok && set != b.set {
			return
		}
		owner[b.place/2] = b.set
	}
	for _, b := range p.laterBounds {
		p.setBound(b)
	}
	p.warn(p.FaultAt(v.otherLine, "",
		"the sets %s and %s bound different variables, so all sets are read.\nGive them one name, for some solvers read only the first.", v.name, v.other).Error())
	v.other = ""
}

// finishBounds applies two conventions that the main solvers share: a negative
// upper bound alone removes the lower one, and a marked integer with no bounds
// at all is binary.
func (p *parser) finishBounds() {
	for j := range p.Model.Variables {
		v := &p.Model.Variables[j]
		lower, hasLower := p.bounds.values[2*j+lowerSide]
		upper, hasUpper := p.bounds.values[2*j+upperSide]
		v.Lower = lower
		switch {
		case hasUpper && !hasLower && upper < 0:
			v.Lower, v.Upper = math.Inf(-1), upper
		case hasUpper:
			v.Upper = upper
		case v.Integer && !hasLower:
			v.Upper = 1
		}
	}
}
