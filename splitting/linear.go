package splitting

import (
	"cmp"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/base/fault"
)

// Linear is a linear map, known by its products. A literal is a matrix-free operator;
// [Matrix], [Sparse], [Identity] and [Stack] make the others.
type Linear struct {
	Rows, Columns int
	// Apply sets dst to M·x, and Adjoint to Mᵀ·x. The slices do not overlap.
	Apply, Adjoint func(dst, x []float64) error
	// Norm is an upper bound on the spectral norm. If it is zero, a method that needs
	// one takes [Linear.EstimateNorm] plus one per cent.
	Norm float64
}

// newLinear returns the operator of two products, which it guards against wrong lengths.
func newLinear(rows, cols int, apply, adjoint mapping) *Linear {
	guard := func(product mapping, out, in int) mapping {
		return func(dst, x []float64) error {
			if len(dst) != out {
				return wrongLength("dst", len(dst), out)
			}
			if len(x) != in {
				return wrongLength("x", len(x), in)
			}
			return product(dst, x)
		}
	}
	return &Linear{Rows: rows, Columns: cols, Apply: guard(apply, rows, cols), Adjoint: guard(adjoint, cols, rows)}
}

// Identity returns the identity on n entries.
func Identity(n int) *Linear {
	same := func(dst, x []float64) error {
		copy(dst, x)
		return nil
	}
	m := newLinear(n, n, same, same)
	m.Norm = 1
	return m
}

// Matrix returns the operator of a copy of a gonum matrix. One that lists its own
// nonzeros ([mat.NonZeroDoer]), as banded and sparse types do, is stored sparsely.
func Matrix(a mat.Matrix) (*Linear, error) {
	if a == nil {
		return nil, fault.Invalidf("splitting: Matrix: a is nil")
	}
	rows, cols := a.Dims()
	if rows == 0 || cols == 0 {
		return nil, fault.Invalidf("splitting: Matrix: a is empty")
	}
	if sparse, ok := a.(mat.NonZeroDoer); ok {
		var entries []Entry
		sparse.DoNonZero(func(i, j int, v float64) { entries = append(entries, Entry{i, j, v}) })
		return Sparse(rows, cols, entries)
	}
	dense := mat.DenseCopyOf(a).RawMatrix()
	for i := range rows {
		if err := checkFinite(fmt.Sprintf("Matrix: a[%d]", i), dense.Data[i*cols:][:cols]); err != nil {
			return nil, err
		}
	}
	product := func(t blas.Transpose) mapping {
		return func(dst, x []float64) error {
			clear(dst)
			blas64.Gemv(t, 1, dense, blas64.Vector{N: len(x), Inc: 1, Data: x}, 1, blas64.Vector{N: len(dst), Inc: 1, Data: dst})
			return nil
		}
	}
	return newLinear(rows, cols, product(blas.NoTrans), product(blas.Trans)), nil
}

// Stack returns the operator whose rows are those of the parts, one below the other.
func Stack(parts ...*Linear) (*Linear, error) {
	if len(parts) == 0 {
		return nil, fault.Invalidf("splitting: Stack: parts is empty")
	}
	parts = append([]*Linear(nil), parts...)
	rows, bound, bounded := 0, 0.0, true
	for i, part := range parts {
		if err := part.check(fmt.Sprintf("Stack: parts[%d]", i)); err != nil {
			return nil, err
		}
		if part.Columns != parts[0].Columns {
			return nil, fault.Invalidf("splitting: Stack: parts[%d] has %d columns, but parts[0] has %d", i, part.Columns, parts[0].Columns)
		}
		rows, bound, bounded = rows+part.Rows, math.Hypot(bound, part.Norm), bounded && part.Norm > 0
	}
	apply := func(dst, x []float64) (err error) {
		for _, part := range parts {
			err, dst = cmp.Or(err, part.Apply(dst[:part.Rows:part.Rows], x)), dst[part.Rows:]
		}
		return err
	}
	var lock sync.Mutex
	term := make([]float64, parts[0].Columns)
	adjoint := func(dst, x []float64) (err error) {
		lock.Lock()
		defer lock.Unlock()
		clear(dst)
		for _, part := range parts {
			err, x = cmp.Or(err, part.Adjoint(term, x[:part.Rows:part.Rows])), x[part.Rows:]
			axpy(dst, 1, term)
		}
		return err
	}
	m := newLinear(rows, len(term), apply, adjoint)
	if bounded {
		m.Norm = bound
	}
	return m, nil
}

func (m *Linear) check(name string) error {
	switch {
	case m == nil:
		return fault.Invalidf("splitting: %s is nil", name)
	case m.Rows <= 0 || m.Columns <= 0:
		return fault.Invalidf("splitting: %s is %d × %d: Rows and Columns must be positive", name, m.Rows, m.Columns)
	case m.Apply == nil || m.Adjoint == nil:
		return fault.Invalidf("splitting: %s needs both Apply and Adjoint", name)
	case !nonnegative(m.Norm):
		return outOfRange(name+".Norm", m.Norm, "finite and not negative")
	}
	return nil
}
