package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// A search restarts when rootRestart of its integer columns are fixed at the root,
	// or treeRestart while its tree has taken less than youngTree times the root's work.
	rootRestart, treeRestart, youngTree = 0.15, 0.3, 10
	// With earlyRestart of them fixed, it does not wait for the last round of cuts.
	earlyRestart = 0.6
)

// rootPrices is the last optimum of the root, which fixes more as the incumbent improves.
type rootPrices struct {
	objective, proved float64
	x, reducedCost    []float64
	basis             *basis
}

func (s *search) noteRoot() {
	root := &s.root
	root.objective, root.proved, root.basis = s.objective, s.proved, nil
	root.x, root.reducedCost = append(root.x[:0], s.x...), append(root.reducedCost[:0], s.reducedCost...)
}

// tightenByCosts limits how far each integer column can leave its bound in an optimum
// of a relaxation before its reduced cost has taken the proved bound past the ceiling.
// The gap asked for plays no part, so that no better solution is lost unaccounted for.
func (s *search) tightenByCosts(proved float64, x, reducedCost []float64) (feasible bool) {
	room := s.under(s.run.ceiling) - proved
	if math.IsInf(room, 1) {
		return true
	}
	room = max(room, 0) + leastGap*max(s.run.unit, math.Abs(proved))
	d := &s.domain
	s.run.work += int64(2 * len(s.integers))
	for _, j := range s.integers {
		cost := reducedCost[j]
		if cost == 0 || math.Abs(cost)*(d.Upper[j]-d.Lower[j]) <= room || room >= program.Huge*math.Abs(cost) {
			continue
		}
		c := domain.Change{Column: j, Upper: true, Value: program.Floor(x[j] + room/cost)}
		if cost < 0 {
			c.Upper, c.Value = false, program.Ceil(x[j]+room/cost)
		}
		if !d.Tighten(c) {
			return false
		}
	}
	return s.propagate()
}

// fixByCosts is reduced-cost fixing at the present node.
func (s *search) fixByCosts(n *node) outcome {
	if n.bound >= s.cutoff() {
		s.giveUp(n.bound)
		return closed
	}
	d := &s.domain
	mark := d.Mark()
	if !s.tightenByCosts(s.proved, s.x, s.reducedCost) {
		return closed
	}
	for _, c := range d.Since(mark) {
		if j := c.Column; s.p.Integer[j] && (s.x[j] < d.Lower[j]-program.Zero || s.x[j] > d.Upper[j]+program.Zero) {
			return again
		}
	}
	return carryOn
}

// fixByRoot is reduced-cost fixing for the whole tree. It reports false if no better
// solution is left.
func (s *search) fixByRoot() bool {
	if math.IsInf(s.root.objective, -1) {
		return true
	}
	s.ascend(0)
	feasible := s.tightenByCosts(s.root.proved, s.root.x, s.root.reducedCost)
	s.keepBounds()
	if known := s.sought(); known != nil && !feasible {
		known.Lose("fixing at the root", "it finds no better solution")
	} else {
		known.CheckBox("fixing at the root", s.lower, s.upper)
	}
	return feasible
}

// keepBounds takes the integer bounds of the domain, at the root, as those of the tree.
func (s *search) keepBounds() {
	s.domain.Root()
	for _, j := range s.integers {
		s.lower[j], s.upper[j] = s.domain.Lower[j], s.domain.Upper[j]
	}
}

func (s *search) worthRestarting(share float64) bool {
	if s.restarts <= 0 || s.rootWork > 0 && s.spent() > youngTree*s.rootWork {
		return false
	}
	fixed := 0
	for _, j := range s.integers {
		if s.lower[j] == s.upper[j] {
			fixed++
		}
	}
	return float64(fixed) > share*float64(len(s.integers))
}
