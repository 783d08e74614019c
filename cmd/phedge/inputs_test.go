package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/results"
)

func codes(warnings []results.Warning) string {
	var all []string
	for _, w := range warnings {
		all = append(all, w.Code)
	}
	return strings.Join(all, " ")
}

func TestFaultyInputsGiveTheirAnswerAndWarning(t *testing.T) {
	folder := corpusFolder(t, "faults")
	for _, row := range trial.Expected(t, folder) {
		if !strings.HasPrefix(row[0], "formats/") && !strings.HasPrefix(row[0], "tables/") {
			continue
		}
		config := filepath.Join(folder, row[0])
		answer, refusable := strings.CutSuffix(row[1], " or refused")
		if exit, ok := errors.AsType[*exec.ExitError](exec.CommandContext(t.Context(), "phedge", "check", config).Run()); ok && exit.ExitCode() == 2 && refusable {
			continue
		}
		want, err := strconv.ParseFloat(answer, 64)
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(row[0], "bound-sets") {
			row[2] = "assumed_reading"
		}
		// Some answers are given to six digits.
		var s results.Summary
		out := t.TempDir()
		if err := json.Unmarshal(phedge(t, "run", config, "--json", "--output", out, "--tolerance", "1e-7"), &s); err != nil {
			t.Fatal(err)
		}
		if phedge(t, "verify", config, "--results", out); math.Abs(*s.Objective-want) > 1e-6*(1+math.Abs(want)) || codes(s.Warnings) != row[2] {
			t.Errorf("%s: got %v and %v, want %v and %q", row[0], *s.Objective, s.Warnings, want, row[2])
		}
	}
}

func TestFoldersReachTheirOptima(t *testing.T) {
	folder := corpusFolder(t, "folders")
	for _, row := range trial.Expected(t, folder) {
		answer := row[1]
		if row[2] == "integer" {
			answer = row[3]
		}
		want, err := strconv.ParseFloat(answer, 64)
		if err != nil {
			t.Fatal(err)
		}
		t.Setenv("PHEDGE_RELAX_INTEGERS", "true")
		s := proves(t, want, filepath.Join(folder, row[0]), "--strict")
		proves(t, want, withoutTreeFiles(t, filepath.Join(folder, strings.TrimSuffix(row[0], ".yaml")), s), "--strict")
	}
}

// withoutTreeFiles copies the models of a folder, and returns a config for them. A
// model of more than two stages has them in its names.
func withoutTreeFiles(t *testing.T, from string, solved *results.Summary) string {
	to, table := t.TempDir(), "scenario,probability\n"
	models, _ := filepath.Glob(filepath.Join(from, "*.lp"))
	var failed error
	write := func(name, text string) {
		failed = errors.Join(failed, os.WriteFile(filepath.Join(to, name), []byte(text), 0o666))
	}
	for _, path := range models {
		var tree struct{ ScenarioData struct{ ScenProb float64 } }
		failed = errors.Join(failed, json.Unmarshal([]byte(trial.Text(t, strings.TrimSuffix(path, ".lp")+"_nonants.json")), &tree))
		table += fmt.Sprintf("%s,%v\n", filepath.Base(path), tree.ScenarioData.ScenProb)
		write(filepath.Base(path), trial.Text(t, path))
	}
	first, _ := json.Marshal(slices.Sorted(maps.Keys(solved.FirstStage)))
	stages := fmt.Sprintf(`stages: [%s, ["*"]]`, first)
	switch name := filepath.Base(from); {
	case name == "hydro":
		stages = `stages: [["*(1)"], ["*(2)"], ["*"]]`
	case strings.HasPrefix(name, "aircond"):
		stages = `stage_pattern: "stage_model_{stage}_*"`
	}
	write("probabilities.csv", table)
	if write("config.yaml", stages+"\nscenarios: {models: ., file: probabilities.csv}\n"); failed != nil {
		t.Fatal(failed)
	}
	return filepath.Join(to, "config.yaml")
}

func TestSoundInputsGetNoWarning(t *testing.T) {
	for _, pattern := range []string{filepath.Join("..", "..", "configs"), corpusFolder(t, "cases"), corpusFolder(t, "planning")} {
		configs, _ := filepath.Glob(filepath.Join(pattern, "*", "*.yaml"))
		for _, config := range configs {
			phedge(t, "check", config, "--strict", "--set", "relax_integers=true")
		}
	}
}
