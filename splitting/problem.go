package splitting

import (
	"cmp"
	"fmt"

	"github.com/phedge/phedge/internal/base/fault"
)

// ErrInput marks an invalid argument, as opposed to a failure: [errors.Is] finds
// it in such errors, those of package prox included. It is model.ErrInput too.
var ErrInput = fault.ErrInput

// Problem is to minimise f(x) + g(Mx) + h(x) for closed convex functions, or more
// generally to find x with 0 ∈ F(x) + MᵀG(Mx) + H(x) for maximal monotone operators.
// Each method says which fields it takes, and refuses a problem that sets another.
type Problem struct {
	// F and G are the terms taken by backward steps. A nil F is zero.
	F, G Resolvent
	// M is the identity if nil.
	M *Linear
	// Gradient sets dst to ∇h(x), or to H(x) for a cocoercive operator.
	Gradient func(dst, x []float64) error
	// Lipschitz is a Lipschitz constant of ∇h: H is 1/Lipschitz-cocoercive. If it is
	// zero, the step is found from the gradients seen.
	Lipschitz float64
	// Convexity is a modulus of strong convexity of f. Only [AlternatingMinimization] reads it.
	Convexity float64
	// Minimize stands in for F in [ADMM]: it solves the subproblem, starting from the
	// last solution in x.
	Minimize func(x []float64, s Subproblem) error
	// Metric is a positive diagonal: entry i takes the step Step/Metric[i]. F and G
	// must then be a [DiagonalResolvent]. The default is ones.
	Metric []float64
	// Start is the first x. It is required, as it gives the dimension.
	Start []float64
	// StartDual is a guess of Result.Dual. The default is zero.
	StartDual []float64
}

// parts is a set of the fields of a Problem.
type parts uint

const (
	partF parts = 1 << iota
	partG
	partM
	partGradient
	partMinimize
	partMetric
	partDual
)

// check validates the problem for a method that needs some parts and allows others.
func (p Problem) check(method string, needs, allows parts) error {
	for _, field := range []struct {
		part parts
		name string
		set  bool
	}{
		{partF, "F", p.F != nil}, {partG, "G", p.G != nil}, {partM, "M", p.M != nil},
		{partGradient, "Gradient", p.Gradient != nil}, {partMinimize, "Minimize", p.Minimize != nil},
		{partMetric, "Metric", p.Metric != nil}, {partDual, "StartDual", p.StartDual != nil},
	} {
		if !field.set && needs&field.part != 0 {
			return fault.Invalidf("splitting: %s needs Problem.%s, which is nil", method, field.name)
		}
		if field.set && (needs|allows)&field.part == 0 {
			return fault.Invalidf("splitting: %s cannot use Problem.%s: leave it nil or choose another method", method, field.name)
		}
	}
	switch {
	case !nonnegative(p.Lipschitz):
		return outOfRange("Problem.Lipschitz", p.Lipschitz, "finite and not negative")
	case !nonnegative(p.Convexity):
		return outOfRange("Problem.Convexity", p.Convexity, "finite and not negative")
	}
	if err := p.block().check("Problem"); err != nil {
		return err
	}
	return cmp.Or(checkMetric("Problem.Metric", p.Metric, len(p.Start)), checkOptional("Problem.StartDual", p.StartDual, p.block().rows()))
}

// block is the problem's x with its term f and its matrix.
func (p Problem) block() Block { return Block{F: p.F, M: p.M, Minimize: p.Minimize, Start: p.Start} }

// firstDual returns a copy of the dual guess.
func (p Problem) firstDual() []float64 {
	y := make([]float64, p.block().rows())
	copy(y, p.StartDual)
	return y
}

func checkStart(name string, start []float64) error {
	if len(start) == 0 {
		return fault.Invalidf("splitting: %s is empty: it must give a first value to each variable", name)
	}
	return checkFinite(name, start)
}

func checkOptional(name string, x []float64, n int) error {
	if x != nil && len(x) != n {
		return wrongLength(name, len(x), n)
	}
	return checkFinite(name, x)
}

func checkMetric(name string, metric []float64, n int) error {
	for i, m := range metric {
		if m <= 0 {
			return outOfRange(fmt.Sprintf("%s[%d]", name, i), m, "positive")
		}
	}
	return checkOptional(name, metric, n)
}
