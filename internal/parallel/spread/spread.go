// Package spread describes weighted outcomes that lie in several processes,
// without bringing them together. Every process must make each call.
package spread

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/phedge/phedge/internal/parallel"
)

// Outcome is a finite value with a positive weight.
type Outcome struct{ Value, Weight float64 }

// Distribution is that of all processes' outcomes, with the weights scaled to
// add up to one. Without any outcome, Weight is 0 and the other fields are NaN.
type Distribution struct {
	// Weight is the sum before scaling.
	Weight, Mean, Deviation, Min, Max float64

	cluster parallel.Communicator
	sorted  []Outcome
	// below[k] is the weight of sorted[:k].
	below []float64
}

// New returns the distribution. It sorts and keeps this process's outcomes.
func New(cluster parallel.Communicator, outcomes []Outcome) (*Distribution, error) {
	slices.SortFunc(outcomes, func(a, b Outcome) int { return cmp.Compare(a.Value, b.Value) })
	d := &Distribution{cluster: cluster, sorted: outcomes, below: make([]float64, len(outcomes)+1)}
	sums, ends := []float64{0, 0}, []float64{math.Inf(-1), math.Inf(-1)}
	for k, o := range outcomes {
		sums[0], sums[1] = sums[0]+o.Weight, sums[1]+o.Weight*o.Value
		ends[0], ends[1] = max(ends[0], -o.Value), max(ends[1], o.Value)
		d.below[k+1] = sums[0]
	}
	if err := cluster.Sum(sums); err != nil {
		return nil, err
	}
	if err := cluster.Max(ends); err != nil {
		return nil, err
	}
	d.Weight, d.Min, d.Max = sums[0], -ends[0], ends[1]
	if d.Weight == 0 {
		d.Min, d.Max = math.NaN(), math.NaN()
	}
	d.Mean = min(max(sums[1]/d.Weight, d.Min), d.Max)
	variance, err := d.expect(func(v float64) float64 { return (v - d.Mean) * (v - d.Mean) })
	d.Deviation = math.Sqrt(variance)
	return d, err
}

func (d *Distribution) expect(f func(float64) float64) (float64, error) {
	sum := []float64{0}
	for _, o := range d.sorted {
		sum[0] += o.Weight * f(o.Value)
	}
	err := d.cluster.Sum(sum)
	return sum[0] / d.Weight, err
}

// Cumulative returns, for each value, the probability of an outcome up to it.
func (d *Distribution) Cumulative(values []float64) ([]float64, error) {
	shares := make([]float64, len(values))
	for k, v := range values {
		shares[k] = d.below[sort.Search(len(d.sorted), func(i int) bool { return d.sorted[i].Value > v })] / d.Weight
	}
	return shares, d.cluster.Sum(shares)
}

// Quantiles returns, for each level, the least outcome at which the cumulative
// probability reaches it. Bisecting the bits of a float finds that outcome
// exactly, in 64 sums.
func (d *Distribution) Quantiles(levels ...float64) ([]float64, error) {
	// Ten outcomes of 0.1 must reach 0.3 at the third, however they round.
	const rounding = 1e-10
	values := slices.Repeat([]float64{math.NaN()}, len(levels))
	if d.Weight == 0 {
		return values, nil
	}
	low, high := slices.Repeat([]uint64{ordinal(d.Min)}, len(levels)), slices.Repeat([]uint64{ordinal(d.Max)}, len(levels))
	for {
		for k := range levels {
			values[k] = fromOrdinal(low[k] + (high[k]-low[k])/2)
		}
		if slices.Equal(low, high) {
			return values, nil
		}
		shares, err := d.Cumulative(values)
		if err != nil {
			return nil, err
		}
		for k, level := range levels {
			if middle := ordinal(values[k]); shares[k] >= level-rounding {
				high[k] = middle
			} else {
				low[k] = min(middle+1, high[k])
			}
		}
	}
}

// TailMean returns the mean of the worst 1 − level of the outcomes: the highest
// for a sign of 1, and the lowest for −1.
func (d *Distribution) TailMean(level, sign float64) (float64, error) {
	q, err := d.Quantiles(0.5 + sign*(level-0.5))
	if err != nil {
		return 0, err
	}
	excess, err := d.expect(func(v float64) float64 { return max(0, sign*(v-q[0])) })
	return q[0] + sign*excess/(1-level), err
}

// ordinal numbers the floats in rising order.
func ordinal(v float64) uint64 {
	bits := math.Float64bits(v)
	if bits>>63 == 1 {
		return ^bits
	}
	return bits | 1<<63
}

func fromOrdinal(n uint64) float64 {
	if n>>63 == 0 {
		return math.Float64frombits(^n)
	}
	return math.Float64frombits(n &^ (1 << 63))
}
