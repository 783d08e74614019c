package augmented

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/block"
)

// dualValue is what the blocks' Lagrangians come to at some prices.
type dualValue struct {
	// bound is the dual function, without the constant.
	bound float64
	// raised means a better lower bound, and cuts a column that improves the master.
	raised, cuts bool
	// unbounded means that some block had no minimum.
	unbounded bool
}

// dual minimises each block's Lagrangian at the same admissible multipliers.
// That gives a lower bound, or if costless a test of infeasibility, and columns.
//
// A multiplier that should be zero but for rounding can make a block
// unbounded. Then such multipliers are set to zero, in place, for a second try.
func (e *bounder) dual(ctx context.Context, prices []float64, costless bool) (dualValue, error) {
	first, err := e.minimiseLagrangians(ctx, prices, costless)
	if err != nil || !first.unbounded {
		return first, err
	}
	total, changed := 0.0, false
	for i, y := range prices {
		total += math.Abs(y) * e.firstSize[i]
	}
	if !costless {
		total += e.totals.gross()
	}
	for i, y := range prices {
		if y != 0 && math.Abs(y)*e.firstSize[i] < roundedPrice*total {
			prices[i], changed = 0, true
		}
	}
	if !changed {
		return first, nil
	}
	second, err := e.minimiseLagrangians(ctx, prices, costless)
	second.cuts = second.cuts || first.cuts
	return second, err
}

// A multiplier whose term is under roundedPrice times all terms may be a rounded zero.
// A sum is off by sumError times its terms.
const roundedPrice, sumError = 1e-8, 1e-15

func (e *bounder) minimiseLagrangians(ctx context.Context, prices []float64, costless bool) (dualValue, error) {
	e.spread(e.offered, prices)
	err := e.each(ctx, func(ctx context.Context, m *member) error {
		m.answer = block.Answer{Point: m.point(e.priced), Ray: m.point(e.rays), Duals: m.duals(e.duals)}
		return m.Lagrangian(ctx, m.slots(e.offered), costless, &m.answer)
	})
	result := dualValue{bound: math.Inf(-1)}
	if err != nil {
		return result, err
	}
	o, err := e.outcome()
	if err == nil {
		err = e.add(&e.pricedTotals, e.priced)
	}
	if err != nil || o.status > block.Ray {
		return result, err
	}
	e.work += e.pricedTotals.work()
	// Where prices are huge, rounding alone could make the bound false.
	terms := e.pricedTotals.gross()
	result.bound = e.pricedTotals.bound()
	for i, y := range prices {
		result.bound -= y * e.Rows[i].RHS
		terms += math.Abs(y) * (math.Abs(e.Rows[i].RHS) + e.pricedTotals.terms[i])
	}
	if !costless {
		if result.raised, err = e.raise(multipliers{prices, e.duals, e.priced}, e.Constant+result.bound-sumError*terms); err != nil {
			return result, err
		}
	}
	result.cuts, err = e.collect(e.priced, false)
	if result.unbounded = math.IsInf(result.bound, -1); err == nil && o.status == block.Ray {
		var cuts bool
		cuts, err = e.collect(e.rays, true)
		result.cuts = result.cuts || cuts
	}
	return result, err
}
