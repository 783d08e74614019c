package hedging

import "gonum.org/v1/gonum/floats"

// ADA is the augmented decomposition algorithm (Rockafellar, 2017) on the two blocks
// of [SALA], each with a price of its own: y for the scenarios, and y′ for the
// common decisions u. It has no proximal term in x, so c = ∞. A step is
//
//	x_s = argmin f_s(x) + y_s·x + ½‖x − a_s‖²_ρ,   u = P(a + y′/ρ)   (4.15)
//	η = y + ρ(x − a),   η′ = y′ + ρ(a − u),   ζ = (η + η′)/2         (4.16)
//	a ← a + (η − ζ)/2ρ,   y ← (η + ζ)/2,   y′ ← (η′ + ζ)/2           (4.17)
//
// Its lanes are a, the prices' mean ζ/ρ, and half their difference, (y − ζ)/ρ.
type ADA struct{}

// Lanes implements [Scheme].
func (ADA) Lanes() []float64 { return []float64{2, 1, 2} }

// Unpack implements [Scheme].
func (ADA) Unpack(v *Vectors, z [][]float64) error {
	copy(v.Target, z[0])
	floats.AddTo(v.Price, z[1], z[2])
	return nil
}

// Advance implements [Scheme].
func (ADA) Advance(v *Vectors, next, z [][]float64) error {
	for k, a := range v.Target {
		next[0][k] = a + z[1][k] - z[2][k]
	}
	u := v.Scratch
	err := v.Project(u, next[0])
	for k, a := range v.Target {
		eta, zeta := v.Price[k]+v.X[k]-a, z[1][k]+(v.X[k]-u[k])/2
		next[0][k], next[1][k], next[2][k] = a+(eta-zeta)/2, zeta, (eta-zeta)/2
	}
	return err
}

// Reweigh implements [Scheme].
func (ADA) Reweigh(_ *Vectors, z [][]float64, k int, factor float64) {
	z[1][k] /= factor
	z[2][k] /= factor
}
