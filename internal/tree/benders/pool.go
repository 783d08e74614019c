package benders

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/model"
)

// pool is plans that are feasible at every node, to be mixed.
type pool struct {
	plans []pooled
	// suggested is prices for the expected columns: the best mixture's, or else
	// a direction in which all plans so far miss the limits.
	suggested []float64
}

type pooled struct {
	*staged.Plan
	// moments has the plan's cost, then the mean of each expected column.
	moments []float64
	weight  float64
}

// add copies a plan into the pool, at m's true costs. A full pool first lets go
// of the oldest plan that the best mixture does not use.
func (p *pool) add(m *Model, plan *staged.Plan) error {
	f := m.form
	entry := pooled{moments: make([]float64, 1+len(f.Expected))}
	if k := slices.IndexFunc(p.plans, func(e pooled) bool { return e.weight == 0 }); k >= 0 && len(p.plans) >= 24+6*len(f.Expected) {
		entry.Plan = p.plans[k].Plan
		p.plans = slices.Delete(p.plans, k, k+1)
	} else {
		entry.Plan = f.NewPlan()
	}
	entry.CopyFrom(plan)
	var path []int
	var x []float64
	for _, l := range m.levels {
		if l.stage < f.Share.Trunk && m.workers.Rank() > 0 {
			continue
		}
		in := l.crew.Member(0)
		for n := l.span.First; n < l.span.End; n++ {
			path, x = f.Tree.Path(n, path), x[:0]
			for _, from := range l.sources {
				x = append(x, plan.X.At(from.stage, path[from.stage])[from.position])
			}
			x = append(x, plan.X.At(l.stage, n)...)
			in.Visit(n)
			probability := f.Tree.Probability(n)
			entry.moments[0] += probability * in.Cost(x)
			for k := 0; l.stage == f.Last() && k < len(f.Expected); k++ {
				entry.moments[1+k] += probability * x[l.crew.Column[f.Expected[k].Column]]
			}
		}
	}
	err := m.workers.Sum(entry.moments)
	entry.moments[0] += f.Constant
	p.plans = append(p.plans, entry)
	return err
}

// mix finds the cheapest mixture that meets the limits, and returns a bound on
// its cost (the cost itself, for a linear objective), or +Inf.
func (p *pool) mix(ctx context.Context, limits []staged.Expectation) float64 {
	n := len(p.plans)
	master := &qp.Problem{
		Cost: make([]float64, n), Lower: make([]float64, n), Upper: slices.Repeat([]float64{math.Inf(1)}, n),
		RowLower: []float64{1}, RowUpper: []float64{1},
	}
	for _, e := range limits {
		master.RowLower, master.RowUpper = append(master.RowLower, e.Lower), append(master.RowUpper, e.Upper)
	}
	var entries []model.Entry
	for j, plan := range p.plans {
		master.Cost[j] = plan.moments[0]
		entries = append(entries, model.Entry{Column: j, Value: 1})
		for k, mean := range plan.moments[1:] {
			if math.Abs(mean) > 1e-11 {
				entries = append(entries, model.Entry{Row: 1 + k, Column: j, Value: mean})
			}
		}
	}
	master.A = model.NewSparse(n, entries)
	s := solver.New(master, solver.ActiveSet).Solve(ctx)
	if s.Status != qp.Optimal && s.Status != qp.Infeasible {
		return math.Inf(1)
	}
	p.suggested = floats.ScaleTo(make([]float64, len(limits)), -1, s.RowDual[1:])
	if s.Status == qp.Infeasible {
		floats.Scale(1/max(floats.Norm(p.suggested, math.Inf(1)), 1e-300), p.suggested)
		return math.Inf(1)
	}
	for j := range p.plans {
		p.plans[j].weight = max(0, s.X[j])
	}
	return s.Objective
}

// blend sets dst to the last mixture.
func (p *pool) blend(dst *staged.Plan) {
	clear(dst.X.Data)
	clear(dst.Dual.Data)
	total := 0.0
	for _, plan := range p.plans {
		total += plan.weight
	}
	for _, plan := range p.plans {
		if plan.weight > 0 {
			floats.AddScaled(dst.X.Data, plan.weight/total, plan.X.Data)
			floats.AddScaled(dst.Dual.Data, plan.weight/total, plan.Dual.Data)
		}
	}
}
