package integer

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/scenario"
)

const (
	// A Frank–Wolfe step's subproblems may leave boundShare of the gap.
	boundShare = 0.05
	// The steps have converged once both residuals are under convergedResidual.
	convergedResidual = 1e-3
	// The penalty moves by balanceStep while one residual is over imbalance times the other.
	balanceStep, imbalance = 1.2, 5
)

// frankWolfeStep is one iteration of FW-PH (Boland et al., 2018, Algorithm 3, with t_max = 1),
// which is progressive hedging on the convex hulls of the bundles' solutions:
//
//	ŵ = w + ρ(x − z)                                  whose mean is zero
//	v = argmin f(v) + ŵ·v over the bundle's solutions  whose mean value is a lower bound
//	x = argmin f(x) + w·x + ρ/2·‖x − z‖² over the hull of all v so far
//	z = mean x,  w = w + ρ(x − z)
func (h *hedging) frankWolfeStep(ctx context.Context) error {
	centre := h.frankWolfe.mean
	h.learnIncumbent()
	for _, b := range h.bundles {
		b.proving = append(b.proving[:0], b.prices...)
		for j := 0; j < len(b.proving) && h.rho != nil; j++ {
			b.proving[j] += h.rho[b.slots[j]] * (b.point[j] - centre[b.slots[j]])
		}
	}
	if err := h.centre(func(b *bundle) []float64 { return b.proving }); err != nil {
		return err
	}
	err := h.eachBundle(ctx, func(ctx context.Context, b *bundle) error {
		found, err := b.solve(ctx, b.proving, nil, h.settings(b, boundShare))
		if bound := b.bound; err == nil && !found && !b.limited && math.IsInf(bound, -1) && h.rho != nil {
			// The prices leave it unbounded, and a proximal term mends that.
			_, err = b.solve(ctx, b.prices, h.newDive(), h.settings(b, boundShare))
			b.bound = bound
		}
		return err
	})
	if err == nil {
		err = h.takeBound()
	}
	if err == nil {
		h.nearest, err = h.agreeOn(func(b *bundle) []float64 { return b.chosen })
	}
	if err == nil && h.rho == nil {
		err = h.choosePenalty()
	}
	if err == nil {
		err = h.each(ctx, len(h.bundles), func(ctx context.Context, k int) (int64, error) { return h.bundles[k].project(ctx, centre, h.rho), nil })
	}
	if err != nil {
		return err
	}
	point := func(b *bundle) []float64 { return b.point }
	if h.frankWolfe, err = h.agreeOn(point); err != nil {
		return err
	}
	for _, b := range h.bundles {
		for j, v := range b.point {
			b.prices[j] += h.rho[b.slots[j]] * (v - h.frankWolfe.mean[b.slots[j]])
		}
	}
	if err := h.measure(point, centre, h.frankWolfe.mean, h.rho); err != nil {
		return err
	}
	return h.adapt()
}

// learnIncumbent gives every hull a new incumbent. The steps converge only if the hulls have a point in common.
func (h *hedging) learnIncumbent() {
	if h.known == h.record.version {
		return
	}
	h.known = h.record.version
	for _, b := range h.bundles {
		x := pick(h.record.plan.Data, b.slots)
		if b.hull.add(x[:len(b.share)], b.cost(x)); b.solution == nil {
			b.solution = x
		}
	}
}

// takeBound adds up the bundles' bounds (Gade et al., 2016).
func (h *hedging) takeBound() error {
	var sums [2]float64 // the bound, and the infeasible bundles
	for _, b := range h.bundles {
		if math.IsInf(b.bound, 1) {
			sums[1]++
		} else {
			sums[0] += b.mass * (b.bound - b.roundingCharge())
		}
	}
	if err := h.Workers.Sum(sums[:]); err != nil {
		return err
	}
	if sums[1] == 0 {
		h.prove("a Frank–Wolfe step", h.form.Constant+sums[0])
		return nil
	}
	if !math.IsInf(h.record.Upper, 1) {
		return nil // The incumbent refutes it.
	}
	var failure error
	if k := slices.IndexFunc(h.bundles, func(b *bundle) bool { return math.IsInf(b.bound, 1) }); k >= 0 {
		failure = errors.New(h.bundles[k].describe(h.form.Tree) + " cannot be met with whole numbers in the integer variables")
	}
	return engine.Infeasible(parallel.Agree(h.Workers, failure).Error())
}

// roundingCharge returns what the rounding of the prices, whose mean is not quite zero, may add to the bundle's bound.
func (b *bundle) roundingCharge() (terms float64) {
	for j, share := range b.share {
		terms += (math.Abs(b.Cost[j]) + math.Abs(share*b.proving[j])) * max(1, math.Abs(b.chosen[j]))
	}
	return float64(proof.Plain) * terms
}

func (b *bundle) describe(tree *scenario.Tree) string {
	if b.leaves.Len() == 1 {
		return "the rows of the scenario " + tree.Name(b.leaves.First)
	}
	return "the rows of the scenarios " + tree.Name(b.leaves.First) + " to " + tree.Name(b.leaves.End-1)
}

// adapt balances the residuals. Once they have converged, the gap that is left is the
// hulls', and larger bundles have tighter ones.
func (h *hedging) adapt() error {
	factor := 1.0
	switch s := h.state; {
	case h.Fixed:
	case max(s.Primal, s.Dual) < convergedResidual:
	case s.Primal > imbalance*s.Dual:
		factor = balanceStep
	case s.Dual > imbalance*s.Primal:
		factor = 1 / balanceStep
	}
	if drift := h.drift * factor; drift < mostDrift && drift > 1/mostDrift {
		h.drift = drift
		floats.Scale(factor, h.rho)
	}
	grow, err := h.anywhere(h.Escalate && max(h.state.Primal, h.state.Dual) < convergedResidual && h.idle >= idleSteps && len(h.bundles) > 1)
	if err != nil || !grow {
		return err
	}
	h.idle = 0
	return h.rebundle((len(h.bundles) + 1) / 2)
}

// mostDrift limits how far the penalty moves from its first value, either way.
const mostDrift = 100
