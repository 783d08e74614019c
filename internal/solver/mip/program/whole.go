package program

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
)

// exactRatio is the relative error up to which a quotient is a whole number.
const exactRatio = 1e-13

// Wholeness finds continuous columns that can be taken for whole numbers. It reads each
// row once, however many of its columns are asked about.
type Wholeness struct {
	p *Program
	// asked has, by row, one more than the only continuous column for which it is whole,
	// −1 if there is none, and 0 if that is not known.
	asked []int32
}

// Reset starts on a program.
func (w *Wholeness) Reset(p *Program) { w.p, w.asked = p, lu.Zeros(w.asked, len(p.RowLower)) }

// AtOptimum tells whether continuous column j is whole in some optimum, whatever the
// integer columns are: its bounds are, and so is each limit that a row sets it.
func (w *Wholeness) AtOptimum(j int32) bool {
	p := w.p
	if p.Curved(j) || !whole(p.Lower[j]) || !whole(p.Upper[j]) {
		return false
	}
	rows, _ := p.Columns.Line(j)
	for _, i := range rows {
		if w.asked[i] == 0 {
			w.asked[i] = 1 + p.WholeIn(i)
			if w.asked[i] == 0 {
				w.asked[i] = -1
			}
		}
		if w.asked[i] != j+1 {
			return false
		}
	}
	return true
}

// WholeIn returns the one continuous column of row i, if it is whole whenever the row is
// at a limit and the other columns are whole. Otherwise it returns −1.
func (p *Program) WholeIn(i int32) int32 {
	index, _ := p.Rows.Line(i)
	for k, j := range index {
		if !p.Integer[j] {
			if p.WholeGiven(i, k) {
				return j
			}
			break
		}
	}
	return -1
}

// WholeGiven tells whether row i, at a limit, makes its k-th column whole because all
// the others are.
func (p *Program) WholeGiven(i int32, k int) bool {
	index, value := p.Rows.Line(i)
	for t, j := range index {
		if t != k && !(p.Integer[j] && whole(value[t]/value[k])) {
			return false
		}
	}
	return whole(p.RowLower[i]/value[k]) && whole(p.RowUpper[i]/value[k])
}

func whole(v float64) bool {
	return math.IsInf(v, 0) || math.Abs(v-math.Round(v)) <= exactRatio*math.Abs(v)
}
