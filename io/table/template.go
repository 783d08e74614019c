package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/numbering"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/model"
)

// catalogue finds a model's rows or its variables by name.
type catalogue struct {
	noun    string
	names   []string
	indices map[string]int
	// folded is made when a header first spells a name in another way.
	folded map[string]int
	// other has the variables for the rows and the rows for the variables, and
	// keys says how one of this catalogue's own is bound.
	other *catalogue
	keys  string
}

// repeated is the index of a name that the model uses more than once.
const repeated = -2

func catalogues(m *model.Model) (rows, variables *catalogue) {
	rows = newCatalogue("row", len(m.Rows), func(i int) string { return m.Rows[i].Name })
	variables = newCatalogue("variable", len(m.Variables), func(j int) string { return m.Variables[j].Name })
	rows.other, rows.keys = variables, "`rhs` or `row`"
	variables.other, variables.keys = rows, "`cost`, `lower`, `upper` or `variable`"
	return rows, variables
}

func newCatalogue(noun string, count int, name func(int) string) *catalogue {
	c := &catalogue{noun: noun, names: make([]string, count), indices: make(map[string]int, count)}
	for k := range c.names {
		c.names[k] = name(k)
		if _, ok := c.indices[c.names[k]]; ok {
			c.indices[c.names[k]] = repeated
		} else {
			c.indices[c.names[k]] = k
		}
	}
	// A name may be given without linopy's running number.
	if numbering.Count(c.names) > 0 {
		for stem, k := range numbering.Index(c.names) {
			if k != numbering.Repeated {
				c.indices[stem] = k
			}
		}
	}
	return c
}

func (c *catalogue) find(name string) (int, *fault.Input) {
	switch k, ok := c.indices[name]; {
	case !ok:
		remedy := "write the name as the model file does"
		if _, ok := c.other.indices[name]; ok && name != "" {
			remedy = "that is a " + c.other.noun + ", which goes with " + c.other.keys
		} else if nearest, ok := c.nearest(name); ok {
			remedy = "did you mean " + fault.Quote(nearest) + "?"
		}
		return 0, &fault.Input{Cause: "the model has no " + c.noun + " " + fault.Quote(name), Remedy: remedy}
	case k == repeated:
		return 0, &fault.Input{Cause: "the model has more than one " + c.noun + " " + fault.Quote(name), Remedy: "give each a name of its own"}
	default:
		return k, nil
	}
}

// spelling returns a name as an outline would give it: without its running number, unless the outline has one.
func (c *catalogue) spelling(o outline, name string) string {
	stem := numbering.Stem(name)
	if stem == name || slices.ContainsFunc(o.literals, func(text string) bool { return strings.Contains(text, "#") }) {
		return name
	}
	if _, ok := c.indices[stem]; !ok {
		return name
	}
	return stem
}

// respell returns the name that is meant: itself, or the only one that differs as headers may.
func (c *catalogue) respell(name string) (string, bool) {
	if _, ok := c.indices[name]; ok {
		return name, true
	}
	if c.folded == nil {
		c.folded = newCatalogue(c.noun, len(c.names), func(k int) string { return cell.Fold(c.names[k]) }).indices
	}
	if k, ok := c.folded[cell.Fold(name)]; ok && k != repeated {
		return c.names[k], true
	}
	return name, false
}

// nearest allows for the decoration that Pyomo puts around a row's name.
func (c *catalogue) nearest(name string) (string, bool) {
	for _, prefix := range []string{"c_e_", "c_l_", "c_u_"} {
		if _, ok := c.indices[prefix+name+"_"]; ok {
			return prefix + name + "_", true
		}
	}
	return fault.Nearest(name, c.names)
}

// template is a name with gaps that each row fills.
type template struct {
	in *catalogue
	// Gap k lies between literals k and k+1, and is a slot or stageGap.
	literals []string
	gaps     []int
	name     []byte
}

const stageGap = -2

// outline parses a name of the catalogue's kind. One that the model has is never a
// template, whatever braces it holds.
func (c *catalogue) outline(text string) outline {
	if _, literal := c.indices[text]; literal && text != "" {
		return outline{literals: []string{text}}
	}
	return parseOutline(text)
}

// newTemplate enters the columns that fill an outline's gaps. It returns nil for no name.
func (r *reader) newTemplate(o outline, in *catalogue) *template {
	if o.literals == nil {
		return nil
	}
	t := &template{in: in, literals: o.literals}
	for _, name := range o.gaps {
		gap := stageGap
		if name = r.gapColumn(name); name != "stage" {
			gap = r.use(column{name: name, remedy: "correct the name in braces in `scenarios.bind`"})
		}
		t.gaps = append(t.gaps, gap)
	}
	return t
}

// gapColumn returns the column that a name in braces stands for.
func (r *reader) gapColumn(name string) string {
	switch own := r.src.Columns.withDefaults(); name {
	case "scenario":
		return own.Scenario
	case "parent":
		return own.Parent
	}
	return name
}

// find returns the row or variable that a template names for a row of the table. A nil template gives 0.
func (t *template) find(w *row, stage int) (int, error) {
	if t == nil {
		return 0, nil
	}
	if len(t.gaps) == 1 && t.gaps[0] >= 0 && t.literals[0] == "" && t.literals[1] == "" {
		if k, ok := t.in.indices[w.cells[t.gaps[0]].Text]; ok && k != repeated && t.in.names[k] != "" {
			return k, nil
		}
	}
	// The second try is for whole numbers that went through floats on their way into text.
	for _, whole := range []bool{false, true} {
		if err := t.fill(w, stage, whole); err != nil {
			return 0, err
		}
		if k, ok := t.in.indices[string(t.name)]; ok && k != repeated {
			return k, nil
		}
	}
	_ = t.fill(w, stage, false) // It has just succeeded.
	_, unknown := t.in.find(string(t.name))
	return 0, w.fault(unknown.Remedy, "%s", unknown.Cause)
}

func (t *template) fill(w *row, stage int, whole bool) error {
	name := append(t.name[:0], t.literals[0]...)
	for k, gap := range t.gaps {
		start := len(name)
		switch {
		case gap == stageGap:
			name = strconv.AppendInt(name, w.reader.problem.StageLabels[stage], 10)
		case whole:
			name = append(name, cell.Whole(w.cells[gap].String())...)
		default:
			name = w.cells[gap].Append(name)
		}
		if len(name) == start {
			return w.fault("fill it in, or leave the value empty too", "column %s is empty or missing, but the name of a %s needs it", w.reader.quote(gap), t.in.noun)
		}
		name = append(name, t.literals[k+1]...)
	}
	t.name = name
	return nil
}
