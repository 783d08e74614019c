package integer

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// master is the trunk's program with one more column for each group of pieces, its value:
// what cuts say that the group costs, in some unit.
type master struct {
	*recourse
	program program
	// Each component has spread groups. A subtree's is its number modulo that.
	spread int
	unit   float64
	// floors has the least cost of each group, which may be −Inf.
	floors []float64
	// place has the position of each of a point's columns among the links.
	place []int
	// known is the debug solution with the master's columns, or nil.
	known *debug.Solution
}

const (
	// The solver's tolerance on a row, rowTolerance, is to be worth unitShare of the gap over all groups.
	rowTolerance, unitShare = 1e-6, 1e-3
	// A value is at most largestValue units, or the tolerance would be lost in its rounding.
	largestValue = 1e6
	// A term of a cut that moves it by less than dust of the tolerance is left out.
	dust = 1e-3
	// A feasibility cut is scaled up, by at most mostGain, until it misses its point by clearMiss.
	mostGain, clearMiss = 1e3, 1e-4
)

// newMaster returns a master with about so many groups, and the cuts that the relaxation's
// prices give. Those keep it bounded, and as strong as the relaxation.
func newMaster(ctx context.Context, r *recourse, groups int) (*master, []qp.Row, error) {
	m := &master{recourse: r, spread: min(r.subtrees, max(1, groups/max(1, r.components))), place: make([]int, len(r.trunk.Cost))}
	if count := r.batchCount(); m.spread > count {
		m.spread -= m.spread % count // A group then lies in one batch.
	}
	for k, j := range r.links {
		m.place[j] = k
	}
	sums, err := m.relaxedCuts(ctx, func(*piece, int) float64 { return 0 })
	if err != nil {
		return nil, nil, err
	}
	size := math.Abs(r.record.Lower)
	for _, sum := range sums {
		m.floors = append(m.floors, sum.value)
	}
	if math.IsInf(size, 0) {
		size = 0
	}
	count := float64(max(1, len(sums)))
	m.unit = math.Exp2(math.Round(math.Log2(max(unitShare*r.record.allowed()/rowTolerance, size/largestValue, dust*rowTolerance) / count)))
	m.build()
	if err := m.adoptDebug(); err != nil {
		return nil, nil, err
	}
	if sums, err = m.relaxedCuts(ctx, (*piece).reducedCost); err != nil {
		return nil, nil, err
	}
	var rows []qp.Row
	for g := range sums {
		if row, ok := m.row(g, &sums[g], r.bounds(), nil); ok {
			rows = append(rows, row)
		}
	}
	return m, rows, nil
}

func (m *master) relaxedCuts(ctx context.Context, slopeOf func(p *piece, link int) float64) ([]cut, error) {
	err := m.eachPiece(ctx, func(ctx context.Context, _ int, p *piece) error {
		slope := make([]float64, len(p.links))
		for k := range slope {
			slope[k] = slopeOf(p, k)
		}
		return p.relaxedCut(ctx, m.bounds(), slope)
	})
	if err != nil {
		return nil, err
	}
	return m.gather(nil)
}

func (m *master) build() {
	p := m.trunk.program
	p.Cost, p.Lower, p.Upper, p.integer = slices.Clone(p.Cost), slices.Clone(p.Lower), slices.Clone(p.Upper), slices.Clone(p.integer)
	p.A.Start, p.Q.Start = slices.Clone(p.A.Start), slices.Clone(p.Q.Start)
	for _, floor := range m.floors {
		p.Cost, p.Lower, p.Upper, p.integer = append(p.Cost, m.unit), append(p.Lower, floor/m.unit), append(p.Upper, math.Inf(1)), append(p.integer, false)
		if p.A.Start = append(p.A.Start, len(p.A.Index)); len(p.Q.Start) > 0 {
			p.Q.Start = append(p.Q.Start, len(p.Q.Index))
		}
	}
	m.program = p
}

func (m *master) groups() int { return m.components * m.spread }

func (m *master) group(p *piece) int { return p.component*m.spread + p.subtree%m.spread }

// value returns the column of a group's value.
func (m *master) value(group int) int { return len(m.trunk.Cost) + group }

// gather returns each group's cut, over all links: the mean of its pieces' last cuts, or
// else the deepest feasibility cut among them at a point. Every process must call it.
func (m *master) gather(point []float64) ([]cut, error) {
	width := len(m.links) + 2
	data, deepest := make([]float64, 2*m.groups()*width), make([]*piece, m.groups())
	// A line has the slope, the value at the point, and the number of terms.
	line := func(group, kind int) []float64 { return data[(2*group+kind)*width:][:width] }
	add := func(to []float64, weight float64, p *piece) {
		for k, j := range p.links {
			to[m.place[j]] += weight * p.cut.slope[k]
		}
		to[width-2], to[width-1] = to[width-2]+weight*p.cut.at(p.links, point), to[width-1]+1
	}
	depth := func(p *piece) float64 { return p.cut.at(p.links, point) / largest(p.cut.slope) }
	for _, p := range m.pieces {
		switch g := m.group(p); {
		case p.cut.feasibility:
			if deepest[g] == nil || depth(p) > depth(deepest[g]) {
				deepest[g] = p
			}
		case p.probability > 0:
			add(line(g, 0), p.probability, p)
		}
	}
	for g, p := range deepest {
		if p != nil {
			add(line(g, 1), 1/largest(p.cut.slope), p)
		}
	}
	if err := m.Workers.Sum(data); err != nil {
		return nil, err
	}
	m.work += float64(len(data))
	cuts := make([]cut, m.groups())
	var anchor []float64
	if point != nil {
		anchor = pick(point, m.links)
	}
	for g := range cuts {
		from, feasibility := line(g, 0), line(g, 1)[width-1] > 0
		if feasibility {
			from = line(g, 1)
		}
		cuts[g] = cut{value: from[width-2], slope: from[:width-2], anchor: anchor, feasibility: feasibility}
	}
	return cuts, nil
}

// largest returns the size of the largest entry, or 1 if all are zero.
func largest(v []float64) (size float64) {
	for _, x := range v {
		size = max(size, math.Abs(x))
	}
	if size == 0 {
		return 1
	}
	return size
}

// excess returns by how much x misses a row of the master.
func excess(row qp.Row, x []float64) float64 {
	sum := -row.Upper
	for k, j := range row.Index {
		sum += row.Value[k] * x[j]
	}
	return sum
}

// solution returns the master's solution that a plan is. Every process must call it.
func (m *master) solution(plan []float64) ([]float64, error) {
	point := m.point(plan, true)
	values := make([]float64, m.groups())
	for _, p := range m.pieces {
		values[m.group(p)] += p.probability * p.cost(p.read(point, plan)) / m.unit
	}
	err := m.Workers.Sum(values)
	return append(point, values...), err
}

// withRows returns the master's problem with more rows.
func (m *master) withRows(rows []qp.Row) *qp.Problem {
	p := m.program.Problem
	p.RowLower, p.RowUpper = slices.Clone(p.RowLower), slices.Clone(p.RowUpper)
	var entries []model.Entry
	for j := range p.Cost {
		index, values := p.A.Column(j)
		for k, i := range index {
			entries = append(entries, model.Entry{Row: int(i), Column: j, Value: values[k]})
		}
	}
	for _, row := range rows {
		for k, j := range row.Index {
			entries = append(entries, model.Entry{Row: len(p.RowLower), Column: int(j), Value: row.Value[k]})
		}
		p.RowLower, p.RowUpper = append(p.RowLower, row.Lower), append(p.RowUpper, row.Upper)
	}
	p.A = model.NewSparse(len(p.Cost), entries)
	return &p
}
