package hedging

import "gonum.org/v1/gonum/floats"

// SALA is the separable augmented Lagrangian algorithm (Lenoir and Mahey, 2007,
// Algorithm 4) on two blocks: the scenarios, and common decisions u in the
// nonanticipativity subspace, tied by the rows x − u = 0. With P the projection
// onto that subspace, a step is
//
//	x_s = argmin f_s(x) + w_s·x + ½‖x − a_s‖²_ρ,   u = P(a + w/ρ)   (line 3)
//	a ← x − (x − u)/2                                               (line 7)
//	w ← w + ρ(x − u)/2                                              (line 9)
//
// Its lanes are the allocation a and w/ρ.
type SALA struct{}

// Lanes implements [Scheme].
func (SALA) Lanes() []float64 { return []float64{1, 1} }

// Unpack implements [Scheme].
func (SALA) Unpack(v *Vectors, z [][]float64) error {
	copy(v.Target, z[0])
	copy(v.Price, z[1])
	return nil
}

// Advance implements [Scheme].
func (SALA) Advance(v *Vectors, next, _ [][]float64) error {
	u := v.Scratch
	err := v.Project(u, floats.AddTo(next[0], v.Target, v.Price))
	for k, x := range v.X {
		half := (x - u[k]) / 2
		next[0][k], next[1][k] = x-half, v.Price[k]+half
	}
	return err
}

// Reweigh implements [Scheme].
func (SALA) Reweigh(_ *Vectors, z [][]float64, k int, factor float64) { z[1][k] /= factor }
