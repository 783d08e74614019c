package reduce

import (
	"cmp"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// implicationsPerEntry limits the implications that are kept, by the program's size.
	implicationsPerEntry = 4
	// patience is how many columns in a row may be probed in vain.
	patience = 1000
	// looseBound is the size above which a continuous column does not get a bound that is
	// only implied: the simplex method would start from it, and lose digits.
	looseBound = 1e6
)

// prober tries both values of binary columns, and propagates each.
type prober struct {
	*reducer
	d *domain.Domain
	// ifZero has the bounds that follow from 0, and place one more than each column's
	// place in it.
	ifZero, ifOne []interval
	place         []int32
	listed        []bool
	equal         []step
	// stronger has at most one new coefficient for each row.
	stronger []strengthening
	taken    []bool
	// near marks the columns that share a row with the one being probed.
	near []int32
}

type interval struct {
	column       int32
	lower, upper float64
}

// strengthening is a lesser coefficient for a binary column in a one-sided row, with the limits that go with it.
type strengthening struct {
	row, column               int32
	coefficient, lower, upper float64
}

// probe propagates all rows, and then probes for as long as its budget lasts.
func (r *reducer) probe() {
	p, d, n := r.p, &r.domain, len(r.p.Cost)
	d.Work = 0
	if d.Reset(p); !d.Propagate() {
		r.Infeasible = true
		return
	}
	b := prober{reducer: r, d: d, place: make([]int32, n), listed: make([]bool, n), near: make([]int32, n), taken: make([]bool, len(p.RowLower))}
	var order []int32
	for j := range int32(n) {
		if p.Binary(j) && !r.gone[j] {
			order = append(order, j)
		}
	}
	length := func(j int32) int32 { return p.Columns.Start[j+1] - p.Columns.Start[j] }
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(length(b), length(a)) })
	if r.Probing > d.Work {
		r.Implications = r.Implications[:0]
	}
	vain, budget := 0, r.Probing/2
	for _, j := range order {
		if d.Work > budget || vain > patience || r.ctx.Err() != nil {
			break
		}
		if d.Fixed(j) {
			continue
		}
		before := d.Mark() + len(b.equal) + len(b.stronger)
		if !b.probeColumn(j) {
			r.Infeasible = true
			return
		}
		if vain++; d.Mark()+len(b.equal)+len(b.stronger) > before {
			vain = 0
		}
	}
	r.Probing -= d.Work
	r.Work += d.Work
	b.adopt()
}

// probeColumn reports false if neither value is feasible.
func (b *prober) probeColumn(j int32) bool {
	d := b.d
	var feasible bool
	if b.ifZero, feasible = b.suppose(domain.Is(j, false), b.ifZero[:0]); !feasible {
		return d.Fix(j, 1) && d.Propagate()
	}
	if b.ifOne, feasible = b.suppose(domain.Is(j, true), b.ifOne[:0]); !feasible {
		return d.Fix(j, 0) && d.Propagate()
	}
	b.record(domain.Is(j, false), b.ifZero)
	b.record(domain.Is(j, true), b.ifOne)
	for k, v := range b.ifZero {
		b.place[v.column] = int32(k + 1)
	}
	for _, one := range b.ifOne {
		other := one.column
		if b.place[other] == 0 {
			continue
		}
		zero := b.ifZero[b.place[other]-1]
		d.Tighten(domain.Change{Column: other, Value: min(zero.lower, one.lower)})
		d.Tighten(domain.Change{Column: other, Upper: true, Value: max(zero.upper, one.upper)})
		if zero.lower == zero.upper && one.lower == one.upper && zero.lower != one.lower {
			b.equal = append(b.equal, step{other, zero.lower, line{[]int32{j}, []float64{one.lower - zero.lower}}})
		}
	}
	for _, v := range b.ifZero {
		b.place[v.column] = 0
	}
	return d.Propagate()
}

// suppose appends the bounds of other columns that follow from a literal.
func (b *prober) suppose(l domain.Literal, list []interval) (_ []interval, feasible bool) {
	d := b.d
	mark := d.Mark()
	defer d.Undo(mark)
	if !d.Tighten(l.Change()) || !d.Propagate() {
		return list, false
	}
	for _, c := range d.Since(mark + 1) {
		if j := c.Column; !b.listed[j] {
			b.listed[j], list = true, append(list, interval{j, d.Lower[j], d.Upper[j]})
		}
	}
	for _, v := range list {
		b.listed[v.column] = false
	}
	if len(list) > 0 {
		b.findSpare(l)
	}
	return list, true
}

// findSpare notes the rows of a literal's column that cannot be tight while it is true.
func (b *prober) findSpare(l domain.Literal) {
	p := b.p
	rows, value := p.Columns.Line(l.Column())
	for k, i := range rows {
		sign, limit := 1.0, p.RowUpper[i]
		if math.IsInf(limit, 1) {
			sign, limit = -1, p.RowLower[i]
		} else if !math.IsInf(p.RowLower[i], -1) {
			continue
		}
		// Only a coefficient that shrinks is changed, so rows get no harder to handle.
		a := value[k]
		if b.taken[i] || (sign*a > 0) == l.One() {
			continue
		}
		least, worst := b.activity(i, b.d.Lower, b.d.Upper)
		if b.d.Work += int64(10 + 5*(p.Rows.Start[i+1]-p.Rows.Start[i])); sign < 0 {
			worst = least
		}
		if !(-sign*worst.over(limit) > worthTightening*math.Abs(a)+worst.tolerance()) {
			continue
		}
		// The coefficient need only cover what the row could miss its limit by, were the literal false.
		// That is summed afresh, since taking the spare from a big M would leave a rounding error.
		s, ifFalse := strengthening{i, l.Column(), 0, p.RowLower[i], p.RowUpper[i]}, worst
		ifFalse.addProduct(math.Abs(a), sign)
		excess := sign * ifFalse.over(limit)
		if excess <= worst.noise()+program.Zero*min(1, math.Abs(a)) {
			excess = 0
		}
		if s.coefficient = math.Copysign(excess, a); !l.One() {
			newLimit := limit - a
			if excess > 0 {
				newLimit = worst.over(0)
			}
			if s.upper = newLimit; sign < 0 {
				s.lower, s.upper = newLimit, math.Inf(1)
			}
		}
		b.taken[i], b.stronger = true, append(b.stronger, s)
	}
}

// record keeps the implications of a literal, except those between binary columns of
// one row, which the clique table mostly finds there.
func (b *prober) record(l domain.Literal, implied []interval) {
	if len(implied) == 0 || int64(len(b.Implications)) > implicationsPerEntry*b.p.Size() {
		return
	}
	rows, _ := b.p.Columns.Line(l.Column())
	for _, i := range rows {
		index, _ := b.p.Rows.Line(i)
		for _, j := range index {
			b.near[j] = l.Column() + 1
		}
		b.d.Work += int64(len(index))
	}
	for _, v := range implied {
		j := v.column
		if b.p.Binary(j) && b.near[j] == l.Column()+1 {
			continue
		}
		if v.lower > b.d.Lower[j] {
			b.Implications = append(b.Implications, domain.Implication{If: l, Then: domain.Change{Column: j, Value: v.lower}})
		}
		if v.upper < b.d.Upper[j] {
			b.Implications = append(b.Implications, domain.Implication{If: l, Then: domain.Change{Column: j, Upper: true, Value: v.upper}})
		}
	}
}

// adopt writes what was found into the program.
func (b *prober) adopt() {
	p, d := b.p, b.d
	for _, s := range b.stronger {
		index, value := p.Rows.Line(s.row)
		value[slices.Index(index, s.column)], p.RowLower[s.row], p.RowUpper[s.row] = s.coefficient, s.lower, s.upper
		b.changed()
	}
	for j := range int32(len(p.Cost)) {
		lower, upper := d.Lower[j], d.Upper[j]
		if !p.Integer[j] && lower < upper {
			if upper-lower < 100*program.Feasibility {
				continue
			}
			if math.Abs(lower) > looseBound {
				lower = math.Inf(-1)
			}
			if math.Abs(upper) > looseBound {
				upper = math.Inf(1)
			}
		}
		b.restrict(j, lower, upper)
	}
	if b.Open {
		return
	}
	clear(b.listed)
	for _, s := range b.equal {
		j, cause := s.column, s.index[0]
		if b.listed[j] || b.pending[cause] > 0 || p.Curved(j) || d.Fixed(j) || d.Fixed(cause) {
			continue
		}
		// Later probes may have tightened the column, so that a value is ruled out.
		if other := s.constant + s.value[0]; min(s.constant, other) < p.Lower[j] || max(s.constant, other) > p.Upper[j] {
			continue
		}
		b.listed[j], b.listed[cause] = true, true
		b.eliminate(s)
	}
}
