package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"

	"github.com/phedge/phedge/internal/base/limits"
)

// sheetPart is a sheet and its file in the archive.
type sheetPart struct {
	name   string
	hidden bool
	file   *zip.File
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// decode hands a decoder of a file's XML to read.
func decode(file *zip.File, read func(*xml.Decoder) error) error {
	if file == nil {
		return errors.New("a part of it is missing")
	}
	r, err := file.Open()
	if err != nil {
		return err
	}
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	return errors.Join(read(decoder), r.Close())
}

// listSheets returns the sheets that have cells, which those of charts do not.
func listSheets(files map[string]*zip.File) (parts []sheetPart, err error) {
	var book struct {
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err = cmp.Or(
		decode(files["xl/workbook.xml"], func(d *xml.Decoder) error { return d.Decode(&book) }),
		decode(files["xl/_rels/workbook.xml.rels"], func(d *xml.Decoder) error { return d.Decode(&links) }))
	targets := make(map[string]string)
	for _, link := range links.All {
		if target := strings.ReplaceAll(link.Target, `\`, "/"); path.Base(link.Type) == "worksheet" {
			if !path.IsAbs(target) {
				target = path.Join("xl", target)
			}
			targets[link.ID] = partName(target)
		}
	}
	read := make(map[string]bool)
	for _, s := range book.Sheets {
		if target, ok := targets[s.ID]; ok && !read[target] {
			read[target], parts = true, append(parts, sheetPart{s.Name, s.State != "" && s.State != "visible", files[target]})
		}
	}
	return parts, err
}

// kind is a cell's type, as far as it matters.
type kind uint8

const (
	number kind = iota
	text
	isoDate
	// uncomputed is a formula that was saved without its value.
	uncomputed
)

// mark describes a cell with content. Rows and columns count from 1.
type mark struct {
	row, column, style int32
	kind               kind
}

// area is a merged range, with both ends included.
type area struct{ left, top, right, bottom int }

// marks is a sheet without its values.
type marks struct {
	// cells are in the order of the file, which is by row and then by column.
	cells  []mark
	merged []area

	// at is the cell in hand, and spanned counts those up to the last of each row before it.
	at                      mark
	formula, valued, inText bool
	spanned                 int64
}

var errOrder = errors.New("its rows or cells are out of order")

// readMarks reads a sheet, after others that span so many cells.
func readMarks(file *zip.File, spanned int64) (*marks, error) {
	m := &marks{spanned: spanned}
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
				m.valued = m.valued || m.inText && len(t) > 0
			case xml.EndElement:
				if m.inText = false; t.Name.Local == "c" {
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
	switch element.Name.Local {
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
		m.formula = true
	case "v", "t":
		m.inText = true
	case "mergeCell":
		var a area
		first, last, _ := strings.Cut(attribute(element, "ref"), ":")
		if a.left, a.top, err = excelize.CellNameToCoordinates(first); err == nil {
			a.right, a.bottom, err = excelize.CellNameToCoordinates(cmp.Or(last, first))
		}
		m.merged = append(m.merged, a)
	}
	return err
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
	m.at.column, m.at.style, m.at.kind, m.formula, m.valued = int32(column), int32(style), text, false, false
	switch attribute(element, "t") {
	case "", "n", "b":
		m.at.kind = number
	case "d":
		m.at.kind = isoDate
	}
	return nil
}

// finishCell keeps a cell that has content. A formula whose value is the empty text has none.
func (m *marks) finishCell() {
	if m.formula && !m.valued && m.at.kind != text {
		m.at.kind, m.valued = uncomputed, true
	}
	if m.valued {
		m.cells = append(m.cells, m.at)
	}
	m.formula, m.valued = false, false
}
