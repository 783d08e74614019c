package medoids

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"
)

func cloud(random *rand.Rand, n, dimension int) (p Points) {
	for range n {
		x := make([]float64, dimension)
		for k := range x {
			x[k] = random.NormFloat64()
		}
		p.Coordinates, p.Mass = append(p.Coordinates, x), append(p.Mass, random.Float64())
	}
	return p
}

func sum(p Points, medoids []int) (total float64) {
	for i, x := range p.Coordinates {
		least := math.Inf(1)
		for _, m := range medoids {
			least = min(least, floats.Distance(x, p.Coordinates[m], 2))
		}
		total += p.Mass[i] * least
	}
	return total
}

func selected(t *testing.T, p Points, count int) []int {
	t.Helper()
	medoids, err := Select(t.Context(), p, count, 1)
	if err != nil {
		t.Fatal(err)
	}
	return medoids
}

func TestNoSwapHelpsAndMostChoicesAreTheBest(t *testing.T) {
	const trials = 200
	random, best := rand.New(rand.NewPCG(1, 1)), 0
	for range trials {
		p, count := cloud(random, 6+random.IntN(8), 1+random.IntN(6)), 1+random.IntN(4)
		medoids := selected(t, p, count)
		got, least := sum(p, medoids), math.Inf(1)
		for _, other := range combin.Combinations(p.Len(), count) {
			total := sum(p, other)
			least = min(least, total)
			if others := slices.DeleteFunc(other, func(m int) bool { return slices.Contains(medoids, m) }); len(others) == 1 && total < (1-1e-6)*got {
				t.Fatalf("%v has the sum %v, and a swap with %v gives %v", medoids, got, others, total)
			}
		}
		if got <= (1+1e-6)*least {
			best++
		}
	}
	if best < 0.9*trials {
		t.Errorf("only %d of %d choices are the best", best, trials)
	}
}

func TestASampleFindsClustersAndARemotePoint(t *testing.T) {
	const clusters, remote = 5, 12345
	p := cloud(rand.New(rand.NewPCG(2, 2)), 20000, 3)
	for i, x := range p.Coordinates {
		x[0] += 50 * float64(i%clusters)
	}
	p.Coordinates[remote][1], p.Mass[remote] = 1e6, 0.5
	medoids := selected(t, p, clusters+1)
	if !slices.Contains(medoids, remote) {
		t.Errorf("%v lacks the remote point", medoids)
	}
	for _, m := range medoids {
		if x := p.Coordinates[m]; m != remote && floats.Distance(x, []float64{50 * float64(m%clusters), 0, 0}, 2) > 0.3 {
			t.Errorf("%v is not in the middle of its cluster", x)
		}
	}
}

func TestManyMedoidsBeatAnArbitraryChoice(t *testing.T) {
	const count = 1100
	p, arbitrary := cloud(rand.New(rand.NewPCG(3, 3)), 4200, 2), make([]int, count)
	for k := range arbitrary {
		arbitrary[k] = k
	}
	if medoids := selected(t, p, count); len(slices.Compact(medoids)) != count || sum(p, medoids) > 0.7*sum(p, arbitrary) {
		t.Errorf("%d medoids have the sum %v, against %v", len(medoids), sum(p, medoids), sum(p, arbitrary))
	}
}

func TestCopiesCountOnce(t *testing.T) {
	for _, n := range []int{30, 3000} {
		p := Points{Mass: slices.Repeat([]float64{1}, n)}
		for i := range n {
			p.Coordinates = append(p.Coordinates, []float64{float64(i % 3)})
		}
		if medoids := selected(t, p, 5); len(medoids) != 3 || sum(p, medoids) != 0 {
			t.Errorf("%d points in three places have the medoids %v", n, medoids)
		}
	}
}

func TestSelectionStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, n := range []int{10, 5000} {
		if _, err := Select(ctx, cloud(rand.New(rand.NewPCG(4, 4)), n, 2), 3, 0); !errors.Is(err, context.Canceled) {
			t.Errorf("%d points: %v", n, err)
		}
	}
}
