package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func random(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = 2*rng.Float64() - 1
	}
	return v
}

// compare runs a kernel on a copy of start with each set of instructions that the processor has.
func compare(t *testing.T, start, want []float64, kernel func(instructions, []float64)) {
	t.Helper()
	var results [avx512 + 1][]float64
	for set := portable; set <= available; set++ {
		got := slices.Clone(start)
		kernel(set, got)
		for k, w := range want {
			if !(math.Abs(got[k]-w) <= 1e-12) {
				t.Fatalf("instructions %d: entry %d is %g, want %g", set, k, got[k], w)
			}
		}
		results[set] = got
	}
	if results[avx512] != nil && !slices.Equal(results[avx2], results[avx512]) {
		t.Fatal("AVX2 and AVX-512 differ")
	}
}

func TestSubtractProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		rows, depth, columns := 1+rng.IntN(20), 1+rng.IntN(20), 1+rng.IntN(Strip)
		stride, offsets, size := depth+rng.IntN(3), make([]int32, rows), 0
		for r := range offsets {
			size += rng.IntN(3)
			offsets[r] = int32(size)
			size += columns
		}
		a, b, c := random(rng, (rows+Overrun)*stride), random(rng, depth*Strip), random(rng, size+Strip)
		want := slices.Clone(c)
		for r, offset := range offsets {
			for j := range columns {
				for k := range depth {
					want[int(offset)+j] -= a[r*stride+k] * b[k*Strip+j]
				}
			}
		}
		compare(t, c, want, func(set instructions, c []float64) { subtractProduct(set, c, offsets, a, stride, b, depth, columns) })
	}
}

func TestDivideUndoesAProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		rows, columns := 1+rng.IntN(10), 1+rng.IntN(Block)
		stride := columns + rng.IntN(3)
		var triangle Triangle
		for j := range columns {
			triangle.Reciprocal[j] = 1 + rng.Float64()
			copy(triangle.Upper[j][j+1:columns], random(rng, columns))
		}
		want := random(rng, rows*stride+Block)
		product := slices.Clone(want)
		for r := range rows {
			for k := range columns {
				product[r*stride+k] /= triangle.Reciprocal[k]
				for j := range k {
					product[r*stride+k] += want[r*stride+j] / triangle.Reciprocal[j] * triangle.Upper[j][k]
				}
			}
		}
		compare(t, product, want, func(set instructions, a []float64) { divide(set, &triangle, a, stride, rows, columns) })
	}
}

func TestProductsWithVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		rows, width := 1+rng.IntN(20), 1+rng.IntN(20)
		a, x, y := random(rng, (rows+Overrun)*width+Lanes), random(rng, Padded(width)), random(rng, Padded(rows))
		clear(x[width:])
		clear(y[rows:])
		product, difference := make([]float64, rows), slices.Clone(x[:width])
		for r := range rows {
			for k := range width {
				product[r] += a[r*width+k] * x[k]
				difference[k] -= a[r*width+k] * y[r]
			}
		}
		compare(t, y, product, func(set instructions, y []float64) { multiply(set, y, a, width, x) })
		compare(t, x, difference, func(set instructions, x []float64) { subtractTransposed(set, x, a, width, y) })
	}
}
