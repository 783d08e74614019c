package augmented

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
)

// safetyNet solves the whole problem as one model, once, when steps and rounds have stalled.
type safetyNet struct {
	// models is nil unless that solve is allowed and still to come. It is expected to take wholeWork.
	models     []*block.Model
	wholeWork  float64
	widthWatch watch
}

const (
	// The simplex method takes about a pivot for each row, and a pivot wholePivotWork
	// for each entry. No stall is called in less than leastPatience.
	wholePivotWork, leastPatience = 2, 100 * grant
	// A variable or row of the whole takes up to lineBytes, and an entry entryBytes, with the factors.
	lineBytes, entryBytes = 1000, 300
	// wholeAccuracy is the finest that the interior-point method reaches.
	wholeAccuracy = 1e-10
)

// survey notes what the prepared blocks allow.
func (e *bounder) survey() error {
	var models []*block.Model
	size, curved := block.Size{Rows: len(e.Rows)}, []float64{0}
	for k := range e.members {
		if m, ok := e.members[k].Block.(*block.Model); ok {
			own := m.Size()
			models, size = append(models, m), block.Size{Variables: size.Variables + own.Variables, Rows: size.Rows + own.Rows, Entries: size.Entries + own.Entries}
			if m.Curved() {
				curved[0] = 1
			}
		}
	}
	e.wholeWork = leastPatience + wholePivotWork*float64(size.Rows)*float64(size.Entries)
	needed := lineBytes*memory.Bytes(size.Variables+size.Rows) + entryBytes*memory.Bytes(size.Entries)
	if e.Whole && e.workers.Size() == 1 && len(models) == len(e.Blocks) && memory.Available().Holds(needed) {
		e.models = models
	}
	err := e.workers.Max(curved)
	e.curved = curved[0] > 0
	return err
}

// stalled reports whether it is time to solve the whole.
func (e *bounder) stalled() bool {
	return e.widthWatch.stalled(e.Width(), e.work+e.method.state.Work, e.wholeWork) && e.models != nil && !e.closed() && !e.leading
}

// solveWhole takes the whole problem's plan and prices, which are checked like any others.
func (e *bounder) solveWhole(ctx context.Context) error {
	rows := len(e.Rows)
	lower, upper := make([]float64, rows), make([]float64, rows)
	for i, r := range e.Rows {
		lower[i], upper[i] = r.Limits()
	}
	s := solver.Once(ctx, block.Whole(e.models, lower, upper), e.Solver, wholeAccuracy)
	if err := ctx.Err(); err != nil {
		return err
	}
	e.models = nil
	if s.Status == qp.Unbounded && math.IsInf(e.Lower, -1) {
		return errRays
	}
	if s.Status != qp.Optimal && s.Status != qp.Infeasible {
		return nil
	}
	for i := range e.proposal {
		e.proposal[i] = -s.RowDual[i]
	}
	if e.admissible(e.proposal, e.proposal); s.Status == qp.Infeasible {
		_, err := e.separate(ctx, slices.Clone(e.proposal))
		return err
	}
	if _, err := e.dual(ctx, e.proposal, false); err != nil {
		return err
	}
	for k, x := 0, s.X; k < len(e.members); k++ {
		x = x[copy(e.members[k].point(e.trial).X, x):]
	}
	if err := e.offerTrial(ctx); err != nil {
		return err
	}
	// The master may mend what a plan of the interior-point method misses.
	_, err := e.collect(e.trial, false)
	e.started = e.started || !math.IsInf(e.Upper, 1)
	return err
}

// wholeRound is a round that solves the whole.
func (e *bounder) wholeRound(ctx context.Context) (engine.Round, error) {
	return engine.Round{Evaluated: true, Advanced: true, By: engine.Whole}, e.solveWhole(ctx)
}
