package hedging

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// passes is what the passes over the scenarios keep between them.
type passes struct {
	instances *staged.Instances
	chunk     int
	// Proximal solves and the bound's linear ones have their own warm starts.
	proximal, linear []qp.Basis
	seed             qp.Basis
	// retired is the work that the present instances do not count.
	retired int64
	stepped bool
}

func newPasses(f *staged.Form, scenarios int) passes {
	p := passes{chunk: staged.ChunkSize(scenarios)}
	if len(f.Core.RowLower) > staged.TinyRows {
		p.proximal = make([]qp.Basis, scenarios)
	}
	return p
}

// terms adds a pass's own terms to the loaded scenario s, and answer takes the
// solution. Answer returns the scenario's share of the pass's value, and false
// if the pass is of no use any more.
type (
	terms  func(in *staged.Instance, s int)
	answer func(in *staged.Instance, s int, solution *qp.Solution) (float64, bool)
)

// pass solves every scenario. It returns their weighted value and the first
// scenario, counted over all processes, that ended the pass, or −1. If it is for
// a bound or gives Cuts, it makes new Duals.
func (h *Method) pass(ctx context.Context, bases []qp.Basis, bounds bool, add terms, take answer) (value float64, culprit int, err error) {
	scenarios := h.leaves.Len()
	chunks := (scenarios + h.chunk - 1) / h.chunk
	values, failures := make([]float64, chunks), make([]int, chunks)
	duals := h.newDualSums(chunks, bounds)
	err = h.workers.Each(ctx, chunks, func(ctx context.Context, worker, chunk int) error {
		in := h.instances.Of(worker)
		in.Load(&h.seed)
		sum := 0.0
		failures[chunk] = -1
		for s := chunk * h.chunk; s < min((chunk+1)*h.chunk, scenarios); s++ {
			in.Visit(h.leaves.First + s)
			add(in, s)
			if bases != nil && !bases[s].Empty() {
				in.Load(&bases[s])
			}
			solution, err := in.Run(ctx)
			if err != nil {
				return err
			}
			if bases != nil {
				in.Save(&bases[s])
			}
			v, ok := take(in, s, solution)
			if !ok {
				failures[chunk] = s
				break
			}
			duals.add(chunk, h.leaves.First+s, solution)
			sum += h.form.Tree.Probability(h.leaves.First+s) * v
		}
		values[chunk] = sum
		return nil
	})
	if err == nil {
		h.Duals, err = duals.total()
	}
	if err != nil {
		return 0, -1, err
	}
	sums, first := []float64{0, float64(h.retired + h.instances.Spent()), 0}, []float64{math.Inf(-1)}
	for chunk, v := range values {
		if sums[0] += v; failures[chunk] >= 0 {
			sums[2], first[0] = 1, max(first[0], -float64(h.leaves.First+failures[chunk]))
		}
	}
	if err := h.workers.Sum(sums); err != nil {
		return 0, -1, err
	}
	if h.state.Work = sums[1]; sums[2] == 0 {
		return h.form.Constant + sums[0], -1, nil
	}
	err = h.workers.Max(first)
	return 0, int(-first[0]), err
}

// plain takes every term of a pass off the hedged columns.
func (h *Method) plain(in *staged.Instance, _ int) {
	for _, j := range h.columns {
		in.SetCost(j, in.Data.Cost[j])
		in.SetProximal(j, 0, 0)
	}
}

// keep stores a scenario's answer, and returns its cost.
func (h *Method) keep(in *staged.Instance, s int, solution *qp.Solution) float64 {
	first, _ := h.entries(s)
	for k, j := range h.columns {
		h.v.X[first+k] = solution.X[j]
	}
	if h.Cuts != nil {
		h.keepCut(in, s, solution)
	}
	return in.Cost(solution.X)
}

// keepCut reads a cut off a scenario's answer. Whatever terms the first
// stage had, the second stage's part of the answer is optimal given the first.
func (h *Method) keepCut(in *staged.Instance, s int, solution *qp.Solution) {
	f := h.form
	cut := h.Cuts[s*(1+len(f.State[1])):]
	if solution.Status != qp.Optimal {
		cut[0] = math.Inf(-1)
		return
	}
	constant, size := 0.0, 0.0
	for _, j := range f.Columns[1] {
		constant += in.Data.Cost[j] * solution.X[j]
		size += math.Abs(in.Data.Cost[j] * solution.X[j])
	}
	for k, j := range f.State[1] {
		slope := 0.0
		rows, values := in.Data.A.Column(j)
		for e, i := range rows {
			if f.RowStage(int(i)) == 1 {
				slope -= solution.RowDual[i] * values[e]
			}
		}
		cut[1+k] = slope
		constant -= slope * solution.X[j]
		size += math.Abs(slope * solution.X[j])
	}
	cut[0] = constant - staged.Rounding*size
}
