package workbook

import (
	"fmt"
	"slices"
	"sort"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/io/table/internal/header"
)

// Sheet is a table in a workbook, held in memory.
type Sheet struct {
	Names []string

	path, name string
	// top has the rows down to the header's last, and lines those below.
	top, lines []line
	// aggregates has the formulas of each row that sum up their own column.
	aggregates map[int][]aggregate
}

// newSheet finds the header among some rows, and returns how many wanted names it has.
func newSheet(name string, lines []line, merged []area, wanted header.Wanted) (s *Sheet, matches int) {
	var rows []header.Row
	best, width, matches := 0, 0, -1
	for k, l := range lines[:min(len(lines), cell.HeaderWindow+1)] {
		tied := slices.ContainsFunc(merged, func(a area) bool {
			return k > 0 && a.top == l.number-1 && a.bottom == l.number && lines[k-1].heads(a.left, wanted)
		})
		rows = append(rows, header.Row{Number: l.number, Texts: l.texts(), Tied: tied})
		// A title has fewer cells than the header below it.
		if score := cell.Matches(rows[k].Texts, wanted.Column); score > matches || score == matches && l.filled() > width && (score > 0 || width == 1) {
			best, matches, width = k, score, l.filled()
		}
	}
	names, last := header.Complete(rows, best, wanted)
	return &Sheet{Names: names, name: name, top: lines[best : last+1], lines: lines[last+1:]}, cell.Matches(names, wanted.Column)
}

// heads reports whether the row has a wanted name in a column, which counts from 1.
func (l line) heads(column int, wanted header.Wanted) bool {
	return column <= len(l.cells) && wanted.Column(l.cells[column-1].String())
}

// isolate leaves only the table's data in the sheet's rows.
func (s *Sheet) isolate(m *marks, wanted header.Wanted) error {
	for _, l := range s.top {
		if err := s.checkNames(l, wanted); err != nil {
			return err
		}
	}
	s.lines = slices.DeleteFunc(s.lines, func(l line) bool {
		return slices.ContainsFunc(s.top, func(heading line) bool { return slices.Equal(l.cells, heading.cells) })
	})
	if err := s.spread(m.merged); err != nil {
		return err
	}
	s.trim()
	s.aggregates = make(map[int][]aggregate)
	for _, a := range m.aggregates {
		s.aggregates[a.row] = append(s.aggregates[a.row], a)
	}
	return nil
}

// checkNames refuses a name that is an uncalculated formula, unless an empty column parts it from the wanted ones.
func (s *Sheet) checkNames(heading line, wanted header.Wanted) error {
	end := len(s.Names)
	if slices.ContainsFunc(s.Names, wanted.Column) {
		for end > 0 && !wanted.Column(s.Names[end-1]) {
			end--
		}
		for end < len(s.Names) && s.Names[end] != "" {
			end++
		}
	}
	if k := slices.Index(heading.cells, noValue); k >= 0 && k < end {
		return s.uncomputed(heading.number, k)
	}
	return nil
}

// within returns the rows from top to bottom.
func within(lines []line, top, bottom int) []line {
	from := func(number int) int {
		return sort.Search(len(lines), func(k int) bool { return lines[k].number >= number })
	}
	return lines[from(top):max(from(top), from(bottom+1))]
}

// clear empties some ranges.
func (s *Sheet) clear(areas []area) {
	for _, a := range areas {
		for _, l := range within(s.lines, a.top, a.bottom) {
			if right := min(a.right, len(l.cells)); a.left <= right {
				clear(l.cells[a.left-1 : right])
			}
		}
	}
}

func (l line) texts() []string {
	texts := make([]string, len(l.cells))
	for k := range l.cells {
		texts[k] = l.cells[k].String()
	}
	return texts
}

func (l line) filled() (count int) {
	for _, c := range l.cells {
		if c.Kind != cell.Null {
			count++
		}
	}
	return count
}

// label returns the row's first cell with content.
func (l line) label() cell.Cell {
	return l.cells[slices.IndexFunc(l.cells, func(c cell.Cell) bool { return c.Kind != cell.Null })]
}

// fill sets the cells from left to right, which count from 1.
func (l *line) fill(left, right int, value cell.Cell) {
	l.cells = append(l.cells, make([]cell.Cell, max(0, right-len(l.cells)))...)
	for column := left - 1; column < right; column++ {
		l.cells[column] = value
	}
}

// spread gives each cell of a merged range the value that is shown across it. A text
// goes down only: across columns it is a heading or a note.
func (s *Sheet) spread(merged []area) error {
	cells := int64(0)
	for _, a := range merged {
		k := sort.Search(len(s.lines), func(k int) bool { return s.lines[k].number >= a.top })
		if k == len(s.lines) || s.lines[k].number != a.top || a.left > min(a.right, len(s.Names), len(s.lines[k].cells)) {
			continue
		}
		value, right := s.lines[k].cells[a.left-1], min(a.right, len(s.Names))
		if value.Kind == cell.Text {
			right = a.left
		}
		for ; value.Kind != cell.Null && k < len(s.lines) && s.lines[k].number <= a.bottom; k++ {
			s.lines[k].fill(a.left, right, value)
			cells += int64(right)
		}
		if err := limits.CheckCells("", cells); err != nil {
			return err
		}
	}
	return nil
}

// trim drops what lies beside the table and the notes below it.
func (s *Sheet) trim() {
	width := len(slices.DeleteFunc(slices.Clone(s.Names), func(name string) bool { return name == "" }))
	for k := range s.lines {
		l := &s.lines[k]
		l.cells = l.cells[:min(len(l.cells), len(s.Names))]
	}
	s.lines = slices.DeleteFunc(s.lines, func(l line) bool { return l.filled() == 0 })
	// Notes are lone texts, and stand apart from the rows above them.
	end := len(s.lines)
	for k := end - 1; k > 0 && width > 1 && s.lines[k].filled() == 1 && s.lines[k].label().Kind == cell.Text; k-- {
		if s.lines[k].number > s.lines[k-1].number+1 {
			end = k
		}
	}
	s.lines = s.lines[:end]
}

// Row names a row of the sheet, for messages.
func (s *Sheet) Row(number int) string {
	return fmt.Sprintf("sheet %s, row %d", fault.Quote(s.name), number)
}

func (s *Sheet) uncomputed(row, column int) error {
	name, _ := excelize.CoordinatesToCellName(column+1, row) // They come from a name.
	return &fault.Input{
		File: s.path, Place: s.Row(row), Cause: "the formula in cell " + name + " was never calculated, so it was saved without its value",
		Remedy: "write values in place of formulas, or open the workbook, recalculate it (in LibreOffice with Ctrl+Shift+F9) and save it",
	}
}

// Legible reports whether a column is free of formulas that were never calculated.
func (s *Sheet) Legible(column int) bool {
	return !slices.ContainsFunc(s.lines, func(l line) bool { return column < len(l.cells) && l.cells[column] == noValue })
}

// Scan reads the rows in turn. For each it sets cells[k] to the value in column
// columns[k], unless that is negative, and calls visit with the row's number.
func (s *Sheet) Scan(columns []int, cells []cell.Cell, visit func(row int) error) error {
	for _, l := range s.lines {
		for k, column := range columns {
			if column < 0 {
				continue
			}
			if cells[k] = (cell.Cell{}); column < len(l.cells) {
				cells[k] = l.cells[column]
			}
			if cells[k] == noValue {
				return s.uncomputed(l.number, column)
			}
		}
		if err := visit(l.number); err != nil {
			return err
		}
	}
	return nil
}
