package app

import (
	"cmp"
	"context"
	"fmt"

	"github.com/phedge/phedge/internal/app/config"
	"github.com/phedge/phedge/internal/app/load"
	"github.com/phedge/phedge/internal/app/verify"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/scenario"
)

// Verification is a run's summary, and what became of its claims.
type Verification struct {
	Problem *load.Problem
	Summary *results.Summary
	*verify.Report
	// Tolerances are those that a certificate was held to.
	Tolerances verify.Tolerances
}

// Verify checks the results in an output folder against a config's problem.
func (p *Process) Verify(ctx context.Context, c *config.Config, folder string) (*Verification, error) {
	s, err := verify.Read(folder)
	if err != nil {
		return nil, err
	}
	problem, err := p.read(ctx, c, parallel.Alone{})
	if err == nil {
		err = prepare(ctx, problem, parallel.Alone{}, (*load.Problem).Validate)
	}
	if err != nil {
		return nil, err
	}
	stated := verify.Problem{Problem: problem.Problem, Sampled: c.Has("sample")}
	if c.Has("reduce") {
		stated.Reduce = func(kept []int, added int) (*scenario.Problem, error) { return problem.Recall(ctx, kept, added) }
	}
	if split := problem.Partition; split != nil {
		stated.Blocks = &verify.Blocks{Variables: split.Variables, Rows: split.Rows}
	}
	var notes []string
	// The run may have had its tolerance from a flag, so its record beats the file.
	choose := func(key string, configured float64, recorded *float64) float64 {
		if recorded == nil || c.Overridden(key) {
			return configured
		}
		if *recorded > configured && s.Certified {
			notes = append(notes, fmt.Sprintf("The run had the %s %g, which is wider than this config's %g.", key, *recorded, configured))
		}
		return *recorded
	}
	own := tolerancesOf(c)
	v := &Verification{Problem: problem, Summary: s, Tolerances: verify.Tolerances{
		Relative: choose("tolerance", own.Relative, s.Tolerance), Absolute: choose("absolute_tolerance", own.Absolute, s.AbsoluteTolerance),
	}}
	if v.Report, err = abandonable(ctx, func() (*verify.Report, error) { return verify.Check(stated, s, folder, v.Tolerances) }); err != nil {
		return nil, err
	}
	v.Notes = append(v.Notes, notes...)
	return v, nil
}

// tolerancesOf returns a config's tolerances, or the manual's defaults. A solve may
// hold itself to less than the absolute one, but never to more.
func tolerancesOf(c *config.Config) verify.Tolerances {
	const relative, absolute = 1e-4, 1e-6
	return verify.Tolerances{Relative: cmp.Or(c.Settings.Tolerance, relative), Absolute: max(0, cmp.Or(c.Settings.AbsoluteTolerance, absolute))}
}
