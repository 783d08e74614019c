package branching

import (
	"context"
	"fmt"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// whyInfeasible names a variable without a value, or the rows that even fractions cannot meet.
func whyInfeasible(ctx context.Context, m *model.Model, p *qp.Problem, r *mip.Result) string {
	if j := r.EmptyColumn; j >= 0 && m.Variables[j].Integer {
		v := m.Variables[j]
		return fmt.Sprintf("the integer variable %s has no whole number between its bounds %g and %g", v.Name, v.Lower, v.Upper)
	}
	if proof := solver.Once(ctx, p, solver.Auto, 0); proof.Status == qp.Infeasible {
		return qp.DescribeConflict(p, &proof, variableName(m), func(i int) string { return m.Rows[i].Name })
	}
	return "the rows cannot be met with whole numbers in the integer variables"
}

func whyUnbounded(m *model.Model, r *mip.Result) string {
	return "the objective improves without limit along " + qp.List(qp.Support(r.Ray), variableName(m))
}

func variableName(m *model.Model) func(int) string {
	return func(j int) string { return m.Variables[j].Name }
}
