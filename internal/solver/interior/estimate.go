package interior

import (
	"context"
	"math"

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
	// usualIterations, and usualDirections in each, are typical of large problems.
	usualIterations, usualDirections = 35, 4
	// bytesPerUnknown is for the vectors of the iteration, its refinement and its
	// answers, and bytesPerBound and bytesPerEntry for each finite bound and each entry of a matrix.
	bytesPerUnknown, bytesPerBound, bytesPerEntry = 230, 80, 32
)

// Analyse orders the problem's matrix, which the first solve would otherwise do,
// and estimates a solve. It fails with [ErrTooLarge] or with the context's error,
// and can then be tried again.
func (s *Solver) Analyse(ctx context.Context, limits Limits) (Estimate, error) {
	k := s.method.system
	p, unknowns := s.problem, int64(k.n+k.m)
	bounds := countBounds(p.Lower, p.Upper) + countBounds(p.RowLower, p.RowUpper)
	own := bytesPerUnknown*unknowns + bytesPerBound*bounds + bytesPerEntry*int64(k.size())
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
	pass := boundsWork(unknowns, bounds)
	iteration := k.factorWork() + 3*(k.passWork()+pass) + usualDirections*(k.solveWork()+2*pass)
	return Estimate{Work: usualIterations * iteration, Memory: own + k.factors.Memory()}, nil
}

// AnalysisWork returns the part of [Solver.Work] that the analysis took, or 0 if there is none yet.
func (s *Solver) AnalysisWork() int64 { return s.method.system.analyseWork }

// countBounds counts the finite bounds that are not equal.
func countBounds(lower, upper []float64) (count int64) {
	for k, l := range lower {
		for _, b := range [...]float64{l, upper[k]} {
			if l < upper[k] && !math.IsInf(b, 0) {
				count++
			}
		}
	}
	return count
}
