package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/input/cell"
)

func succeed(t testing.TB, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// sales is a sheet with a title, a merged date, a percentage and a note.
func sales(t testing.TB) *excelize.File {
	book, day := excelize.NewFile(), time.Date(2030, 1, 2, 0, 0, 0, 0, time.UTC)
	for at, row := range map[string][]any{
		"A1": {"Sales"}, "B3": {"date", "share", "units"}, "B4": {day, 0.25, 1200}, "C5": {0.75, "7"}, "B7": {"Source: the till"},
	} {
		succeed(t, book.SetSheetRow("Sheet1", at, &row))
	}
	percent, err := book.NewStyle(&excelize.Style{NumFmt: 9})
	succeed(t, err)
	units, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(`[Red]#,##0 "days"`)})
	succeed(t, err, book.SetCellStyle("Sheet1", "C4", "C5", percent), book.SetCellStyle("Sheet1", "D4", "D4", units), book.MergeCell("Sheet1", "B4", "B5"))
	return book
}

const salesRead = "4: 2030-01-02 0.25 1200; 5: 2030-01-02 0.75 7; "

func packed(t testing.TB, book *excelize.File) []byte {
	content, err := book.WriteToBuffer()
	succeed(t, err)
	return content.Bytes()
}

// withSheet returns a workbook whose sheet has been edited as text.
func withSheet(t testing.TB, content []byte, edit func(string) string) []byte {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	succeed(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, file := range archive.File {
		if !strings.HasSuffix(file.Name, "sheet1.xml") {
			succeed(t, w.Copy(file))
			continue
		}
		r, err := file.Open()
		succeed(t, err)
		text, err := io.ReadAll(r)
		succeed(t, err)
		part, err := w.Create(file.Name)
		succeed(t, err)
		_, err = io.WriteString(part, edit(string(text)))
		succeed(t, err)
	}
	succeed(t, w.Close())
	return out.Bytes()
}

// describe returns the rows of the columns date, share and units, or the refusal.
func describe(t testing.TB, content []byte, sheet string) (text string) {
	path, names := filepath.Join(t.TempDir(), "book.xlsx"), []string{"date", "share", "units"}
	succeed(t, os.WriteFile(path, content, 0o600))
	s, err := Open(path, sheet, func(name string) bool { return slices.Contains(names, name) })
	if err == nil {
		columns, cells := make([]int, len(names)), make([]cell.Cell, len(names))
		for k, name := range names {
			columns[k] = slices.Index(s.Names, name)
		}
		err = s.Scan(columns, cells, func(row int) error {
			text += fmt.Sprintf("%d: %v %v %v; ", row, &cells[0], &cells[1], &cells[2])
			return nil
		})
	}
	if input, ok := errors.AsType[*fault.Input](err); err != nil && (!ok || input.File != path || input.Remedy == "") {
		t.Fatalf("%v is no complete fault of the input", err)
	} else if ok {
		return err.Error()
	}
	return text
}

func TestSheets(t *testing.T) {
	other := func(b *excelize.File, text string) error {
		_, err := b.NewSheet("Other")
		return errors.Join(err, b.SetCellValue("Other", "A1", text))
	}
	for name, c := range map[string]struct {
		edit        func(*excelize.File) error
		sheet, want string
	}{
		"as it is":         {func(*excelize.File) error { return nil }, "", salesRead},
		"a sheet of notes": {func(b *excelize.File) error { return other(b, "Read me") }, "", salesRead},
		"two tables":       {func(b *excelize.File) error { return other(b, "units") }, "", `several sheets: "Sheet1", "Other"`},
		"one is named":     {func(b *excelize.File) error { return other(b, "units") }, "sheet1", salesRead},
		"one is hidden":    {func(b *excelize.File) error { return errors.Join(other(b, "units"), b.SetSheetVisible("Other", false)) }, "", salesRead},
		"a misspelt name":  {func(*excelize.File) error { return nil }, "Shet1", `did you mean "Sheet1"`},
		"a total":          {func(b *excelize.File) error { return b.SetSheetRow("Sheet1", "B6", &[]any{"Total", 1, 9}) }, "", "row 6: the row looks like a spreadsheet's total"},
		"dates from 1904": {func(b *excelize.File) error {
			return b.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: new(true)})
		}, "", "4: 2034-01-03 "},
	} {
		book := sales(t)
		succeed(t, c.edit(book))
		if got := describe(t, packed(t, book), c.sheet); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestCellsAndLimits(t *testing.T) {
	var far strings.Builder
	for row := 10; row < 2000; row++ {
		fmt.Fprintf(&far, `<row r="%d"><c r="XFD%[1]d"><v>1</v></c></row>`, row)
	}
	for want, edit := range map[string][2]string{
		salesRead: {"<v>1200</v>", "<f>2*600</f><v>1200</v>"},
		"formula in cell D4 was saved without its value": {"<v>1200</v>", "<f>2*600</f><v></v>"},
		"damaged or incomplete":                          {"</sheetData>", "<row"},
		"out of order":                                   {`<row r="5"`, `<row r="2"`},
		"limit of 30000000 cells":                        {"</sheetData>", far.String() + "</sheetData>"},
		"unpacks to 130 MiB, past the limit":             {"</sheetData>", strings.Repeat(" ", 130<<20) + "</sheetData>"},
	} {
		content := withSheet(t, packed(t, sales(t)), func(text string) string { return strings.Replace(text, edit[0], edit[1], 1) })
		if got := describe(t, content, ""); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// FuzzOpen damages the archive, and FuzzSheet the XML within, which a checksum would otherwise guard.
func FuzzOpen(f *testing.F) {
	f.Add(packed(f, sales(f)))
	f.Fuzz(func(t *testing.T, content []byte) { describe(t, content, "") })
}

func FuzzSheet(f *testing.F) {
	content := packed(f, sales(f))
	withSheet(f, content, func(text string) string {
		f.Add(text)
		return text
	})
	f.Fuzz(func(t *testing.T, text string) {
		describe(t, withSheet(t, content, func(string) string { return text }), "")
	})
}
