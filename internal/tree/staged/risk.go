package staged

import (
	"math"

	"github.com/phedge/phedge/model"
)

// addRisk writes the risk measure as a mean, by
//
//	CVaR(Z) = min η + E[max(0, Z − η)]/(1 − level).
//
// The first stage's cost is certain and stays outside. One column per stage
// carries what is left of η after the costs so far, so that the stages are
// joined by a single number and not by every variable that has a cost.
func (f *Form) addRisk(entries []model.Entry) []model.Entry {
	risk, last := f.Problem.Risk, f.Last()
	if risk.Weight == 0 || last == 0 {
		return entries
	}
	variables := len(f.Problem.Model.Variables)
	rows := make([]int, last+1)
	left := f.addColumn(0, math.Inf(-1), math.Inf(1), risk.Weight)
	for t := 1; t <= last; t++ {
		// cost + left' − left ≤ 0, and in the last stage cost − excess − left ≤ 0.
		rows[t] = f.addRow(t, math.Inf(-1), 0)
		entries = append(entries, model.Entry{Row: rows[t], Column: left, Value: -1})
		if t < last {
			f.Core.RowLower[rows[t]] = 0
			left = f.addColumn(t, math.Inf(-1), math.Inf(1), 0)
			entries = append(entries, model.Entry{Row: rows[t], Column: left, Value: 1})
		} else {
			excess := f.addColumn(t, 0, math.Inf(1), risk.Weight/(1-risk.Level))
			entries = append(entries, model.Entry{Row: rows[t], Column: excess, Value: -1})
		}
	}
	for j, stage := range f.columnStage[:variables] {
		if c := f.Core.Cost[j]; stage > 0 && c != 0 {
			entries = append(entries, model.Entry{Row: rows[stage], Column: j, Value: c})
			f.Core.Cost[j] *= 1 - risk.Weight
		}
	}
	for k, t := range f.targets {
		if t.kind == cost && f.columnStage[t.column] > 0 {
			f.targets[k].factor *= 1 - risk.Weight
			t.kind, t.row = coefficient, rows[f.columnStage[t.column]]
			f.targets = append(f.targets, t)
		}
	}
	return entries
}
