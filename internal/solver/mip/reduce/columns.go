package reduce

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/proof"
)

const (
	// maxFill is how many nonzeros a substitution may add to the matrix.
	maxFill = 2
	// stablePivot is the least share of its row's largest coefficient by which a
	// substitution may divide.
	stablePivot = 1e-3
)

// fixDominated fixes each column at a bound towards which neither its cost nor a row objects.
func (r *reducer) fixDominated() {
	if r.Open {
		return
	}
	p := r.p
	down, up := p.Locks()
	for j := range int32(len(p.Cost)) {
		falls, rises := down[j] == 0 && p.Cost[j] >= 0, up[j] == 0 && p.Cost[j] <= 0
		v := math.Inf(1)
		switch {
		case r.gone[j] || p.Curved(j):
		case falls && rises:
			v = min(max(0, p.Lower[j]), p.Upper[j])
		case falls:
			v = p.Lower[j]
		case rises:
			v = p.Upper[j]
		}
		if math.Abs(v) < program.Huge {
			r.prefer(j, v, v)
		}
	}
}

// boundByNeed is dual bound strengthening. A column need not go against its cost beyond
// the value at which it alone satisfies every row that could want it to.
func (r *reducer) boundByNeed() {
	if r.Open {
		return
	}
	p := r.p
	// short and over have by how much each row can miss its lower and its upper limit.
	short, over := make([]float64, len(p.RowLower)), make([]float64, len(p.RowLower))
	for i := range int32(len(short)) {
		least, most := r.activity(i, p.Lower, p.Upper)
		short[i], over[i] = -least.over(p.RowLower[i]), most.over(p.RowUpper[i])
	}
	for j := range int32(len(p.Cost)) {
		if r.gone[j] || p.Curved(j) {
			continue
		}
		// way is the direction that the cost does not favour, and from the bound at its start.
		way, from := 1.0, p.Lower[j]
		if p.Cost[j] < 0 || p.Cost[j] == 0 && math.IsInf(from, -1) {
			way, from = -1, p.Upper[j]
		}
		need := 0.0
		rows, value := p.Columns.Line(j)
		for k, i := range rows {
			if a := way * value[k]; a > 0 && !math.IsInf(p.RowLower[i], -1) {
				need = max(need, short[i]/a)
			} else if a < 0 && !math.IsInf(p.RowUpper[i], 1) {
				need = max(need, -over[i]/a)
			}
		}
		if p.Integer[j] {
			need = math.Ceil(need - program.Rounding*need)
		}
		switch to := from + way*need; {
		case !(math.Abs(from)+need < looseBound) || need > (1-worthTightening)*(p.Upper[j]-p.Lower[j]) || need < 100*program.Feasibility:
		case way > 0:
			r.prefer(j, from, to)
		default:
			r.prefer(j, to, from)
		}
	}
}

// findIntegers marks the continuous column of an equation whose other terms make it
// whole, and those that are whole in some optimum.
func (r *reducer) findIntegers() {
	p := r.p
	mark := func(j int32, free bool) {
		r.roundKnown(j, free)
		p.Integer[j], p.Lower[j], p.Upper[j] = true, program.Ceil(p.Lower[j]), program.Floor(p.Upper[j])
		r.Infeasible = r.Infeasible || p.Lower[j] > p.Upper[j]
		r.changed()
	}
	for i := range int32(len(p.RowLower)) {
		if p.RowLower[i] == p.RowUpper[i] {
			if j := p.WholeIn(i); j >= 0 {
				mark(j, false)
			}
		}
	}
	if r.Open {
		return
	}
	var wholeness program.Wholeness
	wholeness.Reset(p)
	for j := range int32(len(p.Cost)) {
		if !p.Integer[j] && !r.gone[j] && wholeness.AtOptimum(j) {
			mark(j, true)
		}
	}
}

// substitute solves equations for a column each, where that column's bounds can be
// dropped or handed on, and the matrix hardly grows. The equations of one pass
// have none of each other's solved columns.
func (r *reducer) substitute() {
	if r.Open {
		return
	}
	p := r.p
	used := make([]bool, len(p.Cost))
	for i := range int32(len(p.RowLower)) {
		if p.RowLower[i] != p.RowUpper[i] || p.Rows.Start[i+1]-p.Rows.Start[i] < 2 {
			continue
		}
		k := r.choosePivot(i, used)
		if k < 0 {
			continue
		}
		index, value := p.Rows.Line(i)
		s := step{column: index[k], constant: p.RowLower[i] / value[k]}
		for t, j := range index {
			if used[j] = true; t != k {
				s.index, s.value = append(s.index, j), append(s.value, -value[t]/value[k])
			}
		}
		if len(index) == 2 {
			r.confine(s.index[0], s.value[0], p.Lower[s.column]-s.constant, p.Upper[s.column]-s.constant)
		}
		r.eliminate(s)
		r.dropRow(i)
	}
}

// choosePivot returns the place in equation i of the column to solve for, or −1.
func (r *reducer) choosePivot(i int32, used []bool) int {
	p := r.p
	index, value := p.Rows.Line(i)
	var least, most, largest, finest float64
	var openLeast, openMost int
	finest = math.Inf(1)
	for k, j := range index {
		if r.pending[j] > 0 {
			return -1
		}
		low, high := r.term(j, value[k])
		least, openLeast = addFinite(least, openLeast, low, 1)
		most, openMost = addFinite(most, openMost, high, 1)
		largest, finest = max(largest, math.Abs(value[k])), min(finest, math.Abs(value[k]))
	}
	best, bestFill, mayBeWhole := -1, maxFill+1, true
	for k, j := range index {
		length := int(p.Columns.Start[j+1] - p.Columns.Start[j])
		fill, a := (length-1)*(len(index)-2)-len(index), value[k]
		if used[j] || p.Curved(j) || fill >= bestFill || math.Abs(a) < stablePivot*largest || p.Lower[j] == p.Upper[j] {
			continue
		}
		if len(index) > 2 {
			low, high := r.term(j, a)
			othersLeast, leastOpen := addFinite(least, openLeast, low, -1)
			othersMost, mostOpen := addFinite(most, openMost, high, -1)
			low, high = min(a*p.Lower[j], a*p.Upper[j]), max(a*p.Lower[j], a*p.Upper[j])
			if !(math.IsInf(high, 1) || leastOpen == 0 && p.RowLower[i]-othersLeast <= high) ||
				!(math.IsInf(low, -1) || mostOpen == 0 && p.RowLower[i]-othersMost >= low) {
				continue
			}
		}
		if p.Integer[j] {
			// Only a least coefficient can divide the others, and all those fare alike.
			if math.Abs(a) > finest || !mayBeWhole {
				continue
			}
			if mayBeWhole = p.WholeGiven(i, k); !mayBeWhole {
				continue
			}
		}
		best, bestFill = k, fill
	}
	return best
}

// addFinite adds sign times a term to a sum, or counts it if it is infinite.
func addFinite(sum float64, open int, term float64, sign int) (float64, int) {
	if math.IsInf(term, 0) {
		return sum, open + sign
	}
	return sum + float64(sign)*term, open
}

// eliminate notes a substitution for the next rebuild, and applies it to the objective.
func (r *reducer) eliminate(s step) {
	p := r.p
	cost := p.Cost[s.column]
	for t, j := range s.index {
		if sum := p.Cost[j] + cost*s.value[t]; math.Abs(sum) > proof.Rounding*math.Abs(p.Cost[j]) {
			p.Cost[j] = sum
		} else {
			p.Cost[j] = 0
		}
	}
	p.Constant += cost * s.constant
	p.Cost[s.column] = 0
	r.steps = append(r.steps, s)
	r.pending[s.column] = int32(len(r.steps))
	r.changed()
}
