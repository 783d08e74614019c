package table_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/limits"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/table"
)

func TestTypesOfOtherWriters(t *testing.T) {
	const duckDB = "date micros millis nanos zoned u16 u32 u64 huge / single decimal32 decimal64 decimal128 text struct.demand"
	for file, columns := range map[string]string{"duckdb": duckDB, "duckdb-v2": duckDB, "polars": "date micros nanos u64 / single decimal128"} {
		read := func(columns table.Columns, value string) error {
			p, warnings, err := readShop(t, table.Source{
				File: filepath.Join("testdata", file+".parquet"), Columns: columns, Bind: []table.Binding{{Column: value, RHS: "need_{stage}"}},
			}, 2030, 2035)
			if err == nil {
				checkOutline(t, p, err, "root<-1 1 [10], high<0 0.25 [-1234.5], low<0 0.25 [], mid<0 0.5 [2.4]"+warnings)
			}
			return err
		}
		stages, values, _ := strings.Cut(columns, "/")
		for stage := range strings.FieldsSeq(stages) {
			if err := read(table.Columns{Scenario: "category", Stage: stage}, "demand"); err != nil {
				t.Error(err)
			}
		}
		for value := range strings.FieldsSeq(values) {
			if err := read(table.Columns{}, value); err != nil {
				t.Error(err)
			}
		}
		trial.CheckFault(t, read(table.Columns{}, "list"), `column "list"`, "lists")
	}
}

type sale struct {
	Scenario int32   `parquet:"scenario"`
	Index    int64   `parquet:"__index_level_0__"`
	Demand   float64 `parquet:"demand"`
}

func TestFoldersAndGlobs(t *testing.T) {
	root := filepath.Join(t.TempDir(), "runs [new]")
	folder := filepath.Join(root, "table")
	saveParquet(t, folder, "stage=1/part-0.snappy.parquet", []sale{{1, 0, 5}, {2, 1, 5}})
	saveParquet(t, folder, "stage=2/note=a%2Fb/000000_0", []sale{{2, 0, 7}})
	saveParquet(t, folder, "stage=2/note=__HIVE_DEFAULT_PARTITION__/part-1.parquet", []sale{{1, 0, 6}})
	saveParquet(t, folder, "stage=2/part-2.parquet", []sale{})
	for _, litter := range []string{"_SUCCESS", "_metadata", ".part-0.parquet.crc", "stage=1/part-0.crc", "_temporary/0/part-9.parquet", "README.md"} {
		save(t, folder, litter, "litter")
	}
	save(t, root, "text/stage=1/a.csv", "demand;scenario\n5,0;1\n5;2\n")
	save(t, root, "text/stage=2/b.csv", "scenario,demand\n1,6.0\n2,7\n")
	for _, file := range []string{"table", "table/stage=*", "table/**/[p0]*[t0]", "text", "text/*/*.csv"} {
		p, warnings, err := readShop(t, table.Source{File: filepath.Join(root, file), Bind: demand}, 1, 2)
		checkOutline(t, p, err, "root<-1 1 [5], 1<0 0.5 [6], 2<0 0.5 [7]"+warnings)
	}
}

func TestRemediesForTextBesideParquet(t *testing.T) {
	folder := t.TempDir()
	saveParquet(t, folder, "stage=2/a.parquet", []sale{{1, 0, 6}})
	save(t, folder, "stage=2/_SUCCESS", "litter")
	text := save(t, folder, "stage=2/b.csv", "scenario,demand\n2,7\n")
	_, warnings, err := readShop(t, table.Source{File: folder, Bind: demand}, 1, 2)
	advice := regexp.MustCompile("Move them away or, .* with `(.*)`").FindStringSubmatch(warnings)
	if err != nil || advice == nil {
		t.Fatalf("got %v and %q", err, warnings)
	}
	p, warnings, err := readShop(t, table.Source{File: folder + advice[1], Bind: demand}, 1, 2)
	checkOutline(t, p, err, "root<-1 1 [], 1<0 0.5 [6], 2<0 0.5 [7]"+warnings)
	if err := os.Remove(text); err != nil {
		t.Fatal(err)
	}
	p, warnings, err = readShop(t, table.Source{File: folder, Bind: demand}, 1, 2)
	checkOutline(t, p, err, "root<-1 1 [], 1<0 1 [6]"+warnings)
}

func TestBadFiles(t *testing.T) {
	root := t.TempDir()
	whole := trial.Text(t, saveParquet(t, root, "nan.parquet", []sale{{1, 0, 5}, {2, 0, math.NaN()}}))
	save(t, root, "cut.parquet", whole[:len(whole)/2])
	save(t, root, "text.parquet", "demand\n1\n")
	save(t, root, "none/_SUCCESS", "")
	save(t, root, "delta/_delta_log/0.json", "{}")
	save(t, root, "unfinished/a.parquet", whole)
	save(t, root, "unfinished/b.parquet", "")
	save(t, root, "uneven/a.csv", "scenario,demand\n1,1\n")
	save(t, root, "uneven/b.csv", "scenario,demand,probability\n2,1,1\n")
	save(t, root, "long.csv", "demand\n"+strings.Repeat("1", limits.LineBytes+1))
	for file, want := range map[string]string{
		"nan.parquet": `row 2: column "demand" holds NaN`, "cut.parquet": "truncated", "text.parquet": "not Parquet", "nam.parquet": `no such file`,
		"none": "no Parquet or CSV file", "*.pq": "no Parquet or CSV file", "[": "valid glob", "delta": "Delta table",
		"unfinished": "b.parquet: the file is empty", "uneven": `a.csv: there is no column "probability"`, "long.csv": "limit of 64 MiB",
	} {
		_, _, err := readShop(t, table.Source{File: filepath.Join(root, file), Bind: demand}, 1, 2)
		trial.CheckFault(t, err, want)
	}
}

func TestATableThatChangesIsNotRead(t *testing.T) {
	path := save(t, t.TempDir(), "t.csv", lines(fanHead+"a,0.99,1"))
	m, stages := shop(1, 2)
	// The warning comes between the passes.
	_, err := table.Read(t.Context(), m, stages, nil, table.Source{File: path, Bind: demand, Warn: func(string) {
		if err := os.WriteFile(path, []byte(lines(fanHead+"a,0.99,25")), 0o600); err != nil {
			t.Error(err)
		}
	}})
	if err == nil || !strings.Contains(err.Error(), "changed while it was read") {
		t.Errorf("got %v", err)
	}
}
