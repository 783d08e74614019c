package presolve

import "math"

// dualStep is the part of a reduction that concerns the multipliers.
type dualStep interface {
	// undo takes the duals from the problem after the reduction to that before it.
	undo(d *duals)
	// book returns the first round in which undo may run, and notes what it touches.
	book(s *schedule) int32
}

// pricing computes the reduced cost of a column as it left the core.
type pricing struct {
	column int32
	cost   affine
	terms  []term
}

func (p *pricing) undo(d *duals) {
	own := d.d.stages[p.column]
	for k, weight := range d.weights[own] {
		node := d.held[own].First + k
		d.d.add(p.column, own, node, weight*d.data.number(p.cost, own, node))
	}
	for k := range p.terms {
		t := &p.terms[k]
		stage, costs := d.y.stages[t.row], d.costsFor(t)
		for node := d.held[stage].First; node < d.held[stage].End; node++ {
			costs.add(p.column, stage, node, -d.multiplier(t.row, stage, node)*d.data.coefficient(t, stage, node))
		}
	}
}

func (p *pricing) book(s *schedule) int32 {
	var round int32
	for _, t := range p.terms {
		round = max(round, s.rowWritten[t.row])
	}
	for _, t := range p.terms {
		s.rowUsed[t.row] = max(s.rowUsed[t.row], round)
	}
	s.costReady[p.column] = max(s.costReady[p.column], round)
	s.addTo(p.terms, round)
	return round
}

// pivotRow gives the row of a substitution the multiplier that leaves its variable
// no reduced cost. The other variables then have theirs of the reduced problem.
type pivotRow struct{ pivot term }

func (p *pivotRow) undo(d *duals) {
	stage := d.y.stages[p.pivot.row]
	for node := d.held[stage].First; node < d.held[stage].End; node++ {
		cost := d.d.cell(p.pivot.column, stage, node)
		*d.y.cell(p.pivot.row, stage, node), *cost = *cost/p.pivot.value, 0
	}
}

func (p *pivotRow) book(s *schedule) int32 {
	return s.change(p.pivot.row, []term{p.pivot}, nil)
}

// impliedBounds hands a row the reduced costs that press the bounds which one of
// its limits implied. Each such bound is a sum of that limit and of the other
// variables' bounds, so the dual bound does not fall.
type impliedBounds struct {
	row   int32
	limit side
	// bounded are those of the row's terms whose variables got a bound.
	bounded, terms []term
	// remote reports a bound that may be a big-M number. A certificate forgives noise
	// in a reduced cost that presses such a bound, but not in a multiplier.
	remote bool
}

// costNoise is the share of its terms up to which a certificate takes a reduced cost for noise.
const costNoise = 1e-9

func (b *impliedBounds) undo(d *duals) {
	sign := -b.limit.sign()
	d.change(b.row, b.terms, func(stage, node int) float64 {
		most := 0.0
		for _, t := range b.bounded {
			// An earlier variable's reduced cost is split among the nodes below it.
			part, at, own := 1.0, node, d.d.stages[t.column]
			for range stage - own {
				part, at = part*d.tree.Conditional(at), d.tree.Parent(at)
			}
			if cost := *d.d.cell(t.column, own, at); !b.remote || math.Abs(cost) > costNoise**d.d.sizes.cell(t.column, own, at) {
				most = max(most, sign*part*cost/t.value)
			}
		}
		return sign * most
	})
}

func (b *impliedBounds) book(s *schedule) int32 { return s.change(b.row, b.bounded, b.terms) }

// boundLimit undoes making an equation of the limit that binds. A multiplier of the
// other sign only pushes the pivot's variable to a bound at which the limit is at
// best met, and so zero is no worse.
type boundLimit struct {
	row   int32
	limit side
	terms []term
}

func (b *boundLimit) undo(d *duals) {
	d.change(b.row, b.terms, func(stage, node int) float64 {
		if y := *d.y.cell(b.row, stage, node); lower.times(y) != b.limit {
			return -y
		}
		return 0
	})
}

func (b *boundLimit) book(s *schedule) int32 { return s.change(b.row, nil, b.terms) }

// mergedLimit returns a multiplier to the duplicate row from which the limit that
// it presses came. The row is factor times that source.
type mergedLimit struct {
	row, source int32
	limit       side
	factor      float64
}

func (m *mergedLimit) undo(d *duals) {
	stage := d.y.stages[m.row]
	for node := d.held[stage].First; node < d.held[stage].End; node++ {
		if y := d.y.cell(m.row, stage, node); lower.times(*y) == m.limit {
			*d.y.cell(m.source, stage, node) += m.factor * *y
			*y = 0
		}
	}
}

func (m *mergedLimit) book(s *schedule) int32 {
	s.rowUsed[m.row] = max(s.rowUsed[m.row], s.rowUsed[m.source])
	round := s.change(m.row, nil, nil)
	s.rowUsed[m.source], s.rowWritten[m.source] = round, round
	return round
}
