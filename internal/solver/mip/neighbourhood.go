package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// leastFixed is the share of the open integer columns that a neighbourhood must fix.
	leastFixed = 0.4
	// Its search may take neighbourhoodNodes nodes, neighbourhoodDives times the work of
	// a dive, and neighbourhoodRounds rounds of cuts.
	neighbourhoodNodes, neighbourhoodDives, neighbourhoodRounds = 300, 4, 5
)

// neighbourhood returns the interval to which it confines an integer column.
type neighbourhood func(j int32) (lower, upper float64)

// agreeWithRounding is RENS (Berthold): the roundings of the node's point.
func (s *search) agreeWithRounding(j int32) (lower, upper float64) {
	return program.Floor(s.x[j]), program.Ceil(s.x[j])
}

// agreeWithIncumbent is RINS (Danna, Rothberg and Le Pape): the columns in which the
// node's point agrees with the incumbent are fixed.
func (s *search) agreeWithIncumbent(j int32) (lower, upper float64) {
	if v := math.Round(s.run.x[s.origin[j]]); math.Abs(v-s.x[j]) <= program.Integrality {
		return v, v
	}
	return math.Inf(-1), math.Inf(1)
}

// searchNeighbourhood solves the smaller program of a neighbourhood, within limits.
func (s *search) searchNeighbourhood(confine neighbourhood) {
	p := s.derive()
	open, fixed := 0, 0
	for _, j := range s.integers {
		if p.Lower[j] == p.Upper[j] {
			continue
		}
		lower, upper := confine(j)
		p.Lower[j], p.Upper[j] = min(max(lower, s.lower[j]), s.upper[j]), max(min(upper, s.upper[j]), s.lower[j])
		if open++; p.Lower[j] == p.Upper[j] {
			fixed++
		}
	}
	if float64(fixed) < leastFixed*float64(open) {
		return
	}
	var start qp.Basis
	s.lp.method.Save(&start)
	s.run.presolveAndSearch(p, s, &start, effort{
		cutRounds: neighbourhoodRounds, levels: s.levels - 1,
		nodes: neighbourhoodNodes, work: max(1, min(neighbourhoodDives*s.diveBudget(), s.left())),
	})
}
