package output

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
)

const (
	sheetPart = "xl/worksheets/sheet1.xml"
	// sheetHead takes the last cell's name and the number of columns. The header stays in view.
	sheetHead = xml.Header + `<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><dimension ref="A1:%s"/>` +
		`<sheetViews><sheetView tabSelected="1" workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>` +
		`<cols><col min="1" max="%d" width="22" customWidth="1"/></cols><sheetData>`
	sheetFoot = `</sheetData></worksheet>`
)

// writeWorkbook writes a table as a workbook of one sheet. excelize gives all parts
// but the sheet itself, for it would cut every number off after 15 digits.
func writeWorkbook(w io.Writer, f *parquetfile.File, sheet string) error {
	empty, err := emptyWorkbook(sheet)
	if err != nil {
		return err
	}
	archive := zip.NewWriter(w)
	for _, part := range empty.File {
		if part.Name == sheetPart {
			continue
		}
		if err := archive.Copy(part); err != nil {
			return err
		}
	}
	part, err := archive.Create(sheetPart)
	if err != nil {
		return err
	}
	return cmp.Or(writeSheet(part, f), archive.Close())
}

func emptyWorkbook(sheet string) (*zip.Reader, error) {
	book := excelize.NewFile()
	var packed strings.Builder
	if err := cmp.Or(book.SetSheetName(book.GetSheetName(0), sheet), book.Write(&packed), book.Close()); err != nil {
		return nil, err
	}
	return zip.NewReader(strings.NewReader(packed.String()), int64(packed.Len()))
}

func writeSheet(w io.Writer, f *parquetfile.File) (err error) {
	letters, header := make([]string, len(f.Names)), make([]cell.Cell, len(f.Names))
	for k, name := range f.Names {
		if letters[k], err = excelize.ColumnNumberToName(k + 1); err != nil {
			return err
		}
		header[k] = cell.Cell{Kind: cell.Text, Text: name}
	}
	out := bufio.NewWriter(w)
	writeRow := func(row int, cells []cell.Cell) error {
		number := strconv.Itoa(row + 1)
		fmt.Fprintf(out, `<row r="%s">`, number)
		for k, c := range cells {
			writeCell(out, letters[k]+number, c)
		}
		_, err := out.WriteString("</row>")
		return err
	}
	fmt.Fprintf(out, sheetHead, fmt.Sprint(letters[len(letters)-1], f.Rows+1), len(letters))
	if err := cmp.Or(writeRow(0, header), eachRow(f, writeRow)); err != nil {
		return err
	}
	fmt.Fprint(out, sheetFoot)
	return out.Flush()
}

// writeCell writes a name as text, never as a formula. So it does infinity and NaN, which a sheet lacks.
func writeCell(out *bufio.Writer, name string, c cell.Cell) {
	const textCell = `<c r="%s" t="inlineStr"><is><t xml:space="preserve">%s</t></is></c>`
	switch {
	case c.Kind == cell.Null:
	case c.Kind == cell.Text:
		fmt.Fprintf(out, textCell, name, sheetText(c.Text))
	case math.IsInf(c.Real, 0) || math.IsNaN(c.Real):
		fmt.Fprintf(out, textCell, name, field(c))
	default:
		fmt.Fprintf(out, `<c r="%s"><v>%s</v></c>`, name, field(c))
	}
}

// characterCode matches what a spreadsheet would decode, as _x0041_ for A (ECMA-376, 22.9.2.19).
var characterCode = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func sheetText(text string) string {
	if len(text) > excelize.TotalCellChars {
		text = strings.ToValidUTF8(text[:excelize.TotalCellChars], "")
	}
	if strings.Contains(text, "_x") {
		text = characterCode.ReplaceAllString(text, "_x005F$0")
	}
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder takes everything.
	return escaped.String()
}
