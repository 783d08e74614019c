package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/limits"
)

// kind is a cell's type, as far as it matters.
type kind uint8

const (
	number kind = iota
	text
	isoDate
)

// mark describes a cell with content. Rows and columns count from 1.
type mark struct {
	row, column, style int32
	kind               kind
	formula            formula
}

// area is a range of cells, with both ends included.
type area struct{ left, top, right, bottom int }

func parseArea(ref string) (a area, err error) {
	first, last, _ := strings.Cut(ref, ":")
	if a.left, a.top, err = excelize.CellNameToCoordinates(first); err == nil {
		a.right, a.bottom, err = excelize.CellNameToCoordinates(cmp.Or(last, first))
	}
	return a, err
}

// marks is a sheet without its values.
type marks struct {
	// cells are in the order of the file, which is by row and then by column.
	cells  []mark
	merged []area
	// arrays are the ranges that one formula fills, which stands in the first cell.
	arrays []area
	// aggregates lists the formulas that sum up cells of their own column.
	aggregates []aggregate

	// at is the cell in hand, and spanned counts those up to the last of each row before it.
	at      mark
	valued  bool
	spanned int64
	// within is the name of the element whose text comes next.
	within string
	// source is the formula in hand, and group the number under which other cells share it.
	source, group string
	shared        map[string]aggregate
}

var errOrder = errors.New("its rows or cells are out of order")

// readMarks reads a sheet, after others that span so many cells.
func readMarks(file *zip.File, spanned int64) (*marks, error) {
	m := &marks{spanned: spanned, shared: make(map[string]aggregate)}
	return m, decode(file, func(d *xml.Decoder) error {
		for {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			}
			switch t := token.(type) {
			case xml.StartElement:
				err = m.start(t)
			case xml.CharData:
				m.read(t)
			case xml.EndElement:
				m.within = ""
				if t.Name.Local == "c" {
					m.finishCell()
				}
			}
			if err != nil {
				return err
			}
		}
	})
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (m *marks) start(element xml.StartElement) (err error) {
	m.within = element.Name.Local
	switch m.within {
	case "row":
		row := int(m.at.row) + 1
		if stated := attribute(element, "r"); stated != "" {
			row, err = strconv.Atoi(stated)
		}
		if err != nil || row <= int(m.at.row) || row > excelize.TotalRows {
			return errOrder
		}
		m.spanned, m.at = m.spanned+int64(m.at.column), mark{row: int32(row)}
		return limits.CheckCells("", m.spanned)
	case "c":
		return m.startCell(element)
	case "f":
		m.at.formula, m.source, m.group = valueless, "", attribute(element, "si")
		if a, invalid := parseArea(attribute(element, "ref")); invalid == nil && attribute(element, "t") == "array" {
			m.arrays = append(m.arrays, a)
		}
	case "v", "is":
		// A formula whose value is the empty text has this element, with nothing in it.
		if m.at.formula == valueless && m.at.kind == text {
			m.at.formula = valued
		}
	case "mergeCell":
		var a area
		a, err = parseArea(attribute(element, "ref"))
		m.merged = append(m.merged, a)
	}
	return err
}

func (m *marks) read(content xml.CharData) {
	switch m.within {
	case "v", "t":
		m.valued = m.valued || len(content) > 0
	case "f":
		m.source += string(content)
	}
}

func (m *marks) startCell(element xml.StartElement) (err error) {
	column, row := int(m.at.column)+1, int(m.at.row)
	if name := attribute(element, "r"); name != "" {
		column, row, err = excelize.CellNameToCoordinates(name)
	}
	if err != nil || row != int(m.at.row) || row == 0 || column <= int(m.at.column) || column > excelize.MaxColumns {
		return errOrder
	}
	style, _ := strconv.ParseInt(attribute(element, "s"), 10, 32) // 0 is the default.
	m.at.column, m.at.style, m.at.kind, m.at.formula, m.valued = int32(column), int32(style), text, constant, false
	switch attribute(element, "t") {
	case "", "n", "b":
		m.at.kind = number
	case "d":
		m.at.kind = isoDate
	}
	return nil
}

// finishCell keeps a cell that has content, or a formula that should give it some.
func (m *marks) finishCell() {
	if m.at.formula != constant {
		m.noteAggregate()
	}
	if m.at.formula == valueless && m.valued {
		m.at.formula = valued
	}
	if m.valued || m.at.formula == valueless {
		m.cells = append(m.cells, m.at)
	}
	m.at.formula, m.valued = constant, false
}
