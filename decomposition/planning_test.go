package decomposition_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/trial"
	"github.com/phedge/phedge/io/mps"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

var (
	planningSeeds = flag.Int("planning-seeds", 2, "seeds of each family of planning models")
	exactSeeds    = flag.Int("exact-seeds", 1, "how many of them glpsol also solves in exact arithmetic")
)

// readProblem returns a config's problem and settings.
func readProblem(t *testing.T, path string) (*load.Problem, decomposition.Settings) {
	t.Helper()
	c, err := config.Read(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	p, err := load.Read(t.Context(), c, parallel.Alone{}, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	return p, c.Settings
}

// secondOpinion has another program solve the extensive form, and returns the optimum that it prints.
func secondOpinion(t *testing.T, m *model.Model, pattern, program string, args ...string) (float64, bool) {
	t.Helper()
	var text bytes.Buffer
	path, constant := filepath.Join(t.TempDir(), "model.mps"), m.Constant
	m.Constant = 0 // The programs disagree on its sign.
	if err := errors.Join(mps.WriteMinimum(&text, m), os.WriteFile(path, text.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), program, append([]string{path}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output)
	}
	match := regexp.MustCompile(pattern).FindSubmatch(output)
	if match == nil {
		return 0, false
	}
	optimum, err := strconv.ParseFloat(string(match[1]), 64)
	return constant + m.Sense.Sign()*optimum, err == nil
}

func TestPlanningFamiliesInTheirOwnUnits(t *testing.T) {
	script := trial.Corpus(t, "planning", "families.py")
	for _, program := range []string{"clp", "glpsol", "/usr/bin/python3"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skip(program + " is not installed")
		}
	}
	for family, size := range map[string]string{
		"power": "2x12x4", "hydro": "3x5x2", "alm": "4x5x2", "cvar": "15x80", "supply": "6x10x2x4", "dispatch": "6x6x8",
		"lotsize": "4x10x3", "dayahead": "4x6x5", "ledger": "7x4x3", "flow": "12x40x5", "charging": "12x16",
	} {
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			if output, err := exec.CommandContext(t.Context(), "/usr/bin/python3", "testdata/variants.py", script, family, size, strconv.Itoa(*planningSeeds), folder).CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
			for seed := range *planningSeeds {
				for variant, reference := range map[string]string{"plain": "plain", "round-off": "plain", "penalties": "penalties"} {
					path := func(variant string) string { return filepath.Join(folder, strconv.Itoa(seed), variant, "config.yaml") }
					if _, err := os.Stat(path(variant)); err == nil {
						t.Run(fmt.Sprint(seed, "/", variant), func(t *testing.T) { checkPlanning(t, path(variant), path(reference), seed < *exactSeeds) })
					}
				}
			}
		})
	}
}

// checkPlanning solves with and without the whole problem to fall back on.
func checkPlanning(t *testing.T, path, referencePath string, exact bool) {
	reference, _ := readProblem(t, referencePath)
	whole := solveTree(t, reference.Problem, decomposition.Settings{Method: decomposition.Extensive, Tolerance: 1e-7})
	optimum, confirmed := whole.Objective, true
	switch m := reference.Extensive(); {
	case len(m.Quadratic.Value) > 0:
	case exact:
		optimum, confirmed = secondOpinion(t, m, `(?m)^s bas \d+ \d+ f f (\S+)`, "glpsol", "--xcheck", "-w", "/dev/stdout")
	case !strings.Contains(path, "penalties"): // beside which Clp's tolerances are too wide
		optimum, confirmed = secondOpinion(t, m, `(?m)^Optimal objective (\S+)`, "clp", "-dualT", "1e-9", "-primalT", "1e-9", "-solve")
	}
	if !whole.Certified || !confirmed || math.Abs(whole.Objective-optimum) > 2e-7*math.Abs(optimum) {
		t.Fatalf("the extensive form gives %+v, and the other solver %v", whole.Summary, optimum)
	}
	p, s := readProblem(t, path)
	s.Workers, s.Observer = 1, func(p decomposition.Progress) { wantTrueBounds(t, p, optimum) }
	for _, s.Bundles = range []int{decomposition.AutomaticBundles, decomposition.NoBundles} {
		var got decomposition.Summary
		if p.Partition != nil {
			got = mustSolveBlocks(t, p.Partition.Problem, s).Summary
		} else {
			got = solveTree(t, p.Problem, s).Summary
		}
		if wantTrueBounds(t, got.Progress, optimum); !got.Certified || got.Status != splitting.Optimal {
			t.Errorf("bundles %d: %+v", s.Bundles, got)
		}
	}
}
