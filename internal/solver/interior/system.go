package interior

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/linalg/ldl"
	"github.com/phedge/phedge/internal/solver/qp"
)

// system is the quasi-definite matrix of the Newton equations,
//
//	[ Q + Θ + ρ        Aᵀ     ]
//	[     A       −(Θ⁻¹ + δ)  ]
//
// where Θ comes from the bounds of the variables and of the rows, and ρ and δ
// from proximal terms centred on the current iterate.
type system struct {
	// Pattern has in column j the entries of Q below the diagonal and, from
	// split[j] on, those of A.
	ldl.Pattern
	split            []int
	values, diagonal []float64
	factors          *ldl.Factors
	work             *int64

	residual []float64
	// searches and images are the refinement's directions and their products with the matrix.
	searches, images [][]float64
}

func newSystem(p *qp.Problem, work *int64) system {
	n, size := len(p.Cost), len(p.Cost)+len(p.RowLower)
	k := system{split: make([]int, n), diagonal: make([]float64, size), residual: make([]float64, size), work: work}
	k.Start, k.Index = make([]int, size+1), make([]int32, 0, len(p.A.Index)+len(p.Q.Index)/2)
	for j := range n {
		rows, _ := p.Q.Column(j)
		for _, i := range rows {
			if int(i) > j {
				k.Index = append(k.Index, i)
			}
		}
		k.split[j] = len(k.Index)
		rows, _ = p.A.Column(j)
		for _, i := range rows {
			k.Index = append(k.Index, int32(n)+i)
		}
		k.Start[j+1] = len(k.Index)
	}
	for v := n; v < size; v++ {
		k.Start[v+1] = len(k.Index)
	}
	k.values = make([]float64, len(k.Index))
	return k
}

// load copies p's matrices, with zeros for the idle unknowns.
func (k *system) load(p *qp.Problem, idle []bool) {
	for j, split := range k.split {
		_, values := p.Q.Column(j)
		copy(k.values[k.Start[j]:split], values[len(values)-(split-k.Start[j]):])
		_, values = p.A.Column(j)
		copy(k.values[split:], values)
		for at := k.Start[j]; at < k.Start[j+1]; at++ {
			if idle[j] || idle[k.Index[at]] {
				k.values[at] = 0
			}
		}
	}
}

// constraints returns column j of A, with the rows numbered after the variables.
func (k *system) constraints(j int) ([]int32, []float64) {
	return k.Index[k.split[j]:k.Start[j+1]], k.values[k.split[j]:k.Start[j+1]]
}

// shortColumn is the most entries of a column that is eliminated before the rows.
const shortColumn = 50

// analyse asks for the short separable columns to go first. That yields the
// normal equations, in which an equation's pivot is more than its tiny δ. The
// long columns of an extensive form are its early stages, and so its border.
func (k *system) analyse(ctx context.Context, limits ldl.Limits) error {
	coupled := make([]bool, len(k.split))
	hints := ldl.Hints{Limits: limits}
	long := max(4*len(k.Index)/max(len(k.split), 1), 6)
	for j, split := range k.split {
		for _, i := range k.Index[k.Start[j]:split] {
			coupled[i], coupled[j] = true, true
		}
		entries := k.Start[j+1] - split
		if !coupled[j] && entries <= shortColumn {
			hints.Safe = append(hints.Safe, int32(j))
		}
		if entries > long {
			hints.Border = append(hints.Border, int32(j))
		}
	}
	factors, err := ldl.Analyse(ctx, k.Pattern, hints)
	if err != nil {
		*k.work += limits.Work
		return err
	}
	k.factors = factors
	*k.work += factors.AnalyseWork()
	return nil
}

func (k *system) factor(ctx context.Context) error {
	if k.factors == nil {
		if err := k.analyse(ctx, ldl.Limits{}); err != nil {
			return err
		}
	}
	*k.work += k.factors.FactorWork()
	_, err := k.factors.Factor(ctx, k.diagonal, k.values)
	return err
}

func (k *system) solve(x, b []float64) {
	k.factors.Solve(x, b)
	*k.work += k.factors.SolveWork()
}

// multiply sets y to the matrix times x.
func (k *system) multiply(y, x []float64) {
	for v, d := range k.diagonal {
		y[v] = d * x[v]
	}
	for j := range k.split {
		rows, values := k.Index[k.Start[j]:k.Start[j+1]], k.values[k.Start[j]:k.Start[j+1]]
		sum, own := y[j], x[j]
		for at, i := range rows {
			sum += values[at] * x[i]
			y[i] += values[at] * own
		}
		y[j] = sum
	}
	*k.work += int64(len(k.values) + 3*len(y))
}

// allowance is the error accepted in each dual and each primal equation.
type allowance struct{ dual, primal float64 }

// maxRefinements bounds the steps, and so the memory, of one refinement.
const maxRefinements = 8

// refine improves a solution x of the system by generalised conjugate
// residuals, with the factors as preconditioner. Unlike plain refinement this
// converges when a few pivots were repaired. It returns the error that it
// found, in multiples of the allowance, and leaves the last residual.
func (k *system) refine(x, b []float64, allowed allowance) float64 {
	r := k.residual
	k.multiply(r, x)
	for v := range r {
		r[v] = b[v] - r[v]
	}
	before := k.excess(r, allowed)
	after := before
	for step, slow := 0, 0; step < maxRefinements && after > 1 && slow < 2; step++ {
		if step == len(k.searches) {
			k.searches, k.images = append(k.searches, make([]float64, len(x))), append(k.images, make([]float64, len(x)))
		}
		search, image := k.searches[step], k.images[step]
		k.solve(search, r)
		k.multiply(image, search)
		for earlier, other := range k.images[:step] {
			overlap := k.inner(image, other, allowed)
			addMultiple(image, other, -overlap)
			addMultiple(search, k.searches[earlier], -overlap)
		}
		norm := math.Sqrt(k.inner(image, image, allowed))
		if !(norm > 0 && norm < math.Inf(1)) {
			break
		}
		for v := range image {
			image[v] /= norm
			search[v] /= norm
		}
		length := k.inner(r, image, allowed)
		addMultiple(x, search, length)
		addMultiple(r, image, -length)
		previous := after
		if after = k.excess(r, allowed); after > 0.8*previous {
			slow++
		}
		*k.work += int64((6 + 2*step) * len(x))
	}
	return before
}

func (k *system) excess(r []float64, allowed allowance) float64 {
	n := len(k.split)
	return max(largest(r[:n])/allowed.dual, largest(r[n:])/allowed.primal)
}

func (k *system) inner(a, b []float64, allowed allowance) float64 {
	n := len(k.split)
	return dot(a[:n], b)/(allowed.dual*allowed.dual) + dot(a[n:], b[n:])/(allowed.primal*allowed.primal)
}
