package decomposition_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// pieces is a checkpoint: its numbers, by name and offset.
type pieces map[string][]storedPiece

type storedPiece struct {
	offset int
	data   []float64
}

// spoil puts a plan far outside its rows and bounds.
func (p pieces) spoil(plan string) {
	for _, piece := range p[plan] {
		for k := range piece.data {
			piece.data[k] = 1e4
		}
	}
}

// shelf keeps one process's checkpoint in memory.
type shelf struct{ saved, resumed pieces }

func (s *shelf) Due() (bool, error) { return false, nil }
func (s *shelf) Resuming() bool     { return s.resumed != nil }

func (s *shelf) Save(write func(engine.Put)) error {
	s.saved = pieces{}
	write(func(name string, offset int, data []float64) {
		s.saved[name] = append(s.saved[name], storedPiece{offset, slices.Clone(data)})
	})
	return nil
}

func (s *shelf) Read(name string, visit func(int, []float64) error) error {
	for _, piece := range s.resumed[name] {
		if err := visit(piece.offset, piece.data); err != nil {
			return err
		}
	}
	return nil
}

// solving is a problem of either kind.
type solving func(context.Context, decomposition.Settings) (decomposition.Summary, error)

func solvingTree(p *scenario.Problem) solving {
	return func(ctx context.Context, s decomposition.Settings) (decomposition.Summary, error) {
		r, err := decomposition.SolveTree(ctx, p, s)
		if err != nil {
			return decomposition.Summary{}, err
		}
		if feasible := !math.IsInf(minimised(r.Summary, p.Model.Sense).Upper, 1); feasible != (r.Decisions(0) != nil) {
			return r.Summary, fmt.Errorf("the decisions are %v beside %+v", r.Decisions(0), r.Summary)
		}
		return r.Summary, nil
	}
}

func solvingBlocks(c blockCase) solving {
	return func(ctx context.Context, s decomposition.Settings) (decomposition.Summary, error) {
		r, err := decomposition.SolveBlocks(ctx, c.Problem, s)
		if err != nil {
			return decomposition.Summary{}, err
		}
		return r.Summary, nil
	}
}

func minimised(s decomposition.Summary, sense model.Sense) engine.Bounds {
	if sense == model.Maximize {
		return engine.Bounds{Lower: -s.UpperBound, Upper: -s.LowerBound}
	}
	return engine.Bounds{Lower: s.LowerBound, Upper: s.UpperBound}
}

// resume goes on from the shelf's last checkpoint.
func (s *shelf) resume(ctx context.Context, t *testing.T, solve solving, settings decomposition.Settings) decomposition.Summary {
	t.Helper()
	s.resumed, settings.Workers = s.saved, 1
	r, err := solve(ctx, within(settings, parallel.Alone{}, s))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// wantNoLoss stops a solve again and again, in each way, and compares each result with the one before.
func wantNoLoss(t *testing.T, solve solving, sense model.Sense, settings decomposition.Settings) {
	t.Helper()
	var store shelf
	before, iterations := engine.NoBounds(), 0
	for turn := range 10 {
		ctx, cancel := context.WithCancel(t.Context())
		s := settings
		switch s.MaxIterations = iterations + 1 + turn/3; turn % 4 {
		case 1:
			cancel()
		case 2:
			s.Observer = func(decomposition.Progress) { cancel() }
		case 3:
			s.MaxIterations = max(1, iterations)
		}
		r := store.resume(ctx, t, solve, s)
		cancel()
		now := minimised(r, sense)
		if r.Status == splitting.Infeasible || r.Status == splitting.Unbounded {
			return
		}
		rounding := func(v float64) float64 { return 1e-9 * (1 + math.Abs(v)) }
		if now.Upper > before.Upper+rounding(before.Upper) || now.Lower < before.Lower-rounding(before.Lower) || r.InheritedBound {
			t.Errorf("turn %d ends with %+v, after %+v: %+v", turn, now, before, r)
		}
		if math.IsInf(now.Lower, -1) != (r.Proof == decomposition.NoProof) {
			t.Errorf("the bound %g has the proof %s", now.Lower, r.Proof)
		}
		if !engine.StoppedEarly(r.Status) {
			return
		}
		if saved := store.saved["incumbent"]; saved != nil && saved[0].data[1] > now.Upper {
			t.Errorf("turn %d saves a plan of %g, and returns one of %g", turn, saved[0].data[1], now.Upper)
		}
		before, iterations = now, r.Iterations
	}
}

func TestResumingATreeLosesNothing(t *testing.T) {
	eachRandomTree(t, *treeSeeds/10, func(t *testing.T, p *scenario.Problem) {
		apart := len(p.Expected) == 0
		for _, s := range []decomposition.Settings{
			{}, {Method: decomposition.Extensive}, {Bundles: decomposition.NoBundles}, {NoCuts: apart, Bundles: 2},
			{Method: decomposition.SALA, NoCuts: apart}, {Method: decomposition.ADA, Bundles: decomposition.NoBundles},
		} {
			wantNoLoss(t, solvingTree(p), p.Model.Sense, s)
		}
		// The extensive form keeps the plan and the bound, and nothing else.
		wantNoLoss(t, func(ctx context.Context, s decomposition.Settings) (decomposition.Summary, error) {
			if ctx.Err() != nil {
				s.Method = decomposition.Extensive
			}
			return solvingTree(p)(ctx, s)
		}, p.Model.Sense, decomposition.Settings{})
		if makeIntegers(p, 9); p.Model.Integers() > 0 {
			wantNoLoss(t, solvingTree(p), p.Model.Sense, decomposition.Settings{Method: decomposition.Extensive})
			for _, way := range integerWays {
				if apart || !way.settings.NoCuts {
					wantNoLoss(t, solvingTree(p), p.Model.Sense, way.settings)
				}
			}
		}
	})
}

// On this problem the last solve of a stopped run improves the plan.
func TestResumingDcapLosesNothing(t *testing.T) {
	folder := os.Getenv("PHEDGE_CORPUS")
	if folder == "" {
		t.Skip("PHEDGE_CORPUS is not set")
	}
	p, _ := readProblem(t, filepath.Join(folder, "data", "siplib", "dcap", "dcap233_200.yaml"))
	var store shelf
	best := math.Inf(1)
	for _, stop := range []int{7, 7, 9, 16} {
		r := store.resume(t.Context(), t, solvingTree(p.Problem), decomposition.Settings{MaxIterations: stop})
		if saved := store.saved["incumbent"][0].data[1]; !(r.Objective <= best) || !r.Certified && saved != r.Objective {
			t.Errorf("a stop at %d gives %v after %v, and saves %v", stop, r.Objective, best, saved)
		}
		best = r.Objective
	}
}

func TestResumingBlocksLosesNothing(t *testing.T) {
	for seed := range *treeSeeds {
		for kind, c := range map[string]blockCase{"continuous": randomBlocks(t, seed), "integer": randomIntegerBlocks(t, seed)} {
			for _, m := range blockMethods {
				t.Run(fmt.Sprint(kind, "/", seed, "/", m.name), func(t *testing.T) {
					wantNoLoss(t, solvingBlocks(c), c.model.Sense, decomposition.Settings{Method: m.method})
					wantNoLoss(t, solvingBlocks(c), c.model.Sense, decomposition.Settings{Method: m.method, NoCuts: m.method != decomposition.CuttingPlanes})
				})
			}
		}
	}
}

// Versions up to 0.2.0 did not say what a bound rests on, and some of theirs are false.
func TestAnOldSearchsBoundIsProvedAgain(t *testing.T) {
	tried := 0
	for seed := range uint64(60) {
		p, err := randomtree.Integer(seed)
		if err != nil {
			t.Fatal(err)
		}
		var stopped shelf
		solve, sense := solvingTree(p), p.Model.Sense
		first := stopped.resume(t.Context(), t, solve, decomposition.Settings{MaxIterations: 1})
		at, optimum := minimised(first, sense), sense.Sign()*randomtree.Enumerate(p)
		if first.Status != splitting.IterationLimit || math.IsInf(at.Upper, 1) || at.Upper < optimum+0.01 {
			continue
		}
		tried++
		old := maps.Clone(stopped.saved)
		delete(old, "incumbent/grounds")
		old["incumbent"][0].data[0] = at.Upper // It would certify a plan that is not optimal.

		store := shelf{saved: old}
		for range 2 {
			r := store.resume(t.Context(), t, solve, decomposition.Settings{MaxIterations: 1})
			if r.Certified || !r.InheritedBound || minimised(r, sense) != (engine.Bounds{Lower: at.Upper, Upper: at.Upper}) {
				t.Errorf("seed %d, stopped at once: %+v", seed, r)
			}
		}
		r := store.resume(t.Context(), t, solve, decomposition.Settings{})
		if !r.Certified || r.InheritedBound || r.Proof != decomposition.ProofBySearch || math.Abs(sense.Sign()*r.Objective-optimum) > 1e-4*(1+math.Abs(optimum)) {
			t.Errorf("seed %d: %+v, but the optimum is %g", seed, r, optimum)
		}
		old.spoil("incumbent/plan/0")
		store = shelf{saved: old}
		if r := store.resume(t.Context(), t, solve, decomposition.Settings{MaxIterations: 1}); r.MaxViolation > 1e-6 || minimised(r, sense).Upper < optimum-1e-6 {
			t.Errorf("seed %d, with a spoilt plan: %+v", seed, r)
		}
	}
	if tried < 3 {
		t.Errorf("only %d runs stopped with a poor plan", tried)
	}
}

// A checkpoint whose bounds meet at a false value, with a plan that misses its rows, must not end the run.
func TestASavedPlanAndBoundAreAuditedAgain(t *testing.T) {
	farm, blocks := farmerTree(t, 1), blockCase{Partition: &decomposition.Partition{Problem: ring(t, 12)}}
	for _, c := range []struct {
		name, numbers, plan string
		lower               int
		solve               solving
	}{
		{"tree", "record", "record/plan/0", 2, solvingTree(farm)},
		{"blocks", "blocks/numbers", "blocks/best", 1, solvingBlocks(blocks)},
	} {
		t.Run(c.name, func(t *testing.T) {
			var store, straight shelf
			settings := decomposition.Settings{Tolerance: 1e-7}
			want := straight.resume(t.Context(), t, c.solve, decomposition.Settings{})
			settings.MaxIterations = 3
			if r := store.resume(t.Context(), t, c.solve, settings); r.Status != splitting.IterationLimit || store.saved[c.plan] == nil {
				t.Fatalf("%+v", r)
			}
			store.saved.spoil(c.plan)
			numbers := store.saved[c.numbers][0].data
			numbers[c.lower], numbers[c.lower+1] = want.Objective+100, want.Objective+100
			r := store.resume(t.Context(), t, c.solve, decomposition.Settings{})
			if !r.Certified || math.Abs(r.Objective-want.Objective) > 2e-4*math.Abs(want.Objective) || r.LowerBound > want.UpperBound+1e-6 || r.MaxViolation > 1e-6 {
				t.Errorf("got %+v, want %g", r, want.Objective)
			}
		})
	}
}
