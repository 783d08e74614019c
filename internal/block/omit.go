package block

import (
	"math"
	"slices"

	"github.com/phedge/phedge/model"
)

// Omissions say what a model's subproblems leave out. Plans and bounds are checked against all.
type Omissions struct {
	// Far, if not 0, is the size from which limits are left out.
	Far float64
	// RoundOff, if not nil, tells which numbers count as zero.
	RoundOff *Largest
}

// Relaxed reports whether anything is left out.
func (o Omissions) Relaxed() bool { return o.Far > 0 || o.RoundOff != nil }

// Largest has the sizes beside which a problem's numbers are judged.
type Largest struct {
	Cost, Limit float64
	// Linking has each linking row's largest entry.
	Linking []float64
}

// roundOff is the size below which a number is what some calculation left of a zero,
// such as sin(π): in itself, and beside the largest of its kind.
const roundOff = 1e-13

// Cleaned returns 0 for a number that is round-off, which would mislead the solvers' scaling.
func Cleaned(v, largest float64) float64 {
	if math.Abs(v) < roundOff*min(1, largest) {
		return 0
	}
	return v
}

// omit returns the block's program and coupling without its [Omissions].
func (m *Model) omit() program {
	p, coupling := *m.own, m.coupling
	if far := m.shape.Far; far > 0 {
		p.Lower, p.Upper = withoutFar(p.Lower, p.Upper, far)
		p.RowLower, p.RowUpper = withoutFar(p.RowLower, p.RowUpper, far)
	}
	if beside := m.shape.RoundOff; beside != nil {
		p.Cost = allCleaned(p.Cost, beside.Cost)
		for _, limits := range []*[]float64{&p.Lower, &p.Upper, &p.RowLower, &p.RowUpper} {
			*limits = allCleaned(*limits, beside.Limit)
		}
		largest := make([]float64, m.shape.Duals)
		for k, i := range p.A.Index {
			largest[i] = max(largest[i], math.Abs(p.A.Value[k]))
		}
		p.A = withoutRoundOff(&p.A, func(i int32) float64 { return largest[i] })
		coupling.Sparse = withoutRoundOff(&coupling.Sparse, func(k int32) float64 { return beside.Linking[m.shape.Rows[k]] })
	}
	return program{Problem: &p, coupling: coupling}
}

func allCleaned(values []float64, largest float64) []float64 {
	cleaned := make([]float64, len(values))
	for k, v := range values {
		cleaned[k] = Cleaned(v, largest)
	}
	return cleaned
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
			if Cleaned(values[k], largest(i)) != 0 {
				kept.Index, kept.Value = append(kept.Index, i), append(kept.Value, values[k])
			}
		}
		kept.Start[j+1] = len(kept.Index)
	}
	return kept
}
