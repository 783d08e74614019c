package workbook

import (
	"fmt"
	"slices"
	"sort"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/input/cell"
)

// Sheet is a table in a workbook, held in memory.
type Sheet struct {
	Names []string

	path, name string
	lines      []line
}

// newSheet finds the header among some rows, and returns how many wanted names it has.
// The sheet's rows begin with the header.
func newSheet(name string, lines []line, wanted func(string) bool) (s *Sheet, matches int) {
	s, matches = &Sheet{name: name}, -1
	width := 0
	for k, l := range lines[:min(len(lines), cell.HeaderWindow+1)] {
		// A title has fewer cells than the header below it.
		names := l.texts()
		if score := cell.Matches(names, wanted); score > matches || score == matches && l.filled() > width && (score > 0 || width == 1) {
			s.Names, s.lines, matches, width = names, lines[k:], score, l.filled()
		}
	}
	return s, matches
}

// isolate leaves only the table's data in the sheet's rows.
func (s *Sheet) isolate(merged []area) error {
	header := s.lines[0]
	if k := slices.Index(header.cells, noValue); k >= 0 {
		return s.uncomputed(header.number, k)
	}
	s.lines = slices.DeleteFunc(s.lines[1:], func(l line) bool { return slices.Equal(l.cells, header.cells) })
	if err := s.spread(merged); err != nil {
		return err
	}
	return s.trim(header.filled())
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
			l := &s.lines[k]
			l.cells = append(l.cells, make([]cell.Cell, max(0, right-len(l.cells)))...)
			for column := a.left - 1; column < right; column++ {
				l.cells[column] = value
			}
			cells += int64(right)
		}
		if err := limits.CheckCells("", cells); err != nil {
			return err
		}
	}
	return nil
}

// trim drops what lies beside the table and the notes below it, and refuses a total.
// width counts the header's names.
func (s *Sheet) trim(width int) error {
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
	isTotal := func(l line) bool { return cell.IsTotal(l.label().Text) }
	if k := slices.IndexFunc(s.lines, isTotal); k >= 0 && k >= len(s.lines)-summaryRows && !slices.ContainsFunc(s.lines[k+1:], isTotal) {
		return &fault.Input{Place: s.Row(s.lines[k].number), Cause: "the row looks like a spreadsheet's total", Remedy: "remove it; if it is data, rename it or move it up"}
	}
	return nil
}

// summaryRows is how near the end a total may stand: a mean or a note may follow it.
const summaryRows = 3

// Row names a row of the sheet, for messages.
func (s *Sheet) Row(number int) string {
	return fmt.Sprintf("sheet %s, row %d", fault.Quote(s.name), number)
}

func (s *Sheet) uncomputed(row, column int) error {
	name, _ := excelize.CoordinatesToCellName(column+1, row) // They come from a name.
	return &fault.Input{
		File: s.path, Place: s.Row(row), Cause: "the formula in cell " + name + " was saved without its value",
		Remedy: "open the workbook in a spreadsheet program and save it, or write values in place of formulas",
	}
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
