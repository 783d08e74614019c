package prox

import (
	"cmp"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/splitting"
	"github.com/phedge/phedge/splitting/internal/parallel"
)

// Part is a term of a [Separable] sum and the number of entries that it takes.
type Part struct {
	F      splitting.Resolvent
	Length int
}

// parallelLength is the length from which starting goroutines pays even for the cheapest parts.
const parallelLength = 1 << 14

// Separable is Σ f_i(x_i), where the x_i are consecutive pieces of x. Its proximal
// point is that of each part. From 16384 entries in all, parts run concurrently, so a
// resolvent of your own that serves several of them must allow that.
func Separable(parts ...Part) *Function {
	var err error
	if len(parts) == 0 {
		err = fault.Invalidf("parts is empty")
	}
	terms, start := make([]operand, len(parts)), make([]int, len(parts)+1)
	for i, part := range parts {
		terms[i], start[i+1] = operand{part.F}, start[i]+part.Length
		if problem := cmp.Or(terms[i].check("F"), positive("Length", part.Length)); problem != nil && err == nil {
			err = fault.Invalidf("parts[%d]: %w", i, problem)
		}
	}
	f := define("Separable", err)
	f.length, f.diagonal, f.stateful = start[len(parts)], true, true
	f.value = func(x []float64) (sum float64, _ error) {
		for i, term := range terms {
			value, err := term.value(x[start[i]:start[i+1]])
			if err != nil {
				return 0, f.errorf("parts[%d]: %w", i, err)
			}
			sum += value
		}
		return sum, nil
	}
	var out, in []float64
	var sizes steps
	loop := parallel.NewLoop(len(terms), func(i int) error {
		lo, hi := start[i], start[i+1]
		if err := terms[i].prox(out[lo:hi:hi], in[lo:hi:hi], sizes.slice(lo, hi)); err != nil {
			return f.errorf("parts[%d]: %w", i, err)
		}
		return nil
	})
	var copied workspace
	f.prox = func(dst, v []float64, t steps) error {
		out, in, sizes = dst, v, t
		if &dst[0] == &v[0] {
			in = copied.sized(len(v))
			copy(in, v)
		}
		return loop.Run(len(v) >= parallelLength)
	}
	return f
}
