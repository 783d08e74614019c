package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver/mip/domain"
)

const (
	// reliable is how many observations of each direction make a pseudocost trusted.
	reliable = 4
	// lookahead is how many trials in a row may fail to find a better column.
	lookahead = 8
	// trialPivots limits the pivots of one trial.
	trialPivots = 40
	// Trials may take half the search's work, and beyond that trialsPerEntry for each of
	// the program's numbers.
	trialsPerEntry = 5000
	// tiny, times the mean gain, is the least that a direction counts for in a product.
	tiny = 1e-4
	// failureWeight is what a column's share of infeasible children counts for beside its gains.
	failureWeight = 0.01
	// heatWeight is the same for its share of recent conflicts.
	heatWeight = 0.05
)

// pseudocost is what branching on a column has done, downwards and upwards.
type pseudocost [2]observations

type observations struct {
	gain            float64 // the sum of the objective's rises for each unit moved
	count, failures float32
}

func way(up bool) int {
	if up {
		return 1
	}
	return 0
}

// branching is reliability branching (Achterberg, Koch and Martin): pseudocosts, which
// trial solves supply until they are reliable.
type branching struct {
	costs      []pseudocost
	all        observations
	work       int64 // of the trials
	candidates []candidate
}

type candidate struct {
	column int32
	score  float64
}

// begin takes over the pseudocosts of the enclosing search, or of earlier ones. Each
// counts as one observation, since the program differs.
func (b *branching) begin(s *search) {
	b.costs, b.all, b.work = lu.Sized(b.costs, len(s.origin)), observations{}, 0
	for _, j := range s.integers {
		if s.parent != nil {
			b.costs[j] = s.parent.branching.costs[s.reduction.Columns[j]]
		} else {
			b.costs[j] = s.run.memory.pseudocosts[s.origin[j]]
		}
		for k := range b.costs[j] {
			if o := &b.costs[j][k]; o.count > 0 {
				*o = observations{o.gain / float64(o.count), 1, o.failures / o.count}
				b.all.gain, b.all.count = b.all.gain+o.gain, b.all.count+1
			}
		}
	}
}

// end hands the pseudocosts to later searches.
func (b *branching) end(s *search) {
	if s.main {
		for _, j := range s.integers {
			s.run.memory.pseudocosts[s.origin[j]] = b.costs[j]
		}
	}
}

func (b *branching) observe(c domain.Change, gain, distance float64) {
	gain = max(gain, 0) / distance
	o := &b.costs[c.Column][way(!c.Upper)]
	o.gain, o.count = o.gain+gain, o.count+1
	b.all.gain, b.all.count = b.all.gain+gain, b.all.count+1
}

// learn notes the first objective of a node.
func (b *branching) learn(n *node, objective float64) {
	if n.distance > 0 {
		b.observe(n.decision.change, objective-n.before, n.distance)
		n.distance = 0
	}
}

func (b *branching) noteInfeasible(n *node) {
	if n.distance > 0 {
		b.fail(n.decision.change)
	}
}

func (b *branching) fail(c domain.Change) { b.costs[c.Column][way(!c.Upper)].failures++ }

func (b *branching) mean() float64 {
	if b.all.gain == 0 {
		return 1
	}
	return b.all.gain / float64(b.all.count)
}

// gains returns the expected rises of the objective as column j goes from v to the
// whole numbers beside it.
func (b *branching) gains(j int32, v float64) (down, up float64) {
	rate := func(o *observations) float64 {
		if o.count == 0 {
			return b.mean()
		}
		return o.gain / float64(o.count)
	}
	f := v - math.Floor(v)
	return f * rate(&b.costs[j][0]), (1 - f) * rate(&b.costs[j][1])
}

// score is the product of the gains. A column whose children are often infeasible,
// or that is often in conflicts, wins among those that hardly move the objective.
func (s *search) score(j int32, down, up float64) float64 {
	b := &s.branching
	mean, c, heat := b.mean(), &b.costs[j], heatWeight*s.domain.Heat(j)
	failing := func(o *observations) float64 { return heat + failureWeight*float64(o.failures/(o.failures+o.count+1)) }
	return (max(down/mean, tiny) + failing(&c[0])) * (max(up/mean, tiny) + failing(&c[1]))
}

// chooseBranch returns the fractional column to branch on. Its trials may instead
// tighten the node, or close it.
func (s *search) chooseBranch(n *node) (int32, outcome) {
	b := &s.branching
	trusted := float32(reliable)
	if !s.main || s.reduction == nil {
		trusted = 1
	}
	if s.p.Q.Start != nil || 2*(b.work-trialsPerEntry*s.p.Size()) > s.spent() {
		trusted = 0
	}
	best := candidate{column: -1, score: -1}
	b.candidates = b.candidates[:0]
	for _, j := range s.fractional {
		down, up := b.gains(j, s.x[j])
		c, costs := candidate{j, s.score(j, down, up)}, &b.costs[j]
		if min(costs[0].count+costs[0].failures, costs[1].count+costs[1].failures) < trusted {
			b.candidates = append(b.candidates, c)
		} else if c.score > best.score {
			best = c
		}
	}
	s.run.work += int64(30 * len(s.fractional))
	if len(b.candidates) == 0 {
		return best.column, carryOn
	}
	slices.SortFunc(b.candidates, func(p, q candidate) int {
		return cmp.Or(cmp.Compare(q.score, p.score), cmp.Compare(p.column, q.column))
	})
	if len(s.fractional) == 1 {
		return b.candidates[0].column, carryOn
	}
	before := s.spent()
	defer func() { b.work += s.spent() - before }()
	s.syncBounds()
	s.lp.method.Mark()
	vain := 0
	for _, c := range b.candidates {
		if best.column >= 0 && (vain >= lookahead || s.halted()) {
			break
		}
		j := c.column
		down := domain.Change{Column: j, Upper: true, Value: math.Floor(s.x[j])}
		var gains [2]float64
		for k, change := range [...]domain.Change{down, down.Opposite()} {
			var hopeless bool
			if gains[k], hopeless = s.try(change); hopeless {
				return j, s.deduce(n, change.Opposite())
			}
		}
		if c.score, vain = s.score(j, gains[0], gains[1]), vain+1; c.score > best.score {
			best, vain = c, 0
		}
	}
	return best.column, carryOn
}

// try estimates what a change adds to the node's objective, or proves it hopeless.
func (s *search) try(c domain.Change) (gain float64, hopeless bool) {
	d, method := &s.domain, s.lp.method
	mark, cutoff := d.Mark(), s.cutoff()
	if !d.Tighten(c) || !s.propagate() {
		d.Undo(mark)
		s.branching.fail(c)
		return 0, true
	}
	s.syncBounds()
	estimate, bound := method.Estimate(s.run.ctx, cutoff-s.p.Constant, trialPivots)
	d.Undo(mark)
	s.syncBounds()
	method.Return()
	gain = max(estimate+s.p.Constant-s.objective, 0)
	if math.IsInf(gain, 1) {
		s.branching.fail(c)
	} else {
		s.branching.observe(c, gain, math.Abs(c.Value-s.x[c.Column]))
	}
	if bound += s.p.Constant; bound >= cutoff {
		s.giveUp(bound)
		return gain, true
	}
	return gain, false
}

// deduce makes a change part of the node.
func (s *search) deduce(n *node, c domain.Change) outcome {
	if n.decision == nil {
		if !s.domain.Tighten(c) {
			return closed
		}
		return again
	}
	if n.decision = n.below(c, 0); !s.activate(n.decision) {
		return closed
	}
	return again
}

// split divides a node at a fractional value of column j. It returns the child to
// plunge into, and keeps the other.
func (s *search) split(n *node, j int32, v float64) *node {
	b := &s.branching
	estimate := n.bound
	for _, other := range s.fractional {
		if other != j {
			estimate += min(b.gains(other, s.x[other]))
		}
	}
	downGain, upGain := b.gains(j, v)
	change := domain.Change{Column: j, Upper: true, Value: math.Floor(v)}
	first := &node{decision: n.below(change, 1), bound: n.bound, estimate: estimate + downGain, before: s.objective}
	second := &node{decision: n.below(change.Opposite(), 1), bound: n.bound, estimate: estimate + upGain, before: s.objective}
	if len(s.fractional) > 0 {
		first.distance, second.distance = v-change.Value, change.Value+1-v
	}
	if s.plungeUp(j, v) {
		first, second = second, first
	}
	// When memory runs short, a node does without a basis of its own.
	if 2*s.memoryUsed() < s.run.Memory {
		second.basis = s.lp.save()
	}
	s.tree.keep(second)
	s.run.work += int64(300 + 10*len(s.fractional))
	return first
}

// plungeUp tells which child comes first: the one that the column has been moving
// towards since the root (Martin's rule), or else the upper, which decides more.
func (s *search) plungeUp(j int32, v float64) bool {
	const clearMove = 0.2
	return math.IsInf(s.root.objective, -1) || v >= s.root.x[j]-clearMove
}
