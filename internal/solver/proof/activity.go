package proof

import (
	"math"
	"strconv"

	"github.com/phedge/phedge/internal/implied"
)

// DecimalError is the size that an integer variable's term counts for in a row's tolerance, if its coefficient
// is no whole number. At a tolerance of a millionth, that allows for the coefficient's last bit.
const DecimalError = 2e-10

// Activity is a row's value at a plan, as a planner would check it: with the integer variables put in,
// and moved to the right-hand side. What is left of the row sets its tolerance, so a big M does not.
type Activity struct {
	Sum
	// Size is that of the terms that are left.
	Size float64
}

// AddTerm adds a coefficient times a variable's value.
func (a *Activity) AddTerm(coefficient, x float64, integer bool) {
	if x != 0 {
		a.AddProduct(coefficient, x)
		a.Size += TermSize(coefficient, x, integer)
	}
}

// Outside returns how far the row lies outside its limits, beyond what their last bits explain.
func (a *Activity) Outside(lower, upper float64) float64 {
	return max(0, -a.Less(lower)-implied.LastBit(lower), a.Less(upper)-implied.LastBit(upper))
}

// Rest returns what a limit leaves for the continuous terms, if only integer ones have been added. Where they
// cancel, the last bits of their decimals would be all that is left, and could make the rest infeasible. So the
// result is the short decimal number within that error, or else moves outwards by it, in the direction of a sign.
func (a *Activity) Rest(limit, outwards float64) float64 {
	rest := -a.Less(limit)
	doubt := ulp * (Inexact(limit, 1) + a.Size/DecimalError)
	if math.IsInf(limit, 0) || doubt <= 4*ulp*math.Abs(rest) {
		return rest + 0
	}
	decimals := max(0, -int(math.Ceil(math.Log10(doubt)))-1)
	if short, err := strconv.ParseFloat(strconv.FormatFloat(rest, 'f', decimals, 64), 64); err == nil && math.Abs(short-rest) <= doubt {
		return short + 0
	}
	return rest + outwards*doubt
}

// TermSize returns what a term adds to the Size of an [Activity].
func TermSize(coefficient, x float64, integer bool) float64 {
	switch size := math.Abs(coefficient * x); {
	case !integer:
		return size
	case coefficient == math.Trunc(coefficient):
		return 0
	default:
		return DecimalError * size
	}
}

// Inexact returns the size of a·b, unless it has no error because both are whole numbers.
func Inexact(a, b float64) float64 {
	size := math.Abs(a * b)
	if a == math.Trunc(a) && b == math.Trunc(b) && size < 1<<53 {
		return 0
	}
	return size
}
