package table_test

import (
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
	"github.com/phedge/phedge/scenario"
)

func checkRoundTrip(t *testing.T, want *scenario.Problem) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scenarios.parquet")
	if err := table.Write(path, want); err != nil {
		t.Fatal(err)
	}
	got, err := table.Read(t.Context(), want.Model, want.Stages, nil, table.Source{File: path, Expected: want.Expected, Warn: func(m string) { t.Error(m) }})
	if err != nil {
		t.Fatal(err)
	}
	checkEquivalent(t, got, want)
	for n := range want.Tree.Nodes() {
		if got.Tree.Name(n) != want.Tree.Name(n) {
			t.Fatalf("node %d is named %q, want %q", n, got.Tree.Name(n), want.Tree.Name(n))
		}
	}
}

// checkEquivalent allows for rounding in the probabilities, and for another order of the places.
func checkEquivalent(t *testing.T, got, want *scenario.Problem) {
	t.Helper()
	if got.Tree.Nodes() != want.Tree.Nodes() || !slices.Equal(got.Layout().RowStages, want.Layout().RowStages) {
		t.Fatalf("got %d nodes and the row stages %v, want %d and %v", got.Tree.Nodes(), got.Layout().RowStages, want.Tree.Nodes(), want.Layout().RowStages)
	}
	for n := range want.Tree.Nodes() {
		if got.Tree.Parent(n) != want.Tree.Parent(n) ||
			!near(got.Tree.Conditional(n), want.Tree.Conditional(n)) || !maps.Equal(changesOf(got, n), changesOf(want, n)) {
			t.Fatalf("node %d differs:\ngot  %.500s\nwant %.500s", n, outline(got), outline(want))
		}
	}
}

type listed [][]scenario.Change

func (l listed) Changes(node int, buf []scenario.Change) []scenario.Change {
	return append(buf, l[node]...)
}

func TestRoundTripOfAwkwardProblems(t *testing.T) {
	m, stages := shop(1, 2)
	t.Run("one stage", func(t *testing.T) { checkRoundTrip(t, scenario.Deterministic(m)) })
	t.Run("late row, empty last stage, equal names, infinities, zeros and repeated changes", func(t *testing.T) {
		checkRoundTrip(t, &scenario.Problem{
			Model: m, Stages: stages, RowStages: []int{2, 0},
			Tree:   must(scenario.NewTree([]int32{-1, 0, 0, 1, 2, 2}, []float64{1, 1, 0, 1, 0.3, 0.7}, func(n int) string { return " same"[:n%2*5] })),
			Places: []scenario.Place{{Kind: scenario.RHS}, {Kind: scenario.Upper, Variable: 1}, {Kind: scenario.Lower, Variable: 1}, {Variable: 1}},
			Data: listed{
				nil, {{Place: 1, Value: math.Inf(1)}, {Place: 2, Value: math.Inf(-1)}}, nil,
				{{Place: 0, Value: 5}, {Place: 0, Value: 0}}, {{Place: 3, Value: 0.1}}, {{Place: 0, Value: math.Inf(-1)}},
			},
		})
	})
	t.Run("an expected row with late data", func(t *testing.T) {
		b := scenario.NewBuilder(m, stages)
		b.Expect(0)
		for k := range 12 {
			b.Set(b.Add(scenario.Root, "", 1.0/12), scenario.Place{Kind: scenario.RHS}, float64(k))
		}
		checkRoundTrip(t, must(b.Problem()))
	})
}

func TestWriteRefusesAmbiguousNamesAndKeepsTheOldFile(t *testing.T) {
	p, _, err := readText(t, "demand\n1\n2\n", demand, 1, 2)
	if err != nil {
		t.Fatal(err)
	}
	p.Model.Rows[0].Name = p.Model.Rows[1].Name
	path := save(t, t.TempDir(), "scenarios.parquet", "earlier")
	if err := table.Write(path, p); err == nil || !strings.Contains(err.Error(), "name of its own") {
		t.Errorf("got %v", err)
	}
	if left := must(os.ReadDir(filepath.Dir(path))); len(left) != 1 || trial.Text(t, path) != "earlier" {
		t.Errorf("the folder holds %v", left)
	}
}

func TestMetadataIsChecked(t *testing.T) {
	type node struct {
		Node, Parent, Kind string
		Probability, Value float64
	}
	for metadata, want := range map[string]string{
		`{"format":2}`:                           "format 2",
		`{"format":`:                             "garbled",
		`{"format":1,"row_stages":{"need_1":7}}`: "garbled",
	} {
		path := saveParquet(t, t.TempDir(), "t.parquet", []node{{Node: "r"}}, parquet.KeyValueMetadata("phedge.scenarios", metadata))
		_, _, err := readShop(t, table.Source{File: path}, 1, 2)
		trial.CheckFault(t, err, want)
	}
}

func saveParquet[T any](t testing.TB, folder, name string, rows []T, options ...parquet.WriterOption) string {
	t.Helper()
	path := save(t, folder, name, "")
	if err := parquet.WriteFile(path, rows, options...); err != nil {
		t.Fatal(err)
	}
	return path
}
