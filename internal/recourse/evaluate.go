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
	least := f.roundingSlack(plan)
	widened := func(slack float64) *scenario.Problem { return f.Recourse(max(slack, least)) }
	v := &evaluation{Evaluator: e, local: parallel.NewWorkers(e.Workers.Count(), nil), widened: widened, slack: plan.slack(), costs: costs}
	reason, err = v.run(ctx)
	return costs, reason, err
}

// evaluation fills in each scenario's cost, and leaves NaN where the plan fails.
type evaluation struct {
	Evaluator
	local *parallel.Workers
	// widened returns the problem of the later stages, with some of the slack.
	widened func(slack float64) *scenario.Problem
	slack   float64
	costs   []float64
}

// run returns a reason if the plan fails in a way that no single scenario shows.
func (e *evaluation) run(ctx context.Context) (reason string, err error) {
	whole := e.widened
	exact := whole(0)
	tree, coupled := exact.Tree, len(exact.Expected) > 0
	if coupled || tree.Stages() > 2 {
		feasible, err := e.together(ctx, func(slack float64) (*scenario.Problem, error) { return whole(slack), nil }, e.local.Count(), e.costs)
		if err = parallel.Agree(e.Workers, err); feasible || err != nil {
			return "", err
		}
		e.widened = func(slack float64) *scenario.Problem { return uncoupled(whole(slack)) }
		exact = uncoupled(exact)
	}
	if tree.Stages() > 2 {
		err = parallel.Agree(e.Workers, e.bySubtree(ctx, tree))
	} else {
		err = e.byScenario(ctx, exact)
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
func (e *evaluation) byScenario(ctx context.Context, exact *scenario.Problem) error {
	size, first := chunkSize(len(e.costs)), exact.Tree.Leaf(0)
	for s := range e.costs {
		if s/size%e.Workers.Size() != e.Workers.Rank() {
			e.costs[s] = 0
		}
	}
	err := solveEach(ctx, exact, e.Solver, e.local, first, e.costs, e.Found)
	if err == nil && slices.ContainsFunc(e.costs, math.IsNaN) {
		err = e.widenEach(ctx, first)
	}
	if err = parallel.Agree(e.Workers, err); err != nil {
		return err
	}
	return e.Workers.Sum(e.costs)
}

// widenEach gives each failed scenario the least of the slack that mends it, if any does.
func (e *evaluation) widenEach(ctx context.Context, first int) error {
	widest := slices.Clone(e.costs)
	err := SolveEach(ctx, e.widened(e.slack), e.Solver, e.local, first, widest)
	for s, cost := range widest {
		if math.IsNaN(cost) {
			e.costs[s] = 0 // This keeps it from being solved again.
		}
	}
	for _, share := range slackShares {
		if err == nil && slices.ContainsFunc(e.costs, math.IsNaN) {
			err = SolveEach(ctx, e.widened(share*e.slack), e.Solver, e.local, first, e.costs)
		}
	}
	for s, cost := range widest {
		if math.IsNaN(cost) || math.IsNaN(e.costs[s]) {
			e.costs[s] = cost
		}
	}
	return err
}

// together solves a whole tree, and copies its costs if it is feasible.
func (e *evaluation) together(ctx context.Context, widened func(slack float64) (*scenario.Problem, error), workers int, costs []float64) (feasible bool, err error) {
	var sign float64
	cost, status, err := WithLeastSlack(e.slack, func(slack float64) (func(int) float64, splitting.Status, error) {
		p, err := widened(slack)
		if err != nil {
			return nil, 0, err
		}
		sign = p.Model.Sense.Sign()
		status, cost, err := e.SolveTree(ctx, p, workers)
		return cost, status, err
	})
	if err != nil || status == splitting.Infeasible {
		return false, err
	}
	for k := range costs {
		if status == splitting.Unbounded {
			costs[k] = math.Inf(-int(sign))
		} else {
			costs[k] = cost(k)
		}
	}
	if status == splitting.Unbounded {
		return true, nil
	}
	return true, Unfinished("the solve of the later stages", status)
}

// bySubtree solves below each child of the root. Decisions there are shared,
// so the scenarios of a subtree stand or fall together.
func (e *evaluation) bySubtree(ctx context.Context, tree *scenario.Tree) error {
	first, end := tree.Children(0)
	return e.local.Each(ctx, end-first, func(ctx context.Context, _, k int) error {
		own := LeavesBelow(tree, first+k)
		below := func(slack float64) (*scenario.Problem, error) { return subtree(e.widened(slack), first+k) }
		_, err := e.together(ctx, below, max(1, e.local.Count()/(end-first)), e.costs[own.First:own.End])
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
