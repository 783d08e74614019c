package hedging

import (
	"context"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// WaitAndSee solves each scenario alone, which gives the first Centre and Scale. It
// returns their mean cost, a lower bound, which is −Inf if one is unbounded.
func (h *Method) WaitAndSee(ctx context.Context) (float64, error) {
	if err := h.seedBasis(ctx, h.plain); err != nil {
		return 0, err
	}
	value, culprit, err := h.pass(ctx, h.proximal, true, h.plain, func(in *staged.Instance, s int, solution *qp.Solution) (float64, bool) {
		if solution.Status != qp.Optimal && solution.Status != qp.Unbounded {
			return 0, false
		}
		if h.keep(in, s, solution); h.weight[s] == leastWeight {
			return 0, true
		}
		return solution.Bound, true
	})
	if err != nil {
		return 0, err
	}
	if culprit >= 0 {
		return 0, h.breakdown(ctx, culprit)
	}
	h.Value, h.Estimate = value, math.Inf(-1)
	if err := h.average(h.Centre, h.v.Scratch, h.v.X); err != nil {
		return 0, err
	}
	return value, h.measureScale()
}

// seedBasis solves one scenario from scratch, with a pass's terms. That gives the
// others a basis to start from, or shows that the interior-point method suits
// them better.
func (h *Method) seedBasis(ctx context.Context, add terms) error {
	needed := h.seed.Empty() && h.leaves.Len() > 0
	return h.workers.Each(ctx, 1, func(ctx context.Context, _, _ int) error {
		if !needed {
			// A process may hold no scenario.
			if h.instances == nil {
				h.useSolver(h.options.Solver)
			}
			return nil
		}
		h.useSolver(h.options.Solver)
		in := h.instances.Of(0)
		in.Visit(h.leaves.First)
		add(in, 0)
		_, kind := in.Race(ctx)
		if h.retired += in.Work(); kind == h.options.Solver {
			in.Save(&h.seed)
		} else {
			h.useSolver(kind)
		}
		return ctx.Err()
	})
}

// useSolver replaces the instances by ones with that solver.
func (h *Method) useSolver(kind solver.Kind) {
	if h.instances != nil {
		h.retired += h.instances.Spent()
	}
	h.instances = h.form.Scenario(kind).Instances(h.workers.Count())
}

// breakdown solves a scenario once more, from scratch, to say what is wrong with it.
func (h *Method) breakdown(ctx context.Context, leaf int) error {
	name := h.form.Tree.Name(leaf)
	var conflict string
	owner := []float64{0}
	if h.leaves.Has(leaf) {
		owner[0] = float64(h.workers.Rank())
		in := h.instances.Instance()
		in.Visit(leaf)
		if solution := in.Solve(ctx); solution.Status == qp.Infeasible {
			conflict = staged.DescribeConflict(&in.Data, solution, h.form.VariableName, h.form.RowName)
		}
	}
	if err := parallel.Agree(h.workers, ctx.Err()); err != nil {
		return err
	}
	if err := h.workers.Max(owner); err != nil {
		return err
	}
	text, err := h.workers.Broadcast(int(owner[0]), []byte(conflict))
	switch {
	case err != nil:
		return err
	case len(text) > 0:
		return engine.Infeasible(fmt.Sprintf("scenario %s is infeasible on its own: %s", name, text))
	}
	return engine.Breakdown(fmt.Sprintf("neither solver could solve scenario %s; look for coefficients of very different sizes", name))
}

// A variable that is zero in all answers, up to zeroScale, still needs a penalty.
// So no scale is less than leastScale times the typical one.
const zeroScale, leastScale = 1e-7, 0.1

// measureScale makes each slot's scale the root mean square of its answers.
func (h *Method) measureScale() error {
	squares := h.v.Scratch
	for k, x := range h.v.X {
		squares[k] = x * x
	}
	if err := h.average(h.Scale, squares, squares); err != nil {
		return err
	}
	scale, sums := h.Scale.Data, make([]float64, 2)
	for slot, square := range scale {
		if scale[slot] = math.Sqrt(square); h.owned().Has(slot) && scale[slot] > zeroScale {
			sums[0] += h.mass.Data[slot] * math.Log(scale[slot])
			sums[1] += h.mass.Data[slot]
		}
	}
	err := h.workers.Sum(sums)
	typical := 1.0
	if sums[1] > 0 {
		typical = math.Exp(sums[0] / sums[1])
	}
	for slot := range scale {
		scale[slot] = max(scale[slot], leastScale*typical)
	}
	return err
}
