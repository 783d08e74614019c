package benders

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// A parent meets its fences only up to rounding, so the same fence could come
// back for ever. After so many infeasible plans in a row, a node may move its
// incoming state by slack, relative to 1 + its size.
const (
	strictRounds = 4
	slack        = 2e-9
)

// verdict is a node's answer to a state. If it is infeasible, fence is positive,
// by breach, at that state and at most zero at every feasible one.
type verdict struct {
	*qp.Solution
	fence  plane
	breach float64
}

func (v verdict) feasible() bool { return v.Status == qp.Optimal || v.Status == qp.Unbounded }

// run solves a loaded node, and turns an answer that mistreats the estimates into
// a failure. That happens when cuts differ so much in size that rounding hides some.
func (l *level) run(ctx context.Context, in *staged.Instance, extra []solver.Row) (*qp.Solution, error) {
	s, err := in.Run(ctx)
	if len(extra) > 0 && (s.Status == qp.Optimal && !l.estimatesHeld(s, extra) || s.Status == qp.Infeasible && l.leansOnEstimates(s, extra)) {
		s.Status = qp.Failed
	}
	return s, err
}

// group returns the group whose estimate a cut bounds, or fence.
func (l *level) group(cut solver.Row) int {
	if len(cut.Index) == 0 {
		return fence
	}
	return max(fence, int(cut.Index[len(cut.Index)-1])-l.incoming-l.own)
}

// estimatesHeld reports whether each group's cuts bear the whole cost of its estimate.
func (l *level) estimatesHeld(s *qp.Solution, extra []solver.Row) bool {
	borne := make([]float64, l.groups)
	for k, cut := range extra {
		if g := l.group(cut); g != fence {
			borne[g] += s.RowDual[l.rows+k] * float64(l.groups)
		}
	}
	return !slices.ContainsFunc(extra, func(cut solver.Row) bool {
		g := l.group(cut)
		return g != fence && math.Abs(borne[g]-1) > 1e-5
	})
}

// leansOnEstimates reports whether a proof of infeasibility uses a cut on costs.
// No true one does, since an estimate can always rise.
func (l *level) leansOnEstimates(s *qp.Solution, extra []solver.Row) bool {
	weights := slices.Clone(s.RowDual)
	for k, cut := range extra {
		weights[l.rows+k] *= max(1, floats.Norm(cut.Value, math.Inf(1)))
	}
	return slices.ContainsFunc(staged.Support(weights), func(i int) bool { return i >= l.rows && l.group(extra[i-l.rows]) != fence })
}

// solve solves a loaded node, whose cuts are extra.
func (l *level) solve(ctx context.Context, in *staged.Instance, state []float64, extra []solver.Row) (verdict, error) {
	s, err := l.run(ctx, in, extra)
	if err != nil || s.Status != qp.Infeasible {
		return verdict{Solution: s}, err
	}
	v := l.refusal(in, s, state, extra)
	room := 0.0
	for k, g := range v.fence.slope {
		room += math.Abs(g) * slack * (1 + math.Abs(state[k]))
	}
	if v.breach > room || !l.lenient {
		return v, nil
	}
	for k, x := range state {
		in.SetBounds(k, x-slack*(1+math.Abs(x)), x+slack*(1+math.Abs(x)))
	}
	defer l.fix(in, state)
	if s, err = l.run(ctx, in, extra); err != nil || s.Status != qp.Infeasible {
		return verdict{Solution: s}, err
	}
	return l.refusal(in, s, state, extra), nil
}

// refusal reads the fence off a Farkas certificate, with a largest slope of one.
func (l *level) refusal(in *staged.Instance, s *qp.Solution, state []float64, extra []solver.Row) verdict {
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
		if i < l.rows {
			weigh(y, d.RowLower[i], d.RowUpper[i])
		} else {
			weigh(y, extra[i-l.rows].Lower, math.Inf(1))
		}
	}
	crossed := false
	for j := l.incoming; j < l.incoming+l.own; j++ {
		weigh(s.ReducedCost[j], d.Lower[j], d.Upper[j])
		crossed = crossed || d.Lower[j] > d.Upper[j]
	}
	f, largest := plane{constant, slices.Clone(s.ReducedCost[:l.incoming])}, 0.0
	for _, g := range f.slope {
		largest = max(largest, math.Abs(g))
	}
	if crossed || largest == 0 {
		return verdict{Solution: s, fence: plane{1, make([]float64, l.incoming)}, breach: 1}
	}
	f.constant /= largest
	for k := range f.slope {
		f.slope[k] /= largest
	}
	return verdict{Solution: s, fence: f, breach: f.at(state)}
}

// box confines a node's linking columns to radius times their scale around a centre.
type box struct {
	centre, scale []float64
	radius        float64
}

// confine applies a box; an infinite radius lifts it.
func (l *level) confine(in *staged.Instance, b box) {
	for k, j := range l.linking {
		lower, upper := in.Data.Lower[j], in.Data.Upper[j]
		centre, reach := max(lower, min(upper, b.centre[k])), b.radius*b.scale[k]
		in.SetBounds(j, max(lower, centre-reach), min(upper, centre+reach))
	}
}

// solveNear solves a loaded inner node within the box, which it widens as far as
// it takes to be feasible. It returns the radius that it ended with.
func (l *level) solveNear(ctx context.Context, in *staged.Instance, state []float64, extra []solver.Row, b box) (verdict, float64, error) {
	open := box{b.centre, b.scale, math.Inf(1)}
	defer l.confine(in, open)
	for try := 0; ; try++ {
		l.confine(in, b)
		s, err := l.run(ctx, in, extra)
		if v := (verdict{Solution: s}); err != nil || v.feasible() {
			return v, b.radius, err
		}
		if b.radius = max(8*b.radius, 1e-7); try == 1 || b.radius > 1e4 {
			l.confine(in, open)
			v, err := l.solve(ctx, in, state, extra)
			if err != nil || !v.feasible() || b.radius > 1e4 {
				return v, math.Inf(1), err
			}
		}
	}
}

// decide makes a solve's decisions the trial plan's at an inner node.
func (m *Model) decide(l *level, in *staged.Instance, n int, state []float64, v verdict) {
	nd := &l.nodes[n-l.span.First]
	if nd.reached = v.feasible(); !nd.reached {
		return
	}
	l.record(in, m.trial, n, v.X)
	if v.Status == qp.Optimal {
		copy(m.trial.Dual.At(l.stage, n), v.RowDual)
	}
	x := slices.Concat(state, m.trial.X.At(l.stage, n))
	nd.cost = in.Cost(x)
	for k, j := range l.outgoing {
		if math.Abs(x[j]-nd.state[k]) > 1e-13*math.Abs(x[j]) {
			nd.fresh = false
		}
		nd.state[k] = x[j]
	}
}
