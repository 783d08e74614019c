package presolve

import (
	"slices"

	"github.com/phedge/phedge/internal/parallel"
)

type fixing struct {
	column int32
	value  float64
}

// recovery moves a variable as little as it takes to meet a row of its stage.
type recovery struct {
	pivot          term
	others         []term
	shift          affine
	limits, bounds [2]float64
}

// Decisions turns a plan of the reduced problem into one of the original. If the
// first is feasible, so is the second, and each scenario costs the same. The
// variables that presolve removed always end within their bounds. It makes no
// collective call.
func (r *Reduction) Decisions(x *parallel.Table) (*parallel.Table, error) {
	plan := r.newTable(r.layout.Variables, r.original.Stages)
	if err := plan.fill(x, r.reduced.Variables, r.Variables); err != nil {
		return nil, err
	}
	for _, f := range r.fixings {
		stage := plan.stages[f.column]
		for node := r.share.Nodes[stage].First; node < r.share.Nodes[stage].End; node++ {
			*plan.cell(f.column, stage, node) = f.value
		}
	}
	wanted := make(placeSet, len(r.original.Places))
	byStage := make([][]*recovery, len(r.share.Nodes))
	for _, step := range slices.Backward(r.recoveries) {
		wanted.add(step.shift)
		wanted.addTerms(step.others)
		stage := plan.stages[step.pivot.column]
		byStage[stage] = append(byStage[stage], step)
	}
	data := r.readData(wanted)
	// A recovery reads no later stage, and no variable that left before its own.
	for stage, held := range r.share.Nodes {
		for node := held.First; node < held.End; node++ {
			for _, step := range byStage[stage] {
				step.apply(&plan, data, stage, node)
			}
		}
	}
	return plan.Table, nil
}

func (s *recovery) apply(plan *table, data *nodeData, stage, node int) {
	rest := sum{high: -data.number(s.shift, stage, node)}
	for k := range s.others {
		t := &s.others[k]
		rest.add(data.coefficient(t, stage, node) * *plan.cell(t.column, stage, node))
	}
	x := plan.cell(s.pivot.column, stage, node)
	for _, limit := range sides {
		if !finite(s.limits[limit]) {
			continue
		}
		bound := (s.limits[limit] - rest.high - rest.low) / s.pivot.value
		if limit.times(s.pivot.value).sign()*(*x-bound) > 0 {
			*x = bound
		}
	}
	*x = min(max(*x, s.bounds[lower]), s.bounds[upper])
}
