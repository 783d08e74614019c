package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/python"
)

const orderConfig = `model: %q
stages: [[order], [rush]]
scenarios: {file: %q, columns: {scenario: year}, bind: [{column: units, rhs: demand}]}
`

// checkTables runs every table in a folder. Each has the demands 80, 120, 95 and 140, for
// which it is best to order 120 at a cost of 135, and its name begins with what must become of it.
func checkTables(t *testing.T, folder string, least int) {
	tables, _ := filepath.Glob(filepath.Join(folder, "*_*"))
	if len(tables) < least {
		t.Fatalf("%s has only the tables %v", folder, tables)
	}
	model, err := filepath.Abs(filepath.Join("testdata", "sheets", "model.lp"))
	if err != nil {
		t.Fatal(err)
	}
	for _, table := range tables {
		t.Run(filepath.Base(table), func(t *testing.T) {
			fate, _, _ := strings.Cut(filepath.Base(table), "_")
			config := filepath.Join(t.TempDir(), "config.yaml")
			if err := os.WriteFile(config, fmt.Appendf(nil, orderConfig, model, table), 0o600); err != nil {
				t.Fatal(err)
			}
			if fate == "read" {
				proves(t, 135, config, "--strict")
				return
			}
			want := map[string]string{"total": "looks like a spreadsheet's total", "formula": "was never calculated"}[fate]
			said, err := exec.CommandContext(t.Context(), "phedge", "check", config).CombinedOutput()
			if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 2 || !strings.Contains(string(said), want) {
				t.Errorf("got %v and %.300s, want %q", err, said, want)
			}
		})
	}
}

func TestSavedWorkbooks(t *testing.T) {
	here, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	checkTables(t, filepath.Join(here, "testdata", "sheets", "saved"), 8)
}

func TestTablesThatPythonWrites(t *testing.T) {
	interpreter, folder := python.Need(t, "xlsxwriter", "openpyxl", "pandas", "polars"), t.TempDir()
	python.Run(t, interpreter, filepath.Join("testdata", "sheets", "write_tables.py"), folder)
	checkTables(t, folder, 30)
}
