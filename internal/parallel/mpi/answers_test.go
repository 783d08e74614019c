//go:build mpi

package mpi

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"

	"github.com/phedge/phedge/io/results"
)

// known returns the optima that a folder of the corpus lists, by config.
func known(t *testing.T, folder string) map[string]float64 {
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	table, err := os.ReadFile(filepath.Join(root, folder, "expected.tsv"))
	must(t, err)
	optima := map[string]float64{}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		cells := strings.Fields(line)
		optima[filepath.Join(root, folder, cells[0])], err = strconv.ParseFloat(cells[1], 64)
		must(t, err)
	}
	return optima
}

// example returns a copy of a config, and of the files beside it, with more keys.
func example(t *testing.T, config, keys string) string {
	dir := t.TempDir()
	text, err := os.ReadFile(config)
	must(t, err)
	must(t, os.CopyFS(dir, os.DirFS(filepath.Dir(config))))
	config = filepath.Join(dir, "more.yaml")
	must(t, os.WriteFile(config, fmt.Appendf(text, "\n%s\n", keys), 0o666))
	return config
}

const (
	storage = "../../../configs/storage/config.yaml"
	plants  = "../../../configs/plants/config.yaml"
	shop    = "../../../cmd/phedge/testdata/shop/shop.yaml"
)

// proves checks a summary against an optimum that is known to eight digits.
func proves(t *testing.T, s *results.Summary, optimum float64) {
	t.Helper()
	if !s.Certified {
		t.Fatalf("not certified: %+v", s)
	}
	size := math.Abs(optimum)
	if math.Abs(*s.Objective-optimum) > 1e-4*size || *s.LowerBound > optimum+1e-7*size || *s.UpperBound < optimum-1e-7*size || *s.MaxViolation > 1e-6 {
		t.Errorf("%v in [%v, %v] with violation %g, want %v", *s.Objective, *s.LowerBound, *s.UpperBound, *s.MaxViolation, optimum)
	}
}

// exact returns the optimum of the extensive form.
func exact(t *testing.T, config string) float64 {
	return *launch(t, 0, phedge(t, ""), "run", config, "--json", "--method", "extensive").wait().summary(0).Objective
}

// keysOf returns the sorted rows of a result table, without their figures.
func keysOf(t *testing.T, path string) []string {
	file, err := os.Open(path)
	must(t, err)
	defer func() { must(t, file.Close()) }()
	reader := parquet.NewReader(file)
	keys := make([]string, reader.NumRows())
	for k := range keys {
		row := make([]parquet.Row, 1)
		if n, err := reader.ReadRows(row); n != 1 {
			t.Fatal(err)
		}
		keys[k] = fmt.Sprint(slices.DeleteFunc(row[0], func(v parquet.Value) bool { return v.Kind() == parquet.Double }))
	}
	slices.Sort(keys)
	return keys
}

// onRanks checks that each number of ranks proves the optimum, and writes the
// rows that one process does.
func onRanks(t *testing.T, config string, optimum float64, ranks []int, flags ...string) {
	run := func(t *testing.T, ranks int, tags string) string {
		out := t.TempDir()
		command := append([]string{phedge(t, tags), "run", config, "--json", "--output", out}, flags...)
		proves(t, launch(t, ranks, command...).wait().summary(0), optimum)
		return out
	}
	name := filepath.Base(filepath.Dir(config)) + "-" + filepath.Base(config) + strings.Join(flags, "-")
	t.Run(name, func(t *testing.T) {
		t.Parallel()
		alone := run(t, 0, "")
		for _, n := range ranks {
			t.Run(strconv.Itoa(n), func(t *testing.T) {
				out := run(t, n, "mpi")
				for _, table := range []string{"decisions.parquet", "prices.parquet"} {
					if got, want := keysOf(t, filepath.Join(out, table)), keysOf(t, filepath.Join(alone, table)); !slices.Equal(got, want) {
						t.Errorf("%s has other rows (%d) than one process writes (%d)", table, len(got), len(want))
					}
				}
			})
		}
	})
}

func TestCases(t *testing.T) {
	for config, optimum := range known(t, "cases") {
		ranks := []int{1, 2, 3}
		if strings.Contains(config, "farmer") {
			ranks = append(ranks, 5) // It has three scenarios.
		}
		onRanks(t, config, optimum, ranks)
	}
}

func TestIntegerTree(t *testing.T) {
	onRanks(t, "../../../configs/warehouses/config.yaml", 18668.471, []int{3}, "--tolerance", "1e-6")
}

func TestMultistageSMPS(t *testing.T) {
	for config, optimum := range known(t, "data/smps") {
		switch strings.TrimSuffix(filepath.Base(config), ".yaml") {
		case "lands3stage-blocks":
			onRanks(t, config, optimum, []int{2, 4}) // It has three scenarios.
		case "lands3stage-dep", "pltexpA3_6", "sgpf3y3", "wati-10-16":
			onRanks(t, config, optimum, []int{1, 2, 3})
		}
	}
}

func TestMethods(t *testing.T) {
	tree, blocks := exact(t, storage), exact(t, plants)
	for _, method := range []string{"sala", "ada"} {
		onRanks(t, storage, tree, []int{3}, "--method", method)
		onRanks(t, plants, blocks, []int{3}, "--method", method)
	}
	onRanks(t, plants, blocks, []int{2}, "--method", "cutting-plane")
	onRanks(t, plants, blocks, []int{2}, "--method", "extensive")
	onRanks(t, example(t, shop, "cuts: false"), 45, []int{2, 4})
	onRanks(t, example(t, shop, "cuts: false\nacceleration: halpern"), 45, []int{2})
	single := example(t, shop, "")
	must(t, os.WriteFile(single, []byte("model: shop.lp\n"), 0o666))
	onRanks(t, single, 57, []int{2})
	risky := example(t, storage, "risk: {level: 0.8, weight: 0.5}")
	onRanks(t, risky, exact(t, risky), []int{3})
}

func TestAnalysis(t *testing.T) {
	for _, base := range []string{shop, storage} {
		config := example(t, base, "analysis: [evpi, vss]\ntolerance: 1e-6")
		want := launch(t, 0, phedge(t, ""), "run", config, "--json").wait().summary(0)
		for _, ranks := range []int{2, 4} {
			got := launch(t, ranks, phedge(t, "mpi"), "run", config, "--json").wait().summary(0)
			if got.EVPI == nil || got.VSS == nil {
				t.Fatalf("%s on %d ranks: %v", base, ranks, got.Notes)
			}
			if max(math.Abs(*got.EVPI-*want.EVPI), math.Abs(*got.VSS-*want.VSS)) > 1e-5*math.Abs(*want.Objective) {
				t.Errorf("%s on %d ranks: EVPI %v and VSS %v, want %v and %v", base, ranks, *got.EVPI, *got.VSS, *want.EVPI, *want.VSS)
			}
		}
	}
}
