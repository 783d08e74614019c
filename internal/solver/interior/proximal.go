package interior

// proximal weighs the terms ρ/2·‖Δx‖² and δ/2·‖Δy‖² that keep the Newton matrix
// quasi-definite whatever the rank of A and Q. A full step leaves the residuals
// ρ·Δx and δ·Δy, so the weights are kept as light as the factorisation bears.
type proximal struct {
	rho, delta float64
	// floor stays above the weights that have failed.
	floor float64
}

// relax lightens a weight that holds back a step of the given sizes.
func (p *proximal) relax(primalStep, dualStep float64, allowed allowance) {
	lighter := func(weight, step, allowed float64) float64 {
		return min(weight, max(10*allowed/step, weight/100, p.floor))
	}
	p.rho, p.delta = lighter(p.rho, primalStep, allowed.dual), lighter(p.delta, dualStep, allowed.primal)
}

// stiffen makes the weights heavier, and tells whether they were light enough for that.
func (p *proximal) stiffen() bool {
	const heaviest = 1e-6
	lightest := min(p.rho, p.delta)
	if lightest >= heaviest {
		return false
	}
	p.floor = max(p.floor, min(3*lightest, 1e-13))
	p.rho, p.delta = min(30*p.rho, heaviest), min(30*p.delta, heaviest)
	return true
}
