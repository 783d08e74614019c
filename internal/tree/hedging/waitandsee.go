package hedging

import (
	"context"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
)

// WaitAndSee solves each scenario alone, which gives the first Centre and Scale. It
// returns their mean cost, a lower bound, which is −Inf if one is unbounded.
func (h *Method) WaitAndSee(ctx context.Context) (float64, error) {
	value, culprit, err := h.pass(ctx, waitAndSee, noTerms)
	if err != nil {
		return 0, err
	}
	if culprit >= 0 {
		if err := h.breakdown(ctx, culprit); err != nil {
			return 0, err
		}
		return h.WaitAndSee(ctx)
	}
	h.Value, h.Estimate = value, math.Inf(-1)
	if err := h.average(h.Centre, h.v.Scratch, h.v.X); err != nil {
		return 0, err
	}
	return value, h.measureScale()
}

// breakdown solves a scenario once more, from scratch, to say what is wrong with it. If it
// was in a bundle, it only takes the bundles apart, so that the pass can be tried again.
func (h *Method) breakdown(ctx context.Context, leaf int) error {
	if h.bundles != nil {
		h.Rebundle(0)
		return nil
	}
	name := h.form.Tree.Name(leaf)
	var conflict string
	owner := []float64{0}
	if h.leaves.Has(leaf) {
		owner[0] = float64(h.workers.Rank())
		in := h.form.Scenario(h.options.Solver).Instance()
		in.Visit(leaf)
		if solution := in.Solve(ctx); solution.Status == qp.Infeasible {
			conflict = qp.DescribeConflict(&in.Data, solution, h.form.VariableName, h.form.RowName)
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
