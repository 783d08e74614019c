package hedging

import "gonum.org/v1/gonum/floats"

// PH is progressive hedging (Rockafellar and Wets, 1991). With P the projection
// onto the nonanticipativity subspace, a step is
//
//	x_s = argmin f_s(x) + w_s·x + ½‖x − x̄_s‖²_ρ
//	x̄  ← P x
//	w  ← w + ρ(x − x̄)
//
// which is Algorithm 4 of Lenoir and Mahey's survey, with λ = 1/ρ and ζ = −w. Since
// P w = 0, the one lane z = x̄ + w/ρ holds both, and the step is z ← x + w/ρ.
type PH struct{}

// Lanes implements [Scheme].
func (PH) Lanes() []float64 { return []float64{1} }

// Unpack implements [Scheme].
func (PH) Unpack(v *Vectors, z [][]float64) error {
	err := v.Project(v.Target, z[0])
	floats.SubTo(v.Price, z[0], v.Target)
	return err
}

// Advance implements [Scheme].
func (PH) Advance(v *Vectors, next, _ [][]float64) error {
	floats.AddTo(next[0], v.X, v.Price)
	return nil
}

// Reweigh implements [Scheme].
func (PH) Reweigh(v *Vectors, z [][]float64, k int, factor float64) {
	z[0][k] = v.Target[k] + v.Price[k]/factor
}
