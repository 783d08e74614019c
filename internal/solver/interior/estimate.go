package interior

import (
	"context"

	"github.com/phedge/phedge/internal/linalg/ldl"
)

// ErrTooLarge means that the analysis or the solve would exceed its limit.
var ErrTooLarge = ldl.ErrTooLarge

// Limits bound an analysis. A zero sets no limit.
type Limits struct {
	// Work is for the analysis itself, in the units of [Solver.Work].
	Work int64
	// Memory is for the solves that follow, in bytes.
	Memory int64
}

// Estimate is what a solve is expected to need, beyond the analysis.
type Estimate struct {
	// Work is in the units of [Solver.Work], for a usual number of iterations.
	Work int64
	// Memory is in bytes, without the problem itself.
	Memory int64
}

const (
	// usualIterations and usualSolves, of each iteration's equations, are typical of large problems.
	usualIterations, usualSolves = 40, 4
	// bytesPerUnknown is for the vectors of the iteration, and bytesPerEntry for the matrix.
	bytesPerUnknown, bytesPerEntry = 320, 20
	// workPerUnknown is for the passes over the vectors that go with one solve of the equations.
	workPerUnknown = 30
)

// Analyse orders the problem's matrix, which the first solve would otherwise do,
// and estimates a solve. It fails with [ErrTooLarge] or with the context's error,
// and can then be tried again.
func (s *Solver) Analyse(ctx context.Context, limits Limits) (Estimate, error) {
	k := &s.method.system
	unknowns := int64(len(s.problem.Cost) + len(s.problem.RowLower))
	own := bytesPerUnknown*unknowns + bytesPerEntry*int64(len(k.Index))
	if k.factors == nil {
		left := ldl.Limits{Work: limits.Work}
		if limits.Memory > 0 {
			if left.Memory = limits.Memory - own; left.Memory <= 0 {
				return Estimate{}, ErrTooLarge
			}
		}
		if err := k.analyse(ctx, left); err != nil {
			return Estimate{}, err
		}
	}
	iteration := k.factors.FactorWork() + usualSolves*(k.factors.SolveWork()+workPerUnknown*unknowns)
	return Estimate{Work: usualIterations * iteration, Memory: own + k.factors.Memory()}, nil
}
