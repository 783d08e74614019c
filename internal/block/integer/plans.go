package integer

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// findPlans searches the master with one column for each integer block, and then the
// whole problem within the span of the columns that have weight. Each gets half the work.
func (c *columns) findPlans(ctx context.Context, work int64) {
	s := c.search
	if !c.seeded() {
		return
	}
	settings := mip.Settings{RelativeGap: s.Relative, AbsoluteGap: s.Absolute, Offset: s.constant, Work: work / 2}
	if start := c.choose(ctx, settings); start != nil {
		c.offer(ctx, s.whole, mip.Settings{Start: start, Work: 1})
	}
	if !s.Closed(s.Relative, s.Absolute) {
		settings.Cutoff, settings.HasCutoff = s.Upper-s.constant, s.X != nil
		c.offer(ctx, c.span(), settings)
	}
}

// offer searches a restriction of the whole problem, which also checks any start against its rows.
func (c *columns) offer(ctx context.Context, p *qp.Problem, settings mip.Settings) {
	s := c.search
	if r := mip.New(p, mip.Integers(s.Model)).Search(ctx, settings); r.X != nil && s.Offer(s.constant+r.Objective) {
		s.X = slices.Clone(r.X)
	}
}

// choose returns the best combination of columns that it finds, or nil.
func (c *columns) choose(ctx context.Context, settings mip.Settings) []float64 {
	all, p := c.master.Columns(), &qp.Problem{}
	for _, r := range c.rows {
		lower, upper := r.Limits()
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	ones := slices.Repeat([]float64{1}, len(c.pricers))
	p.RowLower, p.RowUpper = append(p.RowLower, ones...), append(p.RowUpper, ones...)
	var entries []model.Entry
	var integer []bool
	for n, column := range all {
		block := c.pricers[column.Group]
		p.Cost, p.Lower, p.Upper = append(p.Cost, column.Cost), append(p.Lower, 0), append(p.Upper, math.Inf(1))
		if integer = append(integer, block.integer != nil && !column.Ray); !column.Ray {
			entries = append(entries, model.Entry{Row: len(c.rows) + column.Group, Column: n, Value: 1})
		}
		for k, u := range column.Usage {
			if u != 0 {
				entries = append(entries, model.Entry{Row: block.rows[k], Column: n, Value: u})
			}
		}
	}
	p.A = model.NewSparse(len(all), entries)
	weights := mip.New(p, integer).Search(ctx, settings).X
	if weights == nil {
		return nil
	}
	x := make([]float64, len(c.search.whole.Cost))
	for n, column := range all {
		floats.AddScaled(c.pricers[column.Group].of(x), weights[n], column.Data)
	}
	return x
}

// span returns the whole problem with each integer variable between its least and its
// greatest value in the columns that have weight.
func (c *columns) span() *qp.Problem {
	p := *c.search.whole
	p.Lower, p.Upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	seen := make([]bool, len(c.pricers))
	for _, column := range c.master.Columns() {
		if column.Weight == 0 || column.Ray {
			continue
		}
		block := c.pricers[column.Group]
		lower, upper := block.of(p.Lower), block.of(p.Upper)
		for j, whole := range block.integer {
			if x := column.Data[j]; whole && seen[column.Group] {
				lower[j], upper[j] = min(lower[j], x), max(upper[j], x)
			} else if whole {
				lower[j], upper[j] = x, x
			}
		}
		seen[column.Group] = true
	}
	return &p
}
