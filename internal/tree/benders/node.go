package benders

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// node is an inner node with its cuts.
type node struct {
	// rows and cuts run in parallel.
	rows []solver.Row
	cuts []cut
	// covered tells which groups of children have a cut on their cost.
	covered []bool
	pieces  parallel.Span
	// reached means that the trial plan has decisions here. They cost cost and
	// hand state to the children. While fresh, the pieces hold the answer of
	// leaves to this very state.
	reached, fresh bool
	cost           float64
	state          []float64
	learnt         bool
}

// cut describes a row. It bounds a group's estimate from below or, as a fence,
// keeps the culprit feasible.
type cut struct {
	group   int
	culprit int
	// idle counts the rounds since the row last had a multiplier.
	idle int
	// proves marks the root's cuts that its last bound rests on. They stay until the
	// next, however long that takes, so that the bound never falls back.
	proves bool
	// used means that the row has had a multiplier at all.
	used bool
}

const fence = -1

// load puts an inner node's data and cuts into an instance.
func (l *level) load(in *staged.Instance, n int, state []float64) *node {
	nd := &l.nodes[n-l.span.First]
	in.Visit(n)
	l.fix(in, state)
	for g := range l.groups {
		bound := 0.0
		if g < len(nd.covered) && nd.covered[g] {
			bound = math.Inf(1)
		}
		in.SetBounds(l.incoming+l.own+g, -bound, bound)
	}
	in.SetExtraRows(nd.rows)
	return nd
}

func (nd *node) allCovered() bool { return !slices.Contains(nd.covered, false) }

// touch marks the cuts that a solve leant on.
func (l *level) touch(nd *node, s *qp.Solution) {
	if s.Status == qp.Optimal || s.Status == qp.Infeasible {
		for k, y := range s.RowDual[l.rows:] {
			if math.Abs(y) > 1e-12 {
				nd.cuts[k].idle, nd.cuts[k].used = 0, true
			}
		}
	}
}

// learn turns what the children of the k-th node reported into cuts, and
// returns the trial plan's expected cost from them on.
func (l *level) learn(k int, below *level, bases []*solver.Basis) float64 {
	nd := &l.nodes[k]
	l.prune(nd, bases, true)
	estimates := l.estimates(nd)
	cost := 0.0
	for _, g := range fold(below.pieces[nd.pieces.First:nd.pieces.End], nil) {
		cost += g.cost
		if g.breach > 0 {
			l.addFence(nd, g)
		}
		value := float64(l.groups) * g.support.at(nd.state)
		if value > estimates[g.group]+1e-12*math.Abs(value) {
			l.addSupport(nd, g.group, g.support)
		}
	}
	return cost
}

// estimates returns what the cuts make of each group's cost at the trial state.
func (l *level) estimates(nd *node) []float64 {
	x := make([]float64, l.incoming+l.own+l.groups)
	for k, j := range l.outgoing {
		x[j] = nd.state[k]
	}
	estimates := slices.Repeat([]float64{math.Inf(-1)}, l.groups)
	for k, row := range nd.rows {
		if g := nd.cuts[k].group; g != fence {
			value := row.Lower
			for e, j := range row.Index {
				value -= row.Value[e] * x[j]
			}
			estimates[g] = max(estimates[g], value)
		}
	}
	return estimates
}

// addSupport adds estimate ≥ groups·support. The factor keeps an estimate the
// size of a whole cost, whatever the number of groups.
func (l *level) addSupport(nd *node, group int, support plane) {
	row := l.row(support, float64(l.groups), nd.state)
	row.Index, row.Value = append(row.Index, int32(l.incoming+l.own+group)), append(row.Value, 1)
	nd.covered[group] = true
	nd.add(row, cut{group: group})
}

// addFence adds fence ≤ 0, unless a sibling has just brought the same.
func (l *level) addFence(nd *node, g *piece) {
	row := l.row(g.fence, 1, nd.state)
	for k := len(nd.rows) - 1; k >= 0; k-- {
		if old := &nd.rows[k]; nd.cuts[k].group == fence && sameSlope(old, &row) {
			if row.Lower > old.Lower {
				old.Lower, nd.cuts[k], nd.learnt = row.Lower, cut{group: fence, culprit: g.culprit}, true
			}
			return
		}
	}
	nd.add(row, cut{group: fence, culprit: g.culprit})
}

func sameSlope(a, b *solver.Row) bool {
	return slices.Equal(a.Index, b.Index) &&
		slices.EqualFunc(a.Value, b.Value, func(u, v float64) bool { return math.Abs(u-v) <= 1e-13*math.Abs(u) })
}

func (nd *node) add(row solver.Row, c cut) {
	nd.rows, nd.cuts, nd.learnt = append(nd.rows, row), append(nd.cuts, c), true
}

// row returns −factor·slope·state ≥ factor·constant. A slope that is rounding
// noise counts at the given state instead.
func (l *level) row(p plane, factor float64, state []float64) solver.Row {
	largest, count := 0.0, 1
	for _, g := range p.slope {
		if g != 0 {
			largest, count = max(largest, math.Abs(g)), count+1
		}
	}
	row := solver.Row{Index: make([]int32, 0, count), Value: make([]float64, 0, count), Lower: factor * p.constant, Upper: math.Inf(1)}
	noise := max(1e-14*largest, 1e-13/factor)
	for k, g := range p.slope {
		if math.Abs(g) > noise {
			row.Index, row.Value = append(row.Index, int32(l.outgoing[k])), append(row.Value, -factor*g)
		} else {
			row.Lower += factor * g * state[k]
		}
	}
	return row
}

// idleRounds is how long a cut may go without a multiplier and still be kept.
const idleRounds = 6

// prune drops the cuts on costs that no solve has leant on for long, once the
// node has more than a vertex needs. Each group keeps its newest. A cut that has
// been of use ages only if the node was solved since the last pruning.
func (l *level) prune(nd *node, bases []*solver.Basis, solved bool) {
	for k, c := range nd.cuts {
		if solved || !c.used {
			nd.cuts[k].idle++
		}
	}
	spare := len(nd.cuts) - 2*(len(nd.covered)+len(l.outgoing)) - 20
	if spare <= 0 {
		return
	}
	newest := make([]int, l.groups)
	for k, c := range nd.cuts {
		if c.group != fence {
			newest[c.group] = k
		}
	}
	nd.drop(func(k int) bool {
		c := nd.cuts[k]
		if c.group == fence || c.proves || c.idle <= idleRounds || newest[c.group] == k || spare == 0 {
			return false
		}
		spare--
		return true
	}, bases)
}

// drop removes cuts from the node and from the bases that go with it.
func (nd *node) drop(unwanted func(k int) bool, bases []*solver.Basis) {
	keep, kept := make([]bool, len(nd.cuts)), 0
	for k, c := range nd.cuts {
		if keep[k] = !unwanted(k); keep[k] {
			nd.rows[kept], nd.cuts[kept] = nd.rows[k], c
			kept++
		}
	}
	nd.rows, nd.cuts = nd.rows[:kept], nd.cuts[:kept]
	for _, b := range bases {
		b.DropExtraRows(keep)
	}
}
