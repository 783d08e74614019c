package benders

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// piece is a run of siblings within one group, with what they last told their
// parent. Sums are weighted by conditional probability.
type piece struct {
	parent, group int
	nodes         parallel.Span
	// cost is that of the trial plan from these nodes on, or +Inf.
	cost float64
	// support lies below their least cost as a function of the parent's state.
	// Its constant is −Inf if some node had no bound to give.
	support plane
	// fence is at most zero for each state that leaves the culprit feasible,
	// and breach at the trial state. It is the most violated among the nodes.
	fence   plane
	breach  float64
	culprit int
}

// plane is the function constant + slope·state.
type plane struct {
	constant float64
	slope    []float64
}

func (p *plane) at(state []float64) float64 { return p.constant + floats.Dot(p.slope, state) }

func newPiece(parent, group int, nodes parallel.Span, state int) piece {
	return piece{parent: parent, group: group, nodes: nodes, support: plane{slope: make([]float64, state)}}
}

func (p *piece) reset() {
	p.cost, p.breach, p.support.constant = 0, 0, 0
	clear(p.support.slope)
}

// addSupport adds a node's tangent, value + slope·(state − at), lowered by the
// rounding error that a distant point brings.
func (p *piece) addSupport(probability, value float64, slope, at []float64) {
	sum, size := p.support.slope, math.Abs(value)
	for k, g := range slope[:len(sum)] {
		sum[k] += probability * g
		value -= g * at[k]
		size += math.Abs(g * at[k])
	}
	p.support.constant += probability * (value - staged.Rounding*size)
}

// addCost adds a node's cost. Infinity counts however improbable the node is.
func (p *piece) addCost(probability, cost float64) {
	if math.IsInf(cost, 1) {
		p.cost = cost
	} else {
		p.cost += probability * cost
	}
}

// addAnswer takes what a node's solve says about the cost to come. The solve
// bounds that cost only if all its estimates have cuts.
func (p *piece) addAnswer(probability float64, s *qp.Solution, covered bool) {
	switch {
	case s.Status == qp.Optimal && covered:
		p.addSupport(probability, s.Objective, s.ReducedCost, s.X)
	case probability > 0:
		p.support.constant = math.Inf(-1)
	}
}

// addFence takes a fence if it is violated further than the one in hand.
func (p *piece) addFence(culprit int, fence plane, breach float64) {
	if breach > p.breach {
		p.breach, p.culprit = breach, culprit
		p.fence = plane{fence.constant, append(p.fence.slope[:0], fence.slope...)}
	}
}

// absorb adds another piece of the same group.
func (p *piece) absorb(other *piece) {
	p.cost += other.cost
	p.support.constant += other.support.constant
	floats.Add(p.support.slope, other.support.slope)
	p.addFence(other.culprit, other.fence, other.breach)
}

// fold moves each group's sums into its first piece, and returns those pieces.
func fold(pieces []piece, groups []*piece) []*piece {
	for k := range pieces {
		p := &pieces[k]
		if n := len(groups); n > 0 && groups[n-1].parent == p.parent && groups[n-1].group == p.group {
			groups[n-1].absorb(p)
			p.reset()
		} else {
			groups = append(groups, p)
		}
	}
	return groups
}

// gather adds up, over all processes, what the children of the trunk's last
// level have reported. A sum of violated fences is again one.
func (m *Model) gather(l *level) error {
	if m.workers.Size() == 1 || l.stage != m.form.Share.Trunk-1 {
		return nil
	}
	groups, state := fold(m.levels[l.stage+1].pieces, nil), len(l.outgoing)
	var sums []float64
	for _, g := range groups {
		sums = append(append(sums, g.cost, g.support.constant, g.breach), g.support.slope...)
	}
	if err := m.workers.Sum(sums); err != nil {
		return err
	}
	var fences, culprits []float64
	var fenced []*piece
	for k, g := range groups {
		sum := sums[k*(3+state):][:3+state]
		if sum[2] > 0 {
			if g.breach == 0 {
				g.fence, g.culprit = plane{slope: make([]float64, state)}, 0
			}
			fences = append(append(fences, g.fence.constant), g.fence.slope...)
			culprits, fenced = append(culprits, float64(g.culprit)), append(fenced, g)
		}
		g.cost, g.support.constant, g.breach = sum[0], sum[1], sum[2]
		copy(g.support.slope, sum[3:])
	}
	if len(fenced) == 0 {
		return nil
	}
	if err := m.workers.Sum(fences); err != nil {
		return err
	}
	err := m.workers.Max(culprits)
	for k, g := range fenced {
		g.fence.constant, g.culprit = fences[k*(1+state)], int(culprits[k])
		copy(g.fence.slope, fences[k*(1+state)+1:])
	}
	return err
}
