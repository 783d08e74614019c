package medoids

import (
	"context"
	"math"
	"slices"
)

// search chooses medoids among points that are few enough for all their distances to be kept.
type search struct {
	mass []float64
	// distances[c][i] is that between the points c and i.
	distances [][]float32
	medoids   []int
	// Point i is nearest to medoids[owner[i]], at the distance first[i], and second[i] from the next.
	owner         []int
	first, second []float64
}

// selectAmongFew is fast forward selection, and then swaps.
func selectAmongFew(ctx context.Context, p Points, count int) ([]int, error) {
	n := p.Len()
	s := &search{mass: p.Mass, owner: make([]int, n), first: make([]float64, n), second: make([]float64, n)}
	s.distances = slices.Collect(slices.Chunk(make([]float32, n*n), n))
	for c := range n {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		for i := range c {
			d := float32(p.Distance(c, i))
			s.distances[c][i], s.distances[i][c] = d, d
		}
	}
	if s.forward(count); len(s.medoids) > 1 {
		s.swap(ctx)
	}
	return s.medoids, ctx.Err()
}

// forward adds, one at a time, the point that lowers the sum most (Heitsch and Römisch).
// A point's gain only falls as others are added, so an old one serves as a bound.
func (s *search) forward(count int) {
	n := len(s.mass)
	gains, closeness := slices.Repeat([]float64{math.Inf(1)}, n), make([]float64, n)
	for c, row := range s.distances {
		for i, d := range row {
			closeness[c] += float64(s.mass[i] * float64(d))
		}
		closeness[c] = 1 / closeness[c]
	}
	s.medoids = []int{firstGreatest(closeness)}
	for i, d := range s.distances[s.medoids[0]] {
		s.first[i] = float64(d)
	}
	// fresh has the number of medoids for which each gain was worked out.
	fresh := make([]int, n)
	for len(s.medoids) < count {
		switch c := firstGreatest(gains); {
		case gains[c] == 0:
			return
		case fresh[c] < len(s.medoids):
			gains[c], fresh[c] = 0, len(s.medoids)
			for i, d := range s.distances[c] {
				if saved := s.first[i] - float64(d); saved > 0 {
					gains[c] += float64(s.mass[i] * saved)
				}
			}
		default:
			s.medoids, gains[c] = append(s.medoids, c), 0
			for i, d := range s.distances[c] {
				s.first[i] = min(s.first[i], float64(d))
			}
		}
	}
}

// mostPasses bounds the swaps, of which nearly all the gain comes in the first few passes.
const mostPasses = 12

// swap puts each point in turn in the place of the medoid that can best be spared, if that
// lowers the sum. One pass over the points prices all the medoids (Schubert and Rousseeuw).
func (s *search) swap(ctx context.Context) {
	n := len(s.mass)
	for i := range n {
		s.place(i)
	}
	losses, total := s.removalLosses()
	changes := make([]float64, len(losses))
	for step, idle := 0, 0; idle < n && step < mostPasses*n && ctx.Err() == nil; step, idle = step+1, idle+1 {
		c, shared := step%n, 0.0
		copy(changes, losses)
		for i, single := range s.distances[c] {
			if d := float64(single); d < s.first[i] {
				shared += float64(s.mass[i] * (d - s.first[i]))
				changes[s.owner[i]] += float64(s.mass[i] * (s.first[i] - s.second[i]))
			} else if d < s.second[i] {
				changes[s.owner[i]] += float64(s.mass[i] * (d - s.second[i]))
			}
		}
		if least := slices.Min(changes); s.first[c] > 0 && shared+least < -tie*total {
			s.replace(slices.IndexFunc(changes, func(change float64) bool { return change <= least+tie*total }), c)
			losses, total = s.removalLosses()
			idle = 0
		}
	}
}

// removalLosses returns what the sum would rise by without each medoid, and the sum.
func (s *search) removalLosses() (losses []float64, total float64) {
	losses = make([]float64, len(s.medoids))
	for i, mass := range s.mass {
		losses[s.owner[i]] += float64(mass * (s.second[i] - s.first[i]))
		total += float64(mass * s.first[i])
	}
	return losses, total
}

func (s *search) replace(k, c int) {
	old := s.medoids[k]
	s.medoids[k] = c
	for i := range s.mass {
		if float64(min(s.distances[old][i], s.distances[c][i])) <= s.second[i] {
			s.place(i)
		}
	}
}

// place finds a point's two nearest medoids.
func (s *search) place(i int) {
	s.first[i], s.second[i] = math.Inf(1), math.Inf(1)
	for k, m := range s.medoids {
		if d := float64(s.distances[i][m]); d < s.first[i] {
			s.owner[i], s.first[i], s.second[i] = k, d, s.first[i]
		} else if d < s.second[i] {
			s.second[i] = d
		}
	}
}
