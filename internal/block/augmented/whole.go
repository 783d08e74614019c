package augmented

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
)

// safetyNet solves the whole problem as one model, once, if that promises to be faster than
// going on. It goes by the progress for the counted work.
type safetyNet struct {
	// models is nil unless that solve is possible and still to come, and due means that it is next.
	models []*block.Model
	due    bool
	// committed means that it may take any work. Otherwise it is a glance: one short try by the simplex method.
	committed, glanced bool
	// whole and its interior-point method are built and analysed once the blocks have spent nextLook,
	// and the geometric mean of that and what they still need is above usualWork.
	whole               block.Presolved
	methods             *solver.Large
	nextLook, usualWork float64
	// wholeWork is what that method is expected to take, or 0 before its analysis.
	wholeWork  float64
	widthWatch watch
}

const (
	// A whole that is easy to factorise takes numberWork for each of its numbers, and firstLook
	// times that to build and analyse. Work under trifle is not worth saving by a change of method.
	numberWork, firstLook, trifle = 3500, 0.15, 100 * grant
	// The blocks give way when they would need more than the whole's work to finish. They
	// are judged once they have spent evidence times that work, and give way in any case at mostSpent.
	evidence, mostSpent = 0.25, 2
	// A problem with over widest linking rows for each block may have few that bind, and then suits the simplex method.
	widest = 8
	// The simplex method is often far faster or far slower, so it gets simplexShare of that work first.
	simplexShare = 0.1
	// A variable or row of the whole takes up to lineBytes, and an entry entryBytes, with the factors.
	lineBytes, entryBytes = 1000, 300
	// wholeAccuracy is the finest that the interior-point method reaches.
	wholeAccuracy = 1e-10
)

// survey notes what the prepared blocks allow.
func (e *bounder) survey() error {
	var models []*block.Model
	lines, entries, curved := len(e.Rows), 0, []float64{0}
	for k := range e.members {
		if m, ok := e.members[k].Block.(*block.Model); ok {
			models, lines, entries = append(models, m), lines+m.Shape().Variables+m.Shape().Duals, entries+m.Entries()
			if m.Curved() {
				curved[0] = 1
			}
		}
	}
	e.usualWork = numberWork * float64(lines+entries)
	e.nextLook = max(trifle, firstLook*e.usualWork)
	needed := lineBytes*memory.Bytes(lines) + entryBytes*memory.Bytes(entries)
	if e.workers.Size() == 1 && len(models) == len(e.Blocks) && memory.Available().Holds(needed) {
		e.models = models
	}
	err := e.workers.Max(curved)
	e.curved = curved[0] > 0
	return err
}

// considerWhole follows each iteration that has left the gap open.
func (e *bounder) considerWhole(ctx context.Context) error {
	if !e.Whole || e.models == nil || e.due {
		return nil
	}
	// Until there is a plan, an estimate stands for the bounds' width.
	spent, width := e.work+e.method.state.Work, e.Width()
	if e.bundled || e.leading && math.IsInf(width, 1) {
		width = min(width, e.estimate)
	} else if e.steps > 0 && math.IsInf(width, 1) {
		width = e.method.doubt
	}
	_, t := e.plan()
	remaining := e.widthWatch.remaining(width, spent, e.allowed(t))
	if e.leading && e.mastered == dantzigwolfe.Paused {
		remaining = max(remaining, e.masterRisk)
	}
	if e.wholeWork == 0 && spent > e.nextLook && spent*max(remaining, evidence*spent) > e.usualWork*e.usualWork {
		e.nextLook = 2 * spent
		if err := e.analyse(ctx, 2*spent); err != nil {
			return err
		}
	}
	e.committed = e.wholeWork > 0 && (spent > mostSpent*e.wholeWork || spent > evidence*e.wholeWork && remaining > e.wholeWork)
	e.due = e.committed || e.wide() && e.wholeWork > 0 && !e.glanced && e.Solver != solver.InteriorPoint
	return nil
}

// wide reports whether there are so many prices for each block that the rounds will be many.
func (e *bounder) wide() bool { return len(e.Rows) > widest*len(e.Blocks) }

// analyse builds the whole and estimates its work, unless that takes more than limit.
func (e *bounder) analyse(ctx context.Context, limit float64) error {
	if e.methods == nil {
		lower, upper, models := make([]float64, len(e.Rows)), make([]float64, len(e.Rows)), e.models
		for i, r := range e.Rows {
			lower[i], upper[i] = r.Limits()
		}
		var err error
		if e.whole, err = grace.Await(ctx, func(grace.Relay) block.Presolved { return block.Whole(models, lower, upper) }); err != nil {
			return err
		}
		e.methods = solver.NewLarge(e.whole.Problem)
	}
	// The blocks keep their own half of the memory.
	limits := interior.Limits{Work: int64(min(limit, solver.Unlimited)), Memory: int64(min(float64(memory.Available().Bytes)/2, solver.Unlimited))}
	if estimate, err := e.methods.Analyse(ctx, limits); err == nil {
		e.wholeWork = 1 + float64(estimate.Work)
	}
	return ctx.Err()
}

// wholeRound tries the solvers on the whole problem in turn, until one closes the gap.
func (e *bounder) wholeRound(ctx context.Context) (engine.Round, error) {
	err := e.analyse(ctx, math.Inf(1))
	if err != nil {
		return engine.Round{By: engine.Whole}, err
	}
	simplex := func(work int64) *qp.Solution { return e.methods.Simplex(ctx, 1, work) }
	if e.due && !e.committed {
		e.due, e.glanced = false, true
		err = cmp.Or(e.takeWhole(ctx, simplex(int64(e.usualWork))), ctx.Err())
		return engine.Round{Evaluated: true, Advanced: true, By: engine.Whole}, err
	}
	attempts := []func() *qp.Solution{
		func() *qp.Solution { return simplex(int64(simplexShare * e.wholeWork)) },
		func() *qp.Solution {
			return e.methods.Interior(ctx, interior.Settings{Tolerance: wholeAccuracy, Workers: e.workers.Count()})
		},
		func() *qp.Solution { return simplex(solver.Unlimited) },
	}
	if e.Solver == solver.ActiveSet || e.wholeWork == 0 {
		attempts = attempts[2:]
	} else if e.Solver == solver.InteriorPoint {
		attempts = attempts[1:]
	}
	for k := 0; k < len(attempts) && err == nil && !e.closed(); k++ {
		err = cmp.Or(e.takeWhole(ctx, attempts[k]()), ctx.Err())
	}
	if e.safetyNet = (safetyNet{}); e.closed() {
		e.polishUntil = -1 // Its prices are exact.
	}
	return engine.Round{Evaluated: true, Advanced: true, By: engine.Whole}, err
}

// takeWhole takes the whole problem's plan and multipliers, which are checked like any others.
func (e *bounder) takeWhole(ctx context.Context, s *qp.Solution) error {
	switch {
	case s.Status == qp.Unbounded && math.IsInf(e.Lower, -1):
		return errRays
	case s.Status == qp.Infeasible && math.IsInf(e.Upper, 1):
		e.admissible(e.proposal, floats.ScaleTo(e.proposal, -1, s.RowDual[:len(e.Rows)]))
		_, err := e.separate(ctx, slices.Clone(e.proposal))
		return err
	case s.Status != qp.Optimal:
		return nil
	}
	x, y, err := e.whole.Postsolve(s.X, s.RowDual)
	if err != nil {
		return err
	}
	for k := range e.members {
		x = x[copy(e.members[k].point(e.trial).X, x):]
	}
	e.admissible(e.proposal, floats.ScaleTo(e.proposal, -1, y[:len(e.Rows)]))
	proof := multipliers{e.proposal, y[len(e.Rows):], e.trial}
	// The audit of the multipliers needs the plan's scales, and the plan is judged at the multipliers.
	if err := e.offerTrial(ctx); err != nil {
		return err
	}
	bound, err := e.certify(proof, true)
	if err == nil && bound >= e.Lower-savedShare*e.allowed(&e.pricedTotals) {
		e.Lower = bound
		e.recentre(proof)
		err = cmp.Or(e.offerTrial(ctx), e.auditIfClosed())
	}
	if e.started = e.started || !math.IsInf(e.Upper, 1); err != nil || e.closed() {
		return err
	}
	// The blocks may mend the multipliers, and the master a plan of the interior-point method.
	if _, err = e.dual(ctx, e.proposal, false); err == nil {
		_, err = e.collect(e.trial, false)
	}
	return err
}
