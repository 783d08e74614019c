package dantzigwolfe

import (
	"context"
	"math"
	"slices"
)

// Proximal is the master of the proximal bundle method: the columns' model of the dual
// function, less Σ (y − Centre)²/2·StepSize. Its dual is the master with an augmented
// Lagrangian in place of the linking rows, so the groups can be improved one at a time.
type Proximal struct {
	// Centre and StepSize are by row, and Value is the dual function at the centre.
	Centre, StepSize []float64
	Value            float64
	// Work is about the most to spend.
	Work float64
}

// Proposal is what a [Proximal] master proposes.
type Proposal struct {
	// Prices are valid until the next solve. Value is the model's there.
	Prices []float64
	Value  float64
	// Cost is that of the columns' combination, with the rows' misses at the prices.
	Cost float64
	Work float64
	// Accurate means that the work was enough.
	Accurate bool
}

const (
	// A solve ends once its own gap is within inexactness times the gain that it predicts.
	inexactness = 0.2
	// It looks after every assessPeriod sweeps over the groups.
	assessPeriod = 4
	// A repair takes at most repairIterations, and multiplies the step size by stiffening in each.
	repairIterations, stiffening = 60, 1.3
	// Reading an entry of a column counts as readWork, and a column as visitWork more.
	readWork, visitWork = 1, 10
)

// descent is the state of a proximal solve. All vectors are by row.
type descent struct {
	Proximal
	// free is Centre + StepSize·(usage − RHS), and prices the nearest admissible ones.
	free, prices, lower, upper []float64
	// move is zero but for the rows in moved.
	move   []float64
	moved  []int32
	values []float64 // by column of a group
	// candidates are the points that had weight or were their group's best at the last look.
	// mixed has the spans of the groups with several, to which the sweeps keep.
	candidates []*Column
	mixed      []span
	work       float64
}

type span struct{ first, end int }

// Propose solves a proximal master by coordinate descent from the last weights. Every
// group must have a point. It leaves rays out.
func (m *Master) Propose(ctx context.Context, p Proximal) Proposal {
	m.prune()
	d := m.newDescent(p)
	var s Proposal
	for m.assess(d, &s); !s.Accurate && d.work < p.Work && ctx.Err() == nil; {
		gap := m.sweep(d, &s)
		s.Accurate = gap <= inexactness*(s.Value+gap-p.Value) || len(d.mixed) == 0
	}
	for _, c := range m.columns {
		if c.idle++; c.Weight > 0 {
			c.idle = 0
		}
		c.solved = true
	}
	s.Prices, s.Work, m.proposed = d.prices, d.work, d.prices
	return s
}

// Repair looks for weights that meet the rows, and reports whether it has found any. It is the method
// of multipliers, aimed at a margin within each inequality so that it arrives in a few iterations.
// That costs the margins at the prices, and far less work than a solve. An equation may miss by its margin.
func (m *Master) Repair(ctx context.Context, p Proximal, margin []float64) (met bool, work float64) {
	p.Centre, p.StepSize = slices.Clone(p.Centre), slices.Clone(p.StepSize)
	d := m.newDescent(p)
	for i, r := range m.rows {
		d.set(i, d.free[i]+p.StepSize[i]*r.Sign*margin[i])
	}
	weights := make([]float64, len(m.columns))
	for k, c := range m.columns {
		weights[k] = c.Weight
	}
	m.assess(d, &Proposal{})
	for n := 0; !met && n < repairIterations && d.work < p.Work && ctx.Err() == nil; n++ {
		m.sweep(d, &Proposal{})
		met = true
		for i, r := range m.rows {
			excess := (d.free[i] - p.Centre[i]) / p.StepSize[i]
			met = met && r.Excess(r.RHS+excess) <= margin[i]
			p.Centre[i], p.StepSize[i] = d.prices[i], stiffening*p.StepSize[i]
			d.set(i, p.Centre[i]+p.StepSize[i]*excess)
		}
	}
	for k := 0; !met && k < len(weights); k++ {
		m.columns[k].Weight = weights[k]
	}
	return met, d.work
}

func (m *Master) newDescent(p Proximal) *descent {
	d := &descent{Proximal: p}
	for _, v := range []*[]float64{&d.free, &d.prices, &d.lower, &d.upper, &d.move} {
		*v = make([]float64, len(m.rows))
	}
	for n := range m.groups {
		for _, c := range m.groups[n].normalise() {
			for k, i := range c.index {
				d.free[i] += c.Weight * c.value[k]
			}
		}
	}
	for i, r := range m.rows {
		d.lower[i], d.upper[i] = r.Prices()
		d.set(i, p.Centre[i]+p.StepSize[i]*(d.free[i]-r.RHS))
	}
	return d
}

func (d *descent) set(i int, free float64) {
	if d.free[i] = free; free < d.lower[i] {
		free = d.lower[i]
	} else if free > d.upper[i] {
		free = d.upper[i]
	}
	d.prices[i] = free
}

// sweep improves each mixed group a few times, and assesses the result.
func (m *Master) sweep(d *descent, s *Proposal) (gap float64) {
	for range assessPeriod {
		// A fixed order of groups that are alike converges far more slowly.
		m.random.Shuffle(len(d.mixed), func(a, b int) { d.mixed[a], d.mixed[b] = d.mixed[b], d.mixed[a] })
		for _, span := range d.mixed {
			d.improve(d.candidates[span.first:span.end])
		}
	}
	return m.assess(d, s)
}

// normalise gives a group that has no weights its newest point, and returns its columns.
func (g *group) normalise() []*Column {
	sum, newest := 0.0, g.columns[0]
	for _, c := range g.columns {
		if c.Ray {
			c.Weight = 0
		} else {
			sum, newest = sum+c.Weight, c
		}
	}
	if !(sum > 0) {
		newest.Weight, sum = 1, 1
	}
	for _, c := range g.columns {
		c.Weight /= sum
	}
	return g.columns
}

// assess writes the model's value and the combination's cost, picks the candidates, and returns the solve's own gap.
func (m *Master) assess(d *descent, s *Proposal) (gap float64) {
	s.Value, s.Cost, d.candidates, d.mixed = 0, 0, d.candidates[:0], d.mixed[:0]
	for n := range m.groups {
		g := &m.groups[n]
		best, first := d.price(g.columns), len(d.candidates)
		s.Value += d.values[best]
		for k, c := range g.columns {
			if c.Weight > 0 {
				gap, s.Cost = gap+c.Weight*(d.values[k]-d.values[best]), s.Cost+c.Weight*c.Cost
			}
			if c.Weight > 0 || k == best {
				d.candidates = append(d.candidates, c)
			}
		}
		if len(d.candidates) > first+1 {
			d.mixed = append(d.mixed, span{first, len(d.candidates)})
		}
	}
	for i, r := range m.rows {
		s.Value -= d.prices[i] * r.RHS
		s.Cost += math.Abs(d.prices[i]) * r.Excess(r.RHS+(d.free[i]-d.Centre[i])/d.StepSize[i])
	}
	return gap
}

// price sets the values of a group's points at the present prices, and returns the least one's place.
func (d *descent) price(points []*Column) (best int) {
	d.values = d.values[:0]
	for k, c := range points {
		value := math.Inf(1)
		if !c.Ray {
			value = c.at(d.prices)
		}
		if d.values = append(d.values, value); value < d.values[best] {
			best = k
		}
		d.work += float64(visitWork + readWork*len(c.index))
	}
	return best
}

func (c *Column) at(prices []float64) float64 {
	sum, value := c.Cost, c.value[:len(c.index)]
	for k, i := range c.index {
		sum += prices[i] * value[k]
	}
	return sum
}

// improve moves weight from each of a group's points to the best one.
func (d *descent) improve(points []*Column) {
	best := d.price(points)
	for k, c := range points {
		if c.Weight > 0 && d.values[k] > d.values[best] {
			d.shift(c, points[best])
		}
	}
}

// shift moves weight between two points for as long as that is sure to pay.
func (d *descent) shift(from, to *Column) {
	d.moved = append(d.moved[:0], to.index...)
	for k, i := range to.index {
		d.move[i] = to.value[k]
	}
	for k, i := range from.index {
		if d.move[i] == 0 {
			d.moved = append(d.moved, i)
		}
		d.move[i] -= from.value[k]
	}
	slope, curvature := to.Cost-from.Cost, 0.0
	for _, i := range d.moved {
		u := d.move[i]
		if slope += d.prices[i] * u; d.prices[i] == d.free[i] {
			curvature += d.StepSize[i] * u * u
		}
	}
	step := 0.0
	if slope < 0 {
		// A slack row bends the objective too, if the step would bring it to bind.
		step = min(from.Weight, -slope/curvature)
		for _, i := range d.moved {
			if u := d.move[i]; d.prices[i] != d.free[i] {
				if y := d.free[i] + step*d.StepSize[i]*u; (y-d.prices[i])*(d.free[i]-d.prices[i]) < 0 {
					curvature += d.StepSize[i] * u * u
				}
			}
		}
		step = min(from.Weight, -slope/curvature)
	}
	from.Weight, to.Weight = from.Weight-step, to.Weight+step
	for _, i := range d.moved {
		d.set(int(i), d.free[i]+step*d.StepSize[i]*d.move[i])
		d.move[i] = 0
	}
	d.work += float64(visitWork + 8*readWork*len(d.moved))
}
