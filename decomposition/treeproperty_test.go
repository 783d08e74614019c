package decomposition_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

var treeSeeds = flag.Uint64("tree-seeds", 25, "random trees per kind of problem")

var treeTraits = map[string]randomtree.Traits{
	"plain":     {},
	"brittle":   {Brittle: true},
	"open":      {Open: true, Brittle: true},
	"quadratic": {Quadratic: true, Brittle: true, Open: true},
	"risk":      {Risk: true, Brittle: true},
	"expected":  {Expected: true, Brittle: true},
	"wide":      {Extra: 8, Brittle: true},
	"skewed":    {Extra: 2, Skewed: true, Brittle: true, Open: true},
	"outliers":  {Outliers: true, Brittle: true},
	"all":       {Expected: true, Risk: true, Brittle: true, Open: true},
}

// eachRandomTree runs a test on so many problems of each kind.
func eachRandomTree(t *testing.T, seeds uint64, test func(*testing.T, *scenario.Problem)) {
	if testing.Short() {
		seeds = min(seeds, 3)
	}
	for name, traits := range treeTraits {
		for seed := range seeds {
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				p, err := randomtree.New(seed, traits)
				if err != nil {
					t.Fatal(err)
				}
				test(t, p)
			})
		}
	}
}

func solveTree(t *testing.T, p *scenario.Problem, s decomposition.Settings) *decomposition.TreeResult {
	t.Helper()
	r, err := decomposition.SolveTree(t.Context(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wantOptimum fails unless the result is optimal, right and feasible.
func wantOptimum(t *testing.T, r *decomposition.TreeResult, optimum float64) {
	t.Helper()
	if r.Status != splitting.Optimal || !(math.Abs(r.Objective-optimum) <= 1.001e-4*math.Abs(optimum)+1e-6) || !(r.MaxViolation <= 1e-6) {
		t.Errorf("got %+v, want the optimum %v", r.Summary, optimum)
	}
	wantTrueBounds(t, r.Progress, optimum)
}

func wantTrueBounds(t *testing.T, p decomposition.Progress, optimum float64) {
	t.Helper()
	if noise := 1e-7 * (1 + math.Abs(optimum)); !(p.LowerBound <= optimum+noise && p.UpperBound >= optimum-noise && p.Gap >= 0) {
		t.Fatalf("iteration %d: bounds %v and %v with gap %v, but the optimum is %v", p.Iterations, p.LowerBound, p.UpperBound, p.Gap, optimum)
	}
}

func TestTreeMethodsAgreeWithTheExtensiveForm(t *testing.T) {
	for name, s := range map[string]decomposition.Settings{
		"default":        {},
		"ph alone":       {NoCuts: true},
		"sala alone":     {NoCuts: true, Method: decomposition.SALA},
		"ada alone":      {NoCuts: true, Method: decomposition.ADA},
		"sala with cuts": {Method: decomposition.SALA},
		"ada with cuts":  {Method: decomposition.ADA},
		"bundles":        {Bundles: 2},
		"bundles alone":  {NoCuts: true, Bundles: 3},
		"no bundles":     {Bundles: decomposition.NoBundles},
		"interior":       {Solver: decomposition.InteriorPoint},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			seeds := *treeSeeds
			if s.Solver == decomposition.InteriorPoint || s.Method != decomposition.DefaultMethod || s.Bundles > 0 {
				seeds /= 3 // these are slow, or mostly the others again
			}
			eachRandomTree(t, seeds, func(t *testing.T, p *scenario.Problem) {
				if s.NoCuts && len(p.Expected) > 0 {
					t.Skip("rows in expectation need the cuts")
				}
				wantAsExtensive(t, p, s)
			})
		})
	}
}

func wantAsExtensive(t *testing.T, p *scenario.Problem, s decomposition.Settings) {
	t.Helper()
	whole := solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive})
	if s.Workers = 1; whole.Status != splitting.Optimal {
		if r := solveTree(t, p, s); r.Status != whole.Status || r.Reason == "" {
			t.Errorf("got %+v, but the extensive form is %v", r.Summary, whole.Status)
		}
		return
	}
	s.Observer = func(progress decomposition.Progress) {
		if wantTrueBounds(t, progress, whole.Objective); s.NoCuts && progress.CutRounds > 0 {
			t.Fatal("a method that is to run alone had a round of cuts")
		}
	}
	r := solveTree(t, p, s)
	if wantOptimum(t, r, whole.Objective); whole.Certified && !r.Certified {
		t.Errorf("the extensive form is certified, but not %+v", r.Summary)
	}
}

// These have feasibility cuts that meet only by rounding, or need tighter solves than the first.
func TestTreesThatLieOnTheTolerances(t *testing.T) {
	skewed := treeTraits["skewed"]
	for seed, traits := range map[uint64]randomtree.Traits{82: skewed, 2255: skewed, 3872: skewed, 4466: skewed, 4738: skewed, 855: {Expected: true, Open: true}} {
		p, err := randomtree.New(seed, traits)
		if err != nil {
			t.Fatal(err)
		}
		for _, bundles := range []int{decomposition.AutomaticBundles, decomposition.NoBundles} {
			wantAsExtensive(t, p, decomposition.Settings{Bundles: bundles})
		}
	}
}

// treeNumbers lists everything in a result but the time.
func treeNumbers(p *scenario.Problem, r *decomposition.TreeResult) []uint64 {
	numbers := []float64{float64(r.Status), float64(r.Iterations), r.Objective, r.LowerBound, r.UpperBound, r.PrimalResidual}
	for n := range p.Tree.Nodes() {
		numbers = append(append(numbers, r.Decisions(n)...), r.Prices(n)...)
	}
	bits := make([]uint64, len(numbers))
	for k, v := range numbers {
		bits[k] = math.Float64bits(v)
	}
	return bits
}

func wantSameForAnyWorkers(t *testing.T, p *scenario.Problem, s decomposition.Settings) {
	t.Helper()
	s.Workers = 1
	want := treeNumbers(p, solveTree(t, p, s))
	for _, s.Workers = range []int{2, 7} {
		if !slices.Equal(treeNumbers(p, solveTree(t, p, s)), want) {
			t.Errorf("%d workers give another result than one", s.Workers)
		}
	}
}

func TestTreeResultsDoNotDependOnWorkers(t *testing.T) {
	eachRandomTree(t, *treeSeeds/4, func(t *testing.T, p *scenario.Problem) {
		wantSameForAnyWorkers(t, p, decomposition.Settings{})
		wantSameForAnyWorkers(t, p, decomposition.Settings{NoCuts: len(p.Expected) == 0, MaxIterations: 40})
		wantSameForAnyWorkers(t, p, decomposition.Settings{Solver: decomposition.InteriorPoint, MaxIterations: 6})
	})
}

func TestTreeSpreadOverProcesses(t *testing.T) {
	eachRandomTree(t, *treeSeeds/4, func(t *testing.T, p *scenario.Problem) {
		whole := solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive})
		for size, s := range map[int]decomposition.Settings{2: {NoCuts: len(p.Expected) == 0}, 3: {}, 4: {Bundles: 5}, 5: {Method: decomposition.SALA}} {
			results := make([]*decomposition.TreeResult, size)
			err := paralleltest.Run(size, func(c parallel.Communicator) (err error) {
				results[c.Rank()], err = decomposition.SolveTree(t.Context(), p, within(s, c, nil))
				return err
			})
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range results {
				if whole.Status == splitting.Optimal {
					wantOptimum(t, r, whole.Objective)
				} else if r.Status != whole.Status {
					t.Errorf("%d processes: got %+v, but the extensive form is %v", size, r.Summary, whole.Status)
				}
			}
		}
	})
}
