package verify

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/scenario"
)

// readDecisions returns nil if the table does not give each variable one value.
func (c *checker) readDecisions() (*byNode, error) {
	s := c.newSheet(outdir.Decisions, c.layout.Variables, false)
	if err := c.scan(outdir.Decisions, s.header("variable", "value"), s.take); err != nil {
		return nil, err
	}
	hidden := s.excuseHidden()
	if !s.complete() {
		c.noteMisfit()
		return nil, nil
	}
	if hidden {
		c.deriveDecisions(s.values)
	}
	return s.values, nil
}

// readPrices returns nil if the table does not give each row one price.
func (c *checker) readPrices(tail []float64) (*prices, error) {
	s := c.newSheet(outdir.Prices, c.layout.Rows, true)
	expected := blank(len(c.Expected))
	means := grid{newIndex(0, nil), s.newIndex(c.Expected), map[entry]entry{}}
	err := c.scan(outdir.Prices, s.header("row", "price"), func(r *record) {
		if c.Blocks != nil || !r.null(nodeColumn) || !r.null(stageColumn) || !r.null(probabilityColumn) {
			s.take(r)
		} else if k := means.members.find(r.text(nameColumn)); k == absent {
			s.reject("row %s has no node, but does not hold in expectation", r.shown(nameColumn))
		} else {
			k = means.next(entry{member: k}).member
			s.set(&expected[k], r, site{inExpectation, c.Expected[k], true})
		}
	})
	if err != nil {
		return nil, err
	}
	for k, price := range expected {
		if math.IsNaN(price) {
			s.missing(site{inExpectation, c.Expected[k], true})
		}
	}
	if s.excuseHidden() {
		c.derivePrices(s.values, tail)
	}
	if !s.complete() {
		c.noteMisfit()
		return nil, nil
	}
	return &prices{s.values, expected}, nil
}

// readTangents returns nil if there are no points to use. Any point gives a true
// bound, so the table need not be complete.
func (c *checker) readTangents() (*byNode, error) {
	if !c.has(outdir.Tangents) {
		return nil, nil
	}
	s := c.newSheet(outdir.Tangents, c.joined, false)
	columns := s.header("variable", "value")
	columns[stageColumn], columns[probabilityColumn] = "", ""
	// A variable is in one group, and so tells the stage of its node.
	all := slices.Concat(c.joined...)
	names, stages := s.newIndex(all), make([]int, 0, len(all))
	for stage, own := range c.joined {
		stages = append(stages, slices.Repeat([]int{stage}, len(own))...)
	}
	err := c.scan(outdir.Tangents, columns, func(r *record) {
		if k := names.find(r.text(nameColumn)); k != absent {
			s.place(r, stages[k])
		} else {
			s.reject("no quadratic term joins %s to another variable", r.shown(nameColumn))
		}
	})
	if err != nil || s.broken {
		return nil, err
	}
	return s.values, nil
}

// readCosts checks each scenario's cost, and returns the tail weights if the bound
// needs them and the table has admissible ones.
func (c *checker) readCosts(p *plan) ([]float64, error) {
	const file = Claim(outdir.Costs)
	// Earlier versions wrote the table only with a risk measure.
	if c.Blocks != nil || (c.Risk == (scenario.Risk{}) || c.summary.CVaR == nil) && !c.has(outdir.Costs) {
		return nil, nil
	}
	leaves := grid{c.nodesOf(c.last), newIndex(0, nil), map[entry]entry{}}
	seen, tail, weighted := make([]bool, len(p.costs)), blank(len(p.costs)), false
	columns := header{nodeColumn: "scenario", probabilityColumn: "probability", valueColumn: "cost", tailColumn: "tail_weight"}
	err := c.scan(outdir.Costs, columns, func(r *record) {
		s := leaves.nodes.find(r.text(nodeColumn))
		if s == absent {
			c.fail(file, "the problem has no scenario %s", r.shown(nodeColumn))
			return
		}
		if s = leaves.next(entry{node: s}).node; seen[s] {
			c.fail(file, "scenario %s is listed more than once", r.shown(nodeColumn))
		}
		seen[s], tail[s], weighted = true, r.number(tailColumn), weighted || !r.null(tailColumn)
		c.checkProbability(file, r, c.Tree.Leaf(s))
		if cost := c.inSense(p.costs[s]); !near(r.number(valueColumn), cost, p.costSizes[s]) {
			c.fail(file, "scenario %s has the cost %s, but its decisions come to %.12g", r.shown(nodeColumn), r.shown(valueColumn), cost)
		}
	})
	if err != nil {
		return nil, err
	}
	for s, ok := range seen {
		if !ok {
			c.fail(file, "scenario %s is missing", c.scenarioName(s))
		}
	}
	if !weighted || c.Risk.Weight == 0 || slices.Contains(seen, false) || !c.admissible(tail) {
		return nil, nil
	}
	return tail, nil
}

// admissible reports whether the CVaR is at least the mean under these weights,
// whatever the plan. That they are is a claim only if a bound rests on them.
func (c *checker) admissible(tail []float64) bool {
	ok := true
	fail := func(format string, args ...any) {
		if ok = false; c.dualSide().value != nil {
			c.fail(outdir.Costs, format, args...)
		}
	}
	var total sum
	for s, t := range tail {
		if limit := c.tailLimit(s); !(t >= -sameFigure*limit && t <= (1+sameFigure)*limit) {
			fail("scenario %s has the tail weight %.12g, outside 0 to %.12g", c.scenarioName(s), t, limit)
		}
		total.add(t)
	}
	if ok && !near(total.value(), 1, 0) {
		fail("the tail weights add up to %.12g, not 1", total.value())
	}
	return ok
}

func (f *form) scenarioName(s int) string { return fault.Quote(f.Tree.Name(f.Tree.Leaf(s))) }
