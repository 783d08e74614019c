package lu

import "slices"

// Update replaces the column of row i, last passed to SolveLeaving, by the one
// last passed to SolveEntering. pivot is element i of that solve's result.
func (f *Factor) Update(i int32, pivot float64) {
	work := 0
	for _, e := range f.column(i) {
		work += remove(f.upperT, &f.rows[e.row], i)
	}
	for _, e := range f.row(i) {
		work += remove(f.upper, &f.columns[e.row], i)
	}
	f.rows[i].end = f.rows[i].start

	rank := int32(len(f.order))
	f.order[f.rank[i]], f.rank[i] = -1, rank
	f.order = append(f.order, i)
	if len(f.order)>>6 >= len(f.pending) {
		f.pending = append(f.pending, 0)
	}

	start := int32(len(f.upper))
	for _, e := range f.spike {
		if e.row != i {
			f.upper = append(f.upper, e)
			f.extendRow(e.row, entry{i, rank, e.value})
		}
	}
	f.columns[i] = span{start, int32(len(f.upper))}

	diagonal := 1 / f.inverse[i]
	for _, e := range f.multipliers {
		if e.row != i {
			f.updates.add(e.row, -e.value*diagonal)
		}
	}
	f.updates.finish(i)
	f.inverse[i] /= pivot

	f.Work += int64(30 + work + 8*len(f.spike) + 3*len(f.multipliers))
	f.overhead += int64(3*len(f.updates.entries) + 8*len(f.updates.pivot) + len(f.upper) - f.freshEntries)
}

// remove deletes an entry from a line, and returns the work.
func remove(entries []entry, s *span, row int32) int {
	line := entries[s.start:s.end]
	k := len(line) - 1
	for line[k].row != row {
		k--
	}
	line[k] = line[len(line)-1]
	s.end--
	return 6 + len(line) - k
}

func (f *Factor) extendRow(i int32, e entry) {
	s := &f.rows[i]
	if s.end == f.room[i] {
		at, n := len(f.upperT), int(s.end-s.start)
		room := n + n/2 + 4
		f.upperT = slices.Grow(f.upperT, room)[:at+room]
		copy(f.upperT[at:], f.upperT[s.start:s.end])
		*s, f.room[i] = span{int32(at), int32(at + n)}, int32(at+room)
	}
	f.upperT[s.end] = e
	s.end++
}

// Updates returns the number of updates since the factorisation.
func (f *Factor) Updates() int { return len(f.order) - f.size }

// Worn tells whether to factorise afresh, given the other work that this
// entails. While the burden of the updates grows linearly, the mean cost of a
// step is least when their burden so far equals the cost of starting again.
func (f *Factor) Worn(otherWork int) bool {
	n := f.Updates()
	return n >= min(100+f.size/16, 2500) || n >= 12 && f.overhead > f.cost+int64(otherWork)
}
