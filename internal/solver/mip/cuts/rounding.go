package cuts

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// away is how far from a whole number the limit must be. The cut divides by that
	// distance, and so would magnify rounding errors.
	away = 0.01
	// maxDivisors and maxComplements limit the search for the best rounding.
	maxDivisors, maxComplements = 8, 12
	// largestQuotient is the size of limit/δ up to which its fraction can be trusted.
	largestQuotient = 1e7
)

// rounded is the mixed-integer rounding function ⌊a⌋ + (frac(a) − f)⁺/(1 − f).
func rounded(a, f, inverse float64) float64 {
	whole := math.Floor(a)
	if over := a - whole - f; over > 0 {
		return whole + over*inverse
	}
	return whole
}

// efficacy returns how deep the rounding of the knapsack divided by δ cuts.
func (s *Separator) efficacy(delta float64) float64 {
	k, scale := &s.knapsack, 1/delta
	limit := math.Floor(k.limit * scale)
	f := k.limit*scale - limit
	if f < away || f > 1-away || k.size*scale > largestQuotient {
		return 0
	}
	inverse := 1 / (1 - f)
	violation := k.flow*scale*inverse - limit
	for _, at := range k.active {
		t := &k.integers[at]
		violation += rounded(t.a*scale, f, inverse) * t.z
	}
	if s.Work += int64(20 + 4*len(k.active)); violation <= minEfficacy {
		return 0
	}
	norm := k.flowNorm * scale * scale * inverse * inverse
	for at := range k.integers {
		c := rounded(k.integers[at].a*scale, f, inverse)
		norm += c * c
	}
	s.Work += int64(4 * len(k.integers))
	return violation / math.Sqrt(norm)
}

// roundKnapsack is Marchand and Wolsey's complemented mixed-integer rounding: it tries
// the coefficients of the terms inside their bounds as divisors, then halves of the
// best, and then measuring those terms from their other bounds. On a row of the
// tableau, the divisor 1 gives Gomory's mixed-integer cut.
func (s *Separator) roundKnapsack() bool {
	k := &s.knapsack
	divisors, largest := append(k.divisors[:0], 1), 0.0
	for _, at := range k.active {
		a := math.Abs(k.integers[at].a)
		largest = max(largest, a)
		if len(divisors) < maxDivisors && a > program.Feasibility &&
			!slices.ContainsFunc(divisors, func(d float64) bool { return math.Abs(d-a) <= program.Zero*a }) {
			divisors = append(divisors, a)
		}
	}
	k.divisors = append(divisors, largest+1)
	best, delta := 0.0, 0.0
	try := func(d float64) bool {
		e := s.efficacy(d)
		if e <= best*(1+program.Feasibility) {
			return false
		}
		best, delta = e, d
		return true
	}
	for _, d := range k.divisors {
		try(d)
	}
	if best == 0 {
		return false
	}
	for d, first := delta/2, delta; d >= first/8; d /= 2 {
		try(d)
	}
	for _, at := range k.active[:min(len(k.active), maxComplements)] {
		if t := &k.integers[at]; t.span < largestQuotient {
			was, limit := *t, k.limit
			if k.complement(t); !try(delta) {
				*t, k.limit = was, limit
			}
		}
	}
	if best < minEfficacy {
		return false
	}
	scale := 1 / delta
	limit := math.Floor(k.limit * scale)
	f := k.limit*scale - limit
	for at := range k.integers {
		t := &k.integers[at]
		t.cut = rounded(t.a*scale, f, 1/(1-f))
	}
	for at := range k.continuous {
		t := &k.continuous[at]
		t.cut = t.a * scale / (1 - f)
	}
	return s.restate(limit)
}
