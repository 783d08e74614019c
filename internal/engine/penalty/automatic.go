// Package penalty is the automatic penalty that progressive hedging, SALA and
// ADA share. It keeps the movement of the prices and of the primal targets in
// balance, overall and in each component, measured over epochs of iterations.
package penalty

import "math"

// Automatic decides when an epoch ends and how the penalty then changes. The
// zero value is ready for a run's first iteration.
type Automatic struct {
	start           int     // iteration at which the epoch began
	first, previous float64 // residuals: the epoch's first, and the last seen
	spent           float64 // Σ |log factor| so far
}

const (
	// The total change of the penalty must be finite for the methods to converge,
	// so steps shrink as this much |log factor| is used up.
	allowance = 60.0
	// An epoch of at least shortest iterations ends when the residual has fallen to
	// sufficient times its first value, or to necessary times it and risen again, or
	// when it is one in longest of all iterations so far (the restarts of PDLP).
	shortest, sufficient, necessary, longest = 3, 0.2, 0.8, 5
	// No epoch outlasts mostIterations, so that a penalty that has overshot soon comes back.
	mostIterations = 100
	// A squared movement below noise times the iterate's is rounding, and one side's
	// counts as at least lopsided times the whole, so that their ratio is finite.
	noise, lopsided = 1e-18, 1e-12
	// The whole penalty follows this root of the movements' ratio, and a component a
	// higher one of its own: the square root would balance them at once, and overshoot.
	overallRoot, componentRoot = 4, 8
	// A component that moves less than still times the mean says nothing by its ratio.
	still = 0.01
)

// EpochEnds takes an iteration's residual.
func (a *Automatic) EpochEnds(iteration int, residual float64) bool {
	if a.first == 0 {
		a.first, a.previous = residual, residual
	}
	length := iteration - a.start
	ends := length >= shortest && (residual <= sufficient*a.first ||
		residual <= necessary*a.first && residual > a.previous || longest*length >= iteration || length >= mostIterations)
	a.previous = residual
	if ends {
		a.start, a.first = iteration, 0
	}
	return ends
}

// Movement sums, over all components and processes and with the inner
// product's weights, how far an epoch moved the iterate.
type Movement struct {
	// Price is Σ Δw²/ρ, and Target is Σ ρ·Δx̄².
	Price, Target float64
	// Size is Σ w²/ρ + ρ·x̄², against which noise is judged.
	Size float64
	// Weight is the sum of the weights.
	Weight float64
}

// Rescaling is the change of the penalty at the end of an epoch.
type Rescaling struct {
	overall, damping, meanPrice, meanTarget float64
}

// Rescale returns the change that a movement calls for, and false if the
// movement is noise and the penalty should stay.
func (a *Automatic) Rescale(m Movement) (Rescaling, bool) {
	total := m.Price + m.Target
	if !(total > noise*m.Size) || math.IsInf(total, 0) || !(m.Weight > 0) {
		return Rescaling{}, false
	}
	price, target := max(m.Price, lopsided*total), max(m.Target, lopsided*total)
	damping := max(0, min(1, 2*(1-a.spent/allowance)))
	overall := clamp(math.Log(price/target)/overallRoot, math.Ln10)
	a.spent += damping * (math.Abs(overall) + math.Ln2/overallRoot)
	return Rescaling{overall: overall, damping: damping, meanPrice: price / m.Weight, meanTarget: target / m.Weight}, true
}

// Factor returns what to multiply one component's penalty by, given its own
// Δw²/ρ and ρ·Δx̄² per unit of weight.
func (r Rescaling) Factor(price, target float64) float64 {
	own := math.Log((price/r.meanPrice+still)/(target/r.meanTarget+still)) / componentRoot
	return math.Exp(r.damping * (r.overall + clamp(own, math.Ln2)))
}

// State returns what a checkpoint must keep.
func (a *Automatic) State() []float64 {
	return []float64{float64(a.start), a.first, a.previous, a.spent}
}

// Restore continues from a State.
func (a *Automatic) Restore(state []float64) {
	a.start, a.first, a.previous, a.spent = int(state[0]), state[1], state[2], state[3]
}

func clamp(v, limit float64) float64 { return max(-limit, min(limit, v)) }
