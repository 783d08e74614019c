package decomposition_test

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/checkpoint"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// resumeTree solves on so many processes, from the folder's checkpoint if it has one.
func resumeTree(t *testing.T, folder string, size int, p *scenario.Problem, s decomposition.Settings) (r *decomposition.TreeResult) {
	t.Helper()
	err := paralleltest.Run(size, func(c parallel.Communicator) error {
		dir, err := outdir.Open(folder, c)
		if err != nil {
			return err
		}
		store, err := checkpoint.Open(dir, checkpoint.Settings{Every: time.Hour, Resume: true})
		if err != nil {
			return errors.Join(err, dir.Close())
		}
		own, err := decomposition.SolveTree(t.Context(), p, within(s, c, store))
		if c.Rank() == 0 {
			r = own
		}
		return errors.Join(err, dir.Close())
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func wantResumable(t *testing.T, p *scenario.Problem, s decomposition.Settings, stop int) {
	t.Helper()
	whole, folder := solveTree(t, p, decomposition.Settings{Method: decomposition.Extensive}), t.TempDir()
	s.MaxIterations = stop
	first := resumeTree(t, folder, 1, p, s)
	if whole.Status != splitting.Optimal || first.Status != splitting.IterationLimit {
		return
	}
	s.MaxIterations = 0
	r := resumeTree(t, folder, 3, p, s)
	if wantOptimum(t, r, whole.Objective); r.Iterations < stop || r.Gap > first.Gap {
		t.Errorf("%+v does not continue %+v", r.Summary, first.Summary)
	}
}

func TestTreeResumesOnOtherProcesses(t *testing.T) {
	eachRandomTree(t, 3, func(t *testing.T, p *scenario.Problem) {
		wantResumable(t, p, decomposition.Settings{}, 2)
		wantResumable(t, p, decomposition.Settings{Method: decomposition.ADA, NoCuts: len(p.Expected) == 0}, 7)
	})
}

// Each process looks at other scenarios to choose its units. Near a mean demand of
// 92, one process and three would round them to different powers of two.
func TestTreeResumesInTheSameUnits(t *testing.T) {
	for mean := 88.0; mean < 95; mean += 0.5 {
		var b model.Builder
		need := b.Row("need", model.AtLeast, 0, times(1, b.Variable("x", 0, math.Inf(1), 1)), times(1, b.Variable("short", 0, math.Inf(1), 3)))
		var futures []future
		for k := range 300 {
			futures = append(futures, future{fmt.Sprint(k), 1. / 300, []float64{mean * (1 + 0.9*math.Sin(float64(k*k)))}})
		}
		wantResumable(t, fanOf(t, &b, 1, []scenario.Place{{Kind: scenario.RHS, Row: need}}, futures...), decomposition.Settings{}, 1)
	}
}
