package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/io/results"
)

func corpusFolder(t *testing.T, names ...string) string {
	t.Helper()
	root := os.Getenv("PHEDGE_CORPUS")
	if root == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	return filepath.Join(root, filepath.Join(names...))
}

func phedge(t *testing.T, args ...string) []byte {
	t.Helper()
	var log strings.Builder
	command := exec.CommandContext(t.Context(), "phedge", args...)
	command.Stderr = &log
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", args, err, log.String(), out)
	}
	return out
}

// proves checks that a run certifies an optimum that is known to nine digits, and
// that its results verify.
func proves(t *testing.T, optimum float64, config string, flags ...string) *results.Summary {
	t.Helper()
	var s results.Summary
	folder := t.TempDir()
	args := append([]string{"run", config, "--json", "--output", folder}, flags...)
	out := phedge(t, args...)
	phedge(t, "verify", config, "--results", folder)
	if err := json.Unmarshal(out, &s); err != nil {
		t.Fatal(err)
	}
	size := math.Abs(optimum)
	if !s.Certified || math.Abs(*s.Objective-optimum) > 1e-4*size || *s.LowerBound > optimum+1e-7*size || *s.UpperBound < optimum-1e-7*size {
		t.Errorf("%v: want %v, got %.500s", args, optimum, out)
	}
	return &s
}

func TestCasesReachTheirOptima(t *testing.T) {
	for _, folder := range []string{corpusFolder(t, "cases"), corpusFolder(t, "data", "blocks")} {
		table, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
		if err != nil {
			t.Fatal(err)
		}
		for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
			cells := strings.Fields(line)
			t.Run(cells[0], func(t *testing.T) {
				optimum, err := strconv.ParseFloat(cells[1], 64)
				if err != nil {
					t.Fatal(err)
				}
				config := filepath.Join(folder, cells[0])
				proves(t, optimum, config)
				proves(t, optimum, config, "--method", "extensive")
				if twin := csvTwin(t, config); twin != "" {
					proves(t, optimum, twin)
				}
			})
		}
	}
}

func TestSmallSMPSRunsVerify(t *testing.T) {
	instances, err := corpus.List(corpusFolder(t, "data", "smps"), "small")
	if err != nil {
		t.Fatal(err)
	}
	for _, in := range instances {
		t.Run(in.Name, func(t *testing.T) { proves(t, in.Optimum, in.Config) })
	}
}

// csvTwin returns a copy of a config that reads the CSV file beside it, if there is one.
func csvTwin(t *testing.T, config string) string {
	t.Helper()
	if _, err := os.Stat(filepath.Join(filepath.Dir(config), "scenarios.csv")); err != nil {
		return ""
	}
	dir := t.TempDir()
	twin := filepath.Join(dir, "twin.yaml")
	text, err := os.ReadFile(config)
	if err == nil {
		err = os.CopyFS(dir, os.DirFS(filepath.Dir(config)))
	}
	if err == nil {
		err = os.WriteFile(twin, regexp.MustCompile(`file: .*`).ReplaceAll(text, []byte("file: scenarios.csv")), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	return twin
}

func TestFarmerPlantsTheTextbookAcres(t *testing.T) {
	s := proves(t, -108390, corpusFolder(t, "cases", "farmer", "mean.yaml"))
	for crop, want := range map[string]float64{"wheat": 170, "corn": 80, "beets": 250} {
		if got := s.FirstStage["acres("+crop+")"]; math.Abs(got-want) > 0.01 {
			t.Errorf("%v acres of %s, not %v", got, crop, want)
		}
	}
}

// Clp solves the extensive form of the converted folder, so both conversions
// are judged by a second solver.
func TestConversionsKeepTheOptimum(t *testing.T) {
	instances, err := corpus.List(corpusFolder(t, "data", "smps"), "small")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := exec.LookPath("clp"); err != nil {
		t.Skip("clp is not installed")
	}
	for _, in := range instances {
		t.Run(in.Name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			whole := filepath.Join(dir, "whole.mps")
			phedge(t, "convert", in.Config, "--to", "parquet", "-o", dir)
			phedge(t, "convert", filepath.Join(dir, "config.yaml"), "--to", "mps", "-o", whole)
			// Small probabilities push costs under the default dual tolerance.
			out, err := exec.CommandContext(t.Context(), "clp", whole, "-dualT", "1e-11", "-solve").Output()
			match := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(out)
			if match == nil {
				t.Fatalf("%v: %s", err, out)
			}
			if got, _ := strconv.ParseFloat(string(match[1]), 64); math.Abs(got-in.Optimum) > 1e-6*math.Abs(in.Optimum) {
				t.Errorf("got %v, want %v", got, in.Optimum)
			}
		})
	}
}
