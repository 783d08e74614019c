package integer

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// cut is the affine function value + slope·(x − anchor) of some links. It lies under a cost, or as a feasibility
// cut it is at most zero wherever there is a solution. Beside a steep slope, only the anchor keeps the value's digits.
type cut struct {
	value float64
	// An empty anchor is zero.
	slope, anchor []float64
	feasibility   bool
}

func (c *cut) anchorOf(link int) float64 {
	if len(c.anchor) == 0 {
		return 0
	}
	return c.anchor[link]
}

// at returns its value at a point of the master, or at zero if that is nil.
func (c *cut) at(links []int, point []float64) float64 {
	if math.IsInf(c.value, 0) {
		return c.value
	}
	var sum proof.Sum
	sum.Add(c.value)
	for k, j := range links {
		x := 0.0
		if point != nil {
			x = point[j]
		}
		if anchor := c.anchorOf(k); x != anchor {
			sum.AddProduct(c.slope[k], x)
			sum.AddProduct(-c.slope[k], anchor)
		}
	}
	return sum.Value()
}

// terms returns the size of those of its value at zero.
func (c *cut) terms() float64 {
	size := math.Abs(c.value)
	for k, a := range c.slope {
		size += math.Abs(a * c.anchorOf(k))
	}
	return size
}

// through makes the cut the one with that slope and that value at a point.
func (c *cut) through(links []int, point, slope []float64, value float64) {
	c.value, c.slope, c.anchor = value, append(c.slope[:0], slope[:len(links)]...), c.anchor[:0]
	for _, j := range links {
		c.anchor = append(c.anchor, point[j])
	}
}

// flat makes it the cut that says nothing.
func (c *cut) flat(links int) {
	*c = cut{value: math.Inf(-1), slope: append(c.slope[:0], make([]float64, links)...), anchor: c.anchor[:0]}
}

func (c *cut) copyFrom(other *cut) {
	*c = cut{other.value, append(c.slope[:0], other.slope...), append(c.anchor[:0], other.anchor...), other.feasibility}
}

// row returns a group's cut as a row of the master that holds within a box, unless it says
// nothing. A feasibility cut is to miss the point, if that is not nil.
func (m *master) row(group int, c *cut, within box, point []float64) (qp.Row, bool) {
	if math.IsInf(c.value, -1) {
		return qp.Row{}, false
	}
	scale, floor := 1/m.unit, m.floors[group]
	if c.feasibility {
		if scale, floor = 1, 0; point != nil {
			scale = math.Exp2(math.Ceil(math.Log2(max(1, min(mostGain, clearMiss/c.at(m.links, point))))))
		}
	}
	weaker := cut{value: c.value, slope: slices.Clone(c.slope), anchor: c.anchor}
	m.dropDust(&weaker, within, dust*rowTolerance/scale)
	m.flatten(&weaker, within, floor, largestValue/scale)
	// The row is Σ slope·x − value ≤ limit.
	row, limit := qp.Row{Lower: math.Inf(-1)}, -weaker.at(m.links, nil)+sumError*weaker.terms()
	for k, j := range m.links {
		if a := weaker.slope[k]; a != 0 {
			row.Index, row.Value = append(row.Index, int32(j)), append(row.Value, scale*a)
		}
	}
	if row.Upper = scale * limit; !c.feasibility {
		row.Index, row.Value = append(row.Index, int32(m.value(group))), append(row.Value, -1)
	}
	m.checkCut(row, within)
	return row, true
}

// dropDust takes from a cut the slopes that move it by less than some amount within a box, and lowers it by their worst.
// Where a link has no bounds, only a slope goes that is lost in the rounding of the cut's terms.
func (m *master) dropDust(c *cut, within box, amount float64) {
	terms := c.terms()
	for k, j := range m.links {
		a, below, above := c.slope[k], within.lower[j]-c.anchorOf(k), within.upper[j]-c.anchorOf(k)
		switch size := max(1, math.Abs(c.anchorOf(k))); {
		case a == 0:
		case math.Abs(a)*(above-below) < amount:
			c.value, c.slope[k] = c.value+min(a*below, a*above), 0
		case math.IsInf(above-below, 1) && math.Abs(a)*size <= lastBit*terms:
			c.value, c.slope[k] = c.value-math.Abs(a)*size, 0
		}
	}
}

// lastBit is the relative error of one operation, and sumError that of a mean of cuts.
const lastBit, sumError = 0x1p-53, 1e-15

// flatten lessens the slopes that a big M gives a cut in its integer links, which the master could not calculate with.
func (m *master) flatten(c *cut, within box, floor, steepest float64) {
	// The cut is at most top above the floor.
	top := c.value - floor
	for k, j := range m.links {
		a, below, above := &c.slope[k], within.lower[j]-c.anchorOf(k), within.upper[j]-c.anchorOf(k)
		if m.program.integer[j] && (*a > 0 && below == 0 || *a < 0 && above == 0) {
			// The cut only rises from its anchor, so a lesser slope holds too.
			*a = math.Copysign(min(math.Abs(*a), max(steepest, c.value-floor)), *a)
		}
		if *a != 0 {
			top += max(*a*below, *a*above)
		}
	}
	for k, j := range m.links {
		if a := c.slope[k]; m.program.integer[j] && top > 0 && math.Abs(a) > top {
			// One step from its best bound takes the cut under the floor, so a lesser slope will do.
			best := within.upper[j]
			if a < 0 {
				best = within.lower[j]
			}
			c.slope[k] = math.Copysign(top, a)
			c.value += (a - c.slope[k]) * (best - c.anchorOf(k))
		}
	}
}
