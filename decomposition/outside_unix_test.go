//go:build unix

package decomposition_test

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/splitting"
)

// A script in the place of Cbc calls every problem infeasible.
func TestALyingProgramIsOverruledOnEveryRank(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "cbc"), []byte("#!/bin/sh\necho 'Integer infeasible - objective value 0' > solution.txt\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", folder)
	refuted := 0
	for seed := range uint64(12) {
		p, err := randomtree.Integer(seed)
		if err != nil {
			t.Fatal(err)
		}
		for _, ranks := range []int{1, 3} {
			all, err := solveOnRanks(t.Context(), ranks, p, func(int, func()) decomposition.Settings { return decomposition.Settings{Solver: decomposition.Cbc} })
			if err != nil {
				t.Fatal(err)
			}
			for _, r := range all {
				wantIntegerEnd(t, r, randomtree.Enumerate(p), true)
				if r.Proof.Outside() || r.Refutation != all[0].Refutation {
					t.Errorf("seed %d on %d ranks: %+v", seed, ranks, r.Summary)
				}
			}
			if all[0].Refutation != "" {
				refuted++
			}
		}
	}
	if refuted < 6 {
		t.Errorf("only %d runs refuted the program", refuted)
	}
}

func TestInstalledProgramsAreBelievedAndNamed(t *testing.T) {
	for solver, proof := range map[decomposition.Solver]decomposition.Proof{decomposition.Cbc: decomposition.ProofByCbc, decomposition.HiGHS: decomposition.ProofByHiGHS} {
		t.Run(fmt.Sprint(solver), func(t *testing.T) {
			if _, err := exec.LookPath(solver.String()); err != nil {
				t.Skip(err)
			}
			believed := 0
			for seed := range *treeSeeds / 3 {
				p, err := randomtree.Integer(seed)
				if err != nil {
					t.Fatal(err)
				}
				for _, method := range []decomposition.Method{decomposition.Extensive, decomposition.ProgressiveHedging} {
					r := solveTree(t, p, decomposition.Settings{Solver: solver, Method: method})
					wantIntegerEnd(t, r, randomtree.Enumerate(p), true)
					if r.Proof == proof {
						believed++
					} else if r.Refutation != "" {
						t.Logf("seed %d, %s: %s", seed, method, r.Refutation)
					}
				}
			}
			if believed < int(*treeSeeds/6) {
				t.Errorf("only %d bounds rest on it", believed)
			}
		})
	}
}

// A run that is told to use the built-in solver must not certify on a program's word.
func TestAProgramsSavedBoundIsOnlyInherited(t *testing.T) {
	for seed := range uint64(60) {
		p, err := randomtree.Integer(seed)
		if err != nil {
			t.Fatal(err)
		}
		var store shelf
		first := store.resume(t.Context(), t, solvingTree(p), decomposition.Settings{MaxIterations: 1})
		if first.Status != splitting.IterationLimit || math.IsInf(first.Gap, 1) {
			continue
		}
		store.saved["incumbent/grounds"][0].data[0] = float64(engine.ByHiGHS)
		r := store.resume(t.Context(), t, solvingTree(p), decomposition.Settings{MaxIterations: 1})
		if r.Proof != decomposition.ProofByHiGHS || !r.InheritedBound || r.Gap > first.Gap {
			t.Errorf("stopped at once: %+v", r)
		}
		if r = store.resume(t.Context(), t, solvingTree(p), decomposition.Settings{}); r.Proof != decomposition.ProofBySearch || r.InheritedBound || !r.Certified {
			t.Errorf("at the end: %+v", r)
		}
		return
	}
	t.Fatal("no run stopped with both bounds")
}
