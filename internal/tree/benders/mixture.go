package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/tree/staged"
)

// mixture is the Dantzig–Wolfe master over plans that are feasible at every node.
type mixture struct {
	master *dantzigwolfe.Master
	// rows has one for each limit of an expected column, and columns says of which.
	rows    []dantzigwolfe.Row
	columns []int
	// sizes has the size of each row, and costs that of the last plan's cost.
	sizes []float64
	costs float64
	// suggested is prices for the expected columns: the best mixture's, or else
	// a direction in which all plans so far miss the limits.
	suggested []float64
}

func (p *mixture) open(limits []staged.Expectation) {
	var all []int
	for k, e := range limits {
		rows := []dantzigwolfe.Row{{RHS: e.Lower, Sign: -1}, {RHS: e.Upper, Sign: 1}}
		if e.Lower == e.Upper {
			rows = []dantzigwolfe.Row{{RHS: e.Lower}}
		}
		for _, r := range rows {
			if !math.IsInf(r.RHS, 0) {
				all, p.rows, p.columns, p.sizes = append(all, len(all)), append(p.rows, r), append(p.columns, k), append(p.sizes, 1+math.Abs(r.RHS))
			}
		}
	}
	p.master = dantzigwolfe.New(p.rows, [][]int{all})
}

// add gives the master a plan, at m's true costs.
func (p *mixture) add(m *Nested, plan *staged.Plan) error {
	f := m.form
	if p.master == nil {
		p.open(f.Expected)
	}
	// moments has the plan's cost, then the mean of each expected column.
	moments := make([]float64, 1+len(f.Expected))
	var path []int
	var x []float64
	for _, st := range m.stages {
		if st.number < f.Share.Trunk && m.workers.Rank() > 0 {
			continue
		}
		in := st.instances.Of(0)
		for n := st.span.First; n < st.span.End; n++ {
			path, x = f.Tree.Path(n, path), x[:0]
			for _, from := range st.sources {
				x = append(x, plan.X.At(from.stage, path[from.stage])[from.position])
			}
			x = append(x, plan.X.At(st.number, n)...)
			in.Visit(n)
			probability := f.Tree.Probability(n)
			moments[0] += probability * in.Cost(x)
			for k := 0; st.number == f.Last() && k < len(f.Expected); k++ {
				moments[1+k] += probability * x[st.instances.Column[f.Expected[k].Column]]
			}
		}
	}
	err := m.workers.Sum(moments)
	column := dantzigwolfe.Column{Cost: f.Constant + moments[0], Data: slices.Concat(plan.X.Data, plan.Dual.Data)}
	for _, k := range p.columns {
		mean := moments[1+k]
		if math.Abs(mean) <= cancelledMean {
			mean = 0
		}
		column.Usage = append(column.Usage, mean)
	}
	p.master.Add(column)
	p.costs = 1 + math.Abs(moments[0])
	return err
}

// A mean up to cancelledMean is what rounding leaves of zero, and a mixture may miss
// a limit by mixtureMiss of its size.
const cancelledMean, mixtureMiss = 1e-11, 1e-8

// mix finds the cheapest mixture that meets the limits, and returns a bound on
// its cost (the cost itself, for a linear objective), or +Inf.
func (p *mixture) mix(ctx context.Context, limits int) (cost float64) {
	s := p.master.Solve(ctx, p.sizes, p.costs, math.Inf(1))
	if s.Status != dantzigwolfe.Optimal && s.Status != dantzigwolfe.Infeasible {
		return math.Inf(1)
	}
	p.suggested = make([]float64, limits)
	for i, k := range p.columns {
		p.suggested[k] += s.Prices[i]
	}
	if s.Status == dantzigwolfe.Infeasible {
		floats.Scale(1/cmp.Or(floats.Norm(p.suggested, math.Inf(1)), 1), p.suggested)
		return math.Inf(1)
	}
	usage := make([]float64, len(p.rows))
	for _, c := range p.master.Columns() {
		cost += c.Weight * c.Cost
		floats.AddScaled(usage, c.Weight, c.Usage)
	}
	for i, r := range p.rows {
		if r.Excess(usage[i]) > mixtureMiss*p.sizes[i] {
			return math.Inf(1)
		}
	}
	return cost
}

// blend sets dst to the last mixture.
func (p *mixture) blend(dst *staged.Plan) {
	clear(dst.X.Data)
	clear(dst.Dual.Data)
	for _, c := range p.master.Columns() {
		if c.Weight > 0 {
			floats.AddScaled(dst.X.Data, c.Weight, c.Data[:len(dst.X.Data)])
			floats.AddScaled(dst.Dual.Data, c.Weight, c.Data[len(dst.X.Data):])
		}
	}
}
