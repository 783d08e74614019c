package augmented

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/parallel"
)

// group is a run of blocks whose points the master sees as one. The groups do
// not depend on the processes, and every process has the whole master.
type group struct {
	rows []int
	// members and sheet are the group's part of this process.
	members []member
	sheet   parallel.Span
	// places has, for each of these members' slots, its row's place in rows.
	places []int
	// wire is the group's part of solve.wire: a count, the cost and the usage.
	wire []float64
}

const (
	// A solution mixes points in at most one group for each row, so more groups than
	// groupsPerRow would add little, unless they are too few to cost anything.
	leastGroups, groupsPerRow = 200, 4
	// Where rounds are dear beside the proximal master, a finer model saves some of them.
	crowdedGroupsPerRow = 20
	// A first solve is expected to take entryWork for each entry of a column, and may
	// take pivotWork for each number that each pivot touches.
	entryWork, pivotWork = 2000, 10
	// A usage within cancelled times its terms is rounding, and would mislead the master's scaling.
	cancelled = 1e-14
)

func (e *bounder) newMaster() {
	n, perRow := len(e.Blocks), groupsPerRow
	if e.crowded() {
		perRow = crowdedGroupsPerRow
	}
	e.groups = make([]group, min(n, max(leastGroups, perRow*len(e.Rows))))
	rows, total := make([][]int, len(e.groups)), 0
	for k := range e.groups {
		g := &e.groups[k]
		first, end := k*n/len(e.groups), (k+1)*n/len(e.groups)
		for _, a := range e.Blocks[first:end] {
			g.rows = append(g.rows, a.Shape().Rows...)
		}
		slices.Sort(g.rows)
		g.rows = slices.Compact(g.rows)
		rows[k], total = g.rows, total+2+len(g.rows)
		if first, end = max(first, e.own.First), min(end, e.own.End); first >= end {
			continue
		}
		g.members = e.members[first-e.own.First : end-e.own.First]
		head, tail := &g.members[0], &g.members[len(g.members)-1]
		g.sheet = parallel.Span{First: head.first.sheet, End: tail.end.sheet}
		for _, i := range e.rowOf[head.first.slots:tail.end.slots] {
			place, _ := slices.BinarySearch(g.rows, i)
			g.places = append(g.places, place)
		}
	}
	e.wire = make([]float64, total)
	rest := e.wire
	for k := range e.groups {
		g := &e.groups[k]
		g.wire, rest = rest[:2+len(g.rows)], rest[2+len(g.rows):]
	}
	e.master = dantzigwolfe.New(e.Rows, rows)
	// The simplex method takes about a pivot for each row and group, and a
	// pivot may touch all of them.
	size := float64(len(e.Rows) + len(e.groups))
	e.masterRisk, e.masterWork = pivotWork*size*(size+float64(total)), entryWork*float64(total)
}

// collect gives the master each group's sum of a sheet of points, or of the rays
// in the last answers. It reports whether any improves the master's solution.
func (e *bounder) collect(sheet []float64, rays bool) (cuts bool, err error) {
	clear(e.wire)
	for _, g := range e.groups {
		places := g.places
		for k := range g.members {
			m := &g.members[k]
			if rays && m.answer.Status != block.Ray {
				clear(sheet[m.first.sheet:m.end.sheet])
			} else {
				g.wire[0]++
			}
			p := m.point(sheet)
			g.wire[1] += *p.Cost
			for s, u := range p.Usage {
				if u > cancelled*p.Terms[s] || u < -cancelled*p.Terms[s] {
					g.wire[2+places[s]] += u
				}
			}
			places = places[len(p.Usage):]
		}
	}
	if err := e.workers.Sum(e.wire); err != nil {
		return false, err
	}
	for k, g := range e.groups {
		if g.wire[0] > 0 {
			c := dantzigwolfe.Column{Group: k, Ray: rays, Cost: g.wire[1], Usage: g.wire[2:], Data: sheet[g.sheet.First:g.sheet.End]}
			cuts = e.master.Add(c) || cuts
		}
	}
	e.seeded = e.seeded || !rays
	return cuts, nil
}

// combine offers the master's combination of columns as a plan.
func (e *bounder) combine(ctx context.Context) error {
	clear(e.trial)
	for _, c := range e.master.Columns() {
		if span := e.groups[c.Group].sheet; c.Weight > 0 {
			floats.AddScaled(e.trial[span.First:span.End], c.Weight, c.Data)
		}
	}
	return e.offerTrial(ctx)
}

// offerTrial offers the decisions in the trial sheet as a plan.
func (e *bounder) offerTrial(ctx context.Context) error {
	err := e.each(ctx, func(_ context.Context, m *member) error { return m.Evaluate(m.point(e.trial)) })
	if err == nil {
		err = e.add(&e.pricedTotals, e.trial)
	}
	if err == nil {
		err = e.offer(e.trial, &e.pricedTotals)
	}
	return err
}
