package output

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/io/results"
)

func TestCopiesKeepNamesAsTextAndTellOfLongTables(t *testing.T) {
	defer func(rows int64) { sheetRows = rows }(sheetRows)
	sheetRows = 20
	folder := writeFormula(t, ladder(t, "=1+é", 4, 2, 2), "", 1)
	r := &Results{Summary: new(results.Summary), Formats: []string{".csv", ".xlsx"}}
	succeed(t, r.writeCopies(folder, []string{outdir.Decisions, outdir.Costs}))

	if text := content(t, folder, "costs.csv"); !strings.HasPrefix(text, "\uFEFFscenario,probability,cost,tail_weight\n'=1+é7,0.125,107,\n") {
		t.Errorf("costs.csv is\n%s", text)
	}
	book, err := excelize.OpenFile(filepath.Join(folder, "costs.xlsx"))
	succeed(t, err)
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
}
