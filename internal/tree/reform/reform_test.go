package reform_test

import (
	"math"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// An optimum of the last view must come back as a plan and multipliers that meet in the audit.
func TestViewsLeadBackToTheStatedProblem(t *testing.T) {
	merged, presolved := 0, 0
	for seed := range uint64(300) {
		p := must(randomtree.New(seed, randomtree.Traits{Brittle: true, Risk: seed%3 == 1, Expected: seed%3 == 2}))
		workers := parallel.NewWorkers(1, nil)
		clean := reform.Stated(p, p.Layout(), workers).WithoutRoundOff()
		small := must(clean.Presolved())
		short := must(small.WithoutChains())
		whole := short.Extensive()
		answer := solver.Once(t.Context(), qp.FromModel(whole.Problem.Model), solver.ActiveSet, 0)
		if answer.Status != qp.Optimal {
			if stated := solver.Once(t.Context(), qp.FromModel(p.Extensive()), solver.ActiveSet, 0); stated.Status != answer.Status {
				t.Errorf("seed %d: the view is %v, but the problem %v", seed, answer.Status, stated.Status)
			}
			continue
		}
		if small != clean {
			presolved++
		}
		if short != small {
			merged++
		}
		x, y := parallel.NewTable(whole.Share, whole.Layout.Variables), whole.NewMultipliers()
		copy(x.Data, answer.X)
		copy(y.Rows.Data, answer.RowDual)
		a := must(certificate.NewAuditor(p, p.Layout(), workers).Audit(must(whole.Decisions(x)), must(whole.Multipliers(y))))
		if a.Violation > 1e-8 || math.Abs(p.Model.Sense.Sign()*a.Objective-a.Bound) > 1e-7*(1+math.Abs(a.Bound)) {
			t.Errorf("seed %d: %+v", seed, a)
		}
	}
	if merged < 10 || presolved < 10 {
		t.Errorf("only %d trees had chains, and %d something to presolve", merged, presolved)
	}
}

func TestRoundOffIsJudgedBesideItsNeighbours(t *testing.T) {
	m := &model.Model{
		Variables: []model.Variable{{Upper: 5, Cost: 2}, {Lower: -1e-17, Upper: 3, Cost: 1e-30}},
		Rows:      []model.Row{{Relation: model.AtMost, RHS: 1e-17}, {Relation: model.AtMost, RHS: 1e-17}},
		Matrix: model.NewSparse(2, []model.Entry{
			{Row: 0, Column: 0, Value: 1}, {Row: 0, Column: 1, Value: 1e-17}, {Row: 1, Column: 0, Value: 1e-17}, {Row: 1, Column: 1, Value: 2e-17},
		}),
	}
	p := scenario.Deterministic(m)
	clean := reform.Stated(p, p.Layout(), parallel.Alone{}).WithoutRoundOff().Problem.Model
	at := func(m *model.Model, row, column int) float64 { return m.Matrix.Value[m.Matrix.Find(row, column)] }
	if v := clean.Variables[1]; at(clean, 0, 1) != 0 || clean.Rows[0].RHS != 0 || v.Cost != 0 || v.Lower != 0 {
		t.Errorf("round-off is left in %+v", clean)
	}
	if at(clean, 1, 0) != 1e-17 || clean.Rows[1].RHS != 1e-17 {
		t.Error("a row in tiny units was taken for round-off")
	}
	if at(m, 0, 1) != 1e-17 {
		t.Error("the stated model has changed")
	}
}
