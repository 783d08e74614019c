package methods_test

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/methods"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/hedging"
	"github.com/phedge/phedge/model"
)

// The toy method takes half of each step of PH on a tree, and of SALA on blocks.
type (
	halfPH   struct{ hedging.PH }
	halfSALA struct{ augmented.SALA }
)

var toySteps int

func (halfPH) Advance(v *hedging.Vectors, next, z [][]float64) error {
	toySteps++
	for k, x := range v.X {
		next[0][k] = (z[0][k] + x + v.Price[k]) / 2
	}
	return nil
}

func (halfSALA) Advance(next, z augmented.Iterate, a augmented.Answers) {
	toySteps++
	for s := range z.Allocation {
		next.Allocation[s], next.Common[s] = (z.Allocation[s]+a.Balanced[s])/2, (z.Common[s]+a.Mean[s])/2
	}
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func TestOneLineAddsAMethod(t *testing.T) {
	defer func(before []methods.Method) { methods.All = before }(methods.All)
	methods.All = append(methods.All, methods.Method{Name: "toy", Tree: halfPH{}, Blocks: halfSALA{}})

	path := filepath.Join(t.TempDir(), "toy.yaml")
	must(0, os.WriteFile(path, []byte("model: m.lp\nblocks: {linking: [r]}\nmethod: toy\ncuts: false\n"), 0o666))
	s := must(config.Read(path, nil)).Settings

	p := must(randomtree.New(3, randomtree.Traits{}))
	want := must(decomposition.SolveTree(t.Context(), p, decomposition.Settings{Method: decomposition.Extensive})).Objective
	check := func(r decomposition.Summary) {
		t.Helper()
		if !r.Certified || math.Abs(r.Objective-want) > 1e-4*math.Abs(want) || toySteps == 0 {
			t.Errorf("%+v after %d steps of the toy, want %v", r, toySteps, want)
		}
		toySteps = 0
	}
	check(must(decomposition.SolveTree(t.Context(), p, s)).Summary)

	// Two sellers at 2 and 3, of at most 4 each, meet a demand of 6.
	blocks := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.AtLeast, RHS: 6}}}
	for _, cost := range []float64{2, 3} {
		m := &model.Model{Variables: []model.Variable{{Upper: 4, Cost: cost}}}
		blocks.Blocks = append(blocks.Blocks, decomposition.ModelBlock{Model: m, Coupling: []model.Entry{{Value: 1}}})
	}
	want = 14
	check(must(decomposition.SolveBlocks(t.Context(), blocks, s)).Summary)
}
