package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Evaluate fixes the first stage at a plan and solves the later stages. A plan
// that fails scenarios is a result, not an error; one that does not fit the
// model is bad input; a stop is the context's error. It runs in this process
// alone, which must hold all of the problem's data.
func Evaluate(ctx context.Context, plan *Plan, p *scenario.Problem, s decomposition.Settings) (*Evaluation, error) {
	x, err := plan.vector(p)
	if err != nil {
		return nil, err
	}
	private.Set(&s, engine.Environment{})
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit)
		defer cancel()
	}
	s.TimeLimit, s.Observer = 0, nil
	mean, err := meanModel(p, parallel.Alone{})
	if err != nil {
		return nil, err
	}
	f, costs := pin(p, mean, x), unknown(p.Tree.Scenarios())
	if broken := f.broken(plan.slack()); broken != "" {
		return describe(p, costs, "the plan itself violates "+broken)
	}
	e := &evaluator{exact: f.recourse(0), widened: f.recourse(plan.slack()), settings: s, workers: parallel.NewWorkers(s.Workers, nil), costs: costs}
	reason, err := e.run(ctx)
	if err != nil {
		return nil, err
	}
	return describe(p, costs, reason)
}

// evaluator fills in each scenario's cost, and leaves NaN where the plan fails.
type evaluator struct {
	exact, widened *scenario.Problem
	settings       decomposition.Settings
	workers        *parallel.Workers
	costs          []float64
}

// run returns a reason if the plan fails in a way that no single scenario shows.
func (e *evaluator) run(ctx context.Context) (reason string, err error) {
	tree, coupled := e.exact.Tree, len(e.exact.Expected) > 0
	if coupled || tree.Stages() > 2 {
		feasible, err := together(ctx, e.exact, e.widened, e.settings, e.costs)
		if feasible || err != nil {
			return "", err
		}
		e.exact, e.widened = uncoupled(e.exact), uncoupled(e.widened)
	}
	if tree.Stages() > 2 {
		err = e.bySubtree(ctx)
	} else if err = solveEach(ctx, e.exact, e.settings.Solver, e.workers, tree.Leaf(0), e.costs); err == nil {
		err = solveEach(ctx, e.widened, e.settings.Solver, e.workers, tree.Leaf(0), e.costs)
	}
	switch {
	case coupled && slices.ContainsFunc(e.costs, math.IsNaN):
		reason = "the plan fails some scenarios; the costs of the others leave out the rows that hold in expectation"
	case coupled:
		reason = "the plan cannot meet the rows that hold in expectation; the costs leave them out"
	}
	return reason, err
}

// together solves a whole tree, and copies its costs if it is feasible.
func together(ctx context.Context, exact, widened *scenario.Problem, s decomposition.Settings, costs []float64) (feasible bool, err error) {
	r, err := solveRecourse(ctx, exact, widened, s)
	if err != nil || r.Status == splitting.Infeasible {
		return false, err
	}
	for k := range costs {
		if r.Status == splitting.Unbounded {
			costs[k] = math.Inf(-int(exact.Model.Sense.Sign()))
		} else {
			costs[k] = r.Cost(k)
		}
	}
	if r.Status == splitting.Unbounded {
		return true, nil
	}
	return true, unfinished("the solve of the later stages", r.Status)
}

// bySubtree solves below each child of the root. Decisions there are shared,
// so the scenarios of a subtree stand or fall together.
func (e *evaluator) bySubtree(ctx context.Context) error {
	tree, s := e.exact.Tree, e.settings
	first, end := tree.Children(0)
	s.Workers = max(1, e.workers.Count()/(end-first))
	return e.workers.Each(ctx, end-first, func(ctx context.Context, _, k int) error {
		exact, err := subtree(e.exact, first+k)
		if err != nil {
			return err
		}
		widened, err := subtree(e.widened, first+k)
		if err != nil {
			return err
		}
		own := leavesBelow(tree, first+k)
		_, err = together(ctx, exact, widened, s, e.costs[own.First:own.End])
		return err
	})
}

// uncoupled returns p without what ties the root's subtrees together: the risk
// measure and the rows that hold in expectation.
func uncoupled(p *scenario.Problem) *scenario.Problem {
	q, m := *p, *p.Model
	m.Rows = slices.Clone(m.Rows)
	for _, i := range p.Expected {
		m.Rows[i] = model.Row{Name: m.Rows[i].Name, Relation: model.AtMost, RHS: math.Inf(1)}
	}
	data := shiftedData{Data: p.Data, shift: make([]float64, len(p.Places))}
	for k, place := range p.Places {
		if place.Kind == scenario.RHS && slices.Contains(p.Expected, place.Row) {
			data.shift[k] = math.NaN()
		}
	}
	if p.Data != nil {
		q.Data = data
	}
	q.Model, q.Expected, q.Risk, q.RowStages = &m, nil, scenario.Risk{}, p.Layout().RowStages
	return &q
}
