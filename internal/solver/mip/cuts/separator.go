// Package cuts finds inequalities that every integer point of a program meets, and a
// given fractional point does not.
//
// A cut is derived from the program's rows and global bounds alone. The simplex
// tableau only suggests which rows to add up, so its errors cannot make a cut false.
package cuts

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// minEfficacy is the least distance by which a cut must miss the point.
	minEfficacy = 1e-4
	// dynamism is the least share of a cut's largest coefficient that another may have.
	dynamism = 1e-6
	// sumError is the share of its terms by which a limit is relaxed.
	sumError = 1e-14
	// A cut may have longCut nonzeros, and one more for every columnsPerEntry columns.
	longCut, columnsPerEntry = 120, 20
)

// Separator generates cuts into a pool. It numbers the columns, and after them the
// values of the rows, as its variables.
type Separator struct {
	// Work grows by about one for each nanosecond of computing.
	Work int64

	p       *program.Program
	n       int32
	pool    *Pool
	cliques *domain.Cliques
	bounds  variableBounds
	rounds  int32

	cuts         []*Cut
	x            []float64 // by variable
	lower, upper []float64 // by variable
	integer      []bool    // by variable

	base, integers, result program.Sum
	knapsack               knapsack
	index                  []int32
	value                  []float64
	arcs                   []arc
}

// NewSeparator returns a separator for a program and what probing has found about it.
func NewSeparator(p *program.Program, implications []domain.Implication, pool *Pool) *Separator {
	s := &Separator{p: p, n: int32(len(p.Cost)), pool: pool, cliques: domain.FindCliques(p, implications)}
	s.bounds.find(p, implications)
	s.integer = append(s.integer, p.Integer...)
	for i := range int32(len(p.RowLower)) {
		s.integer = append(s.integer, s.whole(p.Rows.Line(i)))
	}
	s.Work = 10*p.Size() + s.cliques.Work
	return s
}

// whole tells whether a row's value is a whole number at every integer point.
func (s *Separator) whole(index []int32, value []float64) bool {
	for k, j := range index {
		if !s.p.Integer[j] || value[k] != math.Floor(value[k]) {
			return false
		}
	}
	return true
}

// Begin sets the point to cut off, the bounds that hold everywhere, and the cuts that
// follow the program's rows in the relaxation.
func (s *Separator) Begin(x, lower, upper []float64, cuts []*Cut) {
	p := s.p
	own := len(x) + len(p.RowLower)
	total := own + len(cuts)
	s.cuts, s.integer = append(s.cuts[:0], cuts...), s.integer[:own]
	s.x, s.lower, s.upper = lu.Sized(s.x, total), lu.Sized(s.lower, total), lu.Sized(s.upper, total)
	copy(s.x, x)
	copy(s.lower[copy(s.lower, lower):], p.RowLower)
	copy(s.upper[copy(s.upper, upper):], p.RowUpper)
	for i := range int32(len(p.RowLower)) {
		v := s.n + i
		if s.x[v] = p.Rows.Dot(i, x); s.integer[v] {
			s.lower[v], s.upper[v] = program.Ceil(s.lower[v]), program.Floor(s.upper[v])
		}
	}
	for k, c := range cuts {
		s.x[own+k], s.lower[own+k], s.upper[own+k] = c.activity(x), math.Inf(-1), c.Limit
		s.integer = append(s.integer, c.Limit == math.Floor(c.Limit) && s.whole(c.Index, c.Value))
		s.Work += int64(2 * len(c.Index))
	}
	s.bounds.choose(s)
	s.rounds++
	s.Work += 3 * p.Size()
}

// row returns row i of the relaxation.
func (s *Separator) row(i int32) ([]int32, []float64) {
	if own := int32(len(s.p.RowLower)); i >= own {
		return s.cuts[i-own].Index, s.cuts[i-own].Value
	}
	return s.p.Rows.Line(i)
}

// addRow adds t·(row i − its value), which is zero, to the base equation.
func (s *Separator) addRow(i int32, t float64) {
	index, value := s.row(i)
	s.base.AddScaled(t, index, value)
	s.base.Add(s.n+i, -t)
	s.Work += int64(10 + 4*len(index))
}

// Gomory derives the mixed-integer cut from a row of the tableau, given as the
// multipliers of the relaxation's rows.
func (s *Separator) Gomory(rows []int32, multipliers []float64) {
	s.base.Reset(len(s.x))
	for k, i := range rows {
		s.addRow(i, multipliers[k])
	}
	if !s.roundBase(1) {
		s.roundBase(-1)
	}
}

// reach returns the largest size that a variable can have, or if that is huge, its present one.
func (s *Separator) reach(j int32) float64 {
	if size := max(s.upper[j], -s.lower[j]); size < program.Huge {
		return size
	}
	return max(1, math.Abs(s.x[j]))
}

// doubt returns the most that the rounding errors of a sum's coefficients come to.
func (s *Separator) doubt(sum *program.Sum) (total float64) {
	for _, j := range sum.Index {
		total += sum.Doubt[j] * s.reach(j)
	}
	return total
}

// finish cleans the cut result·x ≤ limit, and gives it to the pool if it is safe and
// cuts deep enough. It reports whether it does.
func (s *Separator) finish(limit float64) bool {
	sum := &s.result
	s.Work += int64(50 + 15*len(sum.Index))
	limit += s.doubt(sum)
	largest := 0.0
	for _, j := range sum.Index {
		if v := math.Abs(sum.Value[j]); v > largest && s.lower[j] < s.upper[j] {
			largest = v
		}
	}
	index, value := s.index[:0], s.value[:0]
	most, size := 0.0, math.Abs(limit)
	for _, j := range sum.Index {
		a, low, high := sum.Value[j], s.lower[j], s.upper[j]
		if a < 0 {
			low, high = high, low
		}
		switch {
		case a == 0:
		case math.Abs(a) > dynamism*largest && low != high:
			index, value = append(index, j), append(value, a)
			most, size = most+a*high, size+math.Abs(a*s.x[j])
		case math.Abs(low) < program.Huge:
			limit, size = limit-a*low, size+math.Abs(a*low)
		case sum.Vanishes(j):
			limit += math.Abs(a) * s.reach(j)
		default:
			return false
		}
	}
	s.index, s.value = index, value
	if len(index) == 0 || len(index) > longCut+int(s.n)/columnsPerEntry || !(size < program.Huge*largest) {
		return false
	}
	if excess := most - limit; excess > minEfficacy*largest && excess < largest {
		limit, largest = s.tighten(excess, limit)
	}
	_, exponent := math.Frexp(largest)
	scale := math.Ldexp(1, 1-exponent)
	if !s.whole(index, value) {
		limit += sumError * size
	} else if limit = program.Floor(limit); largest < 1<<10 {
		scale = 1 // it stays whole, which later cuts can use
	}
	violation, norm := -limit, 0.0
	for k, j := range index {
		violation, norm = violation+value[k]*s.x[j], norm+value[k]*value[k]
		value[k] *= scale
	}
	if !(violation > minEfficacy*math.Sqrt(norm)) {
		return false
	}
	s.pool.Add(index, value, limit*scale)
	return true
}

// tighten lowers the integer coefficients of the cut at hand to the most by which it
// can be violated, as presolve does for rows.
func (s *Separator) tighten(excess, limit float64) (newLimit, largest float64) {
	for k, j := range s.index {
		if a := s.value[k]; s.integer[j] && a > excess {
			s.value[k], limit = excess, limit-(a-excess)*s.upper[j]
		} else if s.integer[j] && -a > excess {
			s.value[k], limit = -excess, limit-(a+excess)*s.lower[j]
		}
		largest = max(largest, math.Abs(s.value[k]))
	}
	return limit, largest
}
