package lu

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// denseKernel is the workspace for a kernel that has filled in.
type denseKernel struct {
	rows, place []int32   // the open rows, those with a pivot first, and the inverse
	values      []float64 // a column for each pivot, in the order of rows
}

// eliminateDense finishes the kernel column by column, with partial pivoting.
func (f *Factor) eliminateDense() {
	k, d := &f.kernel, &f.kernel.dense
	d.rows, d.place = d.rows[:0], Sized(d.place, f.size)
	for i, r := range f.rank {
		if r < 0 {
			d.place[i] = int32(len(d.rows))
			d.rows = append(d.rows, int32(i))
		}
	}
	m, done := len(d.rows), 0
	d.values = Zeros(d.values, m*min(m, k.openColumns))
	for count := range int32(m) {
		for c := k.byColumn.first(count + 1); c >= 0 && done < m; c = k.byColumn.next[c] {
			if f.pivotDense(c, done) {
				done++
			}
		}
	}
	f.Work += int64(m * done * (done/6 + 6))
}

// pivotDense makes column c the next of the factors, unless it depends on the
// earlier ones.
func (f *Factor) pivotDense(c int32, done int) bool {
	k, d := &f.kernel, &f.kernel.dense
	m := len(d.rows)
	x := d.values[done*m : (done+1)*m]
	for _, e := range k.column(c) {
		x[d.place[e.row]] = e.value
	}
	for t := range done {
		if significant(x[t]) {
			floats.AddScaled(x[t+1:], -x[t], d.values[t*m+t+1:(t+1)*m])
		}
	}
	best := done
	for t := done + 1; t < m; t++ {
		if math.Abs(x[t]) > math.Abs(x[best]) {
			best = t
		}
	}
	pivot, row := x[best], d.rows[best]
	if math.Abs(pivot) < singular {
		clear(x)
		return false
	}
	for at := 0; at <= done*m; at += m {
		d.values[at+done], d.values[at+best] = d.values[at+best], d.values[at+done]
	}
	d.rows[done], d.rows[best] = row, d.rows[done]
	d.place[row], d.place[d.rows[best]] = int32(done), int32(best)

	start := f.emit(c)
	for t, i := range d.rows {
		switch {
		case !significant(x[t]):
			x[t] = 0
		case t < done:
			f.upper = append(f.upper, entry{i, f.rank[i], x[t]})
		case t > done:
			x[t] /= pivot
			f.lower.add(i, x[t])
		}
	}
	f.lower.finish(row)
	f.place(k.names[c], row, pivot, start)
	k.names[c] = -1
	return true
}
