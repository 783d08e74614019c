package lu

import "math/bits"

// etas is a product of elementary matrices, each of which differs from the
// identity in one line.
type etas struct {
	pivot   []int32
	start   []int32
	entries []entry
	turn    []int32 // the eta that each row is the pivot of, or len(pivot)
}

func (t *etas) reset() {
	t.pivot, t.entries = t.pivot[:0], t.entries[:0]
	t.start = append(t.start[:0], 0)
}

func (t *etas) add(row int32, value float64) {
	t.entries = append(t.entries, entry{row: row, value: value})
}

// finish closes the eta whose entries were added last, unless there are none.
func (t *etas) finish(pivot int32) {
	if end := int32(len(t.entries)); end > t.start[len(t.pivot)] {
		t.pivot, t.start = append(t.pivot, pivot), append(t.start, end)
	}
}

func (t *etas) line(k int) []entry { return t.entries[t.start[k]:t.start[k+1]] }

// few tells whether visiting every eta is cheaper than tracking those in play.
func (t *etas) few() bool { return len(t.pivot) <= 96 }

// number prepares for scatter, on vectors of the given size.
func (t *etas) number(size int) {
	if t.few() {
		return
	}
	t.turn = Sized(t.turn, size)
	for i := range t.turn {
		t.turn[i] = int32(len(t.pivot))
	}
	for k, i := range t.pivot {
		t.turn[i] = int32(k)
	}
	for k := range t.entries {
		t.entries[k].rank = t.turn[t.entries[k].row]
	}
}

// transpose makes t the transpose of the triangular matrix l, whose rows have
// the given order.
func (t *etas) transpose(l *etas, order []int32) {
	t.reset()
	if len(l.pivot) == 0 {
		return
	}
	next := Zeros(t.turn, len(order))
	for _, e := range l.entries {
		next[e.row]++
	}
	at := int32(0)
	for k := len(order) - 1; k >= 0; k-- {
		if i := order[k]; next[i] > 0 {
			next[i], at = at, at+next[i]
			t.pivot, t.start = append(t.pivot, i), append(t.start, at)
		}
	}
	t.entries = Sized(t.entries, int(at))
	for k, pivot := range l.pivot {
		for _, e := range l.line(k) {
			t.entries[next[e.row]] = entry{row: pivot, value: e.value}
			next[e.row]++
		}
	}
	t.turn = next
	t.number(len(order))
}

// scatter applies the etas as columns, first to last, and returns the work.
func (t *etas) scatter(v *Vector, pending []uint64) int {
	work := 0
	if t.few() || v.density > crowded/2 {
		for k, i := range t.pivot {
			if x := v.Value[i]; significant(x) {
				line := t.line(k)
				v.subtract(x, line)
				work += 2*len(line) + 6
			}
		}
		return work + len(t.pivot)
	}
	for _, i := range v.Index {
		mark(pending, t.turn[i])
	}
	last := len(t.pivot)
	for w := 0; w <= last>>6; w++ {
		for pending[w] != 0 {
			k := w<<6 + bits.TrailingZeros64(pending[w])
			pending[w] &= pending[w] - 1
			if k == last {
				break
			}
			if x := v.Value[t.pivot[k]]; significant(x) {
				line := t.line(k)
				v.subtract(x, line)
				for _, e := range line {
					mark(pending, e.rank)
				}
				work += 3*len(line) + 10
			}
		}
	}
	return work + last>>6
}

func mark(set []uint64, k int32) { set[k>>6] |= 1 << (k & 63) }

func dot(line []entry, x []float64) float64 {
	sum := 0.0
	for _, e := range line {
		sum += e.value * x[e.row]
	}
	return sum
}

func subtract(x []float64, t float64, line []entry) {
	for _, e := range line {
		x[e.row] -= t * e.value
	}
}
