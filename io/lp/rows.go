package lp

import (
	"math"
	"strings"

	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
)

// row takes "label: expression relation number", or a range
// "label: number relation expression relation number".
func (p *parser) row() error {
	var row model.Row
	if name := p.label(); name != "" {
		k, added := p.rows.Add(name)
		if !added {
			return p.Fault("rename one of them", "two rows are named %s", name)
		}
		row.Name = p.rows.List[k]
	}
	if p.at("S1::") || p.at("S2::") {
		return p.refuse(unsupported[orderedSets])
	}
	constant, terms, relation, err := p.side()
	if err != nil {
		return err
	}
	row.Relation = relation
	// After a lone constant, anything but a lone number is a range's middle.
	outer, ranged := constant, terms == 0 && p.more() && !card.IsNumber(strings.Join(strings.Fields(p.rest[:min(len(p.rest), 64)]), ""))
	if ranged {
		if constant, _, row.Relation, err = p.side(); err != nil {
			return err
		}
		if relation != row.Relation || relation == model.Equal {
			return p.Fault("write it as 1 <= x + y <= 2", "the two relations of a range must point the same way")
		}
	}
	if math.IsInf(constant, 0) {
		return p.notFinite()
	}
	rhs, err := p.rightHandSide()
	if err != nil {
		return err
	}
	row.RHS = card.Widen(rhs - constant)
	if ranged && !setRange(&row, card.Widen(outer-constant)) {
		return p.Fault("swap them", "the ends of the range leave no room between them")
	}
	if lower, upper := row.Bounds(); math.IsInf(lower, 1) || math.IsInf(upper, -1) {
		return p.Fault("give it a finite one", "the row cannot meet an infinite right-hand side")
	}
	p.model.Rows = append(p.model.Rows, row)
	return nil
}

// side takes an expression and the relation after it.
func (p *parser) side() (constant float64, terms int, relation model.Relation, err error) {
	if constant, terms, err = p.expression(len(p.model.Rows)); err != nil {
		return 0, 0, 0, err
	}
	relation, ok := p.relation()
	if !ok {
		err = p.expected("a sign, <=, >= or =", "join terms with + or -, and keep blanks out of names")
	}
	return constant, terms, relation, err
}

func (p *parser) rightHandSide() (float64, error) {
	const remedy = "keep the variables on the left, and one number with a decimal point on the right"
	sign, _ := p.sign()
	value, ok := p.number()
	switch {
	case !ok:
		return 0, p.expected("a number", remedy)
	case strings.HasPrefix(p.rest, "->"), strings.HasPrefix(p.rest, "<-"):
		return 0, p.refuse("indicator rows")
	case p.rest != "" && (!p.atLabel() || p.rest[0] == ','):
		return 0, p.expected("the end of the row", remedy)
	}
	return card.Widen(sign * value), nil
}

// lostEnd is the error in a range's end that the solvers' tolerances no longer cover.
const lostEnd = 1e-10

// setRange bounds an inequality on its other side, and reports whether any
// value lies between the two.
func setRange(row *model.Row, other float64) bool {
	width := card.Widen(row.RHS - other)
	if row.Relation == model.AtLeast {
		width = -width
	}
	switch {
	case !(width >= 0):
		return false
	case width == 0:
		row.Relation = model.Equal
	case math.IsInf(row.RHS, 0):
		row.Relation, row.RHS = mirrored(row.Relation), other
	case !math.IsInf(width, 1):
		row.Range = width
		lower, upper := row.Bounds()
		// A row keeps one end and the width. Where that would round the other end
		// off, as in 0.1 ≤ x ≤ 1e17, it keeps the small end.
		if min(math.Abs(lower-other), math.Abs(upper-other)) > lostEnd*(1+math.Abs(other)) {
			row.Relation, row.RHS = mirrored(row.Relation), other
		}
	}
	return true
}

func mirrored(relation model.Relation) model.Relation {
	switch relation {
	case model.AtMost:
		return model.AtLeast
	case model.AtLeast:
		return model.AtMost
	}
	return relation
}
