package scenario

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/random"
	"github.com/phedge/phedge/internal/medoids"
)

// Metric says how far apart two scenarios are: the root of the sum of the squares of their
// weighted differences. The zero value counts each number in its own standard deviations.
// Package decomposition finds the metric in which differences count as they move the objective.
type Metric struct {
	// Weights, if not nil, has what a unit counts for in each of the problem's places.
	Weights []float64
	// Totals has, for some plans, each scenario's total cost. They are for two stages only. Each list
	// counts for twice as much as all the places together, so scenarios that a plan fares
	// alike in go together, and one that it fares badly in stands out.
	Totals [][]float64
}

func (m Metric) check(p *Problem) error {
	switch bad := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }; {
	case m.Weights != nil && len(m.Weights) != len(p.Places):
		return fault.Invalidf("the metric has %d weights for %d places", len(m.Weights), len(p.Places))
	case slices.ContainsFunc(m.Weights, func(w float64) bool { return bad(w) || w < 0 }):
		return fault.Invalidf("the metric's weights must be finite numbers from 0 up")
	case slices.ContainsFunc(m.Totals, func(totals []float64) bool {
		return p.Tree.Stages() != 2 || len(totals) != p.Tree.Scenarios() || slices.ContainsFunc(totals, bad)
	}):
		return fault.Invalidf("the metric's totals need a problem of two stages, and a finite number for each of its %d scenarios", p.Tree.Scenarios())
	}
	return nil
}

const (
	// leastShare is the least that a number counts for, against the typical one of its stage,
	// and a stage against the weightiest. What moves no cost may still tell of what is to come.
	leastShare = 0.1
	// totalsShare is what a list of totals counts for, against all the places. Plans are as good with 1 or 3.
	totalsShare = 2
	// leastDeviation, as a share of its range, is taken for a number that varies only where there is next to no probability.
	leastDeviation = 1e-6
	// mostCoordinates is what a stage's points may hold, in 512 MB, unless that leaves each under leastDimension.
	mostCoordinates, leastDimension = 1 << 26, 16
)

// axis is a number that differs between the nodes of a stage.
type axis struct {
	// position is the number's among those of the stage. The totals come after the places.
	position int
	// The finite values lie in least + [0, 2·half]. Halves do not overflow.
	least, half float64
	// mean and deviation are in shares of that range.
	mean, deviation float64
	// length is what one deviation counts for.
	length float64
}

// share puts a value into the range, and an infinity one range beyond it.
func (a *axis) share(v float64) float64 { return max(-1, min((v/2-a.least/2)/a.half, 2)) }

// space puts the nodes of each stage where their distances are those of a metric, divided by unit.
type space struct {
	*history
	metric Metric
	axes   [][]axis
	unit   float64
}

func newSpace(h *history, m Metric) *space {
	s := &space{history: h, metric: m, axes: make([][]axis, len(h.learnt))}
	for stage := 1; stage < len(s.axes); stage++ {
		s.axes[stage] = s.measure(stage)
		for _, a := range s.axes[stage] {
			s.unit = max(s.unit, a.length)
		}
	}
	weightless := s.unit == 0
	s.unit = cmp.Or(s.unit, 1)
	for stage, axes := range s.axes {
		places := axes[:s.placeAxes(stage)]
		for k := range places {
			if places[k].length /= s.unit; weightless {
				places[k].length = 1
			}
		}
		whole := max(norm(places), leastShare)
		for k := range axes {
			if axes[k].length = max(axes[k].length, leastShare*whole/math.Sqrt(float64(len(places)))); k >= len(places) {
				axes[k].length = totalsShare * whole
			}
		}
	}
	return s
}

func norm(axes []axis) float64 {
	squares := 0.0
	for _, a := range axes {
		squares += float64(a.length * a.length)
	}
	return math.Sqrt(squares)
}

// placeAxes counts a stage's axes before those of the totals.
func (s *space) placeAxes(stage int) int {
	return sort.Search(len(s.axes[stage]), func(k int) bool { return s.axes[stage][k].position >= len(s.learnt[stage]) })
}

// visit is that of the history, with the totals.
func (s *space) visit(stage int, f func(k int, values []float64)) {
	if len(s.metric.Totals) == 0 {
		s.history.visit(stage, f)
		return
	}
	var all []float64
	s.history.visit(stage, func(k int, values []float64) {
		all = append(all[:0], values...)
		for _, totals := range s.metric.Totals {
			all = append(all, totals[k])
		}
		f(k, all)
	})
}

// measure returns a stage's axes.
func (s *space) measure(stage int) []axis {
	axes := s.ranges(stage)
	first, _ := s.Tree.StageNodes(stage)
	mass := 0.0
	// West's update of a weighted mean, and of the sum of squares around it.
	s.visit(stage, func(k int, values []float64) {
		p := s.Tree.Probability(first + k)
		mass += p
		for j := 0; j < len(axes) && p > 0; j++ {
			a := &axes[j]
			u := a.share(values[a.position])
			step := u - a.mean
			a.mean += float64(step * (p / mass))
			a.deviation += float64(p * step * (u - a.mean))
		}
	})
	for j := range axes {
		a := &axes[j]
		a.deviation = max(math.Sqrt(max(a.deviation, 0)), leastDeviation)
		switch places := s.learnt[stage]; {
		case a.position >= len(places):
		case s.metric.Weights == nil:
			a.length = 1
		default:
			a.length = min(s.metric.Weights[places[a.position]]*a.deviation*a.half*2, math.MaxFloat64)
		}
	}
	return axes
}

// ranges returns the axes of a stage, with their ranges alone.
func (s *space) ranges(stage int) (axes []axis) {
	var least, most []float64
	var lifted []bool
	s.visit(stage, func(k int, values []float64) {
		if k == 0 {
			least, most = slices.Repeat([]float64{math.Inf(1)}, len(values)), slices.Repeat([]float64{math.Inf(-1)}, len(values))
			lifted = make([]bool, len(values))
		}
		for j, v := range values {
			if math.IsInf(v, 0) {
				lifted[j] = true
			} else {
				least[j], most[j] = min(least[j], v), max(most[j], v)
			}
		}
	})
	for j := range least {
		if half := most[j]/2 - least[j]/2; half > 0 {
			axes = append(axes, axis{position: j, least: least[j], half: half})
		} else if half == 0 && lifted[j] {
			axes = append(axes, axis{position: j, least: least[j], half: cmp.Or(math.Abs(least[j])/2, 1)})
		}
	}
	return axes
}

// points returns a stage's nodes, with their probabilities, and the same without the coordinates
// of the totals. If they would take too much memory, places share a coordinate with random
// signs, which keeps each squared distance in the mean.
func (s *space) points(stage int) (all, plain medoids.Points) {
	first, end := s.Tree.StageNodes(stage)
	axes, places, count := s.axes[stage], s.placeAxes(stage), end-first
	shared := min(places, max(mostCoordinates/count, leastDimension))
	dimension := shared + len(axes) - places
	factors, coordinates, signs := make([]float64, len(axes)), make([]int, len(axes)), random.New(0, stage)
	for j, a := range axes {
		if factors[j], coordinates[j] = a.length/a.deviation, shared+j-places; j >= places {
			continue
		}
		if coordinates[j] = j % shared; j >= shared && signs.Next()&1 == 0 {
			factors[j] = -factors[j]
		}
	}
	all = medoids.Points{Coordinates: make([][]float64, count), Mass: make([]float64, count)}
	plain = medoids.Points{Coordinates: make([][]float64, count), Mass: all.Mass}
	storage := make([]float64, count*dimension)
	s.visit(stage, func(k int, values []float64) {
		x := storage[k*dimension : (k+1)*dimension]
		for j := range axes {
			a := &axes[j]
			x[coordinates[j]] += float64(factors[j] * (a.share(values[a.position]) - a.mean))
		}
		all.Coordinates[k], plain.Coordinates[k], all.Mass[k] = x, x[:shared], s.Tree.Probability(first+k)
	})
	return all, plain
}
