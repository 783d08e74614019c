package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/python"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/results"
)

func TestFoldersOfRealWriters(t *testing.T) {
	for _, library := range []string{"pyomo", "pulp", "linopy"} {
		t.Run(library, func(t *testing.T) {
			t.Parallel()
			root := t.TempDir()
			python.Run(t, python.Need(t, library, "highspy"), filepath.Join("testdata", "writers.py"), library, root)
			var written []struct {
				Config, Warning string
				Optimum         float64
			}
			if err := json.Unmarshal([]byte(trial.Text(t, filepath.Join(root, "written.json"))), &written); err != nil || len(written) == 0 {
				t.Fatal(err, written)
			}
			for _, w := range written {
				if got := codes(proves(t, w.Optimum, w.Config).Warnings); got != "" && got != w.Warning {
					t.Errorf("%s has the warnings %s", w.Config, got)
				}
			}
			if library != "pyomo" {
				return
			}
			// The remedy is what the other folders were written with.
			unnamed := files{"config.yaml": fmt.Sprintf("stages: [[x2], ['*']]\nscenarios: {models: %q}\n", filepath.Join(root, "unnamed"))}
			if said, ok := unnamed.attempt(t, "check", "--strict"); ok || !strings.Contains(said, "symbolic_solver_labels") {
				t.Errorf("made-up names give %s", said)
			}
		})
	}
}

// Version 0.2 left this checkpoint, of a problem in which the hedge is forced to zero.
func TestCheckpointOfAMisreadFolderIsNotResumed(t *testing.T) {
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(filepath.Join("testdata", "misread"))); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ flag, want string }{
		{"--max-iterations=1", "read these files as another problem: starting afresh"},
		{"--tolerance=1e-9", `(?s)resuming from the checkpoint.*Optimal.*objective +5000 `},
	} {
		run := exec.CommandContext(t.Context(), "phedge", "run", "config.yaml", "--output", "stopped", "--resume", c.flag)
		run.Dir = folder
		if said, _ := run.CombinedOutput(); !regexp.MustCompile(c.want).Match(said) {
			t.Errorf("%s: %s", c.flag, said)
		}
	}
}

// writing is how the files of a folder are written.
type writing struct {
	// omit leaves out variables without terms, number adds running numbers, and tree adds mpi-sppy's files.
	omit, number, tree bool
}

// hedges returns a random folder with 2 × 2 × … scenarios. Each stage has contracts, which are settled in the last.
func hedges(seed uint64, stages int, w writing) files {
	scenarios := 1 << (stages - 1)
	all := files{"config.yaml": "scenarios: {models: s}\n"}
	if !w.tree {
		all["config.yaml"] += "stage_pattern: '*({stage})'\n"
	}
	if seed%3 == 0 {
		all["config.yaml"] += "risk: {level: 0.6, weight: 0.5}\n"
	}
	for s := range scenarios {
		known := func(stage int) *rand.Rand { return rand.New(rand.NewPCG(seed, uint64((scenarios+s)>>(stages-stage)))) }
		outcome, count := rand.New(rand.NewPCG(^seed, uint64(s))), 0
		var costs, rows, settle, bounds, integers, nodes []string
		declare := func(name string, stage int) string {
			name = fmt.Sprintf("%s(%d)", name, stage)
			if count++; w.number {
				name += fmt.Sprint("#", count)
			}
			return name
		}
		node := "ROOT"
		for stage := 1; stage <= stages; stage++ {
			now := known(stage)
			var listed []string
			for _, contract := range []string{"swap", "floor", "cap"} {
				lower, width, pays := float64(now.IntN(3)-1)*1.5, 1+7*now.Float64(), float64(outcome.IntN(2))*(outcome.Float64()-0.4)*1e3
				listed = append(listed, fmt.Sprintf(`"%s(%d)"`, contract, stage))
				if pays == 0 && w.omit {
					continue
				}
				name := declare(contract, stage)
				settle, bounds = append(settle, fmt.Sprintf("%+g %s", pays, name)), append(bounds, fmt.Sprintf("%g <= %s <= %g", lower, name, lower+width))
				if seed%2 == 0 && contract == "cap" {
					integers = append(integers, name)
				}
			}
			buy := declare("buy", stage)
			costs, rows = append(costs, "+ 3 "+buy), append(rows, fmt.Sprintf("need(%d): %s >= %g", stage, buy, now.Float64()))
			if stage < stages {
				nodes = append(nodes, fmt.Sprintf(`"%s": {"nonAnts": [%s, "buy(%d)"]}`, node, strings.Join(listed, ", "), stage))
				node += fmt.Sprint("_", s>>(stages-stage-1)&1)
			}
		}
		pay := declare("pay", stages)
		rows = append(rows, "settle: "+pay+" "+strings.Join(settle, " ")+" >= 0")
		lines := slices.Concat([]string{"min", pay}, costs, []string{"st"}, rows, []string{"bounds", pay + " free"}, bounds, []string{"general"}, integers, []string{"end\n"})
		all[fmt.Sprintf("s/s%d.lp", s)] = strings.Join(lines, "\n")
		if w.tree {
			all[fmt.Sprintf("s/s%d_nonants.json", s)] = `{"scenarioData": {"scenProb": "uniform"}, "treeData": {"nodes": {` + strings.Join(nodes, ", ") + "}}}"
		}
	}
	return all
}

// The files that state every variable under one name are the reference.
func TestOmissionsAndNumbersChangeNothing(t *testing.T) {
	for seed := range uint64(12) {
		stages := 2 + int(seed)/4
		solve := func(w writing) (s results.Summary) {
			config := filepath.Join(hedges(seed, stages, w).write(t), "config.yaml")
			if err := json.Unmarshal(phedge(t, "run", config, "--json", "--tolerance", "1e-8"), &s); err != nil {
				t.Fatal(err)
			}
			return s
		}
		want := solve(writing{})
		for _, w := range []writing{{omit: true}, {omit: true, number: true}, {omit: true, tree: true}, {omit: true, number: true, tree: true}} {
			if got := solve(w); math.Abs(*got.Objective-*want.Objective) > 1e-6*(1+math.Abs(*want.Objective)) {
				t.Errorf("seed %d, %+v: got %v, want %v", seed, w, *got.Objective, *want.Objective)
			}
		}
	}
}
