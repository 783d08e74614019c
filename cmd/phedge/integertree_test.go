//go:build unix

package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/internal/app"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/io/results"
)

const warehouses = "../../configs/warehouses/config.yaml"

func TestSmallIntegerRowsAreCertified(t *testing.T) {
	for folder, set := range map[string]string{corpusFolder(t, "data", "siplib"): "small", corpusFolder(t, "folders"): "integer"} {
		instances, err := corpus.List(folder, set)
		if err != nil || len(instances) == 0 {
			t.Fatal(instances, err)
		}
		for _, in := range instances {
			t.Run(in.Name, func(t *testing.T) {
				t.Parallel()
				out := t.TempDir()
				phedge(t, "run", in.Config, "--output", out)
				phedge(t, "verify", in.Config, "--results", out)
				// The listed optima have six digits, and were proven to 1e-4.
				s, size := summaryIn(t, out), math.Abs(in.Optimum)
				if !s.Certified || *s.LowerBound > in.Optimum+5e-6*size || math.Abs(*s.Objective-in.Optimum) > 1.05e-4*size {
					t.Errorf("got %v above the bound %v, want %v", *s.Objective, *s.LowerBound, in.Optimum)
				}
			})
		}
	}
}

func TestAKilledIntegerRunKeepsItsPlanAndBound(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "out")
	run := []string{"run", warehouses, "-o", folder, "--resume", "--set", "cuts=false", "--set", "checkpoint_every=1ms", "--set", "tolerance=1e-12"}
	j := start(t, run...)
	for range 2 {
		before := manifest(folder)
		if !j.until(func() bool { return manifest(folder) != before }) {
			t.Fatal(j.log.String())
		}
	}
	if j.signal(t, os.Kill); j.exit() != -1 {
		t.Fatal(j.log.String())
	}
	// It has had more than one iteration, so all that it can report is the checkpoint's.
	if j = start(t, append(run, "--max-iterations", "1")...); j.exit() != app.Stopped {
		t.Fatal(j.log.String())
	}
	const optimum = 18668.471
	if s := summaryIn(t, folder); s.Iterations < 2 || s.Objective == nil || s.LowerBound == nil || *s.LowerBound > optimum || *s.Objective < optimum-2 {
		t.Errorf("got %+v", s)
	}
}

func TestCbcSolvesTheSubproblems(t *testing.T) {
	if _, err := exec.LookPath("cbc"); err != nil || testing.Short() {
		t.Skip("it needs cbc, and some seconds")
	}
	solve := func(flags ...string) (s results.Summary) {
		out := phedge(t, append([]string{"run", warehouses, "--json", "--set", "sample.count=3", "--set", "analysis=[]"}, flags...)...)
		if err := json.Unmarshal(out, &s); err != nil || !s.Certified {
			t.Fatalf("%v: %v in %s", flags, err, out)
		}
		return s
	}
	want := *solve("--method", "extensive").Objective
	for _, flags := range [][]string{{}, {"--set", "cuts=false", "--set", "bundles=2"}, {"--set", "risk.level=0.5", "--set", "risk.weight=1e-9"}} {
		if got := *solve(append(flags, "--solver", "cbc")...).Objective; math.Abs(got-want) > 1e-4*want {
			t.Errorf("%v: got %v, want %v", flags, got, want)
		}
	}
}
