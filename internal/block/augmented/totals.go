package augmented

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// feasible is the relative violation of a linking row that a plan may have.
	feasible = 1e-9
	// A row whose terms all vanish keeps vanishedRow of its first size, and the
	// objective vanishedCost of its own.
	vanishedRow, vanishedCost = 1e-3, 1e-9
	// rounding is the relative error of a long sum.
	rounding = 1e-12
)

// totals are the sums of a sheet over all blocks.
type totals struct {
	all          []float64 // holds the rest, for one Sum
	usage, terms []float64
}

func newTotals(rows int) totals {
	all := make([]float64, 2*rows+4)
	return totals{all: all, usage: all[4 : 4+rows], terms: all[4+rows:]}
}

func (t *totals) cost() float64  { return t.all[0] }
func (t *totals) gross() float64 { return t.all[1] }

// bound and work are the sums of those fields of the blocks' last answers.
func (t *totals) bound() float64 { return t.all[2] }
func (t *totals) work() float64  { return t.all[3] }

func (e *system) add(t *totals, sheet []float64) error {
	clear(t.all)
	for k := range e.members {
		m := &e.members[k]
		p := m.point(sheet)
		t.all[0] += *p.Cost
		t.all[1] += math.Abs(*p.Cost)
		t.all[2] += m.answer.Bound
		t.all[3] += m.answer.Work
		for s, i := range m.shape.Rows {
			t.usage[i] += p.Usage[s]
			t.terms[i] += p.Terms[s]
		}
	}
	return e.workers.Sum(t.all)
}

// size is what row i's violation is measured against.
func (e *system) size(t *totals, i int) float64 {
	return math.Abs(e.Rows[i].RHS) + t.terms[i] + min(1, vanishedRow*e.firstSize[i])
}

func (e *system) violation(t *totals) float64 {
	worst := 0.0
	for i, r := range e.Rows {
		worst = max(worst, r.Excess(t.usage[i])/e.size(t, i))
	}
	return worst
}

// turnover is the size of the Lagrangian's terms.
func (e *system) turnover(t *totals, prices []float64) float64 {
	sum := t.gross() + vanishedCost*e.firstCost
	for i, y := range prices {
		sum += math.Abs(y) * e.size(t, i)
	}
	return sum
}

// admissible moves multipliers to the signs that their rows allow.
func (e *system) admissible(dst, prices []float64) {
	for i, r := range e.Rows {
		lower, upper := r.Prices()
		dst[i] = max(lower, min(upper, prices[i]))
	}
}

// spread copies a vector by row to one by slot.
func (e *system) spread(bySlot, byRow []float64) {
	for s, i := range e.rowOf {
		bySlot[s] = byRow[i]
	}
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
