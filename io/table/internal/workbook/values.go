package workbook

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/input/cell"
)

// line is a row of a sheet that has content.
type line struct {
	number int
	cells  []cell.Cell
}

// noValue stands for a formula that was never calculated. No XML can hold it.
var noValue = cell.Cell{Kind: cell.Text, Text: "\x00"}

// readRows returns the values of a sheet's marked cells.
func readRows(book *excelize.File, sheet string, m *marks) (lines []line, err error) {
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	c := converter{book: book, from1904: properties.Date1904 != nil && *properties.Date1904, dated: make(map[int32]bool)}
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // Nothing was written.
	marked := m.cells
	for number := 1; len(marked) > 0 && rows.Next(); number++ {
		texts, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		var cells []cell.Cell
		for ; len(marked) > 0 && int(marked[0].row) == number; marked = marked[1:] {
			column := int(marked[0].column) - 1
			if column >= len(texts) {
				texts = append(texts, make([]string, column+1-len(texts))...)
			}
			if value := c.convert(marked[0], strings.TrimSpace(texts[column])); value.Kind != cell.Null {
				if cells == nil {
					cells = make([]cell.Cell, 0, len(texts))
				}
				cells = append(append(cells, make([]cell.Cell, column-len(cells))...), value)
			}
		}
		if len(cells) > 0 {
			lines = append(lines, line{number, cells})
		}
	}
	if len(marked) > 0 {
		return nil, errOrder
	}
	return lines, rows.Error()
}

type converter struct {
	book     *excelize.File
	from1904 bool
	// dated tells, for the styles met, whether they show a date or a time.
	dated map[int32]bool
}

// convert reads a stored value. A percentage is stored as its fraction, and a date as a count of days.
func (c converter) convert(m mark, stored string) cell.Cell {
	switch {
	case m.formula == valueless:
		return noValue
	case stored == "":
		return cell.Cell{}
	case m.kind == isoDate:
		if t, ok := cell.Date(stored, cell.DayFirst); ok {
			return cell.Instant(t)
		}
	case m.kind == number:
		value, err := strconv.ParseFloat(stored, 64)
		if err != nil {
			break
		}
		// Excel's calendar ends with the year 9999.
		const lastDay = 2958465
		if value >= 0 && value <= lastDay && c.isDate(m.style) {
			if t, err := excelize.ExcelDateToTime(value, c.from1904); err == nil {
				return cell.Instant(t.Round(time.Second))
			}
		}
		if whole, err := strconv.ParseInt(stored, 10, 64); err == nil {
			return cell.Cell{Kind: cell.Integer, Integer: whole}
		}
		if !math.IsInf(value, 0) {
			return cell.Cell{Kind: cell.Real, Real: value}
		}
	}
	return cell.Cell{Kind: cell.Text, Text: stored}
}

var (
	// decoration matches the parts of a number format that are shown as they are, or are a colour or a condition.
	decoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	// splitSeconds is the one place where a time has digits, as in mm:ss.00.
	splitSeconds = regexp.MustCompile(`s[.,]0+`)
)

// showsDate reports whether a number format is that of a date or a time. One that has
// a place for digits is not, whatever the letters of its unit, as in 0.0 kWh.
func showsDate(format string) bool {
	format = strings.ToLower(decoration.ReplaceAllString(format, ""))
	format, _, _ = strings.Cut(splitSeconds.ReplaceAllString(format, "s"), ";")
	return strings.ContainsAny(format, "ymdhs") && !strings.ContainsAny(format, "0#?") && !strings.Contains(format, "general")
}

func (c converter) isDate(index int32) bool {
	dated, known := c.dated[index]
	if known {
		return dated
	}
	if style, err := c.book.GetStyle(int(index)); err == nil && style.CustomNumFmt != nil {
		dated = showsDate(*style.CustomNumFmt)
	} else if err == nil {
		// These are the standard's built-in formats of dates and times (ECMA-376, 18.8.30).
		id := style.NumFmt
		dated = id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58
	}
	c.dated[index] = dated
	return dated
}
