package reduce

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/proof"
)

// extreme is the least or the largest value of a row. A big M in it costs no digits.
type extreme struct {
	sum proof.Sum
	// infinite is the value if some term is, and otherwise 0.
	infinite float64
	// inexact is the size of the terms that are no products of whole numbers.
	inexact float64
}

// add adds a·x at one of x's bounds. A huge bound counts as none, and makes the value that infinity.
func (e *extreme) add(a, bound, infinity float64) {
	if math.Abs(bound) >= program.Huge {
		e.infinite = infinity
	} else if bound != 0 {
		e.addProduct(a, bound)
	}
}

func (e *extreme) addProduct(a, b float64) {
	e.sum.AddProduct(a, b)
	e.inexact += proof.Inexact(a, b)
}

// over returns by how much it exceeds a limit. Beside an infinite limit, its own value does not matter.
func (e *extreme) over(limit float64) float64 {
	switch {
	case math.IsInf(limit, 0):
		return -limit
	case e.infinite != 0:
		return e.infinite
	}
	return e.sum.Less(limit)
}

// noise returns the error that the rounding of the data may leave in it.
func (e *extreme) noise() float64 { return lastDigits * e.inexact }

// tolerance returns by how much it may miss a limit.
func (e *extreme) tolerance() float64 { return program.Feasibility + program.Rounding*e.inexact }

// activity returns the range of row i within some bounds.
func (r *reducer) activity(i int32, lower, upper []float64) (least, most extreme) {
	index, value := r.p.Rows.Line(i)
	for k, j := range index {
		a, low, high := value[k], lower[j], upper[j]
		if a < 0 {
			low, high = high, low
		}
		least.add(a, low, math.Inf(-1))
		most.add(a, high, math.Inf(1))
	}
	return least, most
}
