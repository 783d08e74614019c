package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/python"
)

// manyOrders writes a problem whose first 3000 decisions have the probability 1, and
// returns its config. Its demands take 17 digits, and its names need quoting.
func manyOrders(t *testing.T) string {
	orders := make([]string, 3000)
	for k := range orders {
		orders[k] = fmt.Sprintf("%d order%d", k+1, k)
	}
	folder := t.TempDir()
	for name, text := range map[string]string{
		"model.lp":    "Minimize\n cost: " + strings.Join(orders, "\n + ") + " + 3 rush\nSubject To\n demand: order0 + rush >= 100\nEnd\n",
		"demand.csv":  "scenario,units\n\"dry, \"\"very\"\"\",0.000012345678901234567\nété <&>,9.5\nusual,10\nwet,123456789.12345679\n",
		"config.yaml": "model: model.lp\nstages: [[\"order*\"], [rush]]\nscenarios: {file: demand.csv, bind: [{column: units, rhs: demand}]}\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(folder, "config.yaml")
}

func TestOtherToolsReadEveryResultTable(t *testing.T) {
	interpreter := python.Need(t, "polars", "duckdb", "openpyxl")
	orders, args := manyOrders(t), []string{filepath.Join("testdata", "sheets", "read_results.py")}
	for _, run := range [][]string{
		{orders},
		{orders, "--set", "risk.level=0.5", "--set", "risk.weight=0.5", "--set", "reduce.count=3"},
		{filepath.Join("..", "..", "configs", "plants", "config.yaml")},
	} {
		folder := t.TempDir()
		phedge(t, append([]string{"run", "--output", folder, "--set", "tables=csv,xlsx"}, run...)...)
		args = append(args, folder)
	}
	compared := strings.Fields(python.Run(t, interpreter, args...))
	for _, table := range []string{"decisions", "prices", "costs", "history", "reduction"} {
		if !slices.Contains(compared, table) {
			t.Errorf("%s is not among the tables compared: %v", table, compared)
		}
	}
}
