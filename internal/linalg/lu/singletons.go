package lu

import "math"

// peeler is the workspace of the singleton passes, which dispose of most of a
// basis without arithmetic. Columns are known by their place in columns.
type peeler struct {
	columns           []int32
	count             []int32 // a column's entries in rows without a pivot, or −1 once it has one
	rowStart, members []int32 // the columns of each such row
	rowCount          []int32
	queue             []int32
}

// peel pivots on column singletons and then on row singletons, and returns the
// columns that are left.
func (f *Factor) peel() []int32 {
	p := &f.peeler
	p.index(f)
	for head := 0; head < len(p.queue); head++ {
		if c := p.queue[head]; p.count[c] == 1 {
			f.columnSingleton(c)
		}
	}
	if len(f.order) < f.size {
		p.queue = p.queue[:0]
		for i, n := range p.rowCount {
			if n == 1 && f.rank[i] < 0 {
				p.queue = append(p.queue, int32(i))
			}
		}
		for head := 0; head < len(p.queue); head++ {
			if i := p.queue[head]; p.rowCount[i] == 1 {
				f.rowSingleton(i)
			}
		}
	}
	left := p.columns[:0]
	for c, j := range p.columns {
		if p.count[c] >= 0 {
			left = append(left, j)
		}
	}
	return left
}

// index lists the columns of each open row, and queues the column singletons.
func (p *peeler) index(f *Factor) {
	rank, rowCount := f.rank, Zeros(p.rowCount, f.size)
	p.count, p.rowCount, p.queue = Sized(p.count, len(p.columns)), rowCount, p.queue[:0]
	for c, j := range p.columns {
		index, value := f.a.Line(j)
		n := int32(0)
		for k, i := range index {
			if rank[i] < 0 && value[k] != 0 {
				rowCount[i]++
				n++
			}
		}
		p.count[c] = n
		if n == 1 {
			p.queue = append(p.queue, int32(c))
		}
	}
	next, total := Sized(p.rowStart, f.size+1), int32(0)
	for i, n := range rowCount {
		total += n
		next[i] = total
	}
	next[f.size] = total
	p.rowStart, p.members = next, Sized(p.members, int(total))
	for c, j := range p.columns {
		index, value := f.a.Line(j)
		for k, i := range index {
			if rank[i] < 0 && value[k] != 0 {
				next[i]--
				p.members[next[i]] = int32(c)
			}
		}
	}
}

func (f *Factor) columnSingleton(c int32) {
	p := &f.peeler
	j, start := p.columns[c], len(f.upper)
	row, pivot := int32(0), 0.0
	index, value := f.a.Line(j)
	for k, i := range index {
		switch r := f.rank[i]; {
		case value[k] == 0:
		case r >= 0:
			f.upper = append(f.upper, entry{i, r, value[k]})
		default:
			row, pivot = i, value[k]
		}
	}
	if math.Abs(pivot) < singular {
		f.upper = f.upper[:start]
		return
	}
	f.place(j, row, pivot, start)
	for _, other := range p.members[p.rowStart[row]:p.rowStart[row+1]] {
		p.count[other]--
		if p.count[other] == 1 {
			p.queue = append(p.queue, other)
		}
	}
	p.count[c] = -1
}

func (f *Factor) rowSingleton(row int32) {
	p := &f.peeler
	c := int32(0)
	for _, c = range p.members[p.rowStart[row]:p.rowStart[row+1]] {
		if p.count[c] >= 0 {
			break
		}
	}
	index, value := f.a.Line(p.columns[c])
	pivot, largest := 0.0, 0.0
	for k, i := range index {
		if i == row {
			pivot = value[k]
		} else if v := math.Abs(value[k]); v > largest && f.rank[i] < 0 {
			largest = v
		}
	}
	if math.Abs(pivot) < max(singular, 1e-4*largest) {
		return
	}
	start := len(f.upper)
	for k, i := range index {
		switch r := f.rank[i]; {
		case value[k] == 0 || i == row:
		case r >= 0:
			f.upper = append(f.upper, entry{i, r, value[k]})
		default:
			f.lower.add(i, value[k]/pivot)
			p.rowCount[i]--
			if p.rowCount[i] == 1 {
				p.queue = append(p.queue, i)
			}
		}
	}
	f.lower.finish(row)
	f.place(p.columns[c], row, pivot, start)
	p.count[c], p.rowCount[row] = -1, 0
}
