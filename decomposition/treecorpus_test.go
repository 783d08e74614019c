package decomposition_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// eachSmallTree runs a test on the small SMPS problems of the corpus.
func eachSmallTree(t *testing.T, test func(*testing.T, *scenario.Problem, float64)) {
	folder := os.Getenv("PHEDGE_CORPUS")
	if folder == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	instances, err := corpus.List(filepath.Join(folder, "data", "smps"), "small")
	if err != nil || len(instances) == 0 {
		t.Fatalf("no instances: %v", err)
	}
	for _, in := range instances {
		t.Run(in.Name, func(t *testing.T) {
			p, err := in.Problem()
			if err != nil {
				t.Fatal(err)
			}
			test(t, p, in.Optimum)
		})
	}
}

func TestTreeCorpusInAnyUnits(t *testing.T) {
	scalings := [][2]float64{{1, 1}, {1e6, 1}, {1e-6, 1}, {1, 1e6}, {1, 1e-6}}
	iterations := make([][]int, len(scalings))
	eachSmallTree(t, func(t *testing.T, p *scenario.Problem, optimum float64) {
		for k, scaling := range scalings {
			r := solveTree(t, corpus.Rescale(p, scaling[0], scaling[1]), decomposition.Settings{})
			want := optimum * scaling[0]
			if noise := 1e-7 * math.Abs(want); r.Status != splitting.Optimal || !r.Certified || !(math.Abs(r.Objective-want) <= 1e-4*math.Abs(want)) ||
				r.LowerBound > want+noise || r.UpperBound < want-noise {
				t.Errorf("costs and units times %v: got %+v, want %v", scaling, r.Summary, want)
			}
			// Dropping the cuts that the root's bound rests on shows as hundreds of iterations.
			if r.Iterations > 200 {
				t.Errorf("costs and units times %v: %d iterations", scaling, r.Iterations)
			}
			iterations[k] = append(iterations[k], r.Iterations)
		}
	})
	median := func(v []int) int { return slices.Sorted(slices.Values(v))[len(v)/2] }
	for k, counts := range iterations {
		if len(counts) > 0 && median(counts) > min(100, 2*median(iterations[0])) {
			t.Errorf("costs and units times %v: a median of %d iterations, against %d", scalings[k], median(counts), median(iterations[0]))
		}
	}
}

func TestTreeCorpusOnAnyWorkers(t *testing.T) {
	eachSmallTree(t, func(t *testing.T, p *scenario.Problem, _ float64) {
		wantSameForAnyWorkers(t, p, decomposition.Settings{})
	})
}
