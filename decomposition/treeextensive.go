package decomposition

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// solveExtensive solves the tree as one model, which counts as one iteration.
func (j treeJob) solveExtensive(ctx context.Context) (*TreeResult, error) {
	m, nan := j.problem.Extensive(), math.NaN()
	p := qp.FromModel(m)
	s := solver.Once(ctx, p, j.solver(), max(1e-10, min(1e-8, j.settings.Tolerance/100)))
	var stopped error
	if s.Status == qp.Stopped || s.Status == qp.Failed {
		stopped = ctx.Err()
	}
	o := treeOutcome{
		progress: Progress{Iterations: 1, PrimalResidual: nan, DualResidual: nan, Penalty: nan},
		lower:    math.Inf(-1), absolute: j.absoluteTolerance(1),
	}
	switch err := parallel.Agree(j.workers, stopped); {
	case parallel.Stopped(err):
		o.status, o.progress.Iterations = treeStop(err), 0
	case err != nil:
		return nil, err
	case s.Status == qp.Optimal:
		o.status, o.lower = splitting.Optimal, m.Sense.Sign()*m.Constant+s.Objective-qp.Slackness(p, &s)
		o.plan, o.expectedPrices = j.byNode(m, &s)
	case s.Status == qp.Infeasible:
		o.status = splitting.Infeasible
		o.reason = staged.DescribeConflict(p, &s, func(k int) string { return m.Variables[k].Name }, func(k int) string { return m.Rows[k].Name })
	case s.Status == qp.Unbounded:
		o.status = splitting.Unbounded
		o.reason = "the objective improves without limit along " + staged.List(staged.Support(s.Ray), func(k int) string { return m.Variables[k].Name })
	default:
		o.status, o.reason = splitting.NumericalError, "neither solver could solve the model"+scalingHint
	}
	r, err := j.result(o)
	if err == nil && j.settings.Observer != nil && r.Iterations > 0 {
		j.settings.Observer(r.Progress)
	}
	return r, err
}

// byNode sorts the extensive form's solution into a plan and the expected rows' prices.
func (j treeJob) byNode(m *model.Model, s *qp.Solution) (*staged.Plan, []float64) {
	tree, layout := j.problem.Tree, j.problem.Layout()
	share := parallel.ShareOf(tree, 0, 1)
	plan := &staged.Plan{X: staged.NewTable(share, layout.Variables), Dual: staged.NewTable(share, layout.Rows)}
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
