//go:build mpi

package mpi

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/io/results"
)

func TestMPICHBesideOpenMPI(t *testing.T) {
	if _, err := exec.LookPath("mpicc.mpich"); err != nil {
		t.Skip("MPICH is not installed")
	}
	program := filepath.Join(t.TempDir(), "phedge")
	build := exec.CommandContext(t.Context(), "go", "build", "-tags", "mpi", "-o", program, "../../../cmd/phedge")
	build.Env = append(os.Environ(), "CC=mpicc.mpich")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	proves(t, launch(t, 0, "env", "UCX_TLS=self,sm", "mpiexec.mpich", "-np", "2", program, "run", shop, "--json").wait().summary(0), 45)
}

// Only the last rank's nodes have late data or a blank, yet all must see one problem.
func TestRanksAgreeOnLateDataAndWarnings(t *testing.T) {
	const model = "min\n a + %v b + 9 c\nst\n need: a + b + c >= %d\n least: b >= %d\nbounds\n a <= 2\nend\n"
	const stages = "stages: [[a], [b], [c]]\ntables: [csv]\nrisk: {level: 0.5, weight: 0.5}\n"
	files := map[string]string{
		"model.lp":    fmt.Sprintf(model, 2, 5, 0),
		"table.yaml":  stages + "model: model.lp\nscenarios:\n  file: tree.csv\n  bind: [{column: need, rhs: need}, {column: price, cost: b}, {column: least, rhs: least}]\n",
		"folder.yaml": stages + "scenarios: {models: s*.lp}\n",
		"tree.csv":    "node,parent,probability,need,price,least\nroot,,1,,,\n",
	}
	const branches = 16
	for k := range 2 * branches {
		price, least, need := 2, 1, fmt.Sprint(3+k)
		if k == 2*branches-1 {
			price, least, need = 5, 4, ""
		}
		if k%2 == 0 {
			files["tree.csv"] += fmt.Sprintf("n%d,root,%v,,,\n", k/2, 1.0/branches)
		}
		files["tree.csv"] += fmt.Sprintf("s%d,n%d,0.5,%s,%d,%d\n", k, k/2, need, price, least)
		files[fmt.Sprintf("s%d.lp", k)] = fmt.Sprintf(model, 2+k/2, 3+k, least)
	}
	files["s31.lp"] = strings.Replace(fmt.Sprintf(model, 17, 34, 1), "a <= 2", "a <= 1", 1)
	folder := t.TempDir()
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	for name, warnings := range map[string]int{"table.yaml": 2, "folder.yaml": 1} {
		config, out := filepath.Join(folder, name), t.TempDir()
		alone := launch(t, 0, phedge(t, ""), "run", config, "--json", "--method", "extensive", "--output", t.TempDir()).wait().summary(0)
		s := launch(t, 3, phedge(t, "mpi"), "run", config, "--json", "--output", out).wait().summary(0)
		proves(t, s, *alone.Objective)
		byCode := func(a, b results.Warning) int { return strings.Compare(a.Code, b.Code) }
		if slices.SortFunc(s.Warnings, byCode); len(s.Warnings) != warnings || !slices.Equal(s.Warnings, slices.SortedFunc(slices.Values(alone.Warnings), byCode)) {
			t.Errorf("%s: three ranks warn %v, and one %v", name, s.Warnings, alone.Warnings)
		}
		if e := launch(t, 0, phedge(t, ""), "verify", config, "--results", out).wait(); e.code != 0 {
			t.Errorf("%s: %s%s", name, e.stdout, e.stderr)
		}
		launch(t, 3, phedge(t, "mpi"), "run", config, "--strict").wait().refusal(2, "late_data")
	}
}

// Every rank must build the same tree, though they share the trials, the evaluation and the replications.
func TestRanksAgreeOnABuiltTree(t *testing.T) {
	files := map[string]string{
		"model.lp":   "min\n a + 2 b + 9 c\nst\n early: a + b >= 0\n late: a + b + c >= 0\nbounds\n b <= 9\nend\n",
		"years.csv":  "year,early,late\n",
		"fan.yaml":   "stages: [[a], [b, c]]\nsample: {count: 150}\nreduce: {count: 3}\nconfidence: {replications: 4}\n",
		"paths.yaml": "stages: [[a], [b], [c]]\nreduce: {count: 4}\n",
	}
	for k := range 60 {
		files["years.csv"] += fmt.Sprintf("%d,%d,%d\n", k, k*k%61, 7*k%67)
	}
	const table = "model: model.lp\nscenarios: {file: years.csv, independent: %t, bind: [{column: early, rhs: early}, {column: late, rhs: late}]}\n"
	files["independent.yaml"] = files["paths.yaml"] + fmt.Sprintf(table, true)
	files["fan.yaml"] += fmt.Sprintf(table, false)
	files["paths.yaml"] += fmt.Sprintf(table, false)
	folder := t.TempDir()
	for name, text := range files {
		must(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o666))
	}
	for _, name := range []string{"fan.yaml", "paths.yaml", "independent.yaml"} {
		config, out := filepath.Join(folder, name), t.TempDir()
		alone := launch(t, 0, phedge(t, ""), "run", config, "--json").wait().summary(0)
		s := launch(t, 3, phedge(t, "mpi"), "run", config, "--json", "--output", out).wait().summary(0)
		if proves(t, s, *alone.Objective); s.Reduction.Distance != alone.Reduction.Distance {
			t.Errorf("%s: three ranks reduce to %+v, and one to %+v", name, s.Reduction, alone.Reduction)
		}
		if c := s.Confidence; c != nil && math.Abs(*c.Lower / *alone.Confidence.Lower - 1) > 1e-3 {
			t.Errorf("%s: three ranks have the lower limit %v, and one %v", name, *c.Lower, *alone.Confidence.Lower)
		}
		if e := launch(t, 0, phedge(t, ""), "verify", config, "--results", out).wait(); e.code != 0 {
			t.Errorf("%s: %s%s", name, e.stdout, e.stderr)
		}
	}
}
