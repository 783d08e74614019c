package lu

import (
	"math"
	"slices"
)

// kernel is the part of the basis that needs elimination: values by columns and
// the pattern by rows. Columns are known by their place in names.
type kernel struct {
	names                 []int32
	columns, rows         []extent
	entries               []entry
	members               []int32
	largest               []float64 // of each column, or −1 if not known
	byColumn, byRow       buckets
	finished              []entry // the entries that have gone to U, chained by rank
	lastFinished          []int32
	multiplier            []float64 // by row; zero between pivots
	seen                  []int32
	stamp                 int32
	firstRank             int32
	nonzeros              int
	openRows, openColumns int
	dense                 denseKernel
}

// extent locates a line that may grow up to room.
type extent struct{ start, end, room int32 }

func (e extent) length() int32 { return e.end - e.start }

func (k *kernel) column(c int32) []entry { e := k.columns[c]; return k.entries[e.start:e.end] }
func (k *kernel) row(i int32) []int32    { e := k.rows[i]; return k.members[e.start:e.end] }

// eliminate factorises the given columns in the rows that have no pivot yet,
// by Markowitz's rule with threshold pivoting.
func (f *Factor) eliminate(names []int32) {
	k := &f.kernel
	k.load(f, names)
	threshold := 0.1
	if f.Careful {
		threshold = 0.7
	}
	for k.openColumns > 0 && k.openRows > 0 {
		if k.openColumns >= 16 && 5*k.nonzeros > 2*k.openColumns*k.openRows {
			f.eliminateDense()
			break
		}
		c, i := k.choose(threshold, &f.Work)
		if c < 0 {
			break
		}
		f.pivotOn(c, i)
	}
	for _, j := range names {
		if j >= 0 {
			f.rejected = append(f.rejected, j)
		}
	}
}

func (k *kernel) load(f *Factor, names []int32) {
	n, m := len(names), f.size
	k.names, k.firstRank = names, int32(len(f.order))
	k.openColumns, k.openRows, k.nonzeros, k.stamp = n, m-len(f.order), 0, 0
	k.columns, k.rows = Sized(k.columns, n), Sized(k.rows, m)
	k.largest, k.lastFinished = Sized(k.largest, n), Sized(k.lastFinished, n)
	k.multiplier, k.seen = Sized(k.multiplier, m), Zeros(k.seen, m)
	k.entries, k.finished = k.entries[:0], k.finished[:0]
	k.byColumn.reset(n, k.openRows)
	k.byRow.reset(m, n)
	at := int32(0)
	for i, r := range f.rank {
		if r < 0 {
			count := f.peeler.rowCount[i]
			k.rows[i] = extent{at, at, at + count + 4}
			at += count + 4
			k.byRow.insert(int32(i), count)
		}
	}
	k.members = Sized(k.members, int(at))
	for c, j := range names {
		start := int32(len(k.entries))
		index, value := f.a.Line(j)
		for t, i := range index {
			if f.rank[i] < 0 && value[t] != 0 {
				k.entries = append(k.entries, entry{row: i, value: value[t]})
				k.members[k.rows[i].end] = int32(c)
				k.rows[i].end++
			}
		}
		end := int32(len(k.entries))
		k.entries = append(k.entries, entry{}, entry{})
		k.columns[c], k.largest[c], k.lastFinished[c] = extent{start, end, end + 2}, -1, -1
		k.byColumn.insert(int32(c), end-start)
		k.nonzeros += int(end - start)
	}
	f.Work += int64(2*m + 20*n + 6*k.nonzeros)
}

// choose returns the acceptable pivot of least fill-in among the few shortest
// lines, or −1 if all that is left is zero.
func (k *kernel) choose(threshold float64, work *int64) (column, row int32) {
	column, row = -1, -1
	best, tried := int64(math.MaxInt64), 0
	for count := int32(1); int(count) <= max(k.openRows, k.openColumns); count++ {
		others := int64(count - 1)
		for c := k.byColumn.first(count); c >= 0; c = k.byColumn.next[c] {
			floor := k.floor(c, threshold)
			for _, e := range k.column(c) {
				if fill := others * int64(k.rows[e.row].length()-1); fill < best && math.Abs(e.value) >= floor {
					column, row, best = c, e.row, fill
				}
			}
			*work += 10 + 2*others
			if tried++; column >= 0 && (tried >= 4 || best <= others*others) {
				return column, row
			}
		}
		for i := k.byRow.first(count); i >= 0; i = k.byRow.next[i] {
			for _, c := range k.row(i) {
				fill := others * int64(k.columns[c].length()-1)
				if fill < best && math.Abs(k.column(c)[k.find(c, i)].value) >= k.floor(c, threshold) {
					column, row, best = c, i, fill
				}
			}
			*work += 10 + 6*others
			if tried++; column >= 0 && (tried >= 4 || best <= others*(others+1)) {
				return column, row
			}
		}
	}
	return column, row
}

// floor returns the smallest acceptable pivot of column c.
func (k *kernel) floor(c int32, threshold float64) float64 {
	if k.largest[c] < 0 {
		largest := 0.0
		for _, e := range k.column(c) {
			if v := math.Abs(e.value); v > largest {
				largest = v
			}
		}
		k.largest[c] = largest
	}
	return max(singular, threshold*k.largest[c])
}

func (k *kernel) find(c, i int32) int {
	line := k.column(c)
	t := 0
	for line[t].row != i {
		t++
	}
	return t
}

// take removes the element in row i from column c and returns it.
func (k *kernel) take(c, i int32) float64 {
	line, t := k.column(c), k.find(c, i)
	value := line[t].value
	line[t] = line[len(line)-1]
	k.columns[c].end--
	k.nonzeros--
	return value
}

func (f *Factor) pivotOn(c, row int32) {
	k := &f.kernel
	k.byColumn.remove(c)
	k.byRow.remove(row)
	pivot := k.take(c, row)
	first := len(f.lower.entries)
	for _, e := range k.column(c) {
		if l := e.value / pivot; significant(l) {
			k.multiplier[e.row] = l
			f.lower.add(e.row, l)
		}
		members := k.row(e.row)
		members[slices.Index(members, c)] = members[len(members)-1]
		k.rows[e.row].end--
	}
	eta := f.lower.entries[first:]
	f.lower.finish(row)
	k.nonzeros -= len(k.column(c))
	for _, other := range k.row(row) {
		if other == c {
			continue
		}
		if value := k.take(other, row); significant(value) {
			k.finished = append(k.finished, entry{row, k.lastFinished[other], value})
			k.lastFinished[other] = int32(len(k.finished) - 1)
			k.subtract(other, value, eta)
		}
		k.largest[other] = -1
		k.byColumn.move(other, k.columns[other].length())
		f.Work += int64(20 + 3*len(eta) + 3*len(k.column(other)))
	}
	for _, e := range k.column(c) {
		k.multiplier[e.row] = 0
		k.byRow.move(e.row, k.rows[e.row].length())
	}
	f.Work += int64(40 + 15*len(eta))
	f.place(k.names[c], row, pivot, f.emit(c))
	k.names[c] = -1
	k.openColumns--
	k.openRows--
}

// subtract takes t times the multipliers from column c.
func (k *kernel) subtract(c int32, t float64, eta []entry) {
	k.stamp++
	missing := int32(len(eta))
	line := k.column(c)
	for at, e := range line {
		if l := k.multiplier[e.row]; l != 0 {
			line[at].value -= t * l
			k.seen[e.row] = k.stamp
			missing--
		}
	}
	if missing == 0 {
		return
	}
	k.nonzeros += int(missing)
	column := &k.columns[c]
	k.entries = reserve(k.entries, column, missing)
	for _, e := range eta {
		if k.seen[e.row] != k.stamp {
			k.entries[column.end] = entry{row: e.row, value: -t * e.value}
			column.end++
			row := &k.rows[e.row]
			k.members = reserve(k.members, row, 1)
			k.members[row.end] = c
			row.end++
		}
	}
}

// reserve makes room for more elements in a line, by moving it to the end.
func reserve[T any](store []T, e *extent, more int32) []T {
	if e.end+more <= e.room {
		return store
	}
	at, room := int32(len(store)), 2*(e.length()+more)
	store = slices.Grow(store, int(room))[:at+room]
	copy(store[at:], store[e.start:e.end])
	*e = extent{at, at + e.length(), at + room}
	return store
}

// emit appends to U what column c has in the rows eliminated so far, and
// returns where that starts.
func (f *Factor) emit(c int32) int {
	k, start := &f.kernel, len(f.upper)
	index, value := f.a.Line(k.names[c])
	for t, i := range index {
		if r := f.rank[i]; r >= 0 && r < k.firstRank && value[t] != 0 {
			f.upper = append(f.upper, entry{i, r, value[t]})
		}
	}
	for t := k.lastFinished[c]; t >= 0; t = k.finished[t].rank {
		e := k.finished[t]
		f.upper = append(f.upper, entry{e.row, f.rank[e.row], e.value})
	}
	return start
}
