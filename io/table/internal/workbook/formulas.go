package workbook

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/input/cell"
)

// formula tells whether a cell has one, and whether a value was saved with it.
type formula uint8

const (
	constant formula = iota
	valued
	valueless
)

// checkFormulas puts noValue wherever a formula's saved value is a mere placeholder.
//
// XlsxWriter and its like save 0 unless they are told the value, and ask the next
// program to calculate. LibreOffice keeps those zeros, and drops the request. So a 0 is in
// doubt if the request is there or, outside Excel, no formula of its column has another value. Then it is
// calculated. So is a number that excelize saved as text, which may be the cell's earlier value.
func (s *Sheet) checkFormulas(m *marks, c *calculator) {
	for _, at := range m.cells {
		if at.formula == valued {
			if saved := s.cell(at); saved != nil && !isZero(*saved) {
				c.supplied[at.column] = at
			}
		}
	}
	refused := make(map[int32]bool)
	for _, at := range m.cells {
		if at.formula != valued {
			continue
		}
		saved := s.cell(at)
		if saved == nil {
			continue
		}
		value, err := strconv.ParseFloat(saved.Text, 64)
		_, supplied := c.supplied[at.column]
		zero := isZero(*saved) && (c.uncalculated || !supplied && c.writer != "Microsoft Excel")
		if !zero && (at.kind != text || err != nil || c.writer != "Go Excelize") {
			continue
		}
		// One such cell is enough to refuse a column.
		switch {
		case refused[at.column]:
		case zero && c.uncalculated:
			refused[at.column] = !c.confirmsZero(at)
		default:
			agrees, known := c.gives(at, value)
			refused[at.column] = known && !agrees
		}
		if refused[at.column] {
			*saved = noValue
		}
	}
	for _, a := range m.arrays {
		s.checkArray(a, c.uncalculated)
	}
}

// checkArray refuses all cells of an array formula, if it refuses the first or all are placeholders.
func (s *Sheet) checkArray(a area, uncalculated bool) {
	lines, right := within(s.lines, a.top, a.bottom), min(a.right, len(s.Names))
	if len(lines) == 0 || a.left > min(right, len(lines[0].cells)) {
		return
	}
	hasValues := a.top == a.bottom && a.left == a.right || slices.ContainsFunc(lines, func(l line) bool {
		return slices.ContainsFunc(l.cells[min(a.left-1, len(l.cells)):min(right, len(l.cells))], func(c cell.Cell) bool { return c.Kind != cell.Null && !isZero(c) })
	})
	if lines[0].cells[a.left-1] != noValue && (hasValues || !uncalculated) {
		return
	}
	for k := range lines {
		lines[k].fill(a.left, right, noValue)
	}
}

// isZero holds for the date that a 0 shows too.
func isZero(c cell.Cell) bool {
	return c == cell.Cell{Kind: cell.Integer} || c == cell.Cell{Kind: cell.Real} || c.Text == "1899-12-30" || c.Text == "1904-01-01"
}

// cell returns a marked cell of the table, or nil if it lies elsewhere or is empty.
func (s *Sheet) cell(at mark) *cell.Cell {
	for _, lines := range [][]line{s.lines, s.top} {
		if found := within(lines, int(at.row), int(at.row)); len(found) > 0 && int(at.column) <= min(len(found[0].cells), len(s.Names)) {
			if c := &found[0].cells[at.column-1]; c.Kind != cell.Null {
				return c
			}
		}
	}
	return nil
}

// calculator checks saved values by excelize's own calculation. Its results never
// become data, since it lacks some functions and may differ from Excel in others.
type calculator struct {
	book  *excelize.File
	sheet string
	// writer is the program that the workbook names as its own.
	writer       string
	uncalculated bool
	// supplied has, for each column with any, a formula whose saved value is not 0.
	supplied map[int32]mark
	// left counts the formulas that may yet be calculated.
	left int
}

// A formula may read every cell, so the work is at most the workbook's size for each.
// The size alone bounds the depth to which formulas call on each other.
const (
	largestCalculated = 8 << 20
	mostWork          = 64 << 20
)

func newCalculator(book *excelize.File, sheet string, parts *contents) *calculator {
	c := &calculator{book: book, sheet: sheet, uncalculated: parts.uncalculated, supplied: make(map[int32]mark)}
	if properties, err := book.GetAppProps(); err == nil {
		c.writer = properties.Application
	}
	if parts.size <= largestCalculated {
		c.left = int(mostWork / parts.size)
	}
	return c
}

// confirmsZero reports whether a formula's 0 is its value, in a workbook that asks to be calculated.
// The library gives false zeros too: for a cell that it fails on, and for some functions of ranges.
func (c *calculator) confirmsZero(at mark) bool {
	other, supplied := c.supplied[at.column]
	if c.left == 0 {
		return supplied
	}
	switch agrees, known := c.gives(at, 0); {
	case known && !agrees:
		return false
	case known && len(c.supplied) > 0:
		return true
	case known:
		return c.isArithmetic(c.source(at.name()))
	}
	// A writer that gave the same formula its value in another row has given this one too.
	return supplied && cellName.ReplaceAllString(c.source(at.name()), "A1") == cellName.ReplaceAllString(c.source(other.name()), "A1")
}

var (
	cellName   = regexp.MustCompile(`\$?[A-Z]{1,3}\$?\d+\b`)
	arithmetic = regexp.MustCompile(`^[-+*/^=(). \d]+$`)
)

// isArithmetic reports whether a formula has no function, and reads nothing but constants.
func (c *calculator) isArithmetic(source string) bool {
	isFormula := func(name string) bool { return c.source(strings.ReplaceAll(name, "$", "")) != "" }
	return arithmetic.MatchString(cellName.ReplaceAllString(source, "1")) && !slices.ContainsFunc(cellName.FindAllString(source, -1), isFormula)
}

// source returns a cell's formula, if it has one.
func (c *calculator) source(name string) string {
	source, _ := c.book.GetCellFormula(c.sheet, name) // A name that is no cell's has none.
	return source
}

func (at mark) name() string {
	name, _ := excelize.CoordinatesToCellName(int(at.column), int(at.row)) // They come from a name.
	return name
}

// gives reports whether a cell's formula has this value, if that can be known.
func (c *calculator) gives(at mark, value float64) (agrees, known bool) {
	if c.left == 0 {
		return false, false
	}
	c.left--
	// A function that fails in the library says nothing of the workbook.
	defer func() {
		if recover() != nil {
			c.left = 0
		}
	}()
	result, err := c.book.CalcCellValue(c.sheet, at.name(), excelize.Options{RawCellValue: true})
	if err != nil {
		return false, false
	}
	number, err := strconv.ParseFloat(result, 64)
	if err != nil {
		// A reference to an empty cell gives 0 in Excel, and nothing in the library.
		return value == 0 && (result == "" || result == "FALSE"), at.kind != text
	}
	const roundoff = 1e-9
	return math.Abs(number-value) <= roundoff*(1+math.Abs(value)), true
}
