// Package medoids chooses, among weighted points, the few that are nearest to all:
// those that minimise Σ mass·(distance to the nearest one chosen). With each given the
// mass of the points nearest to it, that sum is the transport distance between the two
// distributions, and no other masses come closer (Dupačová, Gröwe-Kuska and Römisch).
package medoids

import (
	"context"
	"math"
)

// Points lie in Euclidean space. Each has a mass of 0 or more.
type Points struct {
	Coordinates [][]float64
	Mass        []float64
}

// Len returns the number of points.
func (p Points) Len() int { return len(p.Mass) }

// Subset returns some of the points, which keep their storage.
func (p Points) Subset(members []int) Points {
	s := Points{make([][]float64, len(members)), make([]float64, len(members))}
	for k, i := range members {
		s.Coordinates[k], s.Mass[k] = p.Coordinates[i], p.Mass[i]
	}
	return s
}

// Distance returns that between two of the points.
func (p Points) Distance(i, j int) float64 { return distance(p.Coordinates[i], p.Coordinates[j]) }

func distance(a, b []float64) float64 { return math.Sqrt(squared(a, b, math.Inf(1))) }

// squared returns the squared distance, or some number above limit if it is. The
// conversions forbid a fused multiply-add, which only some processors would make.
func squared(a, b []float64, limit float64) (sum float64) {
	for ; len(a) >= 4 && len(b) >= 4 && sum <= limit; a, b = a[4:], b[4:] {
		d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
		sum += (float64(d0*d0) + float64(d1*d1)) + (float64(d2*d2) + float64(d3*d3))
	}
	for k := 0; k < len(a) && sum <= limit; k++ {
		d := a[k] - b[k]
		sum += float64(d * d)
	}
	return sum
}

// tie is the relative difference below which two distances or gains count as equal. The
// first of equals wins, so that rounding, as from a change of units, decides nothing.
const tie = 1e-9

// checkEvery is how many points are handled between two looks at the context.
const checkEvery = 256

// Assign returns the nearest medoid of each point, and its distance. A medoid is its own.
func Assign(ctx context.Context, p Points, medoids []int) (nearest []int, distances []float64, err error) {
	nearest, distances = make([]int, p.Len()), make([]float64, p.Len())
	for i, x := range p.Coordinates {
		if i%checkEvery == 0 && ctx.Err() != nil {
			return nil, nil, ctx.Err()
		}
		least := math.Inf(1)
		for _, m := range medoids {
			if d := squared(x, p.Coordinates[m], least); d < (1-tie)*least || m == i {
				nearest[i], least = m, d
			}
		}
		distances[i] = math.Sqrt(least)
	}
	return nearest, distances, nil
}

// Farthest returns at most count of the candidates, each in its turn the one farthest from the
// medoids and from those before it. It passes over a candidate that coincides with one of those before it.
func Farthest(ctx context.Context, p Points, medoids, candidates []int, count int) (chosen []int, err error) {
	gaps := make([]float64, len(candidates))
	for k, c := range candidates {
		if k%checkEvery == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		gaps[k] = math.Inf(1)
		for _, m := range medoids {
			gaps[k] = min(gaps[k], squared(p.Coordinates[c], p.Coordinates[m], gaps[k]))
		}
	}
	for len(chosen) < min(count, len(candidates)) && ctx.Err() == nil {
		best := firstGreatest(gaps)
		if gaps[best] == 0 && len(chosen) > 0 {
			break
		}
		chosen = append(chosen, candidates[best])
		for k, c := range candidates {
			gaps[k] = min(gaps[k], squared(p.Coordinates[c], p.Coordinates[candidates[best]], gaps[k]))
		}
	}
	return chosen, ctx.Err()
}

// firstGreatest returns the position of the greatest of some numbers from 0 up.
func firstGreatest(values []float64) (best int) {
	for k, v := range values {
		if v > (1+tie)*values[best] {
			best = k
		}
	}
	return best
}

// mean returns the centre of mass of points that have some.
func (p Points) mean() []float64 { return p.blend(p.Mass) }

// blend returns the points' mean under some weights.
func (p Points) blend(weights []float64) []float64 {
	centre, total := make([]float64, len(p.Coordinates[0])), 0.0
	for i, x := range p.Coordinates {
		total += weights[i]
		for k, v := range x {
			centre[k] += float64(weights[i] * v)
		}
	}
	for k := range centre {
		centre[k] /= total
	}
	return centre
}
