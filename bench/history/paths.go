package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"math"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/scenario"
)

// noise is the deviation of a path's number, relative to its size.
const noise = 0.002

// paths draws noisy paths from a tree that branches evenly, and reduces them to its counts.
func (bench) paths(file string) error {
	ctx, settings := context.Background(), decomposition.Settings{}
	c, err := config.Read(file, nil)
	if err != nil {
		return err
	}
	known, err := load.Read(ctx, c, parallel.Alone{}, func(message string) { log.Print(message) })
	if err != nil {
		return err
	}
	want, err := decomposition.SolveTree(ctx, known.Problem, settings)
	if err != nil {
		return err
	}
	found, worst := 0, 0.0
	for seed := range uint64(*seeds) {
		paths, err := randomtree.NoisyPaths(known.Problem, cmp.Or(*count, 20000), noise, seed)
		if err != nil {
			return err
		}
		r := scenario.Reduce{Count: paths.Counts, Seed: seed}
		if r.Metric, err = decomposition.CostMetric(ctx, paths.Problem, r, settings); err != nil {
			return err
		}
		reduction, err := paths.Reduced(ctx, r)
		if err != nil {
			return err
		}
		got, err := decomposition.SolveReduced(ctx, reduction, settings)
		if err != nil {
			return err
		}
		if worst = max(worst, math.Abs(got.Objective/want.Objective-1)); paths.FoundBy(reduction) {
			found++
		}
	}
	fmt.Printf("%s, of %d scenarios: found in %d of %d seeds; the optimum is off by at most %.2g%%\n", file, known.Tree.Scenarios(), found, *seeds, 100*worst)
	return nil
}
