package benders

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// batch is a run of siblings within one group, with what they last told their
// parent. Sums are weighted by conditional probability.
type batch struct {
	parent, group int
	nodes         parallel.Span
	// cost is that of the trial plan from these nodes on, or +Inf.
	cost float64
	// optimality lies below their least cost as a function of the parent's state.
	// Its constant is −Inf if some node had no bound to give.
	optimality plane
	// feasibility is at most zero for each state that leaves the culprit feasible,
	// and breach at the trial state. It is the most violated among the nodes.
	feasibility plane
	breach      float64
	culprit     int
}

// plane is the function constant + slope·state.
type plane struct {
	constant float64
	slope    []float64
	// evidence is that of the nodes in this process.
	evidence []*evidence
}

func (p *plane) at(state []float64) float64 { return p.constant + floats.Dot(p.slope, state) }

func newBatch(parent, group int, nodes parallel.Span, state int) batch {
	return batch{parent: parent, group: group, nodes: nodes, optimality: plane{slope: make([]float64, state)}}
}

func (p *batch) reset() {
	p.cost, p.breach, p.optimality.constant = 0, 0, 0
	clear(p.optimality.slope)
	p.optimality.evidence = nil
}

// addOptimalityCut adds a node's tangent, value + slope·(state − at), lowered by the
// rounding error that a distant point brings.
func (p *batch) addOptimalityCut(probability, value float64, slope, at []float64) {
	sum, size := p.optimality.slope, math.Abs(value)
	for k, g := range slope[:len(sum)] {
		sum[k] += probability * g
		value -= g * at[k]
		size += math.Abs(g * at[k])
	}
	p.optimality.constant += probability * (value - staged.Rounding*size)
}

// addCost adds a node's cost. Infinity counts however improbable the node is.
func (p *batch) addCost(probability, cost float64) {
	if math.IsInf(cost, 1) {
		p.cost = cost
	} else {
		p.cost += probability * cost
	}
}

// addAnswer takes what the solve of its next node says about the cost to come. The
// solve bounds that cost only if all its estimates have cuts.
func (p *batch) addAnswer(st *stage, probability float64, a answer, covered bool) {
	if p.optimality.evidence == nil {
		p.optimality.evidence = []*evidence{{first: p.nodes.First, duals: make([]float64, 0, p.nodes.Len()*st.duals())}}
	}
	switch {
	case a.Status == qp.Optimal && covered && !math.IsInf(a.Bound, -1):
		p.addOptimalityCut(probability, a.Bound, a.ReducedCost, a.X)
	case probability > 0:
		p.optimality.constant = math.Inf(-1)
		return
	}
	p.optimality.evidence[0].add(st, probability, a.Solution, a.supports)
}

// addFeasibilityCut takes a feasibility cut if it is violated further than the one in hand.
func (p *batch) addFeasibilityCut(culprit int, feasibility plane, breach float64) {
	if breach > p.breach {
		p.breach, p.culprit = breach, culprit
		p.feasibility = feasibility
	}
}

// absorb adds another batch of the same group.
func (p *batch) absorb(other *batch) {
	p.cost += other.cost
	p.optimality.constant += other.optimality.constant
	floats.Add(p.optimality.slope, other.optimality.slope)
	p.optimality.evidence = append(p.optimality.evidence, other.optimality.evidence...)
	p.addFeasibilityCut(other.culprit, other.feasibility, other.breach)
}

// fold moves each group's sums into its first batch, and returns those batches.
func fold(batches []batch, groups []*batch) []*batch {
	for k := range batches {
		p := &batches[k]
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
// stage have reported. A sum of violated feasibility cuts is again one.
func (m *Nested) gather(st *stage) error {
	if m.workers.Size() == 1 || st.number != m.form.Share.Trunk-1 {
		return nil
	}
	groups, state := fold(m.stages[st.number+1].batches, nil), len(st.outgoing)
	var sums []float64
	for _, g := range groups {
		sums = append(append(sums, g.cost, g.optimality.constant, g.breach), g.optimality.slope...)
	}
	if err := m.workers.Sum(sums); err != nil {
		return err
	}
	var planes, culprits []float64
	var violated []*batch
	for k, g := range groups {
		sum := sums[k*(3+state):][:3+state]
		if sum[2] > 0 {
			if g.breach == 0 {
				g.feasibility, g.culprit = plane{slope: make([]float64, state)}, 0
			}
			planes = append(append(planes, g.feasibility.constant), g.feasibility.slope...)
			culprits, violated = append(culprits, float64(g.culprit)), append(violated, g)
		}
		g.cost, g.optimality.constant, g.breach = sum[0], sum[1], sum[2]
		copy(g.optimality.slope, sum[3:])
	}
	if len(violated) == 0 {
		return nil
	}
	if err := m.workers.Sum(planes); err != nil {
		return err
	}
	err := m.workers.Max(culprits)
	for k, g := range violated {
		g.feasibility.constant, g.culprit = planes[k*(1+state)], int(culprits[k])
		copy(g.feasibility.slope, planes[k*(1+state)+1:])
	}
	return err
}
