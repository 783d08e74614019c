package mip

import (
	"container/heap"
	"math"

	"github.com/phedge/phedge/internal/solver/mip/domain"
)

const (
	// nodeBytes is about what an open node takes, with its share of the decisions above it.
	nodeBytes = 200
	// entryBytes is the same for a nonzero of a cut.
	entryBytes = 16
	// A plunge goes on while its bound has used less than plungeShare of the gap.
	plungeShare = 0.4
	// maxBacktracks is how many leaves a plunge may back out of.
	maxBacktracks = 8
	// Every estimateTurn-th plunge starts at the best estimate among the estimateWindow
	// nodes at the top of the heap, not at the best bound.
	estimateTurn, estimateWindow = 3, 256
)

// decision is a change of bounds that, with those above it, defines a node.
type decision struct {
	parent *decision
	change domain.Change
	// length counts the decisions above it, and depth the branchings down to it.
	length, depth int32
}

type node struct {
	decision *decision // nil at the root
	// estimate is the guess at the best solution in the node.
	bound, estimate float64
	// before and distance are the parent's objective, and how far the branching moves its
	// column. The distance is 0 if the node can teach nothing about the pseudocosts.
	before, distance float64
	basis            *basis
}

func (n *node) depth() int {
	if n.decision == nil {
		return 0
	}
	return int(n.decision.depth)
}

// below returns a decision under n's.
func (n *node) below(c domain.Change, branches int32) *decision {
	if n.decision == nil {
		return &decision{change: c, depth: branches}
	}
	return &decision{n.decision, c, n.decision.length + 1, n.decision.depth + branches}
}

// queue is a heap of nodes, by bound and then by estimate.
type queue []*node

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return q[a].bound < q[b].bound || q[a].bound == q[b].bound && q[a].estimate < q[b].estimate
}
func (q *queue) Push(n any) { *q = append(*q, n.(*node)) }
func (q *queue) Pop() any {
	last := len(*q) - 1
	n := (*q)[last]
	(*q)[last], *q = nil, (*q)[:last]
	return n
}

// tree has the open nodes, and the decisions that the domain holds at present.
type tree struct {
	queue queue
	// plunge has the siblings along the present plunge, and current is the node at work.
	plunge              []*node
	current             *node
	plunges, backtracks int
	bytes               int64

	path  []applied
	chain []*decision
}

type applied struct {
	decision *decision
	mark     int // the domain's, before it
}

func (t *tree) reset() {
	clear(t.queue)
	*t = tree{queue: t.queue[:0], plunge: t.plunge[:0], path: t.path[:0], chain: t.chain[:0]}
}

func (t *tree) open() int { return len(t.queue) + len(t.plunge) }

// bound returns the least of the open nodes'.
func (t *tree) bound() float64 {
	bound := math.Inf(1)
	if t.current != nil {
		bound = t.current.bound
	}
	if len(t.queue) > 0 {
		bound = min(bound, t.queue[0].bound)
	}
	for _, n := range t.plunge {
		bound = min(bound, n.bound)
	}
	return bound
}

func (n *node) bytes() int64 {
	if n.basis == nil {
		return nodeBytes
	}
	return nodeBytes + n.basis.bytes()
}

// keep adds a node to the plunge.
func (t *tree) keep(n *node) {
	t.plunge, t.bytes = append(t.plunge, n), t.bytes+n.bytes()
}

// next returns the node to work on, or nil, and whether it starts a new plunge.
func (s *search) next() (n *node, fresh bool) {
	t, cutoff := &s.tree, s.cutoff()
	for len(t.plunge) > 0 {
		last := len(t.plunge) - 1
		if n = t.plunge[last]; n.bound < cutoff && (t.backtracks >= maxBacktracks || !s.worthPlunging(n)) {
			break
		}
		if t.plunge, t.bytes = t.plunge[:last], t.bytes-n.bytes(); n.bound < cutoff {
			t.backtracks++
			return n, false
		}
		s.giveUp(n.bound)
	}
	for _, n := range t.plunge {
		heap.Push(&t.queue, n)
	}
	t.plunge, t.backtracks = t.plunge[:0], 0
	if len(t.queue) == 0 {
		return nil, false
	}
	if best := t.queue[0].bound; best >= cutoff {
		s.giveUp(best)
		t.queue, t.bytes = nil, 0
		return nil, false
	}
	at := 0
	if t.plunges++; t.plunges%estimateTurn == 0 {
		for k, n := range t.queue[:min(len(t.queue), estimateWindow)] {
			if n.estimate < t.queue[at].estimate && n.bound < cutoff {
				at = k
			}
		}
	}
	n = heap.Remove(&t.queue, at).(*node)
	t.bytes -= n.bytes()
	s.run.work += 300
	return n, true
}

// worthPlunging tells whether a node is near enough to the best bound to be taken out of turn.
func (s *search) worthPlunging(n *node) bool {
	cutoff := s.cutoff()
	if math.IsInf(cutoff, 1) {
		return true
	}
	least := min(s.tree.bound(), n.bound)
	return math.IsInf(least, -1) || n.bound <= least+plungeShare*(cutoff-least)
}

// prune drops the open nodes that a new incumbent has made pointless.
func (s *search) prune() {
	t, cutoff := &s.tree, s.cutoff()
	kept := t.queue[:0]
	for _, n := range t.queue {
		if n.bound < cutoff {
			kept = append(kept, n)
		} else {
			s.giveUp(n.bound)
			t.bytes -= n.bytes()
		}
	}
	s.run.work += int64(20 * len(t.queue))
	clear(t.queue[len(kept):])
	t.queue = kept
	heap.Init(&t.queue)
}

// ascend takes back all but the first so many decisions.
func (s *search) ascend(length int) {
	if t := &s.tree; length < len(t.path) {
		s.domain.Undo(t.path[length].mark)
		t.path = t.path[:length]
	}
}

// activate gives the domain the bounds of a decision, starting where its path leaves
// the present one. It reports false if propagation shows them infeasible.
func (s *search) activate(d *decision) bool {
	t := &s.tree
	t.chain = t.chain[:0]
	for ; d != nil && (int(d.length) >= len(t.path) || t.path[d.length].decision != d); d = d.parent {
		t.chain = append(t.chain, d)
	}
	if d == nil {
		s.ascend(0)
	} else {
		s.ascend(int(d.length) + 1)
	}
	for k := len(t.chain) - 1; k >= 0; k-- {
		d = t.chain[k]
		t.path = append(t.path, applied{d, s.domain.Mark()})
		if !s.domain.Tighten(d.change) || !s.propagate() {
			s.ascend(len(t.path) - 1)
			return false
		}
	}
	return true
}

// memoryUsed returns the bytes of the open nodes and the cuts.
func (s *search) memoryUsed() int64 { return s.tree.bytes + entryBytes*int64(s.pool.Entries()) }
