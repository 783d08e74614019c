package hedging

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// rivalry is how the active-set method has fared in a subproblem's steps. While many of
// the hedged columns move at once the interior-point method is faster, and near the end
// of a run far slower. So after a lost race the active-set method sits out some steps,
// twice as many each time, and then goes on from where it stopped.
type rivalry struct{ rest, pause int }

const longestPause = 8

// sitsOut counts a step, and reports whether it is the interior-point method's.
func (r *rivalry) sitsOut() bool {
	r.rest--
	return r.rest >= 0
}

func (r *rivalry) race(s solver.Solver) func(context.Context) *qp.Solution {
	return func(ctx context.Context) *qp.Solution {
		answer, kind := solver.RaceWarm(ctx, s)
		if r.pause = min(2*r.pause+1, longestPause); kind != solver.InteriorPoint {
			r.pause = 0
		}
		r.rest = r.pause
		return answer
	}
}

func (h *Method) open(own *solves) {
	own.instances = h.form.Scenario(h.options.Solver).Instances(h.workers.Count())
	if len(h.form.Core.RowLower) > staged.TinyRows {
		own.bases = make([]qp.Basis, h.leaves.Len())
	}
}

// prepare precedes the first pass of a kind. A first step starts from each scenario's
// wait-and-see basis. Failing that, one scenario is solved from scratch, which gives the
// others a basis to start from, or shows that the interior-point method suits them better.
func (h *Method) prepare(ctx context.Context, own *solves, add terms) error {
	return h.workers.Each(ctx, 1, func(ctx context.Context, _, _ int) error {
		if own.instances != nil {
			return nil
		}
		h.open(own)
		steps := own == &h.proximal && own.bases != nil
		if steps && h.options.Solver == solver.Auto {
			h.interior, h.rivalries = h.form.Scenario(solver.InteriorPoint).Instances(h.workers.Count()), make([]rivalry, h.leaves.Len())
		}
		if h.leaves.Len() == 0 || h.bundles != nil {
			return nil
		}
		if steps && h.linear.bases != nil {
			for s := range own.bases {
				own.bases[s].CopyFrom(&h.linear.bases[s])
			}
			return nil
		}
		in := own.instances.Of(0)
		h.load(in, 0, add)
		_, kind := in.Race(ctx)
		if h.retired += in.Work(); kind == h.options.Solver || steps {
			in.Save(&own.seed)
		} else {
			own.instances = h.form.Scenario(kind).Instances(h.workers.Count())
		}
		return ctx.Err()
	})
}

// Probe starts the wait-and-see solve with the first scenario, and then the last from the
// first one's basis, and predicts the work of it all. It gives up, with +Inf, if the first
// needs more than limit. This process must hold all scenarios.
func (h *Method) Probe(ctx context.Context, limit float64) float64 {
	own, last := &h.linear, h.leaves.Len()-1
	h.open(own)
	in := own.instances.Of(0)
	solve := func(s int, limit float64) (work float64, stopped bool) {
		h.load(in, s, noTerms)
		before := in.Work()
		stopped = in.SolveWithin(ctx, int64(min(limit, solver.Unlimited))).Status == qp.Stopped
		h.retired += in.Work() - before
		return float64(in.Work() - before), stopped
	}
	cold, stopped := solve(0, limit)
	if stopped {
		*own = solves{}
		return math.Inf(1)
	}
	in.Save(&own.seed)
	warm, _ := solve(last, cold)
	if own.bases != nil {
		in.Save(&own.bases[last])
	}
	return cold + float64(last)*warm
}
