package lu

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomColumns returns 2m columns with about the given number of entries, some
// of them explicit zeros. Whole values make exact dependence likely.
func randomColumns(r *rand.Rand, m, entries int) *Matrix {
	a := &Matrix{Start: []int32{0}}
	for range 2 * m {
		for _, i := range r.Perm(m)[:min(m, 1+r.IntN(2*entries))] {
			a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, float64(r.IntN(5)-2))
		}
		a.Start = append(a.Start, int32(len(a.Index)))
	}
	return a
}

func addColumn(v *Vector, a *Matrix, j int32, t float64) {
	if n := int32(a.Lines()); j >= n {
		v.Add(j-n, t)
		return
	}
	index, value := a.Line(j)
	v.AddScaled(t, index, value)
}

// residual returns ‖Bx − b‖ or ‖Bᵀx − b‖, relative to ‖x‖.
func residual(a *Matrix, basis []int32, x, b []float64, transposed bool) float64 {
	var product Vector
	product.Resize(len(b))
	for i, j := range basis {
		switch n := int32(a.Lines()); {
		case !transposed:
			addColumn(&product, a, j, x[i])
		case j >= n:
			product.Value[i] = x[j-n]
		default:
			product.Value[i] = a.Dot(j, x)
		}
	}
	worst, size := 0.0, 1.0
	for i := range b {
		worst, size = max(worst, math.Abs(product.Value[i]-b[i])), max(size, math.Abs(x[i]))
	}
	return worst / size
}

func checkSolves(t *testing.T, r *rand.Rand, f *Factor, a *Matrix, basis []int32) {
	t.Helper()
	for _, transposed := range []bool{false, true} {
		var v Vector
		v.Resize(len(basis))
		v.density = float64(r.IntN(2))
		addColumn(&v, a, r.Int32N(int32(a.Lines())), 1)
		b, dense := slices.Clone(v.Value), slices.Clone(v.Value)
		if transposed {
			f.SolveTransposed(&v)
			f.SolveTransposedDense(dense)
		} else {
			f.Solve(&v)
			f.SolveDense(dense)
		}
		listed := make([]float64, len(b))
		for _, i := range v.Index {
			listed[i] += v.Value[i]
		}
		if !slices.Equal(listed, v.Value) {
			t.Fatal("the index does not list each nonzero once")
		}
		for _, x := range [][]float64{v.Value, dense} {
			if e := residual(a, basis, x, b, transposed); !(e < 1e-8) {
				t.Fatalf("%d rows, %d updates, transposed %v: residual %g", len(b), f.Updates(), transposed, e)
			}
		}
	}
}

func TestSolvesAfterFactorisingAndUpdating(t *testing.T) {
	var f Factor
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 0))
		m := 1 + r.IntN(20)*r.IntN(20)
		a := randomColumns(r, m, 1+r.IntN(5))
		var candidates []int32
		for _, j := range r.Perm(3 * m)[:m/2+r.IntN(m+1)] {
			candidates = append(candidates, int32(j))
		}
		basis := make([]int32, m)
		rejected := f.Factorise(a, candidates, basis)
		for _, j := range candidates {
			if slices.Contains(basis, j) == slices.Contains(rejected, j) {
				t.Fatalf("seed %d: column %d is not either basic or rejected", seed, j)
			}
		}
		var column, row Vector
		column.Resize(m)
		row.Resize(m)
		for range 25 {
			checkSolves(t, r, &f, a, basis)
			j := r.Int32N(int32(3 * m))
			column.Clear()
			addColumn(&column, a, j, 1)
			f.SolveEntering(&column)
			if len(column.Index) == 0 {
				continue
			}
			i := slices.MaxFunc(column.Index, func(p, q int32) int {
				return int(math.Copysign(1, math.Abs(column.Value[p])-math.Abs(column.Value[q])))
			})
			f.SolveLeaving(i, &row)
			f.Update(i, column.Value[i])
			basis[i] = j
		}
	}
}

func TestDegenerateShapes(t *testing.T) {
	for name, c := range map[string]struct {
		a                    Matrix
		rows                 int
		candidates, rejected []int32
	}{
		"no rows":       {Matrix{Start: []int32{0, 0}}, 0, []int32{0}, []int32{0}},
		"no candidates": {Matrix{Start: []int32{0}}, 3, nil, nil},
		"explicit zero": {Matrix{[]int32{0, 1}, []int32{0}, []float64{0}}, 1, []int32{0}, []int32{0}},
		"like a slack":  {Matrix{[]int32{0, 1}, []int32{1}, []float64{2}}, 2, []int32{0, 2}, []int32{0}},
		"zero diagonal": {Matrix{[]int32{0, 1, 2}, []int32{1, 0}, []float64{2, 3}}, 2, []int32{0, 1}, nil},
	} {
		var f Factor
		basis := make([]int32, c.rows)
		if rejected := f.Factorise(&c.a, c.candidates, basis); !slices.Equal(rejected, c.rejected) {
			t.Errorf("%s: rejected %v, want %v", name, rejected, c.rejected)
		}
		b := slices.Repeat([]float64{1}, c.rows)
		x := slices.Clone(b)
		if f.SolveDense(x); residual(&c.a, basis, x, b, false) > 1e-15 {
			t.Errorf("%s: wrong solution %v", name, x)
		}
	}
}
