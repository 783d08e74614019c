package tree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// whole solves a view as one model, its extensive form.
type whole struct {
	*solve
	view    *reform.View
	model   *model.Model
	problem *qp.Problem
	// allowed means that it may take over from the decomposition, and due that it has.
	allowed, due bool
}

const (
	// The interior-point method is asked for toleranceShare of the tolerance, between
	// what it can reach and what keeps the plan feasible.
	toleranceShare, finest, coarsest = 0.01, 1e-10, 1e-8
	// patience is how many refused audits the decomposition gets to mend by itself.
	patience = 3
)

func (s *solve) newWhole(view *reform.View) *whole {
	return &whole{solve: s, view: view, allowed: s.Escalate && s.workers.Size() == 1}
}

func (w *whole) consider(context.Context, float64, engine.Bounds) error { return nil }

// insist makes the whole problem due after so many refusals, if it can.
func (w *whole) insist(refusals int) bool {
	w.due = w.due || w.allowed && refusals >= patience
	return w.due
}

// advance is a round of the engine. If the solvers break down, the decomposition goes on.
func (w *whole) advance(ctx context.Context) error {
	w.allowed, w.due = false, false
	err := w.run(ctx)
	if status, _, _ := engine.Ending(err); status == splitting.NumericalError {
		return nil
	}
	return err
}

// solveExtensive solves a view without the engine, which counts as one iteration.
func (s *solve) solveExtensive(ctx context.Context, view *reform.View) (end engine.Outcome, err error) {
	nan := math.NaN()
	end.Iterations, end.By, end.State = s.Earlier+1, engine.Whole, engine.State{Primal: nan, Dual: nan, Penalty: nan}
	end.Status, err = splitting.Optimal, s.newWhole(view).run(ctx)
	// Each process has solved the same model, but only one may have been stopped.
	var stopped error
	if parallel.Stopped(err) {
		stopped = err
	}
	if err = cmp.Or(parallel.Agree(s.workers, stopped), err); err != nil {
		end.Status, end.Reason, err = engine.Ending(err)
	}
	if end.Bounds = s.record.Bounds; engine.StoppedEarly(end.Status) {
		end.Iterations--
	} else if err == nil && s.Observer != nil {
		s.Observer(end.Progress)
	}
	return end, err
}

// run returns nil once the record is done. Each answer that the audit refuses is
// followed by a stricter solve.
func (w *whole) run(ctx context.Context) error {
	w.model = w.view.Problem.Extensive()
	w.problem = qp.FromModel(w.model)
	first := solver.Once(ctx, w.problem, w.Solver, max(finest, min(coarsest, toleranceShare*w.Relative)))
	answered := first.Status != qp.Failed
	if err := w.take(ctx, &first); err != nil || w.record.done() {
		return err
	}
	simplex := solver.New(w.problem, solver.ActiveSet)
	for accuracy := tightening; accuracy >= tightest && answered; accuracy *= tightening {
		simplex.SetAccuracy(accuracy)
		if s := simplex.Solve(ctx); s.Status == qp.Optimal || s.Status == qp.Stopped {
			if err := w.take(ctx, s); err != nil || w.record.done() {
				return err
			}
		}
	}
	if !answered {
		return engine.Breakdown("neither solver could solve the model" + scalingHint)
	}
	return engine.Breakdown(w.record.refusal())
}

// take submits an optimal answer, and turns any other but a failure into its error.
func (w *whole) take(ctx context.Context, s *qp.Solution) error {
	variable := func(k int) string { return w.model.Variables[k].Name }
	switch s.Status {
	case qp.Optimal:
		x, y := w.byNode(s)
		_, err := w.record.submit(w.view, x, y, w.model.Sense.Sign()*w.model.Constant+s.Objective)
		if err == nil && w.record.proof == nil {
			w.record.prices, err = w.view.Multipliers(y)
		}
		return err
	case qp.Infeasible:
		return engine.Infeasible(staged.DescribeConflict(w.problem, s, variable, func(k int) string { return w.model.Rows[k].Name }))
	case qp.Unbounded:
		return engine.Unbounded("the objective improves without limit along " + staged.List(staged.Support(s.Ray), variable))
	default:
		return ctx.Err()
	}
}

// byNode sorts the extensive form's solution, which comes node by node.
func (w *whole) byNode(s *qp.Solution) (*parallel.Table, *certificate.Multipliers) {
	p, layout := w.view.Problem, w.view.Layout
	x, y := parallel.NewTable(w.view.Share, layout.Variables), w.view.NewMultipliers()
	for k := range x.Data {
		x.Data[k] = max(w.problem.Lower[k], min(w.problem.Upper[k], s.X[k])) + 0
	}
	rest := s.RowDual[copy(y.Rows.Data, s.RowDual):]
	rest = rest[copy(y.Expected, rest):]
	for k := range y.Tail {
		y.Tail[k] = -rest[k] / p.Risk.Weight
	}
	var path []int
	for stage, group := range staged.Coupled(p) {
		for n, end := p.Tree.StageNodes(stage); n < end && len(group) > 0; n++ {
			path = p.Tree.Path(n, path)
			for k, j := range group {
				position, _ := slices.BinarySearch(layout.Variables[p.Stages[j]], j)
				y.Tangents.At(stage, n)[k] = x.At(p.Stages[j], path[p.Stages[j]])[position]
			}
		}
	}
	return x, y
}
