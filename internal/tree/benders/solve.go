package benders

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// A parent meets its feasibility cuts only up to rounding, so the same feasibility cut could come
// back for ever. After so many infeasible plans in a row, a node may move its
// incoming state by slack, relative to 1 + its size.
const (
	strictRounds = 4
	slack        = 2e-9
)

const (
	// lostWeight is how far the multipliers of an estimate's cuts may miss its cost.
	lostWeight = 1e-5
	// A box that is infeasible is widened by this factor, from at least narrowest, and
	// given up beyond widest.
	widening, narrowest, widest = 8, 1e-7, 1e4
	// Feasibility cuts that conflict may still meet, by rounding, beyond runaway times the
	// columns' scale. Rounding would hide any violation there, so that counts as nowhere.
	runaway = 1e11
)

// answer is a node's answer to a state. If it is infeasible, the feasibility cut is positive,
// by breach, at that state and at most zero at every feasible one.
type answer struct {
	*qp.Solution
	feasibility plane
	breach      float64
	// share is the factor on the Farkas certificate in that plane.
	share float64
	// supports has the cuts that an inner node's answer to its parent rests on.
	supports []support
}

func (v answer) feasible() bool { return v.Status == qp.Optimal || v.Status == qp.Unbounded }

// run solves a loaded node, and turns an answer that mistreats the estimates into
// a failure. That happens when cuts differ so much in size that rounding hides some.
func (st *stage) run(ctx context.Context, in *staged.Instance, extra []qp.Row) (*qp.Solution, error) {
	s, err := in.Run(ctx)
	if len(extra) > 0 && (s.Status == qp.Optimal && !st.estimatesHeld(s, extra) || s.Status == qp.Infeasible && st.leansOnEstimates(s, extra)) {
		s.Status = qp.Failed
	}
	return s, err
}

// group returns the group whose estimate a cut bounds, or feasibility.
func (st *stage) group(cut qp.Row) int {
	if len(cut.Index) == 0 {
		return feasibility
	}
	return max(feasibility, int(cut.Index[len(cut.Index)-1])-st.incoming-st.own)
}

// estimatesHeld reports whether each group's cuts bear the whole cost of its estimate.
func (st *stage) estimatesHeld(s *qp.Solution, extra []qp.Row) bool {
	borne := make([]float64, st.groups)
	for k, cut := range extra {
		if g := st.group(cut); g != feasibility {
			borne[g] += s.RowDual[st.rows+k] * float64(st.groups)
		}
	}
	return !slices.ContainsFunc(extra, func(cut qp.Row) bool {
		g := st.group(cut)
		return g != feasibility && math.Abs(borne[g]-1) > lostWeight
	})
}

// leansOnEstimates reports whether a proof of infeasibility uses an optimality cut.
// No true one does, since an estimate can always rise.
func (st *stage) leansOnEstimates(s *qp.Solution, extra []qp.Row) bool {
	weights := slices.Clone(s.RowDual)
	for k, cut := range extra {
		weights[st.rows+k] *= max(1, floats.Norm(cut.Value, math.Inf(1)))
	}
	return slices.ContainsFunc(qp.Support(weights), func(i int) bool { return i >= st.rows && st.group(extra[i-st.rows]) != feasibility })
}

func (st *stage) runsAway(x []float64) bool {
	return slices.ContainsFunc(st.linking, func(j int) bool { return math.Abs(x[j]) > st.far })
}

// runNearer returns the proof that a node is infeasible unless it runs away, if there is
// one, and else its answer again.
func (st *stage) runNearer(ctx context.Context, in *staged.Instance, extra []qp.Row) (*qp.Solution, error) {
	near := box{make([]float64, len(st.linking)), slices.Repeat([]float64{st.far}, len(st.linking)), 1}
	st.confine(in, near)
	s, err := st.run(ctx, in, extra)
	near.radius = math.Inf(1)
	if st.confine(in, near); err == nil && s.Status != qp.Infeasible {
		return st.run(ctx, in, extra)
	}
	return s, err
}

// solve solves a loaded node, whose cuts are extra.
func (st *stage) solve(ctx context.Context, in *staged.Instance, state []float64, extra []qp.Row) (answer, error) {
	s, err := st.run(ctx, in, extra)
	if err == nil && (answer{Solution: s}).feasible() && st.runsAway(s.X) {
		s, err = st.runNearer(ctx, in, extra)
	}
	if err != nil || s.Status != qp.Infeasible {
		return answer{Solution: s}, err
	}
	v := st.readFarkas(in, s, state, extra)
	room := 0.0
	for k, g := range v.feasibility.slope {
		room += math.Abs(g) * st.slack * (1 + math.Abs(state[k]))
	}
	if v.breach > room || st.slack == 0 {
		return v, nil
	}
	for k, x := range state {
		in.SetBounds(k, x-st.slack*(1+math.Abs(x)), x+st.slack*(1+math.Abs(x)))
	}
	defer st.fix(in, state)
	if s, err = st.run(ctx, in, extra); err != nil || s.Status != qp.Infeasible {
		return answer{Solution: s}, err
	}
	return st.readFarkas(in, s, state, extra), nil
}

// readFarkas reads a feasibility cut off a Farkas certificate, with a largest slope of one.
func (st *stage) readFarkas(in *staged.Instance, s *qp.Solution, state []float64, extra []qp.Row) answer {
	d, constant := &in.Data, 0.0
	weigh := func(y, lower, upper float64) {
		if y < 0 {
			lower = upper
		}
		if !math.IsInf(lower, 0) {
			constant += y * lower
		}
	}
	for i, y := range s.RowDual {
		if i < st.rows {
			weigh(y, d.RowLower[i], d.RowUpper[i])
		} else {
			weigh(y, extra[i-st.rows].Lower, math.Inf(1))
		}
	}
	crossed := false
	for j := st.incoming; j < st.incoming+st.own; j++ {
		weigh(s.ReducedCost[j], d.Lower[j], d.Upper[j])
		crossed = crossed || d.Lower[j] > d.Upper[j]
	}
	f, largest := plane{constant: constant, slope: slices.Clone(s.ReducedCost[:st.incoming])}, 0.0
	for _, g := range f.slope {
		largest = max(largest, math.Abs(g))
	}
	if crossed || largest == 0 {
		return answer{Solution: s, feasibility: plane{constant: 1, slope: make([]float64, st.incoming)}, breach: 1}
	}
	f.constant /= largest
	for k := range f.slope {
		f.slope[k] /= largest
	}
	return answer{Solution: s, feasibility: f, breach: f.at(state), share: 1 / largest}
}

// box confines a node's linking columns to radius times their scale around a centre.
type box struct {
	centre, scale []float64
	radius        float64
}

// confine applies a box; an infinite radius lifts it.
func (st *stage) confine(in *staged.Instance, b box) {
	for k, j := range st.linking {
		lower, upper := in.Data.Lower[j], in.Data.Upper[j]
		centre, reach := max(lower, min(upper, b.centre[k])), b.radius*b.scale[k]
		in.SetBounds(j, max(lower, centre-reach), min(upper, centre+reach))
	}
}

// solveNear solves a loaded inner node within the box, which it widens as far as
// it takes to be feasible. It returns the radius that it ended with.
func (st *stage) solveNear(ctx context.Context, in *staged.Instance, state []float64, extra []qp.Row, b box) (answer, float64, error) {
	open := box{b.centre, b.scale, math.Inf(1)}
	defer st.confine(in, open)
	for try := 0; ; try++ {
		st.confine(in, b)
		s, err := st.run(ctx, in, extra)
		if v := (answer{Solution: s}); err != nil || v.feasible() {
			return v, b.radius, err
		}
		if b.radius = max(widening*b.radius, narrowest); try == 1 || b.radius > widest {
			st.confine(in, open)
			v, err := st.solve(ctx, in, state, extra)
			if err != nil || !v.feasible() || b.radius > widest {
				return v, math.Inf(1), err
			}
		}
	}
}

// decide makes a solve's decisions the trial plan's at an inner node.
func (m *Nested) decide(st *stage, in *staged.Instance, n int, state []float64, v answer) {
	nd := &st.nodes[n-st.span.First]
	if nd.reached = v.feasible() && !st.runsAway(v.X); !nd.reached {
		return
	}
	m.record(st, in, n, v.X)
	if v.Status == qp.Optimal {
		copy(m.trial.Dual.At(st.number, n), v.RowDual)
	}
	x := slices.Concat(state, m.trial.X.At(st.number, n))
	nd.cost = in.Cost(x)
	for k, j := range st.outgoing {
		if math.Abs(x[j]-nd.state[k]) > sameNumber*math.Abs(x[j]) {
			nd.fresh = false
		}
		nd.state[k] = x[j]
	}
}

// report adds a node's answer to its batch. An inner node comes with its cuts.
func (st *stage) report(in *staged.Instance, p *batch, n int, probability float64, a answer, nd *node, covered bool) {
	if nd != nil && (a.Status == qp.Optimal && covered || a.Status == qp.Infeasible) {
		if a.supports = st.supports(nd, a.Solution); a.Status == qp.Optimal {
			st.reassess(in, nd, a.Solution)
		}
	}
	if a.breach > p.breach {
		e := &evidence{first: n}
		e.add(st, a.share, a.Solution, a.supports)
		a.feasibility.evidence, a.supports = []*evidence{e}, nil
		p.addFeasibilityCut(n, a.feasibility, a.breach)
	}
	p.addAnswer(st, probability, a, covered)
}
