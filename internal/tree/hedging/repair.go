package hedging

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Most decisions that can leave a later stage infeasible are capacities or stocks, of
// which more never hurts. So a mean that some scenarios cannot live with is mended by
// giving each what it needs: the way in which such a column may move is its leeway.

// findLeeways returns, for each hedged column, 1 or −1 if no row of a later stage minds it
// rising or falling, and else 0. It judges by the core, so it only guides.
func (h *Method) findLeeways() []float64 {
	f, leeways := h.form, make([]float64, len(h.columns))
	for k, j := range h.columns {
		up, down := true, true
		rows, values := f.Core.A.Column(j)
		for e, i := range rows {
			floor, ceiling := !math.IsInf(f.Core.RowLower[i], -1), !math.IsInf(f.Core.RowUpper[i], 1)
			if values[e] < 0 {
				floor, ceiling = ceiling, floor
			}
			if values[e] != 0 && f.RowStage(int(i)) > f.ColumnStage(j) {
				up, down = up && !ceiling, down && !floor
			}
		}
		if up != down {
			leeways[k] = map[bool]float64{true: 1, false: -1}[up]
		}
	}
	return leeways
}

// Repair moves Centre as far along the leeways as any scenario needs, and reports
// whether it has moved. Each pays for a move what the column costs, and a little more.
func (h *Method) Repair(ctx context.Context) (bool, error) {
	leeways := h.findLeeways()
	if !slices.ContainsFunc(leeways, func(way float64) bool { return way != 0 }) {
		return false, nil
	}
	own := &h.repairs
	if own.instances == nil {
		own.instances, own.bases = h.form.Scenario(h.options.Solver).Instances(h.workers.Count()), make([]qp.Basis, h.leaves.Len())
	}
	moves := h.v.Scratch
	clear(moves)
	err := h.workers.Each(ctx, (h.leaves.Len()+h.chunk-1)/h.chunk, func(ctx context.Context, worker, chunk int) error {
		in := own.instances.Of(worker)
		for s := chunk * h.chunk; s < min((chunk+1)*h.chunk, h.leaves.Len()); s++ {
			if err := h.repairScenario(ctx, in, s, leeways, moves); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return false, err
	}
	furthest, moved := h.mean.Data, []float64{0}
	clear(furthest)
	for k, slot := range h.slots {
		furthest[slot], moved[0] = max(furthest[slot], moves[k]), max(moved[0], moves[k])
	}
	err = errors.Join(h.workers.Max(h.mean.Trunk()), h.workers.Max(moved))
	ways := make([]float64, len(h.form.Core.Cost))
	for k, j := range h.columns {
		ways[j] = leeways[k]
	}
	h.eachSlot(func(slot, column int) { h.Centre.Data[slot] += ways[column] * furthest[slot] })
	return moved[0] > 0, err
}

// moveCost is what a move costs beyond the column's own cost, so that none is made for nothing.
const moveCost = 1e-3

func (h *Method) repairScenario(ctx context.Context, in *staged.Instance, s int, leeways, moves []float64) error {
	in.Visit(h.leaves.First + s)
	for j := range in.Data.Cost {
		if h.form.ColumnStage(j) == h.form.Last() {
			in.SetCost(j, 0)
		}
	}
	first, _ := h.entries(s)
	for k, j := range h.columns {
		lower, upper := in.Data.Lower[j], in.Data.Upper[j]
		if centre := max(lower, min(upper, h.Centre.Data[h.slots[first+k]])); !h.expected.Has(k) {
			if leeways[k] >= 0 {
				lower = centre
			}
			if leeways[k] <= 0 {
				upper = centre
			}
		}
		in.SetBounds(j, lower, upper)
		in.SetCost(j, leeways[k]*(max(0, leeways[k]*in.Data.Cost[j])+moveCost))
	}
	if !h.repairs.bases[s].Empty() {
		in.Load(&h.repairs.bases[s])
	}
	solution, err := in.Run(ctx)
	in.Save(&h.repairs.bases[s])
	for k := 0; solution.Status == qp.Optimal && k < len(h.columns); k++ {
		moves[first+k] = max(0, leeways[k]*(solution.X[h.columns[k]]-h.Centre.Data[h.slots[first+k]]))
	}
	return err
}
