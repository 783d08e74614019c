package mip

import "math"

const (
	// Below the root, heuristics may take one part in heuristicParts of the work, and
	// more while they succeed.
	heuristicParts = 12
	// A dive may take diveWork, divePerEntry for each of the program's numbers, and a
	// quarter of the root's work.
	diveWork, divePerEntry = 500_000, 300
	// wideGap is the relative gap at the root above which every kind of dive is tried.
	wideGap = 0.05
)

// heuristics is the account of the searches for solutions below the root.
type heuristics struct {
	work             int64
	calls, successes int64
	// resized tells, for each neighbourhood, how often it has grown more than shrunk.
	resized [core + 1]int
}

// lookForSolutions runs the heuristics that are due at a node. It leaves the
// relaxation and the domain as they were.
func (s *search) lookForSolutions(n *node, fresh bool) {
	if n.decision == nil {
		s.lookAtRoot(n)
		return
	}
	h, before, found := &s.heuristics, s.spent(), s.run.found
	if !fresh || s.reduction == nil {
		return
	}
	// The share starts at four times the least, and falls with the rate of success.
	allowed := (before - s.rootWork) / heuristicParts * (h.calls + 12*h.successes + 4) / (h.calls + 1)
	if s.run.x == nil {
		allowed *= 3
	}
	if h.work > min(allowed, (before-s.rootWork)/2) {
		return
	}
	switch turn := h.calls % 4; {
	case turn%2 == 0 && s.main && s.run.x == nil:
		s.backjump(n, min(s.diveBudget()+before/8, s.left()))
	case turn == 1 && s.levels > 0 && s.run.x != nil:
		s.searchNeighbourhood(rins)
	case h.calls%8 == 7 && s.main && s.wide():
		s.searchNeighbourhood(core)
	case turn == 3 && s.levels > 0:
		s.searchNeighbourhood(rens)
	default:
		s.dive(diveRules[int(h.calls/2)%len(diveRules)])
	}
	if h.calls, h.work = h.calls+1, h.work+s.spent()-before; s.run.found != found {
		h.successes++
	}
}

// lookBetweenRounds gives a long root a fair solution, lest a limit find it without.
func (s *search) lookBetweenRounds(n *node, round int) {
	s.scaleSlopes()
	if s.dive(diveRules[round%len(diveRules)]); s.run.x == nil {
		s.backjump(n, s.diveBudget())
	} else if round > 0 && s.levels > 0 && s.run.best-n.bound > wideGap*math.Abs(s.run.best) {
		s.searchNeighbourhood(rens)
	}
}

func (s *search) lookAtRoot(n *node) {
	r := s.run
	open := func() bool { return n.bound < s.cutoff() && !s.halted() }
	s.keepBounds()
	if s.reduction == nil {
		return
	}
	restarted := s.main && s.parent != nil
	if !restarted {
		s.roundAndPropagate()
		s.scaleSlopes()
	}
	for k, rule := range diveRules {
		if open() && (k == 0 || s.main && (r.x == nil || !restarted && r.best-n.bound > wideGap*math.Abs(r.best))) {
			s.dive(rule)
		}
	}
	if r.x == nil && s.main && open() {
		s.backjump(n, 4*s.diveBudget())
	}
	if r.x == nil && s.main && open() {
		s.pump()
	}
	if s.levels > 0 && open() && !restarted {
		s.searchNeighbourhood(rens)
	}
	if s.levels > 0 && s.main && r.x != nil && open() {
		s.searchNeighbourhood(rins)
	}
}

func (s *search) diveBudget() int64 {
	root := s.rootWork
	if root == 0 {
		root = s.spent()
	}
	return min(diveWork+divePerEntry*s.p.Size()+root/4, s.left())
}

// aside runs a heuristic that may change the domain and solve the relaxation, and then
// restores both.
func (s *search) aside(heuristic func()) {
	s.syncBounds()
	s.lp.method.Mark()
	mark := s.domain.Mark()
	heuristic()
	s.domain.Undo(mark)
	s.syncBounds()
	s.lp.method.Return()
}
