package decomposition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// integerWays are the settings that lead to each method for integer trees. Those that are exact must certify.
var integerWays = []struct {
	name     string
	settings decomposition.Settings
	exact    bool
}{
	{"default", decomposition.Settings{}, true},
	{"parts", decomposition.Settings{Bundles: decomposition.NoBundles, MaxIterations: 60}, true},
	{"hedging", decomposition.Settings{NoCuts: true, MaxIterations: 25}, false},
	{"bundles", decomposition.Settings{NoCuts: true, Bundles: 2, MaxIterations: 25}, false},
}

// wantIntegerEnd checks a result against an optimum, which is infinite if there is no plan.
func wantIntegerEnd(t *testing.T, r *decomposition.TreeResult, optimum float64, exact bool) {
	t.Helper()
	switch {
	case math.IsInf(optimum, 0):
		if exact && (r.Status != splitting.Infeasible || r.Reason == "") || !math.IsNaN(r.Objective) {
			t.Errorf("got %+v, but there is no plan", r.Summary)
		}
	case exact || r.Status != splitting.IterationLimit:
		if wantOptimum(t, r, optimum); !r.Certified {
			t.Errorf("got %+v, want a certificate", r.Summary)
		}
	default:
		wantTrueBounds(t, r.Progress, optimum)
	}
}

func watched(t *testing.T, s decomposition.Settings, optimum float64) decomposition.Settings {
	if !math.IsInf(optimum, 0) {
		s.Observer = func(progress decomposition.Progress) { wantTrueBounds(t, progress, optimum) }
	}
	return s
}

func eachIntegerTree(t *testing.T, seeds uint64, test func(t *testing.T, p *scenario.Problem, optimum float64)) {
	if testing.Short() {
		seeds = min(seeds, 10)
	}
	// In the first, dual decomposition narrows a region to a point.
	const first = 233
	for seed := uint64(first); seed < first+seeds; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p, err := randomtree.Integer(seed)
			if err != nil {
				t.Fatal(err)
			}
			test(t, p, randomtree.Enumerate(p))
		})
	}
}

func TestIntegerTreesEncloseTheEnumeratedOptimum(t *testing.T) {
	eachIntegerTree(t, 3**treeSeeds, func(t *testing.T, p *scenario.Problem, optimum float64) {
		for _, way := range integerWays {
			t.Run(way.name, func(t *testing.T) {
				s := watched(t, way.settings, optimum)
				s.Workers = 1
				r := solveTree(t, p, s)
				wantIntegerEnd(t, r, optimum, way.exact)
				for _, s.Workers = range []int{2, 7} {
					again := solveTree(t, p, s)
					if again.Elapsed = r.Elapsed; fmt.Sprint(again.Summary) != fmt.Sprint(r.Summary) || !slices.Equal(again.Decisions(0), r.Decisions(0)) {
						t.Errorf("%d workers give %+v, and one %+v", s.Workers, again.Summary, r.Summary)
					}
				}
			})
		}
	})
}

// These trees have continuous decisions before the last stage, risk, quadratic costs and wide ranges.
func TestMixedTreesByEachMethod(t *testing.T) {
	eachRandomTree(t, *treeSeeds/4, func(t *testing.T, p *scenario.Problem) {
		if makeIntegers(p, 9); p.Model.Integers() == 0 || len(p.Expected) > 0 {
			t.Skip("it is not decomposed with integers")
		}
		optimum := p.Model.Sense.Sign() * byPlainBranching(t, p.Extensive())
		sign := p.Model.Sense.Sign()
		for _, way := range integerWays {
			t.Run(way.name, func(t *testing.T) {
				// Only the default is sure to close the gap over continuous state within its iterations.
				r := solveTree(t, p, watched(t, way.settings, optimum))
				wantIntegerEnd(t, r, optimum, way.settings.MaxIterations == 0)
				if !math.IsInf(optimum, 0) && math.IsInf(min(sign*r.LowerBound, sign*r.UpperBound), -1) {
					t.Errorf("got %+v, without even the relaxation's bound", r.Summary)
				}
			})
		}
	})
}

func solveOnRanks(ctx context.Context, size int, p *scenario.Problem, settings func(rank int, cancel func()) decomposition.Settings) ([]*decomposition.TreeResult, error) {
	results := make([]*decomposition.TreeResult, size)
	return results, paralleltest.Run(size, func(c parallel.Communicator) (err error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		results[c.Rank()], err = decomposition.SolveTree(ctx, p, within(settings(c.Rank(), cancel), c, nil))
		return err
	})
}

func TestIntegerTreesOnSeveralRanks(t *testing.T) {
	eachIntegerTree(t, 2**treeSeeds, func(t *testing.T, p *scenario.Problem, optimum float64) {
		for k, way := range integerWays {
			results, err := solveOnRanks(t.Context(), 2+k%2, p, func(int, func()) decomposition.Settings { return watched(t, way.settings, optimum) })
			if err != nil {
				t.Fatal(way.name, err)
			}
			for _, r := range results {
				if wantIntegerEnd(t, r, optimum, way.exact); r.Iterations != results[0].Iterations || r.LowerBound != results[0].LowerBound {
					t.Errorf("%s: the ranks disagree: %+v and %+v", way.name, r.Summary, results[0].Summary)
				}
			}
		}
	})
}

func TestOneRankStopsAnIntegerSearch(t *testing.T) {
	eachIntegerTree(t, *treeSeeds, func(t *testing.T, p *scenario.Problem, optimum float64) {
		for _, way := range integerWays[1:3] {
			results, err := solveOnRanks(t.Context(), 3, p, func(rank int, cancel func()) decomposition.Settings {
				s := way.settings
				if rank == 1 {
					s.Observer = func(decomposition.Progress) { cancel() }
				}
				return s
			})
			if err != nil {
				t.Fatal(way.name, err)
			}
			if r := results[0]; r.Status == splitting.Interrupted && !math.IsInf(optimum, 0) {
				wantTrueBounds(t, r.Progress, optimum)
			} else if r.Iterations > 1 {
				t.Errorf("%s goes on: %+v", way.name, r.Summary)
			}
		}
	})
}

func TestAnIntegerSearchResumesWithItsPlanAndBound(t *testing.T) {
	eachIntegerTree(t, *treeSeeds, func(t *testing.T, p *scenario.Problem, optimum float64) {
		store := &blockStore{pieces: map[string]map[int][]float64{}}
		first := solveTree(t, p, within(decomposition.Settings{NoCuts: true, MaxIterations: 2}, nil, store))
		if first.Status != splitting.IterationLimit {
			t.Skip("it ends at once")
		}
		s := decomposition.Settings{Observer: func(at decomposition.Progress) {
			if at.Iterations <= 2 || at.UpperBound-at.LowerBound > (first.UpperBound-first.LowerBound)*(1+1e-9) {
				t.Errorf("it goes on from %+v, after %+v", at, first.Progress)
			}
		}}
		wantIntegerEnd(t, solveTree(t, p, within(s, nil, &blockStore{pieces: map[string]map[int][]float64{}, from: store})), optimum, true)
	})
}

func TestWhatIntegerTreesRefuse(t *testing.T) {
	p, err := randomtree.Integer(1)
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range []decomposition.Method{decomposition.SALA, decomposition.ADA} {
		if _, err := decomposition.SolveTree(t.Context(), p, decomposition.Settings{Method: method}); !errors.Is(err, model.ErrInput) || !strings.Contains(err.Error(), "integer") {
			t.Errorf("%v: got %v", method, err)
		}
	}
	p.Expected = []int{len(p.Model.Rows) - 1}
	if _, err := solveOnRanks(t.Context(), 2, p, func(int, func()) decomposition.Settings { return decomposition.Settings{} }); !errors.Is(err, model.ErrInput) || !strings.Contains(err.Error(), "expectation") {
		t.Errorf("got %v", err)
	}
}
