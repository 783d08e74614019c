package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

// debugSolution returns a known point with its cost in a program, or nil unless it is a solution of that.
func debugSolution(known *debug.Solution, p *program.Program) *debug.Solution {
	if known == nil || len(known.X) != len(p.Cost) {
		return nil
	}
	for j, x := range known.X {
		if x < p.Lower[j] || x > p.Upper[j] {
			return nil
		}
	}
	for i, lower := range p.RowLower {
		if index, value := p.Rows.Line(int32(i)); !known.Meets(index, value, lower, p.RowUpper[i]) {
			return nil
		}
	}
	own := known.As(slices.Clone(known.X))
	own.Price(p.Constant, p.Cost)
	own.Cost = p.Objective(own.X)
	return own
}

// sought returns the debug solution in the search's columns, as long as the search must not lose it.
func (s *search) sought() *debug.Solution {
	if s.known == nil || !s.run.known.Under(min(s.floor, s.cutoff())) {
		return nil
	}
	return s.known
}

// holds reports whether a node's decisions leave the debug solution in it.
func (s *search) holds(n *node) bool {
	if s.known == nil {
		return false
	}
	for d := n.decision; d != nil; d = d.parent {
		if c, x := d.change, s.known.X[d.change.Column]; c.Upper && x > c.Value || !c.Upper && x < c.Value {
			return false
		}
	}
	return true
}

// check asserts that the debug solution has survived a step at the present node, if that held it.
func (s *search) check(step string, n *node, result outcome) {
	if !s.tracking {
		return
	}
	switch known := s.sought(); {
	case known == nil:
	case known.Under(n.bound):
		known.CheckBound(step, n.bound)
		s.known = nil
	case result == closed:
		known.Lose(step, "it closes its node")
		s.known = nil
	case !known.CheckBox(step, s.domain.Lower, s.domain.Upper):
		s.known = nil
	}
}

// checkCuts asserts that the debug solution meets the cuts in use.
func (s *search) checkCuts() {
	for k := 0; k < len(s.lp.cuts) && s.sought() != nil; k++ {
		if c := s.lp.cuts[k]; !s.known.CheckRow("a cutting plane", c.Index, c.Value, math.Inf(-1), c.Limit) {
			s.known = nil
		}
	}
}
