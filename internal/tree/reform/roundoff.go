package reform

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/scenario"
)

// roundOff is the size up to which a number is what some earlier calculation left of
// zero, such as sin(π): in itself, and beside the numbers that it is added to.
const roundOff = 1e-13

// WithoutRoundOff returns the view in which such numbers are zero. Taken at their word
// they would mislead the scaling, and 0 ≤ output ≤ −1e-17·capacity would forbid any
// capacity. The audit still sees them.
func (v *View) WithoutRoundOff() *View {
	p, m := *v.Problem, *v.Problem.Model
	// A coefficient is judged beside its row's largest, a cost beside the largest cost,
	// and a limit beside the largest limit. Where those are small too, the units are.
	rows, costs, limits := make([]float64, len(m.Rows)), 0.0, 0.0
	note := func(largest *float64, values ...float64) {
		for _, value := range values {
			if !math.IsInf(value, 0) {
				*largest = min(1, max(*largest, math.Abs(value)))
			}
		}
	}
	for k, i := range m.Matrix.Index {
		note(&rows[i], m.Matrix.Value[k])
	}
	for _, x := range m.Variables {
		note(&costs, x.Cost)
		note(&limits, x.Lower, x.Upper)
	}
	for _, r := range m.Rows {
		note(&limits, r.RHS)
	}
	// A model may hold mere placeholders, and leave all its limits to the scenarios.
	limits = cmp.Or(limits, 1)
	threshold := func(place scenario.Place) float64 {
		switch place.Kind {
		case scenario.Coefficient:
			return roundOff * rows[place.Row]
		case scenario.RHS:
			return roundOff * min(limits, cmp.Or(rows[place.Row], 1))
		case scenario.Cost:
			return roundOff * costs
		default:
			return roundOff * limits
		}
	}
	clean := func(value *float64, kind scenario.Kind, row int) {
		if math.Abs(*value) <= threshold(scenario.Place{Kind: kind, Row: row}) {
			*value = 0
		}
	}
	m.Variables, m.Rows, m.Matrix.Value = slices.Clone(m.Variables), slices.Clone(m.Rows), slices.Clone(m.Matrix.Value)
	for k, i := range m.Matrix.Index {
		clean(&m.Matrix.Value[k], scenario.Coefficient, int(i))
	}
	for j := range m.Variables {
		clean(&m.Variables[j].Cost, scenario.Cost, 0)
		clean(&m.Variables[j].Lower, scenario.Lower, 0)
		clean(&m.Variables[j].Upper, scenario.Upper, 0)
	}
	for i := range m.Rows {
		clean(&m.Rows[i].RHS, scenario.RHS, i)
	}
	if p.Model = &m; p.Data != nil {
		data := cleanData{Data: p.Data}
		for _, place := range p.Places {
			data.thresholds = append(data.thresholds, threshold(place))
		}
		p.Data = data
	}
	next := *v
	next.Problem = &p
	return &next
}

type cleanData struct {
	scenario.Data
	thresholds []float64 // by place
}

func (d cleanData) Changes(node int, buf []scenario.Change) []scenario.Change {
	first := len(buf)
	buf = d.Data.Changes(node, buf)
	for k := first; k < len(buf); k++ {
		if math.Abs(buf[k].Value) <= d.thresholds[buf[k].Place] {
			buf[k].Value = 0
		}
	}
	return buf
}
