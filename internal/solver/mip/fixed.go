package mip

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// solveFixed solves p, with more rows, for the integer values in x. Those are moved
// to the right-hand sides, so that no tolerance applies to them.
func solveFixed(ctx context.Context, p *program.Program, more []qp.Row, x []float64) (qp.Solution, int64) {
	fixed := p.WithoutRows()
	for j, whole := range p.Integer {
		if whole {
			v := min(max(math.Round(x[j]), p.Lower[j]), p.Upper[j])
			fixed.Lower[j], fixed.Upper[j] = v, v
		}
	}
	moved := slices.Clone(p.Integer)
	fixSwitches(p, fixed, moved)
	var kept []float64
	// add states a row. If no continuous column is left in it and it holds, it is of no more use.
	add := func(index []int32, value []float64, lower, upper float64, holds func() bool) {
		var shift proof.Activity
		empty := true
		kept = lu.Zeros(kept, len(index))
		for k, j := range index {
			if moved[j] {
				shift.AddTerm(value[k], fixed.Lower[j], true)
			} else {
				kept[k], empty = value[k], false
			}
		}
		if empty && holds() {
			lower, upper = math.Inf(-1), math.Inf(1)
		}
		outwards := 1.0
		if lower == upper {
			outwards = 0
		}
		fixed.AddRow(index, kept, shift.Rest(lower, -outwards), shift.Rest(upper, outwards))
	}
	for i := range int32(len(p.RowLower)) {
		index, value := p.Rows.Line(i)
		add(index, value, p.RowLower[i], p.RowUpper[i], func() bool { return p.RowHolds(i, fixed.Lower) })
	}
	for _, row := range more {
		add(row.Index, row.Value, row.Lower, row.Upper, func() bool { return program.Holds(row.Index, row.Value, row.Lower, row.Upper, fixed.Lower) })
	}
	fixed.Index()
	method := solver.Proving(fixed.Relaxation(), solver.Auto)
	answer, _ := method.Race(ctx)
	// The solver's tolerance is in scaled units, and may be too wide in a rare scenario's own.
	for _, accuracy := range [...]float64{1e-2, 1e-4} {
		if answer.Status != qp.Optimal || fixed.RowsHold(answer.X) && fixed.WithinBounds(answer.X) {
			break
		}
		method.SetAccuracy(accuracy)
		answer = method.Solve(ctx)
	}
	answer.Objective, answer.Bound = answer.Objective+p.Constant, answer.Bound+p.Constant
	if answer.Status == qp.Optimal || answer.Status == qp.Infeasible {
		for j := range moved {
			if moved[j] {
				answer.ReducedCost[j] -= p.Columns.Dot(int32(j), answer.RowDual)
			}
		}
	}
	return *answer, method.Work() + 40*p.Size()
}

// fixSwitches fixes each continuous column that has a big M, and that a row leaves one value once the moved columns
// are put in. It marks those as moved too, since the solver's tolerance would let them stray.
func fixSwitches(p, fixed *program.Program, moved []bool) {
	levers := p.Levers()
	for again := true; again; {
		again = false
		for j := range int32(len(moved)) {
			if moved[j] || levers[j] <= implied.LeastLever {
				continue
			}
			if lower, upper := rangeGiven(p, fixed, moved, j); lower == upper {
				fixed.Lower[j], fixed.Upper[j], moved[j], again = lower, upper, true, true
			}
		}
	}
}

// rangeGiven returns the values that column j may have by its bounds, and by the rows whose other columns are all moved.
func rangeGiven(p, fixed *program.Program, moved []bool, j int32) (lower, upper float64) {
	lower, upper = fixed.Lower[j], fixed.Upper[j]
	rows, own := p.Columns.Line(j)
	for k, i := range rows {
		index, value := p.Rows.Line(i)
		if slices.ContainsFunc(index, func(other int32) bool { return other != j && !moved[other] }) {
			continue
		}
		var others proof.Activity
		for t, other := range index {
			if other != j {
				others.AddTerm(value[t], fixed.Lower[other], true)
			}
		}
		low, high := others.Rest(p.RowLower[i], 0)/own[k], others.Rest(p.RowUpper[i], 0)/own[k]
		if own[k] < 0 {
			low, high = high, low
		}
		if p.RowLower[i] == p.RowUpper[i] && low >= fixed.Lower[j] && low <= fixed.Upper[j] {
			return low + 0, high + 0
		}
		if lower, upper = max(lower, low), min(upper, high); lower == upper {
			break
		}
	}
	return lower + 0, upper + 0
}
