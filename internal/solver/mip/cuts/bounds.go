package cuts

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

// variableBound says that a column is at most, or at least, constant + slope·x_by,
// where that is an integer column.
type variableBound struct {
	column, by      int32
	upper           bool
	constant, slope float64
}

func (b *variableBound) at(x []float64) float64 { return b.constant + b.slope*x[b.by] }

// variableBounds has those of a program, and the tightest ones at the present point.
type variableBounds struct {
	all []variableBound
	// below and above are nil for a column whose own bound is tighter.
	below, above []*variableBound
	// distance is from a continuous column's value to its nearest bound of either kind.
	distance []float64
}

func (v *variableBounds) find(p *program.Program, implications []domain.Implication) {
	for i := range int32(len(p.RowLower)) {
		index, value := p.Rows.Line(i)
		if len(index) != 2 || p.Integer[index[0]] == p.Integer[index[1]] {
			continue
		}
		own, by := 0, 1
		if p.Integer[index[0]] {
			own, by = 1, 0
		}
		a := value[own]
		for side, limit := range [...]float64{p.RowLower[i], p.RowUpper[i]} {
			if !math.IsInf(limit, 0) {
				v.all = append(v.all, variableBound{index[own], index[by], (side == 1) == (a > 0), limit / a, -value[by] / a})
			}
		}
	}
	for _, m := range implications {
		j, by := m.Then.Column, m.If.Column()
		otherwise, gain := p.Lower[j], m.Then.Value-p.Lower[j]
		if m.Then.Upper {
			otherwise, gain = p.Upper[j], p.Upper[j]-m.Then.Value
		}
		if p.Binary(j) || !p.Binary(by) || !(gain > minEfficacy && gain < 1/dynamism) {
			continue
		}
		b := variableBound{j, by, m.Then.Upper, otherwise, m.Then.Value - otherwise}
		if !m.If.One() {
			b.constant, b.slope = m.Then.Value, -b.slope
		}
		v.all = append(v.all, b)
	}
}

// choose finds the tightest bounds at the separator's point. Among equals it prefers
// one whose integer column is fractional.
func (v *variableBounds) choose(s *Separator) {
	n := int(s.n)
	v.below, v.above, v.distance = lu.Zeros(v.below, n), lu.Zeros(v.above, n), lu.Zeros(v.distance, n)
	for k := range v.all {
		b := &v.all[k]
		j := b.column
		if s.integer[j] || s.lower[b.by] == s.upper[b.by] {
			continue
		}
		best, sign, rival := &v.below[j], -1.0, s.lower[j]
		if b.upper {
			best, sign, rival = &v.above[j], 1, s.upper[j]
		}
		if *best != nil {
			rival = (*best).at(s.x)
		}
		gain := sign * (rival - b.at(s.x))
		if gain > program.Feasibility || gain >= -program.Feasibility &&
			(*best == nil || program.Fractional(s.x[b.by]) && !program.Fractional(s.x[(*best).by])) {
			*best = b
		}
	}
	for j := range s.n {
		if !s.integer[j] {
			v.distance[j] = max(0, min(s.room(j)))
		}
	}
	s.Work += int64(8*len(v.all) + 5*n)
}

// room returns how far a continuous variable is from its tightest bounds.
func (s *Separator) room(j int32) (below, above float64) {
	lower, upper := s.lower[j], s.upper[j]
	if j < s.n {
		if b := s.bounds.below[j]; b != nil {
			lower = b.at(s.x)
		}
		if b := s.bounds.above[j]; b != nil {
			upper = b.at(s.x)
		}
	}
	return s.x[j] - lower, upper - s.x[j]
}

// ImpliedBounds finds the variable bounds from probing that the point violates.
func (s *Separator) ImpliedBounds() {
	for k := range s.bounds.all {
		b, sign := &s.bounds.all[k], -1.0
		if b.upper {
			sign = 1
		}
		if sign*(s.x[b.column]-b.at(s.x)) > minEfficacy*(1+math.Abs(b.slope)) {
			s.result.Reset(int(s.n))
			s.result.Add(b.column, sign)
			s.result.Add(b.by, -sign*b.slope)
			s.finish(sign * b.constant)
		}
	}
	s.Work += int64(5 * len(s.bounds.all))
}
