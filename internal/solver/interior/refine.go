package interior

import "math"

// refinement is the memory for improving a solution. Errors are measured in the
// equations of the reduced system, since expanding it meets the others.
type refinement struct {
	residual []float64
	// searches are directions in the reduced unknowns and then in all the
	// variables, and images are their products with the matrix.
	searches, images [][]float64
	// squares are the images' inner products with themselves.
	squares [maxRefinements]float64
}

// allowance is the error accepted in each dual and each primal equation.
type allowance struct{ dual, primal float64 }

// maxRefinements bounds the steps, and so the memory, of one refinement.
const maxRefinements = 8

// equations returns the range of a part's equations in the reduced system.
func (k *system) equations(p *part) span {
	if p.from < k.n {
		return span{k.m + p.kept.from, k.m + p.kept.to}
	}
	return span{p.from - k.n, p.to - k.n}
}

// multiply sets a part of the image to the matrix times x and the Δy of reduced.
func (k *system) multiply(p *part, image, x, reduced []float64) {
	for c := p.kept.from; c < p.kept.to; c++ {
		j := int(k.kept[c])
		image[k.m+c] = k.diagonal[j]*x[j] + k.coupling.dot(j, x) + k.columns.dot(j, reduced)
	}
	for i := max(p.from-k.n, 0); i < p.to-k.n; i++ {
		image[i] = k.diagonal[k.n+i]*reduced[i] + k.rows.dot(i, x)
	}
}

// check computes the residual of the last solve, and returns it in multiples of the allowance.
func (k *system) check(x []float64, allowed allowance) float64 {
	k.account.work += k.passWork()
	k.each(k.parts, func(p *part) {
		k.multiply(p, k.residual, x, k.solution)
		own := k.equations(p)
		r := own.of(k.residual)
		for e, b := range own.of(k.rhs) {
			r[e] = b - r[e]
		}
		p.largest = largest(r)
	})
	return k.excess(allowed)
}

// excess returns the residual in multiples of an allowance.
func (k *system) excess(allowed allowance) (worst float64) {
	for p := range k.parts {
		worst = max(worst, k.parts[p].largest/k.allowedIn(&k.parts[p], allowed))
	}
	return worst
}

func (k *system) allowedIn(p *part, allowed allowance) float64 {
	if p.from < k.n {
		return allowed.dual
	}
	return allowed.primal
}

// refine improves the solution that was last checked by generalised conjugate
// residuals, with the factors as preconditioner. Unlike plain refinement this
// converges when a few pivots were repaired.
func (k *system) refine(x []float64, allowed allowance) {
	size, after := len(k.residual), k.excess(allowed)
	for step, slow := 0, 0; step < maxRefinements && after > 1 && slow < 2; step++ {
		if step == len(k.searches) {
			k.searches, k.images = append(k.searches, make([]float64, size+k.n)), append(k.images, make([]float64, size))
		}
		search, image := k.searches[step], k.images[step]
		k.factors.Solve(search[:size], k.residual)
		k.each(k.columnParts, func(p *part) {
			clear(p.of(search[size:]))
			k.expand(p, search[size:], search)
		})
		k.each(k.parts, func(p *part) { k.multiply(p, image, search[size:], search) })
		for earlier, other := range k.images[:step] {
			overlap := k.inner(image, other, allowed) / k.squares[earlier]
			k.each(k.parts, func(p *part) {
				addMultiple(k.equations(p).of(image), k.equations(p).of(other), -overlap)
				k.move(p, search, search[size:], k.searches[earlier], -overlap)
			})
		}
		k.account.work += k.solveWork() + int64((2+step)*(3*size+k.n))
		if k.squares[step] = k.inner(image, image, allowed); !(k.squares[step] > 0 && k.squares[step] < math.Inf(1)) {
			break
		}
		length := k.inner(k.residual, image, allowed) / k.squares[step]
		k.each(k.parts, func(p *part) {
			k.move(p, k.solution, x, search, length)
			r := k.equations(p).of(k.residual)
			addMultiple(r, k.equations(p).of(image), -length)
			p.largest = largest(r)
		})
		previous := after
		if after = k.excess(allowed); after > 0.8*previous {
			slow++
		}
	}
}

// move adds a multiple of a search direction to a part of the reduced unknowns and of the variables.
func (k *system) move(p *part, reduced, x, search []float64, length float64) {
	addMultiple(k.equations(p).of(reduced), k.equations(p).of(search), length)
	if p.from < k.n {
		addMultiple(p.of(x), p.of(search[len(k.residual):]), length)
	}
}

// inner is the inner product in which each equation's unit is its allowance.
func (k *system) inner(a, b []float64, allowed allowance) (sum float64) {
	k.each(k.parts, func(p *part) { p.sum = dot(k.equations(p).of(a), k.equations(p).of(b)) })
	for p := range k.parts {
		unit := k.allowedIn(&k.parts[p], allowed)
		sum += k.parts[p].sum / (unit * unit)
	}
	return sum
}
