package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// cutAge is how many nodes in a row a cut may be slack before it leaves the relaxation.
const cutAge = 6

// explore works on nodes until none is left or a limit is reached, and returns the bound.
func (s *search) explore() float64 {
	r, t := s.run, &s.tree
	n, fresh := &node{bound: math.Inf(-1)}, true
	if s.main {
		n.bound, r.active = r.bound, s
		defer func() { r.active = nil }()
	}
	defer s.branching.end(s)
	for seen := r.found; n != nil; {
		if t.current = n; r.Supply != nil {
			if x := r.Supply(); x != nil {
				r.consider(x, true)
			}
		}
		if s.limited() {
			return s.bound()
		}
		if fresh && seen != r.found && n.decision != nil {
			seen = r.found
			s.prune()
			if !s.fixByRoot() {
				t.reset()
				break
			}
			if s.wantsRestart = s.worthRestarting(treeRestart); s.wantsRestart {
				return s.bound()
			}
		}
		child, interrupted := s.process(n, fresh)
		if interrupted {
			r.halted()
			return s.bound()
		}
		if t.current, n, fresh = nil, child, false; n != nil && !s.worthPlunging(n) {
			n.basis = t.plunge[len(t.plunge)-1].basis
			t.keep(n)
			n = nil
		}
		if n == nil {
			n, fresh = s.next()
		}
	}
	s.book()
	s.complete = true
	return s.bound()
}

// limited tells whether the search must end before another node.
func (s *search) limited() bool {
	r := s.run
	switch {
	case s.halted():
	case !s.main:
		return s.solved >= s.nodes || s.memoryUsed() > r.Memory
	case r.nodes >= r.Nodes:
		r.limit = NodeLimit
	case s.memoryUsed() > r.Memory && (s.cutRounds > 0 || s.reduction != nil):
		r.limit = MemoryLimit
	default:
		return s.memoryUsed() > r.Memory
	}
	return true
}

// outcome is what a step of the work on a node leads to.
type outcome int

const (
	// carryOn means that the node's point is the relaxation's optimum still.
	carryOn outcome = iota
	// again means that the relaxation has changed.
	again
	closed
	interrupted
	// unsolved means that the node must be split without the relaxation's guidance.
	unsolved
)

// process works on a node until it is closed or split. It returns the child to go on
// with, if any, or reports that the node is still open.
func (s *search) process(n *node, fresh bool) (child *node, open bool) {
	if s.solved++; s.main && (n.decision != nil || s.run.nodes == 0) {
		s.run.nodes++
	}
	s.run.work += 500
	s.asked, s.tracking = 0, s.holds(n)
	if !s.activate(n.decision) {
		s.check("propagation", n, closed)
		s.branching.noteInfeasible(n)
		return nil, false
	}
	s.check("propagation", n, carryOn)
	if n.basis != nil {
		s.lp.load(n.basis, cutAge)
		n.basis = nil
	}
	work := nodeWork{fresh: fresh}
	for {
		result := s.evaluate(n)
		s.check("the relaxation", n, result)
		if result == carryOn {
			result = s.improve(n, &work)
			s.check("reduced-cost fixing, or a heuristic,", n, result)
		}
		if result == carryOn {
			var column int32
			column, result = s.chooseBranch(n)
			s.check("strong branching", n, result)
			if result == carryOn {
				return s.split(n, column, s.x[column]), false
			}
		}
		switch result {
		case closed:
			return nil, false
		case interrupted:
			return nil, true
		case unsolved:
			if child = s.splitBlindly(n); child == nil {
				s.check("the solve with fixed integers", n, closed)
			}
			return child, false
		case again, carryOn:
			if s.halted() {
				return nil, true
			}
		}
	}
}

// evaluate solves the node's relaxation. It carries on only with a fractional point.
func (s *search) evaluate(n *node) outcome {
	if !s.propagate() {
		return closed
	}
	answer := s.solveRelaxation(s.left())
	if answer.Status == qp.Infeasible {
		s.branching.noteInfeasible(n)
		s.learn(answer)
		return closed
	}
	if answer.Bound > math.Inf(-1) {
		n.bound = max(n.bound, answer.Bound)
		s.branching.learn(n, answer.Bound)
	}
	if n.decision == nil && len(s.lp.cuts) == 0 && math.IsInf(s.root.objective, -1) {
		s.rememberBasis()
	}
	switch {
	case n.bound >= s.cutoff():
		s.giveUp(n.bound)
		s.learn(answer)
		return closed
	case answer.Status == qp.Stopped && s.halted():
		return interrupted
	case answer.Status == qp.Unbounded && n.decision == nil && math.IsInf(s.root.objective, -1):
		s.run.unbounded = s.main
		return interrupted
	case answer.Status != qp.Optimal:
		s.x = s.x[:0]
		return unsolved
	}
	s.lp.age(answer.RowDual)
	s.x, s.reducedCost = append(s.x[:0], answer.X...), append(s.reducedCost[:0], answer.ReducedCost...)
	s.objective, s.proved = answer.Objective, answer.Bound
	if n.decision == nil {
		s.noteRoot()
	}
	if s.fractional = s.listFractional(s.x, s.fractional); len(s.fractional) == 0 {
		return s.settle(n)
	}
	return carryOn
}

// settle deals with a node whose point is integer, within the tolerance. The node is
// closed only if the audited solution is as good as the node's bound.
func (s *search) settle(n *node) outcome {
	v := s.offer(s.x)
	switch {
	case n.bound >= s.cutoff():
		s.giveUp(n.bound)
		return closed
	case s.run.halted():
		return interrupted
	case s.run.Callback != nil && s.enforceLazy():
		return again
	case v == impossible && s.leastWhole() < 0:
		return closed
	case v == accepted && s.exactlyWhole() && s.run.ceiling-n.bound <= lastResort*s.run.size(n.bound):
		s.giveUp(n.bound)
		return closed
	}
	return unsolved
}

func (s *search) exactlyWhole() bool {
	j := s.leastWhole()
	return j < 0 || math.Abs(s.x[j]-math.Round(s.x[j])) <= program.Rounding
}

// leastWhole returns the open integer column that is farthest from a whole number at
// the node's point, if there is a point, or −1.
func (s *search) leastWhole() int32 {
	column, farthest := int32(-1), -1.0
	for _, j := range s.integers {
		distance := 0.0
		if len(s.x) > 0 {
			distance = math.Abs(s.x[j] - math.Round(s.x[j]))
		}
		if distance > farthest && !s.domain.Fixed(j) {
			column, farthest = j, distance
		}
	}
	return column
}

// splitBlindly splits a node whose relaxation failed, or gave an integer point that did
// not pass the audit. If all integer columns are fixed, its bound stays in the result.
func (s *search) splitBlindly(n *node) *node {
	j := s.leastWhole()
	if j < 0 {
		s.settleFixed(n)
		return nil
	}
	v := 0.0
	if len(s.x) > 0 {
		v = s.x[j]
	}
	s.fractional, s.objective = s.fractional[:0], math.Inf(-1)
	return s.split(n, j, min(max(math.Floor(v), s.domain.Lower[j]), s.domain.Upper[j]-1)+0.5)
}

// settleFixed solves a node with no integer column left open from the problem as
// stated, without cuts, and with the integer values out of the tolerances' reach.
func (s *search) settleFixed(n *node) {
	r := s.run
	answer, work := solveFixed(r.ctx, s.p, nil, s.domain.Lower)
	r.work += work
	switch answer.Status {
	case qp.Infeasible:
		return
	case qp.Optimal:
		s.offer(answer.X)
		n.bound = max(n.bound, answer.Bound)
	case qp.Unbounded, qp.Stopped, qp.Failed:
	}
	s.giveUp(n.bound)
}

// nodeWork tells what has been done at the present node.
type nodeWork struct {
	// fresh says that the node starts a plunge.
	fresh    bool
	rounds   cutRounds
	searched bool
}

// improve cuts the node's point off, fixes columns by their reduced costs, and looks
// for solutions.
func (s *search) improve(n *node, w *nodeWork) outcome {
	if s.askAtFraction(n) {
		return again
	}
	s.roundByLocks(s.x, s.fractional)
	if result := s.fixByCosts(n); result != carryOn {
		return result
	}
	if n.decision == nil && w.rounds.count > 0 && !w.rounds.over {
		if s.keepBounds(); s.worthRestarting(earlyRestart) {
			s.wantsRestart = true
			return interrupted
		}
	}
	if s.separate(n, w) || n.bound >= s.cutoff() {
		return again
	}
	if !w.searched {
		found, lazy := s.run.found, len(s.run.lazy)
		w.searched = true
		if s.lookForSolutions(n, w.fresh); s.run.found != found || len(s.run.lazy) > lazy || n.bound >= s.cutoff() {
			return again
		}
	}
	if s.halted() {
		return interrupted
	}
	if n.decision == nil {
		s.keepBounds()
		s.root.basis, s.rootWork = s.lp.save(), s.spent()
		if s.wantsRestart = s.worthRestarting(rootRestart); s.wantsRestart {
			return interrupted
		}
	}
	return carryOn
}
