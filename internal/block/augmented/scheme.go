package augmented

// Scheme is a rule for the next allocations and prices. In each, block j minimises
//
//	f_j(x) + y_j·g_j(x) + ½‖g_j(x) − w_j‖²_Λ
//
// for prices y and allocations w, and its marginal prices are η = y + Λ(g_j − w_j).
type Scheme interface {
	// Proximal reports whether the iterate has the parts Own and X, and the
	// subproblem the further term ‖x − X‖²/2c.
	Proximal() bool
	// Stiffness is the factor on Λ in the norm in which steps do not expand.
	Stiffness() float64
	// Prices writes the y that the subproblems get at an iterate.
	Prices(y []float64, z Iterate)
	// Advance sets next to the iterate that follows z.
	Advance(next, z Iterate, a Answers)
}

// Iterate is a view of the engine's vector. All parts but X are by slot.
type Iterate struct {
	Allocation []float64 // w, plus an equal share of the right-hand side
	Common     []float64 // ζ, repeated for each slot
	Own        []float64 // η
	X          []float64
}

// Answers is what the subproblems of a step came to.
type Answers struct {
	// Marginal is η, and Mean is ζ: its mean over each row, weighted by Λ⁻¹.
	Marginal, Mean []float64
	// Balanced is w + Λ⁻¹(η − ζ), the nearest allocation to the blocks' levels.
	Balanced []float64
	// X has the blocks' solutions, if the scheme is proximal.
	X []float64
}
