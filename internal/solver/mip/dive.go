package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// A dive rounds one in every batchParts fractional columns between two solves, so that
	// the number of solves hardly grows with the program.
	batchParts = 16
	// maxReversals is how many roundings a dive may take back.
	maxReversals = 10
)

// diveRule says which way to round column j from v. The least score goes first.
type diveRule func(s *search, j int32, v float64) (up bool, score float64)

var diveRules = []diveRule{byPseudocost, byVectorLength, byLocks, byGuide}

// byGuide rounds towards the incumbent, or else to the nearest number.
func byGuide(s *search, j int32, v float64) (bool, float64) {
	up := v-math.Floor(v) > 0.5
	if x := s.run.x; x != nil {
		up = x[s.origin[j]] > v
	}
	return up, distance(v, up)
}

// byLocks rounds where the fewest rows object. Columns that can be rounded freely wait.
func byLocks(s *search, j int32, v float64) (bool, float64) {
	downLocks, upLocks := s.locks()
	down, up := downLocks[j], upLocks[j]
	rise := up < down || up == down && v-math.Floor(v) > 0.5
	if min(down, up) == 0 {
		return rise, math.MaxInt32 + distance(v, rise)
	}
	return rise, float64(min(down, up)) + distance(v, rise)
}

// byPseudocost rounds first where the other way looks much dearer.
func byPseudocost(s *search, j int32, v float64) (bool, float64) {
	const clearFraction = 0.3
	down, up := s.branching.gains(j, v)
	f, least := v-math.Floor(v), tiny*s.branching.mean()
	if f > 1-clearFraction || f >= clearFraction && up <= down {
		return true, -(down + least) / (up + least)
	}
	// Rounding down decides little in most models, so it waits.
	return false, (down + least) / (up + least)
}

// byVectorLength rounds against the cost, first where that pays least for each row it serves.
func byVectorLength(s *search, j int32, v float64) (bool, float64) {
	cost, a := s.p.Cost[j], &s.p.Columns
	up := cost >= 0
	return up, (math.Abs(cost) + tiny*s.run.unit) * distance(v, up) / float64(a.Start[j+1]-a.Start[j]+1)
}

func distance(v float64, up bool) float64 {
	if up {
		return math.Ceil(v) - v
	}
	return v - math.Floor(v)
}

type rounding struct {
	change domain.Change
	score  float64
}

// dive rounds columns and solves again until the point is integer. Where a rounding
// fails, it tries the other way.
func (s *search) dive(rule diveRule) {
	s.aside(func() {
		last := s.spent() + s.diveBudget()
		x, fractional := slices.Clone(s.x), slices.Clone(s.fractional)
		solve := func() bool {
			answer := s.solveRelaxation(last - s.spent())
			if answer.Status != qp.Optimal || answer.Bound >= s.cutoff() {
				s.learn(answer)
				return false
			}
			copy(x, answer.X)
			return s.tightenByCosts(answer.Bound, x, answer.ReducedCost)
		}
		var roundings []rounding
		for reversals := 0; len(fractional) > 0; fractional = s.listFractional(x, fractional) {
			if s.roundByLocks(x, fractional); s.spent() > last || s.halted() {
				return
			}
			roundings = s.rankRoundings(rule, x, fractional, roundings[:0])
			mark, first := s.domain.Mark(), roundings[0].change
			batch := roundings[:1+len(roundings)/(batchParts<<min(reversals, 4))]
			for _, r := range batch {
				if !s.tryChanges(r.change) {
					s.tryChanges(r.change.Opposite())
				}
			}
			if s.domain.Mark() > mark && solve() {
				continue
			}
			if s.domain.Undo(mark); len(batch) == 1 {
				first = first.Opposite()
			}
			if reversals++; reversals > maxReversals || !s.tryChanges(first) || !solve() {
				return
			}
		}
		// Propagation may have moved the bounds past the last point.
		if answer := s.solveRelaxation(last - s.spent()); answer.Status == qp.Optimal && len(s.listFractional(answer.X, fractional)) == 0 {
			s.offer(answer.X)
		}
	})
}

func (s *search) rankRoundings(rule diveRule, x []float64, fractional []int32, list []rounding) []rounding {
	for _, j := range fractional {
		up, score := rule(s, j, x[j])
		change := domain.Change{Column: j, Upper: true, Value: math.Floor(x[j])}
		if up {
			change = change.Opposite()
		}
		list = append(list, rounding{change, score})
	}
	slices.SortFunc(list, func(a, b rounding) int {
		return cmp.Or(cmp.Compare(a.score, b.score), cmp.Compare(a.change.Column, b.change.Column))
	})
	s.run.work += int64(80 * len(list))
	return list
}
