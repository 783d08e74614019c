package output

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// lines returns a table's rows as sorted JSON.
func lines[Row any](t *testing.T, folder, name string) []string {
	var all []string
	for _, row := range read[Row](t, folder, name) {
		line, err := json.Marshal(row)
		succeed(t, err)
		all = append(all, string(line))
	}
	slices.Sort(all)
	return all
}

func contains(t *testing.T, table []string, length int, want ...string) {
	t.Helper()
	if len(table) != length || len(slices.Compact(slices.Clone(table))) != length {
		t.Errorf("got %d rows, want %d different ones", len(table), length)
	}
	for _, line := range want {
		if !slices.Contains(table, line) {
			t.Errorf("%s is missing from a table that starts %v", line, table[:min(3, len(table))])
		}
	}
}

func TestTreeFilesOnAnyNumberOfProcesses(t *testing.T) {
	p := ladder(t, "x", 4, 2, 2)
	var page string
	for _, size := range []int{1, 2, 3, 11} {
		folder := writeFormula(t, p, "ladder", size)
		contains(t, lines[decisionRow](t, folder, outdir.Decisions), 2*15,
			`{"Node":"x0","Stage":0,"Probability":1,"Variable":"x(b,0)","Value":0.5}`,
			`{"Node":"x14","Stage":3,"Probability":0.125,"Variable":"x(a,3)","Value":14.25}`)
		contains(t, lines[priceRow](t, folder, outdir.Prices), 15+1,
			`{"Node":null,"Stage":null,"Probability":null,"Row":"x budget","Price":-7}`,
			`{"Node":"x0","Stage":0,"Probability":1,"Row":"x need 0","Price":-0.5}`,
			`{"Node":"x6","Stage":2,"Probability":0.25,"Row":"x need 2","Price":5.5}`)
		contains(t, lines[costRow](t, folder, outdir.Costs), 8, `{"Scenario":"x7","Probability":0.125,"Cost":107,"TailWeight":null}`)
		if size == 1 {
			page = content(t, folder, outdir.Report)
		}
		if content(t, folder, outdir.Report) != page || !strings.Contains(page, "x(a,t)") {
			t.Errorf("the report of %d processes differs, or lacks a series", size)
		}
		if last := read[historyRow](t, folder, outdir.History)[1999]; last.Iteration != 2000 || *last.LowerBound != 0.9995 || last.UpperBound != nil || last.DualResidual != nil {
			t.Errorf("the history ends with %+v", last)
		}
		tables, _ := filepath.Glob(filepath.Join(folder, "*.parquet"))
		for _, table := range tables {
			raw := strings.NewReader(content(t, table, ""))
			file, err := parquet.OpenFile(raw, raw.Size())
			succeed(t, err)
			if version, _ := file.Lookup(formatKey); version != "1" {
				t.Errorf("%s has the format %q", table, version)
			}
		}
	}
}

func TestSolvedThenInfeasible(t *testing.T) {
	for _, size := range []int{1, 3} {
		p := ladder(t, "x", 3, 1, 2)
		folder := solveInto(t, t.TempDir(), p, size)
		s, err := results.Read(folder)
		succeed(t, err)
		total := 0.0
		for _, row := range read[decisionRow](t, folder, outdir.Decisions) {
			total += row.Probability * row.Value
		}
		if math.Abs(*s.Objective-3)+math.Abs(total-3)+math.Abs(*s.CVaR-3)+math.Abs(s.FirstStage["x(a,0)"]-1) > 1e-3 || *s.Scenarios != 4 || !s.Certified {
			t.Errorf("the decisions cost %v, and the summary is %s", total, content(t, folder, outdir.Summary))
		}

		p.Model.Variables[2].Upper = 0.5
		solveInto(t, folder, p, size)
		var fields map[string]json.RawMessage
		succeed(t, json.Unmarshal([]byte(content(t, folder, outdir.Summary)), &fields))
		for _, name := range strings.Fields("objective lower_bound upper_bound gap max_violation first_stage evpi vss cvar blocks") {
			if string(fields[name]) != "null" {
				t.Errorf("%s is %q, want null", name, fields[name])
			}
		}
		if entries, _ := os.ReadDir(folder); len(entries) != 4 || entries[0].Name() != outdir.EarlierPlan || !strings.Contains(content(t, folder, outdir.Report), "is infeasible") {
			t.Errorf("the folder has %v", entries)
		}
	}
}

func TestOneStageOnSeveralProcesses(t *testing.T) {
	folder := solveInto(t, t.TempDir(), scenario.Deterministic(ladder(t, "x\xff", 2, 1, 1).Model), 3)
	contains(t, lines[decisionRow](t, folder, outdir.Decisions), 2, `{"Node":"root","Stage":1,"Probability":1,"Variable":"x`+"\uFFFD"+`(a,1)","Value":1}`)
}

func TestBlockFilesOnAnyNumberOfProcesses(t *testing.T) {
	p := ladder(t, "x", 30, 2, 1)
	partition, err := decomposition.Split(p.Model, p.Expected)
	succeed(t, err)
	var page string
	for _, size := range []int{1, 4} {
		folder := writing(t, t.TempDir(), size, func(folder *outdir.Folder) error {
			r := &decomposition.BlockResult{Summary: madeUp, Prices: []float64{-7}, Blocks: make([]*decomposition.BlockSolution, 30)}
			for b := folder.Cluster.Rank(); b < len(r.Blocks); b += size {
				v := float64(b % 17)
				r.Blocks[b] = &decomposition.BlockSolution{X: []float64{v, -v / 2}, Objective: v / 2, RowPrices: []float64{v + 1}}
			}
			return Blocks("sala", p.Model, partition, r).Write(folder)
		})
		contains(t, lines[blockDecisionRow](t, folder, outdir.Decisions), 60, `{"Block":30,"Variable":"x(b,29)","Value":-6}`)
		contains(t, lines[blockPriceRow](t, folder, outdir.Prices), 31, `{"Block":null,"Row":"x budget","Price":-7}`, `{"Block":1,"Row":"x need 0","Price":1}`)
		if size == 1 {
			page = content(t, folder, outdir.Report)
		}
		if content(t, folder, outdir.Report) != page || !strings.Contains(page, "x(a,16)") {
			t.Errorf("the report of %d processes differs, or lacks the largest decision", size)
		}
	}
}

func TestCostsOfAnEvaluation(t *testing.T) {
	folder := t.TempDir()
	succeed(t, outdir.WriteFile(filepath.Join(folder, "out.parquet"), func(w io.Writer) error {
		return WriteCosts(w, ladder(t, "x", 2, 1, 2).Tree, []float64{4, math.NaN()})
	}))
	contains(t, lines[costRow](t, folder, "out.parquet"), 2, `{"Scenario":"x1","Probability":0.5,"Cost":4,"TailWeight":null}`, `{"Scenario":"x2","Probability":0.5,"Cost":null,"TailWeight":null}`)
}

func TestReportStaysSmall(t *testing.T) {
	for _, shape := range [][3]int{{2, 2, 20_000}, {300, 26, 1}, {10, 26, 2}} {
		p := ladder(t, strings.Repeat("<", 300), shape[0], shape[1], shape[2])
		page := content(t, writeFormula(t, p, "large", 1), outdir.Report)
		if len(page) > 250_000 || strings.Contains(page, "NaN") || strings.Contains(page, "Inf") || strings.Contains(page, "ZgotmplZ") {
			t.Errorf("the report on %v has %d bytes, or a number that is none", shape, len(page))
		}
	}
}

// BenchmarkWrite's larger case has a million scenarios and 12 million decisions.
func BenchmarkWrite(b *testing.B) {
	for _, c := range [][2]int{{3, 1}, {1_000_000, 1}, {1_000_000, 4}} {
		b.Run(fmt.Sprintf("scenarios=%d/processes=%d", c[0], c[1]), func(b *testing.B) {
			p := ladder(b, "x", 2, 12, c[0])
			for b.Loop() {
				b.ReportMetric(float64(len(content(b, writeFormula(b, p, "large", c[1]), outdir.Report))), "report-bytes")
			}
		})
	}
}
