package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// mostFree is the share of the open integer columns that a neighbourhood may leave open.
	mostFree = 0.5
	// Its search may take neighbourhoodNodes nodes, neighbourhoodDives times the work of
	// a dive, and neighbourhoodRounds rounds of cuts.
	neighbourhoodNodes, neighbourhoodDives, neighbourhoodRounds = 300, 4, 5
	// The next one is larger by the factor growth if this one was searched in vain, and
	// smaller if it could not be finished.
	growth = 1.5
	// A core has coreFactor open columns for each fractional one, and leastCore more. It is
	// worth a search if that leaves out all but one in coreParts.
	coreFactor, leastCore, coreParts = 10, 100, 5
)

// neighbourhood is a smaller program around the node's point.
type neighbourhood int

const (
	// rens fixes the columns that are whole there, and leaves the others their two
	// roundings (Berthold).
	rens neighbourhood = iota
	// rins fixes those that agree with the incumbent (Danna, Rothberg and Le Pape).
	rins
	// core is rens with many more columns left open: those of least reduced cost.
	core
)

// fixing is a value that a neighbourhood may give a column.
type fixing struct {
	column          int32
	value, distance float64
}

// searchNeighbourhood solves a neighbourhood's program, within limits.
func (s *search) searchNeighbourhood(kind neighbourhood) {
	p, found, resized := s.derive(), s.run.found, &s.heuristics.resized[kind]
	s.confine(p, kind, math.Pow(growth, float64(*resized)))
	var start qp.Basis
	s.lp.method.Save(&start)
	bound := s.run.presolveAndSearch(p, s, &start, effort{
		cutRounds: neighbourhoodRounds, levels: s.levels - 1,
		nodes: neighbourhoodNodes, work: max(1, min(neighbourhoodDives*s.diveBudget(), s.left())),
	})
	if bound < s.cutoff() {
		*resized--
	} else if s.run.found == found {
		*resized++
	}
}

// wide tells whether the next core is worth a search.
func (s *search) wide() bool {
	size := math.Pow(growth, float64(s.heuristics.resized[core])) * float64(coreFactor*len(s.fractional)+leastCore)
	return s.levels > 0 && coreParts*size < float64(len(s.integers))
}

// searchCores searches ever larger cores of a wide program, until one has a solution.
func (s *search) searchCores() {
	const steps = 3 // of growth at a time
	resized := &s.heuristics.resized[core]
	for found := s.run.found; s.run.found == found && s.wide() && !s.halted(); *resized += steps - 1 {
		before := *resized
		if s.searchNeighbourhood(core); *resized <= before {
			return
		}
	}
}

// confine fixes columns of p: first those nearest to their values, and of these the
// dearest to move. It leaves size times as many as the textbook neighbourhood, and
// passes over values that propagation rules out.
func (s *search) confine(p *program.Program, kind neighbourhood, size float64) {
	var fixings []fixing
	differing := 0
	for _, j := range s.integers {
		if p.Lower[j] == p.Upper[j] {
			continue
		}
		f := fixing{column: j, value: math.Round(s.x[j])}
		if kind == rins {
			f.value = math.Round(s.run.x[s.origin[j]])
		}
		if f.distance = math.Abs(f.value - s.x[j]); f.distance > program.Integrality {
			differing++
		} else {
			f.distance = -math.Abs(s.reducedCost[j])
		}
		fixings = append(fixings, f)
	}
	slices.SortStableFunc(fixings, func(a, b fixing) int { return cmp.Compare(a.distance, b.distance) })
	if kind == core {
		differing = coreFactor*differing + leastCore
	}
	fixed := len(fixings) - int(min(size*float64(differing), min(size, 1)*mostFree*float64(len(fixings))))
	var d domain.Domain
	p.Index()
	d.Reset(p)
	last := d.Work + s.diveBudget()
	for k, f := range fixings {
		lower, upper := f.value, f.value
		if k >= fixed {
			if kind == rins || f.distance <= 0 {
				continue
			}
			lower, upper = program.Floor(s.x[f.column]), program.Ceil(s.x[f.column])
		}
		mark := d.Mark()
		if !d.Tighten(domain.Change{Column: f.column, Value: lower}) || !d.Tighten(domain.Change{Column: f.column, Upper: true, Value: upper}) ||
			d.Work < last && !d.Propagate() {
			d.Undo(mark)
		}
	}
	for _, j := range s.integers {
		p.Lower[j], p.Upper[j] = d.Lower[j], d.Upper[j]
	}
	s.run.work += d.Work + int64(100*len(fixings))
}
