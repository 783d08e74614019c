// Package recourse solves what is left of a scenario problem once its first stage is
// fixed at a plan, and solves its scenarios one by one.
package recourse

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// greatestSlack keeps a plan that was stopped far from feasibility from
// excusing its own failures.
const greatestSlack = 1e-5

// Plan is the decisions of a first stage.
type Plan struct {
	// Values has an entry for each variable, of which the first stage's count.
	Values []float64
	// Violation is how closely they met the rows of the problem that they were made for.
	Violation float64
}

func (plan Plan) slack() float64 { return min(max(LeastSlack, 10*plan.Violation), greatestSlack) }

// Evaluator tries plans on problems of which this process holds all the data.
type Evaluator struct {
	Solver Solver
	// Workers are this process's. If they have a cluster, every process must make the same
	// calls, and they share the scenarios of a fan.
	Workers *parallel.Workers
	// Found, if not nil, is given all variables of each scenario of a fan that is solved by itself, in
	// this process, and that the plan meets without slack. Calls may be concurrent.
	Found func(leaf int, x []float64)
	// SolveTree solves in this process alone, on so many workers. cost gives a scenario's total.
	SolveTree func(ctx context.Context, p *scenario.Problem, workers int) (status splitting.Status, cost func(scenario int) float64, err error)
}

// Costs returns each scenario's total under a plan: NaN if the plan fails it, and an
// infinity if it is unbounded. There is a reason if the plan fails in a way that no single scenario shows.
func (e Evaluator) Costs(ctx context.Context, p *scenario.Problem, plan Plan) (costs []float64, reason string, err error) {
	mean, err := MeanModel(p, parallel.Alone{})
	if err != nil {
		return nil, "", err
	}
	f, costs := Pin(p, mean, plan.Values), Unknown(p.Tree.Scenarios())
	if broken := f.broken(plan.slack()); broken != "" {
		return costs, "the plan itself violates " + broken, nil
	}
	v := &evaluation{Evaluator: e, local: parallel.NewWorkers(e.Workers.Count(), nil), exact: f.Recourse(0), widened: f.Recourse(plan.slack()), costs: costs}
	reason, err = v.run(ctx)
	return costs, reason, err
}

// evaluation fills in each scenario's cost, and leaves NaN where the plan fails.
type evaluation struct {
	Evaluator
	local          *parallel.Workers
	exact, widened *scenario.Problem
	costs          []float64
}

// run returns a reason if the plan fails in a way that no single scenario shows.
func (e *evaluation) run(ctx context.Context) (reason string, err error) {
	tree, coupled := e.exact.Tree, len(e.exact.Expected) > 0
	if coupled || tree.Stages() > 2 {
		feasible, err := e.together(ctx, e.exact, e.widened, e.local.Count(), e.costs)
		if err = parallel.Agree(e.Workers, err); feasible || err != nil {
			return "", err
		}
		e.exact, e.widened = uncoupled(e.exact), uncoupled(e.widened)
	}
	if tree.Stages() > 2 {
		err = parallel.Agree(e.Workers, e.bySubtree(ctx))
	} else {
		err = e.byScenario(ctx)
	}
	switch {
	case coupled && slices.ContainsFunc(e.costs, math.IsNaN):
		reason = "the plan fails some scenarios; the costs of the others leave out the rows that hold in expectation"
	case coupled:
		reason = "the plan cannot meet the rows that hold in expectation; the costs leave them out"
	}
	return reason, err
}

// byScenario deals whole chunks to the processes, so that their number does not show in the result.
func (e *evaluation) byScenario(ctx context.Context) error {
	size, first := chunkSize(len(e.costs)), e.exact.Tree.Leaf(0)
	for s := range e.costs {
		if s/size%e.Workers.Size() != e.Workers.Rank() {
			e.costs[s] = 0
		}
	}
	err := solveEach(ctx, e.exact, e.Solver, e.local, first, e.costs, e.Found)
	if err == nil {
		err = SolveEach(ctx, e.widened, e.Solver, e.local, first, e.costs)
	}
	if err = parallel.Agree(e.Workers, err); err != nil {
		return err
	}
	return e.Workers.Sum(e.costs)
}

// together solves a whole tree, and copies its costs if it is feasible.
func (e *evaluation) together(ctx context.Context, exact, widened *scenario.Problem, workers int, costs []float64) (feasible bool, err error) {
	status, cost, err := e.SolveTree(ctx, exact, workers)
	if err == nil && NeedsSlack(status) {
		status, cost, err = e.SolveTree(ctx, widened, workers)
	}
	if err != nil || status == splitting.Infeasible {
		return false, err
	}
	for k := range costs {
		if status == splitting.Unbounded {
			costs[k] = math.Inf(-int(exact.Model.Sense.Sign()))
		} else {
			costs[k] = cost(k)
		}
	}
	if status == splitting.Unbounded {
		return true, nil
	}
	return true, Unfinished("the solve of the later stages", status)
}

// NeedsSlack reports whether a solve of the later stages that ended so is worth repeating with
// wider rows: a plan on the edge of feasibility may lie a rounding error outside it.
func NeedsSlack(status splitting.Status) bool {
	return status == splitting.Infeasible || status == splitting.NumericalError
}

// bySubtree solves below each child of the root. Decisions there are shared,
// so the scenarios of a subtree stand or fall together.
func (e *evaluation) bySubtree(ctx context.Context) error {
	tree := e.exact.Tree
	first, end := tree.Children(0)
	return e.local.Each(ctx, end-first, func(ctx context.Context, _, k int) error {
		exact, err := subtree(e.exact, first+k)
		if err != nil {
			return err
		}
		widened, err := subtree(e.widened, first+k)
		if err != nil {
			return err
		}
		own := LeavesBelow(tree, first+k)
		_, err = e.together(ctx, exact, widened, max(1, e.local.Count()/(end-first)), e.costs[own.First:own.End])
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

// Unfinished returns nil for an optimal side solve, and otherwise why it is of no use.
func Unfinished(solve string, status splitting.Status) error {
	switch status {
	case splitting.Optimal:
		return nil
	case splitting.Interrupted:
		return context.Canceled
	case splitting.TimeLimit:
		return context.DeadlineExceeded
	default:
		return fmt.Errorf("%s ended as %s", solve, status)
	}
}
