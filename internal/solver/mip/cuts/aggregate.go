package cuts

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// maxPath is the most rows that are added up for one cut.
	maxPath = 6
	// nearlyTight is the slack, in units of its largest coefficient, up to which a row
	// can start a cut.
	nearlyTight = 0.5
	// steadyMultiplier limits the ratio between the multipliers of two rows.
	steadyMultiplier = 1e4
)

// Rows derives rounding, cover and flow cover cuts from the program's rows, alone and
// added up so that continuous columns inside their bounds cancel. It stops after that
// much work, and starts at another row each time.
func (s *Separator) Rows(work int64) {
	rows, last := int64(len(s.p.RowLower)), s.Work+work
	first := int64(program.Hash(s.rounds, 1) >> 33)
	var path []int32
	for k := int64(0); k < rows && s.Work < last; k++ {
		i := int32((first + k) % rows)
		if !s.promising(i) {
			continue
		}
		s.flowCovers(i)
		s.base.Reset(len(s.x))
		s.addRow(i, 1)
		for path = append(path[:0], i); ; {
			below, above := s.room(s.n + i)
			found := (len(path) > 1 || above <= below+program.Feasibility) && s.roundBase(1)
			found = (len(path) > 1 || below <= above+program.Feasibility) && s.roundBase(-1) || found
			if found || len(path) == maxPath {
				break
			}
			next, multiplier := s.nextRow(path)
			if next < 0 {
				break
			}
			s.addRow(next, multiplier)
			path = append(path, next)
		}
	}
}

// LazyRows derives rounding and cover cuts from the tight rows that a callback has supplied, with about that much work.
func (s *Separator) LazyRows(work int64) {
	own, last := int32(len(s.p.RowLower)), s.Work+work
	for k := len(s.cuts) - 1; k >= 0 && s.Work < last; k-- {
		i := own + int32(k)
		if _, above := s.room(s.n + i); s.cuts[k].Lazy && above <= program.Feasibility {
			s.base.Reset(len(s.x))
			s.addRow(i, 1)
			s.roundBase(1)
		}
	}
}

// promising tells whether row i is nearly tight, and has to do with a fractional column.
func (s *Separator) promising(i int32) bool {
	index, value := s.p.Rows.Line(i)
	s.Work += int64(5 + 3*len(index))
	switched := func(b *variableBound) bool { return b != nil && program.Fractional(s.x[b.by]) }
	fractional, largest := false, 0.0
	for k, j := range index {
		if a := math.Abs(value[k]); a > largest {
			largest = a
		}
		if s.integer[j] {
			fractional = fractional || program.Fractional(s.x[j])
		} else {
			fractional = fractional || switched(s.bounds.above[j]) || switched(s.bounds.below[j])
		}
	}
	return fractional && min(s.room(s.n+i)) <= nearlyTight*largest
}

// nextRow returns a tight row that cancels the continuous column farthest from its
// bounds, with its multiplier, or −1. Short rows and equations are preferred.
func (s *Separator) nextRow(path []int32) (row int32, multiplier float64) {
	row, farthest := -1, program.Feasibility
	for _, j := range s.base.Index {
		a := s.base.Value[j]
		if j >= s.n || a == 0 || s.bounds.distance[j] <= farthest {
			continue
		}
		rows, value := s.p.Columns.Line(j)
		s.Work += int64(6 * len(rows))
		shortest := math.Inf(1)
		for k, i := range rows {
			t := -a / value[k]
			if min(s.room(s.n+i)) > program.Feasibility || math.Abs(t) > steadyMultiplier || math.Abs(t) < 1/steadyMultiplier || slices.Contains(path, i) {
				continue
			}
			length := float64(s.p.Rows.Start[i+1]-s.p.Rows.Start[i]) * (1 + float64(program.Hash(i, float64(s.rounds))>>54)/512)
			if s.p.RowLower[i] != s.p.RowUpper[i] {
				length *= 2
			}
			if length < shortest {
				row, multiplier, shortest, farthest = i, t, length, s.bounds.distance[j]
			}
		}
	}
	return row, multiplier
}
