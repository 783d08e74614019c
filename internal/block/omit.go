package block

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// RoundOff is the share of the largest entry of its row below which an entry is
// most likely what rounding left of a zero. It would mislead the solvers' scaling.
const RoundOff = 1e-14

// omit returns the block's program and coupling without its [Omissions].
func (m *Model) omit() (*qp.Problem, linear) {
	p, coupling := *m.own, m.coupling
	if far := m.shape.Far; far > 0 {
		p.Lower, p.Upper = withoutFar(p.Lower, p.Upper, far)
		p.RowLower, p.RowUpper = withoutFar(p.RowLower, p.RowUpper, far)
	}
	if m.shape.Largest != nil {
		largest := LargestEntries(&p.A, m.shape.Duals)
		p.A = withoutRoundOff(&p.A, func(i int32) float64 { return largest[i] })
		coupling.Sparse = withoutRoundOff(&coupling.Sparse, func(k int32) float64 { return m.shape.Largest[m.shape.Rows[k]] })
	}
	return &p, coupling
}

// LargestEntries returns the size of the largest entry in each of a matrix's rows.
func LargestEntries(a *model.Sparse, rows int) []float64 {
	largest := make([]float64, rows)
	for k, i := range a.Index {
		largest[i] = max(largest[i], math.Abs(a.Value[k]))
	}
	return largest
}

func withoutFar(lower, upper []float64, far float64) (_, _ []float64) {
	lower, upper = slices.Clone(lower), slices.Clone(upper)
	for k := range lower {
		if lower[k] <= -far && upper[k] > -far {
			lower[k] = math.Inf(-1)
		}
		if upper[k] >= far && lower[k] < far {
			upper[k] = math.Inf(1)
		}
	}
	return lower, upper
}

func withoutRoundOff(a *model.Sparse, largest func(row int32) float64) model.Sparse {
	kept := model.Sparse{Start: make([]int, len(a.Start))}
	for j := range len(a.Start) - 1 {
		rows, values := a.Column(j)
		for k, i := range rows {
			if math.Abs(values[k]) >= RoundOff*largest(i) {
				kept.Index, kept.Value = append(kept.Index, i), append(kept.Value, values[k])
			}
		}
		kept.Start[j+1] = len(kept.Index)
	}
	return kept
}
