package reduce

import (
	"math"
	"slices"
)

// check asserts that the debug solution has survived a pass.
func (r *reducer) check(pass string) {
	known, p := r.Known, r.p
	if known == nil {
		return
	}
	name := "presolve (" + pass + ")"
	if r.Infeasible {
		known.Lose(name, "it finds no solution")
		r.Known = nil
		return
	}
	for j, gone := range r.gone {
		if gone && p.Lower[j] == 0 && slices.ContainsFunc(r.steps, func(s step) bool { return int(s.column) == j }) {
			known.X[j] = 0
		}
	}
	survives := known.CheckBox(name, p.Lower, p.Upper)
	for i := int32(0); survives && int(i) < len(p.RowLower); i++ {
		index, value := p.Rows.Line(i)
		survives = known.CheckRow(name, index, value, p.RowLower[i], p.RowUpper[i])
	}
	if !survives {
		r.Known = nil
	}
}

// prefer restricts a column to an interval that some optimum lies in. The debug solution moves
// there too, which must leave it feasible and no dearer.
func (r *reducer) prefer(j int32, lower, upper float64) {
	r.restrict(j, lower, upper)
	if r.Known != nil {
		r.Known.X[j] = min(max(r.Known.X[j], lower), upper)
	}
}

// roundKnown moves the debug solution's column j to the whole number that its cost favours.
func (r *reducer) roundKnown(j int32, free bool) {
	if r.Known == nil {
		return
	}
	switch x := &r.Known.X[j]; {
	case !free || math.Abs(*x-math.Round(*x)) < sameRatio*(1+math.Abs(*x)):
		*x = math.Round(*x)
	case r.p.Cost[j] > 0:
		*x = math.Floor(*x)
	default:
		*x = math.Ceil(*x)
	}
}
