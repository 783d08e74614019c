package verify_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/output"
	"github.com/phedge/phedge/internal/app/verify"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/lp"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// line is a row of any result table. It holds a decision or a price, not both.
type line struct {
	Node        *string  `parquet:"node"`
	Stage       *int64   `parquet:"stage"`
	Probability *float64 `parquet:"probability"`
	Block       *int64   `parquet:"block"`
	Variable    string   `parquet:"variable"`
	Value       float64  `parquet:"value"`
	Row         string   `parquet:"row"`
	Price       float64  `parquet:"price"`
	Scenario    string   `parquet:"scenario"`
	Cost        float64  `parquet:"cost"`
	TailWeight  *float64 `parquet:"tail_weight"`
}

// run is a result in memory, where a test can change it.
type run struct {
	problem                            verify.Problem
	summary                            results.Summary
	decisions, prices, costs, tangents []line
}

var tolerances = verify.Tolerances{Relative: 1e-4, Absolute: 1e-6}

func solveWhole(t *testing.T, p *scenario.Problem) *decomposition.TreeResult {
	return must(decomposition.SolveTree(t.Context(), p, decomposition.Settings{Method: decomposition.Extensive, Workers: 1}))
}

// solved returns what a run of the extensive form writes, or nil if there is no optimum.
func solved(t *testing.T, p *scenario.Problem) *run {
	result := solveWhole(t, p)
	if result.Status != splitting.Optimal {
		return nil
	}
	return written(t, p, result)
}

func written(t *testing.T, p *scenario.Problem, result *decomposition.TreeResult) *run {
	dir := t.TempDir()
	folder := must(outdir.Open(dir, parallel.Alone{}))
	if err := errors.Join(output.Tree("any", p, result).Write(folder), folder.Close()); err != nil {
		t.Fatal(err)
	}
	r := &run{problem: verify.Problem{Problem: p}, summary: *must(verify.Read(dir))}
	for name, table := range r.tables() {
		if _, err := os.Stat(filepath.Join(dir, name)); err == nil {
			*table = must(parquet.ReadFile[line](filepath.Join(dir, name)))
		}
	}
	return r
}

func (r *run) tables() map[string]*[]line {
	return map[string]*[]line{outdir.Decisions: &r.decisions, outdir.Prices: &r.prices, outdir.Costs: &r.costs, outdir.Tangents: &r.tangents}
}

// clone shares the pointers in the lines and the summary, so a test must replace them.
func (r *run) clone() *run {
	c := *r
	for _, table := range c.tables() {
		*table = append((*table)[:0:0], *table...)
	}
	return &c
}

func (r *run) write(t *testing.T) string {
	dir := t.TempDir()
	for name, table := range r.tables() {
		if *table == nil {
			continue
		}
		if err := parquet.WriteFile(filepath.Join(dir, name), *table, parquet.PageBufferSize(4096), parquet.WriteBufferSize(0)); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func (r *run) check(t *testing.T) *verify.Report {
	return must(verify.Check(r.problem, &r.summary, r.write(t), tolerances))
}

func (r *run) passes(t *testing.T) *verify.Report {
	t.Helper()
	report := r.check(t)
	if !report.Verified {
		t.Fatalf("%+v", report.Failures)
	}
	return report
}

// fails demands a failure whose claim and message, joined by a colon, hold the text.
func (r *run) fails(t *testing.T, text string) *verify.Report {
	t.Helper()
	report := r.check(t)
	for _, f := range report.Failures {
		if !report.Verified && strings.Contains(string(f.Claim)+": "+f.Message, text) {
			return report
		}
	}
	t.Errorf("want %q, got %+v", text, report.Failures)
	return report
}

func equal(t *testing.T, got *float64, want float64) {
	t.Helper()
	if got == nil {
		t.Errorf("got nothing, want %v", want)
	} else if !(math.Abs(*got-want) <= 1e-7*(1+math.Abs(want))) {
		t.Errorf("got %v, want %v", *got, want)
	}
}

func parse(t *testing.T, text string) *model.Model {
	path := filepath.Join(t.TempDir(), "model.lp")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return must(lp.ReadFile(path))
}

// shop stocks at 1, or buys late at 3, for demands of 10, 20 and so on. With the
// probabilities 0.5, 0.3 and 0.2 it stocks 20, at a mean cost of 26.
func shop(t *testing.T, names []string, probabilities ...float64) *scenario.Problem {
	m := parse(t, "min\n stock + 3 late\nst\n room: stock <= 100\n demand: stock + late >= 0\nend\n")
	parents := append([]int32{-1}, make([]int32, len(names))...)
	tree := must(scenario.NewTree(parents, append([]float64{1}, probabilities...), func(n int) string { return append([]string{"root"}, names...)[n] }))
	return &scenario.Problem{Model: m, Tree: tree, Stages: []int{0, 1}, Places: []scenario.Place{{Kind: scenario.RHS, Row: 1}}, Data: demands{}}
}

type demands struct{}

func (demands) Changes(node int, buf []scenario.Change) []scenario.Change {
	return append(buf, scenario.Change{Value: 10 * float64(node)})
}

func usualShop(t *testing.T) *scenario.Problem {
	return shop(t, []string{"low", "mid", "high"}, 0.5, 0.3, 0.2)
}
