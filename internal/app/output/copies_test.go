package output

import (
	"bufio"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/input/cell"
	"github.com/phedge/phedge/internal/input/parquetfile"
	"github.com/phedge/phedge/io/results"
)

func TestCopiesKeepNamesAsTextAndTellOfLongTables(t *testing.T) {
	defer func(rows int64) { sheetRows = rows }(sheetRows)
	sheetRows = 20
	folder := writeFormula(t, ladder(t, "=1+é", 4, 2, 2), "", 1)
	r := &Results{Summary: new(results.Summary), Formats: []string{".csv", ".xlsx"}}
	succeed(t, r.writeCopies(folder, []string{outdir.Decisions, outdir.Costs}))

	if text := content(t, folder, "costs.csv"); !strings.HasPrefix(text, "\uFEFFscenario,probability,cost,tail_weight\n'=1+é7,0.125,107.0,\n") {
		t.Errorf("costs.csv is\n%s", text)
	}
	book, err := excelize.OpenFile(filepath.Join(folder, "costs.xlsx"))
	succeed(t, err)
	if dimension, err := book.GetSheetDimension("costs"); dimension != "A1:D9" {
		t.Errorf("the sheet's dimension is %q (%v)", dimension, err)
	}
	rows, err := book.GetRows("costs")
	succeed(t, err)
	formula, err := book.GetCellFormula("costs", "A2")
	if succeed(t, err); len(rows) != 9 || strings.Join(rows[1], " ") != "=1+é7 0.125 107" || formula != "" {
		t.Errorf("the sheet has %v, and the formula %q", rows, formula)
	}
	_, err = os.Stat(filepath.Join(folder, "decisions.xlsx"))
	if w := r.Summary.Warnings; err == nil || len(w) != 1 || !strings.Contains(w[0].Message, "too long for a sheet, with 30 rows") || len(r.Summary.Tables) != 3 {
		t.Errorf("the summary has %v and %v", w, r.Summary.Tables)
	}
	// Both remedies lead to every row.
	if w := r.Summary.Warnings; len(w) == 0 || !strings.HasSuffix(w[0].Message, "Read "+outdir.Decisions+", or add csv to `tables`.") {
		t.Errorf("the warnings are %v", w)
	}
	succeed(t, withParquet(filepath.Join(folder, outdir.Decisions), func(f *parquetfile.File) error {
		if lines := strings.Count(content(t, folder, "decisions.csv"), "\n"); f.Rows != 30 || lines != 31 {
			t.Errorf("the table has %d rows, and its CSV file %d lines", f.Rows, lines)
		}
		return nil
	}))
}

func TestCopiesHaveEveryDigitAndShowDoublesAsSuch(t *testing.T) {
	for want, value := range map[string]float64{
		"1.0": 1, "0.0": math.Copysign(0, -1), "-250000000.0": -2.5e8, "0.9999999999999999": math.Nextafter(1, 0),
		"69.99999999999999": math.Nextafter(70, 0), "1e-05": 1e-5, "1e+15": 1e15, "-inf": math.Inf(-1), "NaN": math.NaN(),
	} {
		var sheet strings.Builder
		c, out := cell.Cell{Kind: cell.Real, Real: value}, bufio.NewWriter(&sheet)
		writeCell(out, "A1", c)
		succeed(t, out.Flush())
		if field(c) != want || !strings.Contains(sheet.String(), ">"+want+"<") {
			t.Errorf("got %s and %s, want %s", field(c), &sheet, want)
		}
	}
	if got := sheetText("a<b_x0041_\x01"); got != "a&lt;b_x005F_x0041_\uFFFD" {
		t.Errorf("the name is written as %q", got)
	}
}
