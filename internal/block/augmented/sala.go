package augmented

// SALA is the separable augmented Lagrangian algorithm, Algorithm 4 of Lenoir and
// Mahey (2007), whose v is −ζ. With r = Σ g_j(x_j) − b, a step is
//
//	x_j = argmin f_j(x) + ζ·g_j(x) + ½‖g_j(x) − w_j‖²_Λj   (line 3)
//	w_j ← g_j(x_j) − Λ_j⁻¹(Σ Λ⁻¹)⁻¹ r                      (line 7)
//	ζ   ← ζ + (Σ Λ⁻¹)⁻¹ r                                  (line 9)
//
// The paper prints the last two without the outer inverse.
type SALA struct{}

// Proximal implements [Scheme].
func (SALA) Proximal() bool { return false }

// Stiffness implements [Scheme].
func (SALA) Stiffness() float64 { return 1 }

// Prices implements [Scheme].
func (SALA) Prices(y []float64, z Iterate) { copy(y, z.Common) }

// Advance implements [Scheme].
func (SALA) Advance(next, _ Iterate, a Answers) {
	copy(next.Allocation, a.Balanced)
	copy(next.Common, a.Mean)
}
