package integer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

const (
	// A block's search may take pricingPerNumber for each of its numbers, and firstPricing
	// more. That grows while unfinished searches yield no column, up to lastPricing.
	pricingPerNumber, firstPricing, lastPricing = 2000, 20_000_000, 2_000_000_000
	// Prices go trust of the way from the best so far to the master's (Wentges's smoothing).
	trust = 0.3
	// mostRounds leaves most of the default limit on iterations to the search that follows.
	mostRounds = 2000
	// The columns are complete once the bound cannot rise by more than completeShare of the tolerance.
	completeShare = 0.1
	// sumError is what the blocks' tolerances may do to a bound, relative to its terms.
	sumError = 1e-9
)

// columns is column generation. At any multipliers y of the linking rows g ≤, ≥ or = b,
//
//	L(y) = Σ_blocks min {f(x) + y·g(x) : x an integer point of the block} − y·b
//
// is a lower bound. The best is the Dantzig–Wolfe bound, at least that of the relaxation.
type columns struct {
	search  *search
	rows    []dantzigwolfe.Row
	pricers []*pricer
	master  *dantzigwolfe.Master
	offers  *offers
	// centre has the best prices so far, which prove best, and minima each block's term of that.
	centre, minima []float64
	best           float64
	// relaxed is the bound that there was before any column.
	relaxed float64
	// step divides the objective of every plan, less the constant, or is 0.
	step float64
	// sizes has the size of each row's terms, and costs that of the objective's.
	sizes []float64
	costs float64

	pricingWork int64
	spent       float64
	rounds      int
	// complete means that more rounds are of no use.
	complete bool
}

func newColumns(s *search, prices []float64) *columns {
	c := &columns{search: s, best: math.Inf(-1), relaxed: s.Lower, pricingWork: firstPricing, offers: newOffers(len(s.whole.Cost), len(s.Blocks))}
	// A range is two of the master's rows, and a row without limits none.
	sides := make([][]int, s.Linking)
	for i := range sides {
		add := func(rhs, sign, price float64) {
			if !math.IsInf(rhs, 0) {
				sides[i], c.rows = append(sides[i], len(c.rows)), append(c.rows, dantzigwolfe.Row{RHS: rhs, Sign: sign})
				c.centre, c.sizes = append(c.centre, price), append(c.sizes, math.Abs(rhs))
			}
		}
		if lower, upper := s.whole.RowLower[i], s.whole.RowUpper[i]; lower == upper {
			add(lower, 0, prices[i])
		} else {
			add(upper, 1, max(0, prices[i]))
			add(lower, -1, min(0, prices[i]))
		}
	}
	var groups [][]int
	for _, b := range s.Blocks {
		p := newPricer(s, b, sides)
		c.pricers, groups = append(c.pricers, p), append(groups, p.rows)
	}
	c.master = dantzigwolfe.New(c.rows, groups)
	if len(s.whole.Q.Value) == 0 && !slices.ContainsFunc(s.Model.Variables, func(v model.Variable) bool { return v.Cost != 0 && !v.Integer }) {
		c.step = program.Divisor(s.whole.Cost)
	}
	return c
}

// generate does rounds for about that much work. Each is an iteration.
func (c *columns) generate(ctx context.Context, work int64) error {
	s := c.search
	for b := 0; s.X != nil && b < len(c.pricers); b++ {
		c.add(b, c.pricers[b].of(s.X), false)
	}
	for last := c.spent + float64(work); !c.complete && c.spent < last && s.Status == splitting.Running; {
		if err := c.round(ctx); err != nil {
			return err
		}
		if c.rounds++; c.rounds >= mostRounds {
			c.complete = true
		}
		if err := s.conclude(ctx); err != nil {
			return err
		}
	}
	return nil
}

// round solves the master, and prices the blocks until they give a column that it can use.
func (c *columns) round(ctx context.Context) error {
	if !c.seeded() {
		_, err := c.evaluate(ctx, 1, slices.Clone(c.centre))
		c.complete = !c.seeded() && !c.persist()
		return err
	}
	sizes := slices.Clone(c.sizes)
	for i, size := range sizes {
		sizes[i] = cmp.Or(size, 1)
	}
	m := c.master.Solve(ctx, sizes, cmp.Or(c.costs, 1), solver.Unlimited)
	c.spent += m.Work
	if err := parallel.Agree(c.search.workers, ctx.Err()); err != nil {
		return err
	}
	var useful bool
	var err error
	switch {
	case m.Status == dantzigwolfe.Infeasible:
		useful, err = c.evaluate(ctx, 0, c.between(m.Prices, 1))
	case m.Status != dantzigwolfe.Optimal || c.exhausted():
		c.complete = true
		return nil
	default:
		for _, share := range []float64{trust, 2 * trust, 1} {
			if useful, err = c.evaluate(ctx, 1, c.between(m.Prices, share)); useful || err != nil {
				break
			}
		}
	}
	c.complete = !useful && !c.persist()
	return err
}

// seeded reports whether every block has a point.
func (c *columns) seeded() bool {
	has := make([]bool, len(c.pricers))
	for _, column := range c.master.Columns() {
		has[column.Group] = has[column.Group] || !column.Ray
	}
	return !slices.Contains(has, false)
}

// persist gives the blocks more work, if some have lacked it and may have more.
func (c *columns) persist() bool {
	c.pricingWork *= growth
	return slices.Contains(c.offers.status, float64(qp.Stopped)) && c.pricingWork <= lastPricing
}

// exhausted reports whether the master's optimum, which no L(y) exceeds, is about as low as the bound.
func (c *columns) exhausted() bool {
	s, value := c.search, 0.0
	for _, column := range c.master.Columns() {
		value += column.Weight * column.Cost
	}
	return s.constant+c.roundUp(value) <= s.Lower+completeShare*s.allowed(s.Lower)
}

// roundUp raises a bound, without the constant, to the next value that the objective can take.
func (c *columns) roundUp(bound float64) float64 {
	if c.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	const blur = 1e-5 // of a step
	return max(bound, c.step*math.Ceil(bound/c.step-blur))
}

// between returns admissible prices that share of the way from the centre to the given ones.
func (c *columns) between(prices []float64, share float64) []float64 {
	mixed := make([]float64, len(c.rows))
	for i, r := range c.rows {
		lower, upper := r.Prices()
		mixed[i] = max(lower, min(upper, share*prices[i]+(1-share)*c.centre[i]))
	}
	return mixed
}

// evaluate prices the blocks, and takes their columns and the bound. It reports
// whether some column improves the master.
func (c *columns) evaluate(ctx context.Context, weight float64, prices []float64) (useful bool, err error) {
	if err := c.price(ctx, weight, prices); err != nil {
		return false, err
	}
	o, bound, terms := c.offers, 0.0, 0.0
	for b, p := range c.pricers {
		if o.found[b] > 0 {
			useful = c.add(b, p.of(o.point), false) || useful
		}
		if o.status[b] == float64(qp.Unbounded) {
			useful = c.add(b, p.of(o.ray), true) || useful
		}
		bound, terms, c.spent = bound+o.bound[b], terms+math.Abs(o.bound[b]), c.spent+o.work[b]
	}
	for i, r := range c.rows {
		bound, terms = bound-prices[i]*r.RHS, terms+math.Abs(prices[i])*c.sizes[i]
	}
	if bound -= sumError * terms; weight > 0 && bound > c.best {
		c.best, c.centre, c.minima = bound, prices, slices.Clone(o.bound)
		c.search.Raise(c.search.constant + c.roundUp(bound))
		debug.In(ctx).CheckBound("column generation", c.search.Lower)
	}
	return useful, nil
}

// add gives the master a block's point or ray.
func (c *columns) add(b int, x []float64, ray bool) (useful bool) {
	p := c.pricers[b]
	column := dantzigwolfe.Column{Group: b, Ray: ray, Cost: floats.Dot(p.own.Cost, x), Usage: p.usage(x), Data: x}
	if !ray {
		column.Cost = p.own.Objective(x)
		c.costs = max(c.costs, float64(len(c.pricers))*math.Abs(column.Cost))
		for k, i := range p.rows {
			c.sizes[i] = max(c.sizes[i], math.Abs(column.Usage[k]))
		}
	}
	return c.master.Add(column)
}

// strengthened returns the model with a row for each integer block, which says that its
// Lagrangian at the centre is at least its minimum. Then the relaxation has the
// Dantzig–Wolfe bound too, and so has every node of a search.
func (c *columns) strengthened() *model.Model {
	s := c.search
	if !(s.constant+c.best > c.relaxed+s.allowed(c.relaxed)) {
		return s.Model
	}
	m := *s.Model
	m.Rows = slices.Clone(m.Rows)
	var entries []model.Entry
	for j := range m.Variables {
		rows, values := m.Matrix.Column(j)
		for k, i := range rows {
			entries = append(entries, model.Entry{Row: int(i), Column: j, Value: values[k]})
		}
	}
	for b, p := range c.pricers {
		if p.integer == nil || len(p.own.Q.Value) > 0 || p.Rows.Len() == 0 {
			continue
		}
		terms := math.Abs(c.minima[b])
		for j := range p.own.Cost {
			if cost := p.cost(j, 1, c.centre); cost != 0 {
				entries, terms = append(entries, model.Entry{Row: len(m.Rows), Column: p.Variables.First + j, Value: cost}), terms+math.Abs(cost)
			}
		}
		m.Rows = append(m.Rows, model.Row{Name: "(the integer points of " + p.Name + ")", Relation: model.AtLeast, RHS: c.minima[b] - sumError*terms})
	}
	m.Matrix = model.NewSparse(len(m.Variables), entries)
	return &m
}
