package spread

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
)

// With whole weights, a distribution is a sorted list with repeats.
func TestAgainstASortedList(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 1))
		size := 1 + random.IntN(4)
		shares := make([][]Outcome, size)
		var list []float64
		for len(list) < 20 {
			o := Outcome{float64(random.IntN(9)-4) * 0.37, float64(min(1+random.IntN(8), 20-len(list)))}
			list = append(list, slices.Repeat([]float64{o.Value}, int(o.Weight))...)
			rank := random.IntN(size)
			shares[rank] = append(shares[rank], o)
		}
		slices.Sort(list)
		mean := func(v []float64) (sum float64) {
			for _, x := range v {
				sum += x / float64(len(v))
			}
			return sum
		}
		want := []float64{mean(list), mean(list[15:]), mean(list[:5]), list[0], list[5], list[6], list[19]}
		err := paralleltest.Run(size, func(c parallel.Communicator) error {
			d, err := New(c, shares[c.Rank()])
			if err != nil {
				return err
			}
			highest, err1 := d.TailMean(0.75, 1)
			lowest, err2 := d.TailMean(0.75, -1)
			quantiles, err3 := d.Quantiles(0, 0.3, 0.31, 1)
			got := append([]float64{d.Mean, highest, lowest}, quantiles...)
			if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
				return fmt.Errorf("got %v, want %v", got, want)
			}
			return cmp.Or(err1, err2, err3)
		})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestNoOutcomes(t *testing.T) {
	d, err := New(parallel.Alone{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if q, err := d.Quantiles(0.5); err != nil || d.Weight != 0 || !math.IsNaN(d.Mean) || !math.IsNaN(q[0]) {
		t.Errorf("got %+v, %v, %v", d, q, err)
	}
}
