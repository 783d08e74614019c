package lp

import (
	"math"
	"strings"

	"github.com/phedge/phedge/model"
)

// objectiveRow stands for the objective where a row's number is expected.
const objectiveRow = -1

// name takes a variable, unless a section or a labelled row begins here.
func (p *parser) name() (int, bool) {
	if !p.within() || p.fresh && p.atLabel() {
		return 0, false
	}
	n := nameLength(p.rest)
	if n == 0 || numberLength(p.rest) > 0 {
		return 0, false
	}
	j := p.variable(p.rest[:n])
	p.noteJoint(j, n)
	p.advance(n)
	return j, true
}

func (p *parser) objective() error {
	if strings.HasPrefix(strings.ToLower(p.rest), "multi-objective") {
		return p.refuse("multiple objectives")
	}
	if p.within() {
		p.model.ObjectiveName = strings.Clone(p.label())
	}
	constant, _, err := p.expression(objectiveRow)
	if err == nil && math.IsInf(constant, 0) {
		return p.notFinite()
	}
	p.model.Constant = constant
	return err
}

func (p *parser) notFinite() error {
	return p.Fault("only bounds and right-hand sides may be infinite", "a coefficient or constant is not a finite number")
}

// expression takes a sum of terms, perhaps of none, and adds them to a row.
// It returns the sum of the constants, and the number of other terms.
func (p *parser) expression(row int) (constant float64, terms int, err error) {
	for first := true; ; first = false {
		sign, signed := p.sign()
		if !signed && !first {
			return constant, terms, nil
		}
		if p.take("[") {
			if err := p.quadratic(row, sign); err != nil {
				return 0, 0, err
			}
			continue
		}
		p.termDue = signed
		value, j, found, err := p.term()
		switch p.termDue = false; {
		case err != nil:
			return 0, 0, err
		case !found && signed:
			return 0, 0, p.expected("a number or a variable", "complete the term")
		case !found:
			return 0, 0, nil
		case j < 0:
			if constant += sign * value; math.IsNaN(constant) {
				return 0, 0, p.notFinite()
			}
			continue
		case p.at("^") || p.at("*"):
			return 0, 0, p.expected("a linear term", "write quadratic terms in the objective, as [ 2 x ^ 2 + 4 x * y ] / 2")
		case row == objectiveRow:
			p.model.Variables[j].Cost += sign * value
		case p.latest[j] > 0 && p.linear[p.latest[j]-1].Row == row:
			p.linear[p.latest[j]-1].Value += sign * value
		default:
			p.linear = append(p.linear, model.Entry{Row: row, Column: j, Value: sign * value})
			p.latest[j] = len(p.linear)
		}
		terms++
	}
}

// term takes a number, a variable or both. Without a variable, j is −1.
func (p *parser) term() (value float64, j int, found bool, err error) {
	value, numbered := p.number()
	if numbered && strings.HasPrefix(p.rest, ",") {
		return 0, 0, false, p.expected("a number without a comma", "write it with a decimal point and no separators")
	}
	if p.termDue = p.termDue && !numbered; !numbered {
		value = 1
	}
	times := numbered && p.take("*")
	known := len(p.variables.List)
	j, named := p.name()
	switch {
	case times && !named:
		return 0, 0, false, p.expected("a variable", "complete the term")
	case !named:
		return value, -1, numbered, nil
	case math.IsInf(value, 0), !numbered && j == known && strings.EqualFold(p.variables.List[j], "nan"):
		return 0, 0, false, p.notFinite()
	}
	return value, j, true, nil
}

// quadratic takes what follows "[". The bracket holds xᵀQx, halved after it.
func (p *parser) quadratic(row int, outer float64) error {
	const form = "write quadratic terms as [ 2 x ^ 2 + 4 x * y ] / 2"
	if row != objectiveRow {
		return p.refuse("quadratic rows")
	}
	for first := true; !p.take("]"); first = false {
		sign, signed := p.sign()
		if !signed && !first {
			return p.expected("a sign or ]", form)
		}
		value, i, _, err := p.term()
		if err != nil {
			return err
		}
		j, ok := p.secondFactor(i)
		if i < 0 || !ok {
			return p.expected("a square or a product", form)
		}
		half := outer * sign * value / 2
		p.squares[[2]int{i, j}] += half
		p.squares[[2]int{j, i}] += half
	}
	if !p.take("/") || !p.two() {
		return p.expected("/ 2 after the bracket", form)
	}
	return nil
}

func (p *parser) secondFactor(first int) (int, bool) {
	switch {
	case p.take("^"):
		return first, p.two()
	case p.take("*"):
		return p.name()
	}
	return 0, false
}

func (p *parser) two() bool {
	value, ok := p.number()
	return ok && value == 2
}
