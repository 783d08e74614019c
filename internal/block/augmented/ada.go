package augmented

// ADA is the augmented decomposition algorithm of Rockafellar (2017), with his r as Λ:
//
//	x_j ← argmin f_j(x) + y_j·g_j(x) + ½‖g_j(x) − w_j‖²_r + ‖x − x_j‖²/2c   (4.15)
//	η_j = y_j + r(g_j(x_j) − w_j),   ζ = mean of η                          (4.16)
//	w_j ← w_j + (η_j − ζ)/2r,        y_j ← (η_j + ζ)/2                      (4.17)
//
// It is the proximal point algorithm on (w, x, η, ζ), with ρ = 2r.
type ADA struct{}

// Proximal implements [Scheme].
func (ADA) Proximal() bool { return true }

// Stiffness implements [Scheme].
func (ADA) Stiffness() float64 { return 2 }

// Prices implements [Scheme].
func (ADA) Prices(y []float64, z Iterate) {
	for s, eta := range z.Own {
		y[s] = (eta + z.Common[s]) / 2
	}
}

// Advance implements [Scheme].
func (ADA) Advance(next, z Iterate, a Answers) {
	for s, w := range z.Allocation {
		next.Allocation[s] = (w + a.Balanced[s]) / 2
	}
	copy(next.Own, a.Marginal)
	copy(next.Common, a.Mean)
	copy(next.X, a.X)
}
