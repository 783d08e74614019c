package smps

import (
	"io"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/io/internal/card"
	"github.com/phedge/phedge/io/internal/mpsparse"
)

// timeline is the content of a time file.
type timeline struct {
	file    string
	periods card.Names
	// variables and rows give the stage of each of the model's.
	variables, rows []int
	// unended is the fault of a missing ENDATA. It stands only if the stoch
	// file leaves room for a lost period to matter.
	unended error
}

type timeParser struct {
	*card.Scanner
	timeline
	core    *mpsparse.File
	section string
	// firstColumn and firstRow are where each period of the implicit form
	// begins, in the core file's order.
	firstColumn, firstRow []int
	// listed holds the explicit form's periods for the core's columns and rows.
	listedColumns, listedRows map[int]int
}

// readTime reads a time file. unordered tells that the core has no section that lists its columns.
func readTime(r io.Reader, name string, core *mpsparse.File, unordered bool) (*timeline, error) {
	p := &timeParser{
		Scanner: card.NewScanner(r, name), timeline: timeline{file: name}, core: core,
		listedColumns: map[int]int{}, listedRows: map[int]int{},
	}
	for p.section != "ENDATA" && p.Next() {
		if p.header() {
			continue
		}
		if err := p.Interpret(p.data); err != nil {
			return nil, card.Suggest(err)
		}
	}
	if err := p.Err(); err != nil {
		return nil, err
	}
	if p.section != "ENDATA" {
		if p.unended = p.Truncated(); p.Unfinished || len(p.periods.List) < 2 {
			return nil, p.unended
		}
	}
	switch {
	case len(p.periods.List) == 0:
		return nil, p.FaultAt(0, "list them under PERIODS", "the time file has no periods")
	case len(p.firstColumn) > 0:
		if p.assignImplicit(); unordered {
			return &p.timeline, p.checkOrder()
		}
		return &p.timeline, nil
	}
	return &p.timeline, p.assignExplicit()
}

func (p *timeParser) header() bool {
	keyword, n := strings.ToUpper(p.Fields[0]), len(p.Fields)
	switch {
	case (keyword == "TIME" || keyword == "NAME") && p.section == "":
	case (keyword == "PERIODS" || keyword == "PERIOD") && !p.started():
		keyword = "PERIODS"
	case (keyword == "ROWS" || keyword == "COLUMNS" || keyword == "ENDATA") && n == 1:
	case keyword == "ENDDATA" && n == 1:
		keyword = "ENDATA"
	default:
		return false
	}
	p.section = keyword
	return true
}

func (p *timeParser) started() bool {
	return p.section != "" && p.section != "TIME" && p.section != "NAME"
}

func (p *timeParser) data(fields []string) error {
	implicit := len(p.firstColumn) == len(p.periods.List)
	switch {
	case !p.started():
		return p.Fault("a time file starts with TIME and PERIODS; check that this is one", "%s is not a section of a time file", fields[0])
	case p.section == "PERIODS" && len(fields) == 3 && implicit:
		return p.start(fields[0], fields[1], fields[2])
	case p.section == "PERIODS" && len(fields) == 1 && len(p.firstColumn) == 0:
		return p.addPeriod(fields[0])
	case p.section == "ROWS" && len(fields) == 2 && !implicit:
		return p.list(p.listedRows, &p.core.Rows, "row", fields)
	case p.section == "COLUMNS" && len(fields) == 2 && !implicit:
		return p.list(p.listedColumns, &p.core.Columns, "column", fields)
	}
	return p.Fault("give each period's first column, first row and name; or list the periods, then ROWS and COLUMNS with a period each",
		"the line %s does not fit the section "+p.section, strings.TrimSpace(p.Text))
}

func (p *timeParser) addPeriod(name string) error {
	if err := limits.CheckDepth(p.Name, len(p.periods.List)+1); err != nil {
		return err
	}
	if _, added := p.periods.Add(name); !added {
		return p.Fault("rename one of them", "two periods are named %s", name)
	}
	return nil
}

// start reads a line of the implicit form.
func (p *timeParser) start(column, row, period string) error {
	j, err := p.Lookup(&p.core.Columns, "column", column)
	if err != nil {
		return err
	}
	i, err := p.Lookup(&p.core.Rows, "row", row)
	if err != nil {
		return err
	}
	// The objective is often a mere placeholder, so its position says nothing.
	placeholder := func(i int) bool { return p.core.ModelRow[i] == mpsparse.Objective }
	for t := len(p.firstColumn) - 1; t >= 0; t-- {
		if j < p.firstColumn[t] || i < p.firstRow[t] && !placeholder(i) && !placeholder(p.firstRow[t]) {
			return p.Fault("list the periods in the order of the core file, or use the explicit form",
				"the period %s starts before the period %s", period, p.periods.List[t])
		}
		if !placeholder(p.firstRow[t]) {
			break
		}
	}
	if err := p.addPeriod(period); err != nil {
		return err
	}
	p.firstColumn, p.firstRow = append(p.firstColumn, j), append(p.firstRow, i)
	return nil
}

func (p *timeParser) assignImplicit() {
	last := len(p.firstRow) - 1
	p.firstColumn[0], p.firstRow[0] = 0, 0
	for t := last; t > 0; t-- {
		// A later period that starts at an objective out of sequence has no rows.
		next := len(p.core.ModelRow)
		if t < last {
			next = p.firstRow[t+1]
		}
		if i := p.firstRow[t]; i > next || i < slices.Max(p.firstRow[:t]) && p.core.ModelRow[i] == mpsparse.Objective {
			p.firstRow[t] = next
		}
	}
	stage := func(starts []int, k int) int {
		t, _ := slices.BinarySearch(starts, k+1)
		return t - 1
	}
	for j := range p.core.Model.Variables {
		p.variables = append(p.variables, stage(p.firstColumn, j))
	}
	for k, i := range p.core.ModelRow {
		if i >= 0 {
			p.rows = append(p.rows, stage(p.firstRow, k))
		}
	}
}

// checkOrder refuses a row with a variable of a later period. An LP file orders its
// variables as they first appear, which puts an early one without a cost too late.
func (p *timeParser) checkOrder() error {
	m := p.core.Model
	for j, v := range m.Variables {
		rows, _ := m.Matrix.Column(j)
		for _, i := range rows {
			if p.variables[j] > p.rows[i] {
				return p.FaultAt(0, "use the explicit form, or name every variable in the objective, period by period",
					"in the order of the LP core, the variable %s falls into a later period than its row %s", v.Name, m.Rows[i].Name)
			}
		}
	}
	return nil
}

// list reads a line of the explicit form.
func (p *timeParser) list(listed map[int]int, names *card.Names, kind string, fields []string) error {
	k, err := p.Lookup(names, kind, fields[0])
	if err != nil {
		return err
	}
	t, err := p.Lookup(&p.periods, "period", fields[1])
	if err != nil {
		return err
	}
	if old, ok := listed[k]; ok && old != t {
		return p.Fault("keep one", "the "+kind+" %s is in two periods", fields[0])
	}
	listed[k] = t
	return nil
}

func (p *timeParser) assignExplicit() error {
	for j, name := range p.core.Columns.List {
		t, ok := p.listedColumns[j]
		if !ok {
			return p.FaultAt(0, "list it under COLUMNS", "the column %s is in no period", name)
		}
		p.variables = append(p.variables, t)
	}
	for k, i := range p.core.ModelRow {
		if i < 0 {
			continue
		}
		t, ok := p.listedRows[k]
		if !ok {
			return p.FaultAt(0, "list it under ROWS", "the row %s is in no period", p.core.Rows.List[k])
		}
		p.rows = append(p.rows, t)
	}
	// With every row and column placed, nothing can have been lost.
	p.unended = nil
	return nil
}
