package report

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// chart is a drawing, in the units of its SVG view box.
type chart struct {
	Title, XLabel                           string
	Width, Height, Left, Right, Top, Bottom float64
	XTicks, YTicks                          []tick
	Shapes                                  []shape
	// Marks are labelled vertical lines.
	Marks  []mark
	Legend []shape

	x, y axis
}

type tick struct {
	At    float64
	Label string
}

// shape is a path in the style of a class, or in a legend that class's label.
type shape struct{ Class, Text string }

type mark struct {
	tick
	// Y is the label's height, and Anchor its alignment.
	Y      float64
	Anchor string
}

// axis is a range of values, with ticks at some of them.
type axis struct {
	low, high float64
	ticks     []tick
}

// linear returns an axis over the range with about that many round ticks, at
// least leastStep apart.
func linear(low, high float64, ticks int, leastStep float64, write func(v float64, digits int) string) axis {
	size := max(math.Abs(low), math.Abs(high))
	if !(high-low > 1e-8*size) {
		margin := max(leastStep, 0.01*size)
		if margin == 0 {
			margin = 1
		}
		low, high, size = low-margin, high+margin, size+margin
	}
	rough := max((high-low)/float64(ticks), leastStep)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < 0.75*rough {
			step *= factor
		}
	}
	a, digits := axis{low: low, high: high}, 2+int(math.Log10(max(1, size/step)))
	for k := math.Ceil(low/step - 1e-9); k*step <= high+1e-9*step && len(a.ticks) < 3*ticks; k++ {
		a.ticks = append(a.ticks, tick{k * step, write(k*step, digits)})
	}
	return a
}

// padded returns a vertical axis that leaves a little room at both ends.
func padded(low, high float64, ticks int) axis {
	margin := 0.06 * (high - low)
	return linear(low-margin, high+margin, ticks, 0, number)
}

// decades returns an axis for values that are logarithms to base 10.
func decades(low, high float64) axis {
	return linear(math.Floor(low), math.Ceil(high), 5, 1, func(power float64, _ int) string { return number(math.Pow(10, power), 1) })
}

func newChart(title, xLabel string, width, height float64, x, y axis) *chart {
	const letter = 6.6
	c := &chart{Title: title, XLabel: xLabel, Width: width, Height: height, Right: width - 24, Top: 8, Bottom: height - 38, x: x, y: y}
	for _, t := range y.ticks {
		c.Left = max(c.Left, math.Round(12+letter*float64(utf8.RuneCountInString(t.Label))))
		c.YTicks = append(c.YTicks, tick{c.down(t.At), t.Label})
	}
	free := 0.0
	for _, t := range x.ticks {
		at, half := c.across(t.At), letter/2*float64(utf8.RuneCountInString(t.Label))
		if at-half >= free && at+half <= width {
			c.XTicks, free = append(c.XTicks, tick{at, t.Label}), at+half+letter
		}
	}
	return c
}

// position maps a value onto a span, to a tenth of a unit. One far outside the
// axis stays far enough out for its line to leave the plot at the right angle.
func (a axis) position(v, from, to float64) float64 {
	share := max(-20, min((v-a.low)/(a.high-a.low), 20))
	return math.Round(10*(from+share*(to-from))) / 10
}

func (c *chart) across(x float64) float64 { return c.x.position(x, c.Left, c.Right) }
func (c *chart) down(y float64) float64   { return c.y.position(y, c.Bottom, c.Top) }

// draw adds a path through the points, with a break at each that is not finite.
// A legend that is not empty names it.
func (c *chart) draw(class, legend string, xs, ys []float64) {
	var path strings.Builder
	joined := false
	for k, y := range ys {
		switch {
		case !finite(y):
		case joined:
			fmt.Fprintf(&path, "L%g %g", c.across(xs[k]), c.down(y))
		case k+1 < len(ys) && finite(ys[k+1]):
			fmt.Fprintf(&path, "M%g %g", c.across(xs[k]), c.down(y))
		default:
			// A lone point is a ring.
			fmt.Fprintf(&path, "M%g %gm-3 0a3 3 0 0 0 6 0a3 3 0 0 0-6 0", c.across(xs[k]), c.down(y))
		}
		joined = finite(y)
	}
	if path.Len() == 0 {
		return
	}
	c.Shapes = append(c.Shapes, shape{class, path.String()})
	if legend != "" {
		c.Legend = append(c.Legend, shape{class, legend})
	}
}

func (c *chart) mark(x float64, text string) {
	m := mark{tick{c.across(x), "\u00a0" + text + "\u00a0"}, c.Top + 11 + 15*float64(len(c.Marks)), "start"}
	if m.At > (c.Left+c.Right)/2 {
		m.Anchor = "end"
	}
	c.Marks = append(c.Marks, m)
}

// extent returns the range of the finite values, and whether there are any.
func extent(lists ...[]float64) (low, high float64, found bool) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, list := range lists {
		for _, v := range list {
			if finite(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	return low, high, low <= high
}
