package benders

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// node is an inner node with its cuts.
type node struct {
	// rows and cuts run in parallel.
	rows []qp.Row
	cuts []cut
	// covered tells which groups of children have a cut on their cost.
	covered []bool
	batches parallel.Span
	// reached means that the trial plan has decisions here. They cost cost and
	// hand state to the children. While fresh, the batches hold the answer of
	// leaves to this very state.
	reached, fresh bool
	cost           float64
	state          []float64
	learnt         bool
	// serial counts the cuts so far.
	serial int
}

// cut describes a row. It bounds a group's estimate from below or, as a feasibility cut,
// keeps the culprit feasible.
type cut struct {
	group   int
	culprit int
	proof   *proof
	// idle counts the rounds since the row last had a multiplier.
	idle int
	// proves marks the root's cuts that its last bound rests on. They stay until the
	// next, however long that takes, so that the bound never falls back.
	proves bool
	// used means that the row has had a multiplier at all.
	used bool
}

// feasibility is the group of a feasibility cut.
const feasibility = -1

const (
	// A multiplier up to idlePrice is none, and a cut that is higher than the others by
	// no more than that share adds nothing: both are rounding.
	idlePrice = 1e-12
	// sameNumber is the relative distance at which two slopes or states are one.
	sameNumber = 1e-13
	// A slope up to flatSlope times the cut's largest is what is left of cancelled terms.
	flatSlope = 1e-14
	// idleRounds is how long a cut may go without a multiplier and still be kept.
	idleRounds = 6
	// A vertex needs a cut for each estimate and column of the state. A node keeps
	// twice that, and spareCuts more.
	spareCuts = 20
)

// load puts an inner node's data and cuts into an instance.
func (st *stage) load(in *staged.Instance, n int, state []float64) *node {
	nd := &st.nodes[n-st.span.First]
	in.Visit(n)
	st.fix(in, state)
	for g := range st.groups {
		bound := 0.0
		if g < len(nd.covered) && nd.covered[g] {
			bound = math.Inf(1)
		}
		in.SetBounds(st.incoming+st.own+g, -bound, bound)
	}
	in.SetExtraRows(nd.rows)
	return nd
}

func (nd *node) allCovered() bool { return !slices.Contains(nd.covered, false) }

// touch marks the cuts that a solve leant on.
func (st *stage) touch(nd *node, s *qp.Solution) {
	if s.Status == qp.Optimal || s.Status == qp.Infeasible {
		for k, y := range s.RowDual[st.rows:] {
			if math.Abs(y) > idlePrice {
				nd.cuts[k].idle, nd.cuts[k].used = 0, true
			}
		}
	}
}

// learn turns what the children of the k-th node reported into cuts, and
// returns the trial plan's expected cost from them on.
func (st *stage) learn(k int, below *stage, bases []*qp.Basis) float64 {
	nd := &st.nodes[k]
	st.prune(nd, bases, true)
	estimates := st.estimates(nd)
	cost := 0.0
	for _, g := range fold(below.batches[nd.batches.First:nd.batches.End], nil) {
		cost += g.cost
		if g.breach > 0 {
			st.addFeasibilityCut(nd, g)
		}
		value := float64(st.groups) * g.optimality.at(nd.state)
		if value > estimates[g.group]+idlePrice*math.Abs(value) {
			st.addOptimalityCut(nd, g.group, g.optimality)
		}
	}
	return cost
}

// estimates returns what the cuts make of each group's cost at the trial state.
func (st *stage) estimates(nd *node) []float64 {
	x := make([]float64, st.incoming+st.own+st.groups)
	for k, j := range st.outgoing {
		x[j] = nd.state[k]
	}
	estimates := slices.Repeat([]float64{math.Inf(-1)}, st.groups)
	for k, row := range nd.rows {
		if g := nd.cuts[k].group; g != feasibility {
			value := row.Lower
			for e, j := range row.Index {
				value -= row.Value[e] * x[j]
			}
			estimates[g] = max(estimates[g], value)
		}
	}
	return estimates
}

// addOptimalityCut adds estimate ≥ groups·plane. The factor keeps an estimate the
// size of a whole cost, whatever the number of groups.
func (st *stage) addOptimalityCut(nd *node, group int, optimality plane) {
	row := st.row(optimality, float64(st.groups), nd.state)
	row.Index, row.Value = append(row.Index, int32(st.incoming+st.own+group)), append(row.Value, 1)
	nd.covered[group] = true
	nd.add(row, nd.newCut(group, 0, optimality))
}

// addFeasibilityCut adds plane ≤ 0, unless a sibling has just brought the same.
func (st *stage) addFeasibilityCut(nd *node, g *batch) {
	row := st.row(g.feasibility, 1, nd.state)
	for k := len(nd.rows) - 1; k >= 0; k-- {
		if old := &nd.rows[k]; nd.cuts[k].group == feasibility && sameSlope(old, &row) {
			if row.Lower > old.Lower {
				old.Lower, nd.cuts[k], nd.learnt = row.Lower, nd.newCut(feasibility, g.culprit, g.feasibility), true
			}
			return
		}
	}
	nd.add(row, nd.newCut(feasibility, g.culprit, g.feasibility))
}

func sameSlope(a, b *qp.Row) bool {
	return slices.Equal(a.Index, b.Index) &&
		slices.EqualFunc(a.Value, b.Value, func(u, v float64) bool { return math.Abs(u-v) <= sameNumber*math.Abs(u) })
}

func (nd *node) newCut(group, culprit int, p plane) cut {
	nd.serial++
	return cut{group: group, culprit: culprit, proof: &proof{parts: p.evidence, serial: nd.serial}}
}

func (nd *node) add(row qp.Row, c cut) {
	nd.rows, nd.cuts, nd.learnt = append(nd.rows, row), append(nd.cuts, c), true
}

// row returns −factor·slope·state ≥ factor·constant. A slope that is rounding
// noise counts at the given state instead.
func (st *stage) row(p plane, factor float64, state []float64) qp.Row {
	largest, count := 0.0, 1
	for _, g := range p.slope {
		if g != 0 {
			largest, count = max(largest, math.Abs(g)), count+1
		}
	}
	row := qp.Row{Index: make([]int32, 0, count), Value: make([]float64, 0, count), Lower: factor * p.constant, Upper: math.Inf(1)}
	noise := max(flatSlope*largest, sameNumber/factor)
	for k, g := range p.slope {
		if math.Abs(g) > noise {
			row.Index, row.Value = append(row.Index, int32(st.outgoing[k])), append(row.Value, -factor*g)
		} else {
			row.Lower += factor * g * state[k]
		}
	}
	return row
}

// prune drops the optimality cuts that no solve has leant on for long, once the
// node has more than a vertex needs. Each group keeps its newest. A cut that has
// been of use ages only if the node was solved since the last pruning.
func (st *stage) prune(nd *node, bases []*qp.Basis, solved bool) {
	for k, c := range nd.cuts {
		if solved || !c.used {
			nd.cuts[k].idle++
		}
	}
	spare := len(nd.cuts) - 2*(len(nd.covered)+len(st.outgoing)) - spareCuts
	if spare <= 0 {
		return
	}
	newest := make([]int, st.groups)
	for k, c := range nd.cuts {
		if c.group != feasibility {
			newest[c.group] = k
		}
	}
	nd.drop(func(k int) bool {
		c := nd.cuts[k]
		if c.group == feasibility || c.proves || c.idle <= idleRounds || newest[c.group] == k || spare == 0 {
			return false
		}
		spare--
		return true
	}, bases)
}

// drop removes cuts from the node and from the bases that go with it.
func (nd *node) drop(unwanted func(k int) bool, bases []*qp.Basis) {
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
