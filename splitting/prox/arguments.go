package prox

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
)

// define starts a function, which keeps the first error in its arguments.
func define(name string, problems ...error) *Function {
	f := &Function{name: name}
	f.err = f.wrap(cmp.Or(problems...))
	return f
}

func isPositive(v float64) bool { return v > 0 && v <= math.MaxFloat64 }

func positive[T int | float64](name string, v T) error {
	if !isPositive(float64(v)) {
		return fault.Invalidf("%s is %v: it must be positive and finite", name, v)
	}
	return nil
}

func nonnegative(name string, values ...float64) error {
	for i, v := range values {
		if v != 0 && !isPositive(v) {
			if len(values) > 1 {
				name = fmt.Sprintf("%s[%d]", name, i)
			}
			return fault.Invalidf("%s is %v: it must be finite and not negative", name, v)
		}
	}
	return nil
}

// finite requires at least one entry, and none that is NaN or infinite.
func finite(name string, x []float64) error {
	if len(x) == 0 {
		return fault.Invalidf("%s is empty", name)
	}
	for i, v := range x {
		if v != 0 && !isPositive(math.Abs(v)) {
			return fault.Invalidf("%s[%d] is %v: it must be finite", name, i, v)
		}
	}
	return nil
}

// system copies a matrix and a vector with an entry for each row; a nil vector is zero.
func system(matrix string, a mat.Matrix, vector string, b []float64) (*mat.Dense, []float64, error) {
	if a == nil {
		return nil, nil, fault.Invalidf("%s is nil", matrix)
	}
	rows, cols := a.Dims()
	if rows == 0 || cols == 0 {
		return nil, nil, fault.Invalidf("%s is empty", matrix)
	}
	if b == nil {
		b = make([]float64, rows)
	}
	if len(b) != rows {
		return nil, nil, fault.Invalidf("%s has length %d, but %s has %d rows", vector, len(b), matrix, rows)
	}
	dense := mat.DenseCopyOf(a)
	for i := range rows {
		if err := finite(fmt.Sprintf("%s[%d]", matrix, i), dense.RawRowView(i)); err != nil {
			return nil, nil, err
		}
	}
	return dense, slices.Clone(b), finite(vector, b)
}

// parameter has one value for each entry of the argument, or one for all.
type parameter []float64

func (p parameter) at(i int) float64 {
	if len(p) == 1 {
		return p[0]
	}
	return p[i]
}

// parameter copies values, and fixes the function's length if there are several.
func (f *Function) parameter(values []float64) parameter {
	if len(values) > 1 {
		f.length = len(values)
	}
	return slices.Clone(values)
}

// entrywise makes f a sum of functions of one entry each; value is nil for a set.
func (f *Function) entrywise(value func(i int, x float64) float64, prox func(i int, v, t float64) float64) *Function {
	f.diagonal = true
	f.prox = func(dst, v []float64, t steps) error {
		for i, x := range v {
			dst[i] = prox(i, x, t.at(i))
		}
		return nil
	}
	if value != nil {
		f.value = func(x []float64) (sum float64, _ error) {
			for i, v := range x {
				sum += value(i, v)
			}
			return sum, nil
		}
	}
	return f
}

// workspace is a vector that grows to the length asked for.
type workspace []float64

func (w *workspace) sized(n int) []float64 {
	if cap(*w) < n {
		*w = make([]float64, n)
	}
	return (*w)[:n]
}
