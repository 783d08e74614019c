package qp

import (
	"fmt"
	"math"
)

// noise is the size, relative to a certificate's largest entry, below which an
// entry is taken for rounding error.
func noise(tol float64) float64 { return max(1e-3*tol, 1e-14) }

// excess returns what noise does not explain of a miss, relative to the size of its terms.
func excess(miss, explained, size float64) float64 {
	if miss <= explained {
		return 0
	}
	return (miss - explained) / size
}

// roundoff is the relative error of a sum of products.
const roundoff = 1e-15

// checkFarkas proves infeasibility from the row multipliers: the reduced costs
// that they imply are the best ones. The proof's margin must exceed what its
// errors amount to at any point up to growth times the bounds' typical size.
func checkFarkas(p *Problem, s *Solution, tol float64) error {
	var margin, size, norm, worst, doubt float64
	value, row := typical(p.Lower, p.Upper), typical(p.RowLower, p.RowUpper)
	for i, dual := range s.RowDual {
		y, bound := pressed(dual, p.RowLower[i], p.RowUpper[i])
		margin += y * bound
		size += math.Abs(y * bound)
		norm = max(norm, math.Abs(y))
	}
	for j, stated := range s.ReducedCost {
		price, priceSize, largest := p.price(j, s.RowDual)
		if !(math.Abs(price+stated) <= tol*(priceSize+largest*norm)) {
			return fmt.Errorf("the certificate's reduced cost %d is %g, not %g", j, stated, -price)
		}
		z, bound := pressed(-price, p.Lower[j], p.Upper[j])
		worst = max(worst, excess(math.Abs(price+z), noise(tol)*largest*norm, priceSize))
		margin += z * bound
		size += math.Abs(z * bound)
		if largest > 0 {
			doubt += growth*math.Abs(price+z)*max(value, row/largest) + roundoff*priceSize*max(math.Abs(bound), value, row/largest)
		}
	}
	if !(worst <= tol) {
		return fmt.Errorf("the certificate of infeasibility leans on an absent bound by %.2g", worst)
	}
	if !(margin > doubt+max(worst, noise(tol))*size) {
		return fmt.Errorf("the certificate of infeasibility has a margin of %.2g in terms of size %.2g", margin, size)
	}
	return nil
}

// CheckRay reports why the objective does not fall without end along ray from
// every feasible point, or nil.
func (c *Checker) CheckRay(p *Problem, ray []float64, tol float64) error {
	norm := largestFinite(ray)
	dust, cost := noise(tol)*norm, typical(p.Cost)
	var slope, size, worst, doubt float64
	leak := func(miss, terms, largest float64) {
		if largest > 0 {
			worst = max(worst, excess(miss, dust*largest, terms))
			doubt += (growth*miss + roundoff*terms) * cost / largest
		}
	}
	for j, d := range ray {
		miss := blocked(d, p.Lower[j], p.Upper[j])
		if !(miss <= dust) {
			return fmt.Errorf("the ray runs into a bound of variable %d", j)
		}
		doubt += miss * (growth*cost + math.Abs(p.Cost[j]))
		curve, curveSize, largest := dot(&p.Q, j, ray)
		leak(math.Abs(curve), curveSize, largest)
		slope += p.Cost[j] * d
		size += math.Abs(p.Cost[j] * d)
	}
	for i, r := range c.multiply(p, ray) {
		leak(blocked(r.value, p.RowLower[i], p.RowUpper[i]), r.size, r.largest)
	}
	if !(worst <= tol) {
		return fmt.Errorf("the ray leaves the rows, or the objective curves along it, by %.2g", worst)
	}
	if !(-slope > doubt+max(worst, noise(tol))*size) {
		return fmt.Errorf("the objective's slope along the ray is %.2g in terms of size %.2g", slope, size)
	}
	return nil
}

// blocked returns the size of a move if a bound lies in its way, else zero.
func blocked(move, lower, upper float64) float64 {
	kept, _ := pressed(-move, lower, upper)
	return math.Abs(kept)
}
