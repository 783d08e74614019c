package medoids

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/random"
)

const (
	// The search among all pairs takes pointsPerMedoid for each, but at least leastPoints and
	// at most mostPoints, whose distances fill 64 MB.
	pointsPerMedoid, leastPoints, mostPoints = 100, 1000, 4096
	// leastChoice is the number of points for each medoid below which a sample leaves too little to choose.
	leastChoice = 4
	// improvements is how often the medoids of a sample are moved to the middle of their clusters.
	improvements = 3
)

// Select returns count medoids in rising order, or fewer if those already leave no distance.
// The points must have some mass. If there are many, the seed draws those among which the
// search begins, and the time grows in proportion to their number.
func Select(ctx context.Context, p Points, count int, seed uint64) (medoids []int, err error) {
	size, stream := min(max(pointsPerMedoid*min(count, mostPoints), leastPoints), mostPoints), random.New(seed, 0)
	if p.Len() <= size {
		medoids, err = selectAmongFew(ctx, p, count)
		slices.Sort(medoids)
		return medoids, err
	}
	if count <= size/leastChoice {
		members, sample := p.sample(size, &stream)
		if medoids, err = selectAmongFew(ctx, sample, count); err != nil {
			return nil, err
		}
		for k, m := range medoids {
			medoids[k] = members[m]
		}
	}
	medoids, err = p.complete(ctx, medoids, count, &stream)
	for round := 0; round < improvements && err == nil; round++ {
		err = p.improve(ctx, medoids)
	}
	slices.Sort(medoids)
	return medoids, err
}

// sample draws about size points, half by their mass and half by their share of the distance
// from the mean, so that a rare and remote one is not missed. Their masses make up for that.
func (p Points) sample(size int, stream *random.Stream) (members []int, sample Points) {
	centre, shares, mass, spread := p.mean(), make([]float64, p.Len()), 0.0, 0.0
	for i, x := range p.Coordinates {
		shares[i] = p.Mass[i] * distance(x, centre)
		mass, spread = mass+p.Mass[i], spread+shares[i]
	}
	for i, x := range p.Coordinates {
		chance := min(1, float64(size)/2*(p.Mass[i]/mass+shares[i]/cmp.Or(spread, 1)))
		if stream.Uniform() < chance {
			members = append(members, i)
			sample.Coordinates, sample.Mass = append(sample.Coordinates, x), append(sample.Mass, p.Mass[i]/chance)
		}
	}
	return members, sample
}

// complete draws further medoids until there are count, each by its share of the sum so far.
func (p Points) complete(ctx context.Context, medoids []int, count int, stream *random.Stream) ([]int, error) {
	if len(medoids) == count {
		return medoids, nil
	}
	if len(medoids) == 0 {
		medoids = []int{firstGreatest(p.Mass)}
	}
	_, gaps, err := Assign(ctx, p, medoids)
	cumulative := make([]float64, p.Len())
	for ; len(medoids) < count && err == nil; err = ctx.Err() {
		total := 0.0
		for i, gap := range gaps {
			total += float64(p.Mass[i] * gap)
			cumulative[i] = total
		}
		if total == 0 {
			break
		}
		c, _ := slices.BinarySearch(cumulative, stream.Uniform()*total)
		medoids = append(medoids, c)
		for i, x := range p.Coordinates {
			if limit := gaps[i] * gaps[i]; limit > 0 {
				gaps[i] = min(gaps[i], math.Sqrt(squared(x, p.Coordinates[c], (1+tie)*limit)))
			}
		}
	}
	return medoids, err
}

// improve replaces each medoid by a better one of its cluster.
func (p Points) improve(ctx context.Context, medoids []int) error {
	nearest, _, err := Assign(ctx, p, medoids)
	if err != nil {
		return err
	}
	clusters := make(map[int][]int, len(medoids))
	for i, m := range nearest {
		clusters[m] = append(clusters[m], i)
	}
	for k, m := range medoids {
		members := clusters[m]
		medoids[k] = members[p.Subset(members).middle(slices.Index(members, m))]
	}
	return nil
}

// middle returns the best medoid among the present one and a few points near the geometric
// median, which Weiszfeld's iteration approaches from the mean.
func (p Points) middle(present int) int {
	const steps, tried = 3, 8
	if slices.Max(p.Mass) == 0 {
		return present
	}
	centre, gaps, weights := p.mean(), make([]float64, p.Len()), make([]float64, p.Len())
	for step := 0; ; step++ {
		for i, x := range p.Coordinates {
			gaps[i] = distance(x, centre)
			weights[i] = p.Mass[i] / gaps[i]
		}
		if step == steps || slices.Min(gaps) == 0 {
			break
		}
		centre = p.blend(weights)
	}
	sum := func(c int) (total float64) {
		for i, mass := range p.Mass {
			total += float64(mass * p.Distance(c, i))
		}
		return total
	}
	for i, gap := range gaps {
		gaps[i] = 1 / gap
	}
	best, least := present, sum(present)
	for range min(tried, p.Len()) {
		c := firstGreatest(gaps)
		if total := sum(c); total < (1-tie)*least {
			best, least = c, total
		}
		gaps[c] = 0
	}
	return best
}
