package mpsparse

import (
	"math"
	"strings"

	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/model"
)

var relations = map[string]model.Relation{"L": model.AtMost, "G": model.AtLeast, "E": model.Equal}

func (p *parser) row(fields []string) error {
	if len(fields) > 2 && fields[2][0] == '$' {
		fields = fields[:2]
	}
	if len(fields) != 2 {
		return p.malformed("a type and a name")
	}
	kind := strings.ToUpper(fields[0])
	relation, constraint := relations[kind]
	m := p.Model
	switch {
	case !constraint && kind != "N":
		return p.Fault("write N, L, G or E", "%s is not a type of row", fields[0])
	case p.Rows.Has(fields[1]):
		return p.Fault("rename one of them", "two rows are named %s", fields[1])
	case constraint && fields[1] == m.ObjectiveName:
		return p.Fault("give it the type N", "OBJNAME names %s, which is a constraint", fields[1])
	}
	k, _ := p.Rows.Add(fields[1])
	name, index := p.Rows.List[k], Dropped
	switch {
	case constraint:
		index = len(m.Rows)
		m.Rows = append(m.Rows, model.Row{Name: name, Relation: relation})
	case m.ObjectiveName == "" || m.ObjectiveName == name:
		index, m.ObjectiveName, p.objective = Objective, name, true
	}
	p.ModelRow, p.lastColumn = append(p.ModelRow, index), append(p.lastColumn, 0)
	return nil
}

func (p *parser) malformed(expected string) error {
	if len(p.Fields) == 1 && p.AtMargin() {
		return p.Fault("check its spelling", "%s is not an MPS section that is supported", p.Fields[0])
	}
	return p.Fault("write "+expected, "the line %s does not fit the section "+p.section, strings.TrimSpace(p.Text))
}

// pair is a name, by its number, with a value.
type pair struct {
	index int
	value float64
}

// pairs reads the one or two names with values that end a line.
func (p *parser) pairs(fields []string, names *card.Names, kind string, number func(string) (float64, error)) (list [2]pair, n int, err error) {
	if len(fields) != 2 && len(fields) != 4 {
		return list, 0, p.malformed("a name, then one or two pairs of a " + kind + " and a value")
	}
	for ; n < len(fields)/2; n++ {
		if list[n].index, err = p.Lookup(names, kind, fields[2*n]); err != nil {
			return list, 0, err
		}
		if list[n].value, err = number(fields[2*n+1]); err != nil {
			return list, 0, err
		}
	}
	if n == 2 && list[0].index == list[1].index {
		return list, 0, p.Fault("keep one value", "the line gives the "+kind+" %s twice", fields[0])
	}
	return list, n, nil
}

// uncommented drops a comment, which starts with $ after the first two fields.
func (p *parser) uncommented(fields []string) []string {
	for k := 2; k < len(fields); k++ {
		if fields[k][0] == '$' && !p.Rows.Has(fields[k]) && !p.Columns.Has(fields[k]) && !card.IsNumber(fields[k][1:]) {
			return fields[:k]
		}
	}
	if n := len(fields); n > 3 && fields[3][0] == '$' && !p.Rows.Has(fields[3]) && card.IsNumber(fields[2]) {
		return fields[:3]
	}
	return fields
}

func (p *parser) column(fields []string) error {
	if n := len(fields); (n == 3 || n == 4) && isMarker(fields[n-2]) && !card.IsNumber(fields[n-1]) {
		return p.marker(fields[n-1])
	}
	m := p.Model
	// In the fixed layout, a blank name repeats the last one.
	if fields = p.uncommented(fields); len(fields)%2 == 0 && p.NameIsBlank() && len(m.Variables) > 0 {
		fields = append([]string{p.lastName}, fields...)
	}
	list, n, err := p.pairs(fields[1:], &p.Rows, "row", p.Finite)
	if err != nil {
		return err
	}
	j := len(m.Variables) - 1
	if j < 0 || m.Variables[j].Name != fields[0] {
		var added bool
		if j, added = p.Columns.Add(fields[0]); added {
			m.Variables = append(m.Variables, model.Variable{Name: p.Columns.List[j], Upper: math.Inf(1), Integer: p.integer})
			p.costed = append(p.costed, false)
		}
	}
	for _, entry := range list[:n] {
		if p.lastColumn[entry.index] == j+1 || p.ModelRow[entry.index] == Objective && p.costed[j] {
			return p.repeated(p.Number, j, p.Rows.List[entry.index])
		}
	}
	p.lastName = m.Variables[j].Name
	for _, entry := range list[:n] {
		p.lastColumn[entry.index] = j + 1
		switch i := p.ModelRow[entry.index]; i {
		case Objective:
			m.Variables[j].Cost, p.costed[j] = entry.value, true
		case Dropped:
		default:
			p.entries = append(p.entries, model.Entry{Row: i, Column: j, Value: entry.value})
		}
	}
	// Repeats in a split column show only in the whole matrix. A look each time
	// the entries double keeps endless repetition from filling the memory.
	if j < len(m.Variables)-1 && len(p.entries) > 2*len(m.Matrix.Index)+1<<20 {
		return p.finishMatrix()
	}
	return nil
}

func isMarker(word string) bool {
	return strings.EqualFold(strings.Trim(word, `'"`), "MARKER")
}

func (p *parser) marker(kind string) error {
	switch strings.ToUpper(strings.Trim(kind, `'"`)) {
	case "INTORG":
		p.integer = true
	case "INTEND":
		p.integer = false
	default:
		return p.Fault("only 'INTORG' and 'INTEND' are; special ordered sets are not", "the marker %s is not supported", kind)
	}
	return nil
}

// repeated refuses a second value for one place: solvers disagree on whether
// to add it, keep it or drop it.
func (p *parser) repeated(line, column int, row string) error {
	return p.FaultAt(line, "keep one value", "the column %s has two entries in the row %s", p.Columns.List[column], row)
}

func (p *parser) finishMatrix() error {
	m := p.Model
	m.Matrix = model.NewSparse(len(m.Variables), p.entries)
	if len(m.Matrix.Index) == len(p.entries) {
		return nil
	}
	seen := make([]bool, len(m.Matrix.Index))
	for _, e := range p.entries {
		k := m.Matrix.Find(e.Row, e.Column)
		if seen[k] {
			return p.repeated(0, e.Column, m.Rows[e.Row].Name)
		}
		seen[k] = true
	}
	return nil
}
