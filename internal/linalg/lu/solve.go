package lu

import "math/bits"

// Solve replaces v by B⁻¹v.
func (f *Factor) Solve(v *Vector) {
	f.solveLower(v)
	f.solveUpper(v)
}

// SolveEntering is Solve for a column that Update may then bring in.
func (f *Factor) SolveEntering(v *Vector) {
	f.solveLower(v)
	f.spike = f.keep(f.spike, v)
	f.solveUpper(v)
}

// SolveTransposed replaces v by B⁻ᵀv.
func (f *Factor) SolveTransposed(v *Vector) {
	f.solveUpperTransposed(v)
	f.solveLowerTransposed(v)
}

// SolveLeaving sets v to row i of B⁻¹, whose column Update may then replace.
func (f *Factor) SolveLeaving(i int32, v *Vector) {
	v.Clear()
	v.Add(i, 1)
	f.solveUpperTransposed(v)
	f.multipliers = f.keep(f.multipliers, v)
	f.solveLowerTransposed(v)
}

func (f *Factor) keep(list []entry, v *Vector) []entry {
	list = list[:0]
	for _, i := range v.Index {
		if x := v.Value[i]; significant(x) {
			list = append(list, entry{i, f.rank[i], x})
		}
	}
	f.Work += int64(2 * len(v.Index))
	return list
}

func (f *Factor) solveLower(v *Vector) {
	work := f.lower.scatter(v, f.pending)
	r := &f.updates
	for k, i := range r.pivot {
		if x := dot(r.line(k), v.Value); significant(x) {
			v.Add(i, -x)
		}
	}
	f.Work += int64(work + len(r.entries) + 3*len(r.pivot))
}

func (f *Factor) solveLowerTransposed(v *Vector) {
	r := &f.updates
	work := len(r.pivot)
	for k := len(r.pivot) - 1; k >= 0; k-- {
		if x := v.Value[r.pivot[k]]; significant(x) {
			line := r.line(k)
			v.subtract(x, line)
			work += 2*len(line) + 6
		}
	}
	f.Work += int64(work + f.lowerT.scatter(v, f.pending))
	v.observe()
}

// solveUpper sweeps U from its last column to its first. A bit set stands in
// for the usual depth-first search: it yields the nonzeros in pivot order, at a
// cost of one word for 64 rows.
func (f *Factor) solveUpper(v *Vector) {
	x, list, pending, work := v.Value, v.Index[:0], f.pending, 0
	if v.density > crowded {
		for k := len(f.order) - 1; k >= 0; k-- {
			i := f.order[k]
			if i < 0 {
				continue
			}
			if t := f.divide(x, i); t != 0 {
				list = append(list, i)
				line := f.column(i)
				subtract(x, t, line)
				work += len(line)
			}
		}
		work += len(f.order)
	} else {
		for _, i := range v.Index {
			mark(pending, f.rank[i])
		}
		for w := len(f.order) >> 6; w >= 0; w-- {
			for pending[w] != 0 {
				b := bits.Len64(pending[w]) - 1
				pending[w] &^= 1 << (b & 63)
				i := f.order[w<<6+b]
				if t := f.divide(x, i); t != 0 {
					list = append(list, i)
					line := f.column(i)
					subtractAndMark(x, t, line, pending)
					work += 2 * len(line)
				}
			}
		}
	}
	v.Index = list
	v.observe()
	f.Work += int64(20 + work + 10*len(list) + len(f.order)>>6)
}

func (f *Factor) solveUpperTransposed(v *Vector) {
	if !f.transposed {
		f.transpose()
	}
	x, list, pending, work := v.Value, v.Index[:0], f.pending, 0
	dense := v.density > crowded
	if dense {
		for w := range len(f.order) >> 6 {
			pending[w] = ^uint64(0)
		}
		pending[len(f.order)>>6] = 1<<(len(f.order)&63) - 1
		work = 2 * len(f.order)
	} else {
		for _, i := range v.Index {
			mark(pending, f.rank[i])
		}
	}
	for w := 0; w <= len(f.order)>>6; w++ {
		for pending[w] != 0 {
			i := f.order[w<<6+bits.TrailingZeros64(pending[w])]
			pending[w] &= pending[w] - 1
			if i < 0 {
				continue
			}
			t := f.divide(x, i)
			if t == 0 {
				continue
			}
			list = append(list, i)
			line := f.row(i)
			if dense {
				subtract(x, t, line)
			} else {
				subtractAndMark(x, t, line, pending)
			}
			work += 2 * len(line)
		}
	}
	v.Index = list
	f.Work += int64(20 + work + 10*len(list) + len(f.order)>>6)
}

// divide finishes element i of a solve with U, and returns it.
func (f *Factor) divide(x []float64, i int32) float64 {
	t := 0.0
	if significant(x[i]) {
		t = x[i] * f.inverse[i]
	}
	x[i] = t
	return t
}

func subtractAndMark(x []float64, t float64, line []entry, pending []uint64) {
	for _, e := range line {
		x[e.row] -= t * e.value
		mark(pending, e.rank)
	}
}

// SolveDense replaces x by B⁻¹x. It drops nothing, so x may have any scale.
func (f *Factor) SolveDense(x []float64) {
	l, r := &f.lower, &f.updates
	for k, i := range l.pivot {
		if t := x[i]; t != 0 {
			subtract(x, t, l.line(k))
		}
	}
	for k, i := range r.pivot {
		x[i] -= dot(r.line(k), x)
	}
	for k := len(f.order) - 1; k >= f.slacks; k-- {
		if i := f.order[k]; i >= 0 && x[i] != 0 {
			x[i] *= f.inverse[i]
			subtract(x, x[i], f.column(i))
		}
	}
	f.countDense()
}

// SolveTransposedDense replaces x by B⁻ᵀx. It drops nothing.
func (f *Factor) SolveTransposedDense(x []float64) {
	l, r := &f.lower, &f.updates
	for _, i := range f.order[f.slacks:] {
		if i >= 0 {
			x[i] = (x[i] - dot(f.column(i), x)) * f.inverse[i]
		}
	}
	for k := len(r.pivot) - 1; k >= 0; k-- {
		if t := x[r.pivot[k]]; t != 0 {
			subtract(x, t, r.line(k))
		}
	}
	for k := len(l.pivot) - 1; k >= 0; k-- {
		x[l.pivot[k]] -= dot(l.line(k), x)
	}
	f.countDense()
}

func (f *Factor) countDense() {
	lines := len(f.order) - f.slacks + len(f.lower.pivot) + len(f.updates.pivot)
	f.Work += int64(10 + 4*lines + len(f.upper) + len(f.lower.entries) + len(f.updates.entries))
}
