package prox

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/base/fault"
)

// GroupNorm is weight·Σ ‖x_g‖₂ over consecutive groups g of the given sizes, which
// repeat until x ends: GroupNorm(w, 2) takes pairs. Its proximal point is that of [L2]
// in each group.
func GroupNorm(weight float64, sizes ...int) *Function {
	problems, period := []error{nonnegative("weight", weight)}, 0
	if len(sizes) == 0 {
		problems = append(problems, fault.Invalidf("sizes is empty"))
	}
	for i, size := range sizes {
		if size <= 0 {
			problems = append(problems, positive(fmt.Sprintf("sizes[%d]", i), size))
		}
		period += size
	}
	f := define("GroupNorm", problems...)
	f.multiple, f.diagonal = period, true
	sizes = slices.Clone(sizes)
	f.value = func(x []float64) (sum float64, _ error) {
		for g := 0; len(x) > 0; g++ {
			size := sizes[g%len(sizes)]
			sum, x = sum+weight*floats.Norm(x[:size], 2), x[size:]
		}
		return sum, nil
	}
	f.prox = func(dst, v []float64, t steps) error {
		for lo := 0; lo < len(v); {
			for _, size := range sizes {
				hi := lo + size
				group := t.slice(lo, hi)
				if group.each != nil {
					return f.invalidf("the steps of entries %d to %d differ: the metric must be constant in each group", lo, hi-1)
				}
				shrink(dst[lo:hi], v[lo:hi], group.all*weight)
				lo = hi
			}
		}
		return nil
	}
	return f
}
