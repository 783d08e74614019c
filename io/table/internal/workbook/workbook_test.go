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
	"github.com/phedge/phedge/io/table/internal/header"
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
	return repacked(t, content, func(name, text string) (string, string) {
		if strings.HasSuffix(name, "sheet1.xml") {
			text = edit(text)
		}
		return name, text
	})
}

// repacked returns a workbook with the name and the text of each part edited.
func repacked(t testing.TB, content []byte, edit func(name, text string) (string, string)) []byte {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	succeed(t, err)
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, file := range archive.File {
		r, err := file.Open()
		succeed(t, err)
		text, err := io.ReadAll(r)
		succeed(t, err)
		name, edited := edit(file.Name, string(text))
		part, err := w.Create(name)
		succeed(t, err)
		_, err = io.WriteString(part, edited)
		succeed(t, err)
	}
	succeed(t, w.Close())
	return out.Bytes()
}

// describe returns the rows of the columns date, share and units, or the refusal.
func describe(t testing.TB, content []byte, sheet string) (text string) {
	path, names := filepath.Join(t.TempDir(), "book.xlsx"), []string{"date", "share", "units"}
	succeed(t, os.WriteFile(path, content, 0o600))
	s, err := Open(path, sheet, header.Wanted{
		Column:     func(name string) bool { return slices.Contains(names, name) },
		Identifier: func(name string) bool { return name == "date" },
	})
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
		"formula in cell D4 was never calculated": {"<v>1200</v>", "<f>2*600</f><v></v>"},
		"damaged or incomplete":                   {"</sheetData>", "<row"},
		"out of order":                            {`<row r="5"`, `<row r="2"`},
		"limit of 30000000 cells":                 {"</sheetData>", far.String() + "</sheetData>"},
		"unpacks to 130 MiB, past the limit":      {"</sheetData>", strings.Repeat(" ", 130<<20) + "</sheetData>"},
	} {
		content := withSheet(t, packed(t, sales(t)), func(text string) string { return strings.Replace(text, edit[0], edit[1], 1) })
		if got := describe(t, content, ""); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPartsWithOtherNames(t *testing.T) {
	for _, pairs := range [][]string{
		{"workbook.xml", "workbook2.xml"},
		{"sharedStrings.xml", "sharedStrings2.xml", "styles.xml", "styles2.xml"},
		{"xl/", "book/", "sheet1.xml", "sales.xml"},
	} {
		rename := strings.NewReplacer(pairs...).Replace
		content := repacked(t, packed(t, sales(t)), func(name, text string) (string, string) { return rename(name), rename(text) })
		if got := describe(t, content, ""); got != salesRead {
			t.Errorf("%v: got %s", pairs, got)
		}
	}
	letter := repacked(t, packed(t, sales(t)), func(name, text string) (string, string) {
		return name, strings.NewReplacer("<workbook ", "<document ", "</workbook>", "</document>").Replace(text)
	})
	if got := describe(t, letter, ""); !strings.Contains(got, "no .xlsx workbook") {
		t.Errorf("a document of another kind: got %s", got)
	}
}

func TestNumberFormats(t *testing.T) {
	for isDate, formats := range map[bool][]string{
		false: {`#,##0.00 USD`, `0.0 kWh`, `0 days`, `General MWh`, `0.00E+00`, `#,##0 "h"`, `[$CHF] #,##0;[Red]-#,##0`, `0\ \m³`, `# ?/? m`, `0.0 s`, `@`, `[h]`},
		true:  {`yyyy-mm-dd`, `[$-409]d\ mmm\ yy;@`, `mm:ss.000`, `[h]:mm`, `DD.MM.YYYY`, `"week of "d mmm`, `yyyy-mm-dd;0`},
	} {
		for _, format := range formats {
			if showsDate(format) != isDate {
				t.Errorf("%s: a date is %v", format, !isDate)
			}
		}
	}
}

func TestFormulas(t *testing.T) {
	const (
		units, refused = `<v>1200</v></c>`, "cell D4 was never calculated"
		// other is a calculated formula, at the end of row 4.
		other = `<c r="E4"><f>1+1</f><v>2</v></c>`
	)
	for name, c := range map[string]struct {
		cell, kind string
		requested  bool
		want       string
	}{
		"XlsxWriter's zero":          {`<f>C4*2</f><v>0</v></c>`, "", true, refused},
		"beside a calculated one":    {`<f>C4*2</f><v>0</v></c>` + other, "", true, refused},
		"saved again by LibreOffice": {`<f>C4*2</f><v>0</v></c>`, "", false, refused},
		"a true zero":                {`<f>C4-0.25</f><v>0</v></c>`, "", true, "0.25 0;"},
		"an empty cell's zero":       {`<f>Z9</f><v>0</v></c>`, "", true, "0.25 0;"},
		"an unknown function":        {`<f>OWN(C4)</f><v>0</v></c>`, "", true, refused},
		"a zero from an unknown one": {`<f>E4*2</f><v>0</v></c><c r="E4"><f>[1]Other!A1</f><v>0</v></c>`, "", true, refused},
		"the library's false zero":   {`<f>SUMPRODUCT((C4:C5=0.75)*7)</f><v>0</v></c>`, "", true, refused},
		"an unknown function, saved": {`<f>OWN(C4)</f><v>0</v></c>`, "", false, "0.25 0;"},
		"a value that was supplied":  {`<f>C4*2</f><v>0.5</v></c>`, "", true, "0.25 0.5;"},
		"excelize's nothing":         {`<f>C4*2</f></c>`, ` t="str"`, false, refused},
		"excelize's earlier value":   {`<f>C4*2</f><v>1200</v></c>`, ` t="str"`, false, refused},
		"a number as text":           {`<f>TEXT(C4*4,"0")</f><v>1</v></c>`, ` t="str"`, false, "0.25 1;"},
		"the empty text":             {`<f>""</f><v></v></c>`, ` t="str"`, false, "0.25 ;"},
		"an unused column":           {units + `<c r="E4"><f>C4*2</f><v>0</v></c>`, "", true, salesRead},
	} {
		book := sales(t)
		succeed(t, book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &c.requested}), book.SetCellValue("Sheet1", "E3", "note"))
		content := withSheet(t, packed(t, book), func(text string) string { return strings.Replace(text, ">"+units, c.kind+">"+c.cell, 1) })
		if got := describe(t, content, ""); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAZeroThatCannotBeCalculatedGoesByItsColumn(t *testing.T) {
	for above, want := range map[string]string{"OWN(C3)": " 0;", "600*2": "cell D5 was never calculated"} {
		book := sales(t)
		succeed(t, book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: new(true)}), book.SetCellValue("Sheet1", "D5", 777))
		content := withSheet(t, packed(t, book), strings.NewReplacer("<v>1200</v>", "<f>"+above+"</f><v>1200</v>", "<v>777</v>", "<f>OWN(C5)</f><v>0</v>").Replace)
		if got := describe(t, content, ""); !strings.Contains(got, want) {
			t.Errorf("below %s: got %s, want %s", above, got, want)
		}
	}
}

func TestFormulasThatSumUpTheirColumn(t *testing.T) {
	for sums, formulas := range map[bool][]string{
		true: {
			"SUM(B2:B5)", "=sum($B$2:B$5)", "SUBTOTAL(109,[units])", "AVERAGE(Table1[units])", "B2+B3+B4+B5", "ROUND(AVERAGE(B2:B5), 1)",
			"_xlfn.STDEV.S(B2:B5)", "SUMPRODUCT(C2:C5,B2:B5)/SUM(C2:C5)", "SUM(B2:B5)/4", "SUM(B7:B9)", "PERCENTILE.INC(B2:B5,0.9)",
			"MAX(B2:B5)-MIN(B2:B5)", "SKEW(B2:B5)", "LARGE(B2:B5,2)", "SLOPE(B2:B5,A2:A5)", "STDEV(B2:B5)/SQRT(COUNT(B2:B5))", "STDEV(B2:B5)/SQRT(4)",
		},
		false: {"B5*1.1", "B4+B5", "MAX(B2:B5)*1.2", "AVERAGE(B2:B5)-STDEV(B2:B5)", "SUM(C6:F6)", "SUM(C2:C5)", "SUM(Other!B2:B5)", "AVERAGE(B5,B7)", "SUM(Table1[[#This Row],[a]:[b]])", "SUM(AB2:AB5)"},
	} {
		for _, formula := range formulas {
			if _, ok := parseAggregate(formula, 6, 2); ok != sums {
				t.Errorf("%s in B6: a summary is %v", formula, ok)
			}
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
