package random

import (
	"math"
	"slices"
	"testing"
)

func TestLatinPointsTakeEachStratumOnce(t *testing.T) {
	for _, n := range []int{1, 2, 3, 16, 17, 100, 1025} {
		points := make([]Latin, n)
		for k := range points {
			points[k] = NewLatin(7, 3, k, n)
		}
		for coordinate := range 4 {
			taken := make([]bool, n)
			for k := range points {
				taken[int(points[k].Uniform()*float64(n))] = true
			}
			if slices.Contains(taken, false) {
				t.Errorf("%d points miss a stratum of coordinate %d", n, coordinate)
			}
		}
	}
}

// That is what makes a mean over the points unbiased.
func TestALatinPointIsUniformOnTheSquare(t *testing.T) {
	const n, seeds = 3, 18000
	var cells [n * n]float64
	for seed := range uint64(seeds) {
		point := NewLatin(seed, 0, 1, n)
		cells[n*int(n*point.Uniform())+int(n*point.Uniform())]++
	}
	for cell, count := range cells {
		if want := float64(seeds / len(cells)); math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("cell %d has %v points, want about %v", cell, count, want)
		}
	}
}
