package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/phedge/phedge/decomposition"
)

const (
	wide, tall           = 500, 250
	narrow, short        = 330, 170
	drawnIterations      = 400
	smallestDrawnMeasure = 1e-12
)

// progressCharts draws bounds, gap and residuals by iteration.
func progressCharts(history []decomposition.Progress) []*chart {
	if len(history) < 2 {
		return nil
	}
	picks := evenly(len(history), drawnIterations)
	column := func(value func(decomposition.Progress) float64) []float64 {
		values := make([]float64, len(picks))
		for k, pick := range picks {
			values[k] = value(history[pick])
		}
		return values
	}
	logarithms := func(value func(decomposition.Progress) float64) []float64 {
		return column(func(p decomposition.Progress) float64 { return math.Log10(max(value(p), smallestDrawnMeasure)) })
	}
	xs := column(func(p decomposition.Progress) float64 { return float64(p.Iterations) })
	x := linear(xs[0], xs[len(xs)-1], 7, 1, number)

	var charts []*chart
	lower := column(func(p decomposition.Progress) float64 { return p.LowerBound })
	upper := column(func(p decomposition.Progress) float64 { return p.UpperBound })
	if low, high, found := boundsRange(lower, upper); found {
		c := newChart("Bounds on the optimum", "iteration", wide, tall, x, padded(low, high, 5))
		c.draw("line second", "upper bound", xs, upper)
		c.draw("line first", "lower bound", xs, lower)
		charts = append(charts, c)
	}
	gap := logarithms(func(p decomposition.Progress) float64 { return p.Gap })
	primal := logarithms(func(p decomposition.Progress) float64 { return p.PrimalResidual })
	dual := logarithms(func(p decomposition.Progress) float64 { return p.DualResidual })
	if low, high, found := extent(gap, primal, dual); found {
		c := newChart("Gap and residuals, relative", "iteration", wide, tall, x, decades(low-0.02*(high-low), high))
		c.draw("line first", "primal residual", xs, primal)
		c.draw("line second", "dual residual", xs, dual)
		if len(c.Shapes) == 0 {
			c.Title = "Gap, relative"
		}
		c.draw("line ink", "gap", xs, gap)
		charts = append(charts, c)
	}
	return charts
}

// boundsRange leaves out early bounds that lie further from the last ones than
// the size of those, as they would flatten all the rest.
func boundsRange(lower, upper []float64) (low, high float64, found bool) {
	last := len(lower) - 1
	low, high, found = extent(lower, upper)
	if a, b, ended := extent(lower[last:], upper[last:]); ended && max(-a, b) > 0 {
		return max(low, a-max(-a, b)), min(high, b+max(-a, b)), true
	}
	return low, high, found
}

// histogram draws the distribution of the total.
func (t *totals) histogram(total string, cvar *float64, cvarName string) *chart {
	step := (t.greatest - t.least) / float64(len(t.bins))
	x := linear(t.least-step, t.greatest+step, 6, 0, number)
	c := newChart("Probability of each "+total, total, wide, tall, x, linear(0, 1.2*slices.Max(t.bins), 4, 0, percent))
	var xs, ys []float64
	for k, probability := range t.bins {
		if left := t.least + (float64(k)+0.06)*step; probability > 0 {
			// However rare, an outcome gets a bar that can be seen.
			height := max(probability, c.y.high/200)
			xs, ys = append(xs, left, left, left+0.88*step, left+0.88*step, left), append(ys, 0, height, height, 0, math.NaN())
		}
	}
	c.draw("inner", "", xs, ys)
	c.mark(t.mean, "mean")
	if cvar != nil {
		c.mark(*cvar, cvarName)
	}
	return c
}

// fan draws a series' range, inner band and mean by stage.
func (s series) fan() *chart {
	var xs, means []float64
	x := axis{low: float64(s.points[0].stage), high: float64(s.points[len(s.points)-1].stage)}
	for _, p := range s.points {
		xs, means = append(xs, float64(p.stage)), append(means, p.mean)
		x.ticks = append(x.ticks, tick{float64(p.stage), strconv.FormatInt(p.label, 10)})
	}
	x.high = max(x.high, x.low+1)
	var around, outer, inner []float64
	for _, p := range s.points {
		around, outer, inner = append(around, float64(p.stage)), append(outer, p.max), append(inner, p.high)
	}
	for _, p := range slices.Backward(s.points) {
		around, outer, inner = append(around, float64(p.stage)), append(outer, p.min), append(inner, p.low)
	}
	low, high, _ := extent(outer)
	c := newChart(label(s.name), "stage t", narrow, short, x, padded(low, high, 3))
	c.draw("outer", "", around, outer)
	c.draw("inner", "", around, inner)
	c.draw("line ink", "", xs, means)
	return c
}
