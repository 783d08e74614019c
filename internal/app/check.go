package app

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// Inspection is what a check finds out about a valid problem.
type Inspection struct {
	Problem *load.Problem
	// Memory is the estimate for each process of a run.
	Memory memory.Bytes
	Ranges []Range
	// Warnings are those about the input, and then any others.
	Warnings []results.Warning
}

// Check reads all that Run would, and refuses what Run would before it solves.
func (p *Process) Check(ctx context.Context, c *config.Config) (*Inspection, error) {
	problem, err := p.load(ctx, c, parallel.Alone{}, p.fits(solveTask(c)), suitsIntegers, (*load.Problem).Validate)
	if err == nil {
		err = problem.Strictly()
	}
	if err != nil {
		return nil, err
	}
	if err := needsOutput(c); err != nil {
		p.warn(err.Error())
	}
	return abandonable(ctx, func() (*Inspection, error) {
		return &Inspection{problem, memory.Estimate(problem.Problem, solveTask(c), p.Size()), ranges(problem.Stated()), append(problem.Warnings, p.warnings...)}, nil
	})
}

// Range is that of the sizes of one kind of number, without zeros and infinities.
type Range struct {
	Name        string
	Least, Most float64
}

func (r *Range) add(numbers ...float64) {
	for _, x := range numbers {
		if x = math.Abs(x); x == 0 || math.IsInf(x, 0) {
			continue
		}
		if r.Most == 0 {
			r.Least = x
		}
		r.Least, r.Most = min(r.Least, x), max(r.Most, x)
	}
}

// ranges covers the model's numbers and the scenarios'.
func ranges(p *scenario.Problem) []Range {
	matrix, costs, quadratic := Range{Name: "matrix entries"}, Range{Name: "costs"}, Range{Name: "quadratic terms"}
	sides, bounds := Range{Name: "right-hand sides"}, Range{Name: "bounds"}
	matrix.add(p.Model.Matrix.Value...)
	quadratic.add(p.Model.Quadratic.Value...)
	for _, v := range p.Model.Variables {
		costs.add(v.Cost)
		bounds.add(v.Lower, v.Upper)
	}
	for _, row := range p.Model.Rows {
		sides.add(row.Bounds())
	}
	byKind := [...]*Range{scenario.Coefficient: &matrix, scenario.RHS: &sides, scenario.Cost: &costs, scenario.Lower: &bounds, scenario.Upper: &bounds}
	var changes []scenario.Change
	for node := 0; node < p.Tree.Nodes() && p.Data != nil; node++ {
		changes = p.Data.Changes(node, changes[:0])
		for _, c := range changes {
			byKind[p.Places[c.Place].Kind].add(c.Value)
		}
	}
	return []Range{matrix, costs, quadratic, sides, bounds}
}
