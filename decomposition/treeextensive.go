package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// The interior-point method is asked for toleranceShare of the tolerance, between
// what it can reach and what keeps the plan feasible.
const toleranceShare, finest, coarsest = 0.01, 1e-10, 1e-8

// solveExtensive solves the tree as one model, which counts as one iteration.
func (j treeJob) solveExtensive(ctx context.Context) (*TreeResult, error) {
	m, nan := j.problem.Extensive(), math.NaN()
	p := qp.FromModel(m)
	s := solver.Once(ctx, p, solver.Kind(j.settings.Solver), max(finest, min(coarsest, toleranceShare*j.settings.Tolerance)))
	var stopped error
	if s.Status == qp.Stopped || s.Status == qp.Failed {
		stopped = ctx.Err()
	}
	o := tree.Outcome{Absolute: j.tolerances().AbsoluteFor(1)}
	o.By = engine.Whole
	o.Iterations, o.Bounds, o.State = 1, engine.NoBounds(), engine.State{Primal: nan, Dual: nan, Penalty: nan}
	switch err := parallel.Agree(j.workers, stopped); {
	case parallel.Stopped(err):
		o.Iterations = 0
		o.Status, _, _ = engine.Ending(err)
	case err != nil:
		return nil, err
	case s.Status == qp.Optimal:
		o.Status, o.Lower = splitting.Optimal, m.Sense.Sign()*m.Constant+s.Bound
		o.Plan, o.ExpectedPrices = j.byNode(m, &s)
	case s.Status == qp.Infeasible:
		o.Status = splitting.Infeasible
		o.Reason = staged.DescribeConflict(p, &s, func(k int) string { return m.Variables[k].Name }, func(k int) string { return m.Rows[k].Name })
	case s.Status == qp.Unbounded:
		o.Status = splitting.Unbounded
		o.Reason = "the objective improves without limit along " + staged.List(staged.Support(s.Ray), func(k int) string { return m.Variables[k].Name })
	default:
		o.Status, o.Reason = splitting.NumericalError, "neither solver could solve the model"+scalingHint
	}
	r, err := j.result(o)
	if err == nil && j.settings.Observer != nil && r.Iterations > 0 {
		j.settings.Observer(r.Progress)
	}
	return r, err
}

// byNode sorts the extensive form's solution into a plan and the expected rows' prices.
func (j treeJob) byNode(m *model.Model, s *qp.Solution) (*staged.Plan, []float64) {
	tree := j.problem.Tree
	plan := staged.NewPlan(parallel.ShareOf(tree, 0, 1), j.layout.Variables, j.layout.Rows)
	for k := range plan.X.Data {
		plan.X.Data[k] = max(m.Variables[k].Lower, min(m.Variables[k].Upper, s.X[k])) + 0
	}
	for i, y := range s.RowDual {
		s.RowDual[i] = m.Sense.Sign()*y + 0
	}
	rows := copy(plan.Dual.Data, s.RowDual)
	for n := range tree.Nodes() {
		prices, probability := plan.Dual.At(tree.Stage(n), n), tree.Probability(n)
		for k := 0; k < len(prices) && probability > 0; k++ {
			prices[k] /= probability
		}
	}
	return plan, s.RowDual[rows : rows+len(j.problem.Expected)]
}
