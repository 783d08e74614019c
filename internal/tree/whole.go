package tree

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/interior"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

// whole solves a view that is one model.
type whole struct {
	*solve
	view    *reform.View
	problem *qp.Problem
	methods *solver.Large
	// estimate is the interior-point method's work: 0 until it has been analysed, and +Inf if it does not fit.
	estimate float64
	// enough is the share of the tolerance from which an interior point may end the solve, or 0.
	enough float64
	// slowSimplex means that the simplex method is not worth a first try.
	slowSimplex bool
	// While it runs by advance, pause hands control back, and reports whether to go on.
	pause  func(struct{}) bool
	resume func() (struct{}, bool)
	stop   func()
	err    error
}

const (
	// The interior-point method is asked for toleranceShare of the tolerance, between
	// what it can reach and what keeps the plan feasible.
	toleranceShare, finest, coarsest = 0.01, 1e-10, 1e-8
	// Its iterates are worth an audit once their residuals are within nearlyFeasible.
	nearlyFeasible = 1e-7
	// From longWork on, iterates are audited on the way, as the gap falls worthShowing-fold.
	longWork, worthShowing = 3e9, 30
	// The simplex method gets headStart for each number of the problem before the other is
	// analysed, and then simplexShare of the other's estimate. It is often far faster or far slower.
	headStart, leastHeadStart, simplexShare = 100, 3e7, 0.25
	// Beyond cachedWork its pivots miss the processor's caches, and its share shrinks.
	cachedWork = 1e9
)

// newWhole builds the extensive form of a view, and presolves that if asked to.
func (s *solve) newWhole(ctx context.Context, view *reform.View, presolve bool) (*whole, error) {
	return parallel.Build(ctx, s.workers, func() (_ *whole, err error) {
		one := view.Extensive()
		if presolve {
			if one, err = one.Presolved(); err != nil {
				return nil, err
			}
		}
		p := qp.FromModel(one.Problem.Model)
		return &whole{solve: s, view: one, problem: p, methods: solver.NewLarge(p)}, nil
	})
}

// solveExtensive solves the problem without the engine, which counts as one iteration.
func (s *solve) solveExtensive(ctx context.Context) (end engine.Outcome, err error) {
	views, err := parallel.Build(ctx, s.workers, func() (_ []*reform.View, err error) {
		clean := s.stated.WithoutRoundOff()
		easy, err := clean.Presolved()
		if err == nil && easy.Problem.Tree.Stages() > 1 {
			easy, err = easy.Extensive().Presolved()
		}
		return []*reform.View{easy, clean, s.stated}, err
	})
	if err != nil {
		end.Status, end.Reason, err = engine.Ending(err)
	}
	for k, view := range views {
		// Round-off is put back only to mend a numerical error.
		if ended(end, err) || k == 1 && view == views[0] || k == 2 && end.Status != splitting.NumericalError {
			continue
		}
		var w *whole
		if w, err = s.newWhole(ctx, view, false); err == nil {
			end.Status, end.Reason, err = splitting.Optimal, "", w.run(ctx)
		}
		// Each process has solved the same model, but only one may have been stopped.
		var stopped error
		if parallel.Stopped(err) {
			stopped = err
		}
		if err = cmp.Or(parallel.Agree(s.workers, stopped), err); err != nil {
			end.Status, end.Reason, err = engine.Ending(err)
		}
	}
	nan := math.NaN()
	end.Bounds, end.By, end.State = s.record.Bounds, engine.Whole, engine.State{Primal: nan, Dual: nan, Penalty: nan}
	if err == nil && !engine.StoppedEarly(end.Status) {
		if end.Iterations = 1; s.Observer != nil {
			s.Observer(end.Progress)
		}
	}
	return end, err
}

// analyse estimates the interior-point method's work, unless that takes more than limit.
func (w *whole) analyse(ctx context.Context, limit float64) error {
	if w.estimate > 0 {
		return nil
	}
	e, err := w.methods.Analyse(ctx, interior.Limits{Work: int64(min(limit, solver.Unlimited)), Memory: int64(min(float64(w.Memory), solver.Unlimited))})
	if err == nil {
		w.estimate = 1 + float64(e.Work)
	} else if errors.Is(err, interior.ErrTooLarge) && math.IsInf(limit, 1) {
		w.estimate = math.Inf(1)
	}
	return ctx.Err()
}

// advance runs until the next pause, or to the end.
func (w *whole) advance(ctx context.Context) (paused bool, err error) {
	if w.resume == nil {
		w.resume, w.stop = iter.Pull(func(yield func(struct{}) bool) {
			w.pause = yield
			w.err = w.run(ctx)
		})
	}
	_, paused = w.resume()
	return paused, w.err
}

// close ends a solve that has paused. w may be nil.
func (w *whole) close() {
	if w != nil && w.stop != nil {
		w.stop()
	}
}

// run returns nil once the record is done. Each answer that fails, or that the audit
// refuses, is followed by the other method's, and then by stricter ones.
func (w *whole) run(ctx context.Context) error {
	p := w.problem
	tolerance := max(finest, min(coarsest, toleranceShare*w.Relative))
	bySimplex := func(accuracy, work float64) func() *qp.Solution {
		return func() *qp.Solution {
			return w.methods.Simplex(ctx, accuracy, int64(min(work, solver.Unlimited)))
		}
	}
	var err error
	byInterior := func(tolerance float64) func() *qp.Solution {
		return func() (s *qp.Solution) {
			s, err = w.solveInterior(ctx, tolerance)
			return s
		}
	}
	inf := math.Inf(1)
	attempts := []func() *qp.Solution{byInterior(tolerance), bySimplex(1, inf), bySimplex(tightening, inf), bySimplex(tightest, inf), byInterior(finest / 10)}
	switch {
	case w.Solver == solver.ActiveSet:
		attempts[0], attempts[1] = attempts[1], attempts[0]
	case w.Solver == solver.Auto && !w.slowSimplex:
		size := float64(p.Numbers())
		attempts = slices.Insert(attempts, 0, bySimplex(1, max(leastHeadStart, headStart*size)), func() *qp.Solution {
			if w.analyse(ctx, inf) != nil {
				return &qp.Solution{Status: qp.Stopped}
			}
			return bySimplex(1, simplexShare*min(w.estimate, math.Sqrt(cachedWork*w.estimate)))()
		})
	}
	reason := "neither solver could solve the model" + scalingHint
	for _, attempt := range attempts {
		s := attempt()
		if err = cmp.Or(err, w.take(s)); err != nil || w.record.done() {
			return err
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if s.Status == qp.Optimal {
			reason = w.record.refusal()
		}
	}
	return engine.Breakdown(reason)
}

// solveInterior ends as soon as an iterate passes the audit. If it is stopped, it submits
// its last feasible one.
func (w *whole) solveInterior(ctx context.Context, tolerance float64) (_ *qp.Solution, err error) {
	var kept qp.Solution
	var last *qp.Solution
	// A long solve pauses at its first feasible iterate, and whenever its gap has fallen much.
	shown := math.Inf(1)
	long := w.pause != nil && usualWork*float64(w.problem.Numbers()) > longWork
	s := w.methods.Interior(ctx, interior.Settings{Tolerance: tolerance, Workers: w.workers.Count(), Observer: func(at interior.Progress) bool {
		if !(at.PrimalResidual <= nearlyFeasible) || math.IsNaN(at.Objective) {
			return true
		}
		point := at.Point()
		kept.X, kept.RowDual = append(kept.X[:0], point.X...), append(kept.RowDual[:0], point.RowDual...)
		kept.Objective, last = point.Objective, &kept
		width := math.Abs(at.Objective - at.DualObjective)
		if at.DualResidual > nearlyFeasible {
			last.Objective = math.Inf(-1) // Its multipliers claim no bound.
		}
		switch {
		case at.DualResidual <= nearlyFeasible && width < w.enough*w.record.allowed(w.constant()+at.Objective):
			err, last = w.submit(last), nil
		case long && width < min(shown, w.record.Width())/worthShowing:
			before := w.record.Bounds
			if err, last, shown = w.submit(last), nil, width; err == nil && w.record.Bounds != before && !w.record.done() && !w.pause(struct{}{}) {
				err = context.Canceled
			}
		}
		return err == nil && !w.record.done()
	}})
	if err == nil && last != nil && s.Status != qp.Optimal {
		err = w.submit(last)
	}
	return s, err
}

func (w *whole) constant() float64 {
	return w.view.Problem.Model.Sense.Sign() * w.view.Problem.Model.Constant
}

// take submits an optimal answer, and turns a proof that there is none into its error.
func (w *whole) take(s *qp.Solution) error {
	m := w.view.Problem.Model
	variable := func(k int) string { return m.Variables[k].Name }
	switch s.Status {
	case qp.Optimal:
		return w.submit(s)
	case qp.Infeasible:
		return engine.Infeasible(qp.DescribeConflict(w.problem, s, variable, func(k int) string { return m.Rows[k].Name }))
	case qp.Unbounded:
		return engine.Unbounded("the objective improves without limit along " + qp.List(qp.Support(s.Ray), variable))
	default:
		return nil
	}
}

func (w *whole) submit(s *qp.Solution) error {
	x, y := parallel.NewTable(w.view.Share, w.view.Layout.Variables), w.view.NewMultipliers()
	for k := range x.Data {
		x.Data[k] = max(w.problem.Lower[k], min(w.problem.Upper[k], s.X[k])) + 0
	}
	copy(y.Rows.Data, s.RowDual)
	for k, j := range staged.Coupled(w.view.Problem)[0] {
		y.Tangents.Data[k] = s.X[j]
	}
	_, err := w.record.submit(w.view, x, y, w.constant()+s.Objective)
	if err == nil && w.record.proof == nil {
		w.record.prices, err = w.view.Multipliers(y)
	}
	return err
}
