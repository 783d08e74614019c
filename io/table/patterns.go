package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/io/table/internal/totals"
)

// columnPattern is an entry whose column has gaps, and so binds many.
type columnPattern struct {
	*binder
	entry                 *entry
	header, row, variable outline
}

// fit is an entry's names, with the parts of one header in their gaps.
type fit struct {
	row, variable outline
	stage         int
}

// newPattern returns nil if the entry names one column.
func (b *binder) newPattern(e *entry) *columnPattern {
	if header := parseOutline(e.Column); len(header.gaps) > 0 {
		return &columnPattern{b, e, header, b.rows.outline(e.rowName()), b.variables.outline(e.variableName())}
	}
	return nil
}

// readings returns the ways to read a header, whether or not the model has the names.
func (p *columnPattern) readings(header string) (all []fit) {
	for _, texts := range p.header.splits(strings.Join(strings.Fields(header), " "), alike) {
		stage, k := absent, slices.Index(p.header.gaps, "stage")
		if k >= 0 {
			if stage = p.reader.headedStage(texts[k]); stage != absent {
				texts[k] = strconv.FormatInt(p.reader.problem.StageLabel(stage), 10)
			}
		}
		for k, text := range texts {
			texts[k] = strings.TrimSpace(text)
		}
		if k < 0 || stage != absent {
			all = append(all, fit{p.row.fill(p.header.gaps, texts), p.variable.fill(p.header.gaps, texts), stage})
		}
	}
	return all
}

// headedStage reads a stage's label, or a month's English name for the labels 1 to 12.
func (r *reader) headedStage(text string) int {
	const shortest = len("Jan")
	for month := time.January; month <= time.December; month++ {
		if name := month.String(); len(text) >= shortest && len(text) <= len(name) && strings.EqualFold(text, name[:len(text)]) {
			return labelledStage(strconv.Itoa(int(month)), r.problem.StageLabels)
		}
	}
	return labelledStage(text, r.problem.StageLabels)
}

// fits returns the distinct readings of a header that name something in the model.
func (p *columnPattern) fits(header string) (all []fit) {
	for _, f := range p.readings(header) {
		if p.rows.admits(&f.row) && p.variables.admits(&f.variable) && !slices.ContainsFunc(all, func(g fit) bool { return g.String() == f.String() }) {
			all = append(all, f)
		}
	}
	return all
}

func (f fit) String() string {
	return strings.TrimSpace(strings.Join(f.row.literals, "…") + " " + strings.Join(f.variable.literals, "…"))
}

// admits reports whether an outline can give one of the names, and mends its spelling if it has no gaps.
func (c *catalogue) admits(o *outline) (ok bool) {
	switch len(o.literals) {
	case 0:
		return true
	case 1:
		o.literals[0], ok = c.respell(o.literals[0])
		return ok
	}
	return slices.ContainsFunc(c.names, func(name string) bool {
		name = c.spelling(*o, name)
		return strings.HasPrefix(name, o.literals[0]) && strings.HasSuffix(name, o.literals[len(o.gaps)]) && o.splits(name, identical) != nil
	})
}

// recognises reports whether a text looks like a header of this pattern. It is asked
// of many cells, so it does not search the model for names that still have gaps.
func (p *columnPattern) recognises(text string) bool {
	if readings := p.readings(text); len(readings) > 0 && len(readings[0].row.gaps)+len(readings[0].variable.gaps) > 0 {
		_, number := cell.Number(text, cell.Point)
		return !number || readings[0].stage != absent
	}
	return len(p.fits(text)) > 0
}

// expand turns each pattern into a binding for every column that fits it.
func (b *binder) expand() error {
	r := b.reader
	if b.slots = len(r.columns); len(b.patterns) == 0 {
		return nil
	}
	var headers []string
	seen := make(map[string]bool)
	for _, name := range r.treeColumns() {
		seen[cell.Fold(name)] = true
	}
	for _, part := range r.parts {
		// Another part may spell a header in its own way, but one part's are all distinct.
		fresh := slices.DeleteFunc(slices.Clone(part.names), func(name string) bool { return name == "" || seen[cell.Fold(name)] })
		for _, name := range fresh {
			seen[cell.Fold(name)] = true
		}
		headers = append(headers, fresh...)
	}
	for _, p := range b.patterns {
		if err := p.bindAll(headers); err != nil {
			return p.entry.locate(err)
		}
	}
	b.slots = len(r.columns)
	for _, p := range b.patterns {
		if err := p.reviewOthers(headers); err != nil {
			return err
		}
	}
	return nil
}

func (p *columnPattern) bindAll(headers []string) *fault.Input {
	r, e, before := p.reader, p.entry, len(p.bindings)
	if len(r.parts[0].candidates(e.Column)) > 0 {
		return p.add(e, e.Column, nil)
	}
	for _, header := range headers {
		// A column that fills a gap in the names holds no values.
		if slices.ContainsFunc(slices.Concat(p.row.gaps, p.variable.gaps), func(gap string) bool {
			return !slices.Contains(p.header.gaps, gap) && cell.Fold(r.gapColumn(gap)) == cell.Fold(header)
		}) {
			continue
		}
		switch fits := p.fits(header); len(fits) {
		case 0:
		case 1:
			if err := p.add(e, header, &fits[0]); err != nil {
				return err
			}
		default:
			return &fault.Input{
				Cause:  fmt.Sprintf("column %s could be for %s or for %s", fault.Quote(header), fault.Quote(fits[0].String()), fault.Quote(fits[1].String())),
				Remedy: "separate the header's parts by a mark that they do not hold themselves",
			}
		}
	}
	if len(p.bindings) > before {
		return nil
	}
	for _, header := range headers {
		if c, name := p.stray(header); c != nil && (!p.header.bare() || header == headers[len(headers)-1]) {
			_, err := c.find(name)
			err.Cause = fmt.Sprintf("no column gives a name of the model: going by column %s, %s", fault.Quote(header), err.Cause)
			return err
		}
	}
	return &fault.Input{
		Cause:  fmt.Sprintf("no column among %s fits %s and gives a name of the model", listOf(r.parts[0].names), fault.Quote(e.Column)),
		Remedy: "write `column` as the headers are, with a {name} for each part that varies",
	}
}

// stray returns a name that a header would give, but that the catalogue lacks.
func (p *columnPattern) stray(header string) (*catalogue, string) {
	for _, f := range p.readings(header) {
		if len(f.row.literals) == 1 && !p.rows.admits(&f.row) {
			return p.rows, f.row.literals[0]
		}
		if len(f.variable.literals) == 1 && !p.variables.admits(&f.variable) {
			return p.variables, f.variable.literals[0]
		}
	}
	return nil, ""
}

// reviewOthers speaks of the columns of numbers that have the pattern's shape, but
// are bound to nothing. One that nearly gives a name which has no column is a misspelling.
func (p *columnPattern) reviewOthers(headers []string) error {
	r := p.reader
	taken := make(map[string]bool)
	for _, c := range r.columns {
		taken[cell.Fold(c.name)] = true
	}
	others := slices.DeleteFunc(slices.Clone(headers), func(header string) bool {
		return taken[cell.Fold(header)] || totals.IsTotal(header) || isRowNumber(header) || p.header.splits(header, alike) == nil
	})
	others, err := r.parts[0].ofNumbers(others)
	if err != nil || len(others) == 0 {
		return err
	}
	free := map[*catalogue][]string{p.rows: p.unbound(p.rows, p.row), p.variables: p.unbound(p.variables, p.variable)}
	for _, header := range others {
		if c, name := p.stray(header); c != nil {
			if meant, ok := fault.Nearest(name, free[c]); ok && fault.IsSlip(name, meant) {
				return p.entry.locate(&fault.Input{
					Cause:  fmt.Sprintf("column %s gives the %s %s, which the model lacks, and no column gives %s", fault.Quote(header), c.noun, fault.Quote(name), fault.Quote(meant)),
					Remedy: "correct the header, or remove the column",
				})
			}
		}
	}
	r.warn(warning.UnusedColumn, "columns of numbers that fit %s give no name of the model, and are left out (%d in all).\nThey are %s.\nCorrect or remove them. If one identifies the scenarios, name it in `scenarios.columns`.",
		fault.Quote(p.entry.Column), len(others), listOf(others))
	return nil
}

// isRowNumber tells the headers that pandas and R give to a frame's index.
func isRowNumber(header string) bool {
	return strings.HasPrefix(header, "Unnamed: ") || strings.HasPrefix(header, "__index_level_") || header == "index" || header == "...1"
}

// unbound lists the names that fit an outline, and that no binding has outright.
func (b *binder) unbound(c *catalogue, o outline) []string {
	bound := make(map[string]bool)
	for _, binding := range b.bindings {
		for _, t := range []*template{binding.row, binding.variable} {
			if t != nil && t.in == c && len(t.gaps) == 0 {
				bound[t.literals[0]] = true
			}
		}
	}
	names := make([]string, len(c.names))
	for k, name := range c.names {
		names[k] = c.spelling(o, name)
	}
	return slices.DeleteFunc(names, func(name string) bool { return o.literals == nil || bound[name] || o.splits(name, identical) == nil })
}

// ofNumbers returns those of the columns whose first value, near the top, is a number.
func (p *part) ofNumbers(names []string) (numeric []string, err error) {
	const rowsLookedAt = 1000
	if len(names) == 0 {
		return nil, nil
	}
	peek, cells, rows := *p, make([]cell.Cell, len(names)), 0
	peek.indices = slices.Repeat([]int{absent}, len(names))
	for k, name := range names {
		if indices := p.candidates(name); len(indices) > 0 && !slices.Contains(p.nested, name) {
			peek.indices[k] = indices[0]
		}
	}
	w, settled := row{cells: cells}, make([]bool, len(names))
	err = peek.scan(cells, nil, func(int) error {
		for k, c := range cells {
			if settled[k] || w.null(k) {
				continue
			}
			_, point := cell.Number(c.Text, cell.Point)
			_, comma := cell.Number(c.Text, cell.Comma)
			if settled[k] = true; c.Kind != cell.Text || point || comma {
				numeric = append(numeric, names[k])
			}
		}
		if rows++; rows == rowsLookedAt || !slices.Contains(settled, false) {
			return errStop
		}
		return nil
	})
	if errors.Is(err, errStop) {
		err = nil
	}
	return numeric, err
}
