package ldl

import (
	"context"
	"math"
)

const (
	// lost is the share of its terms' size below which a pivot is rounding error.
	lost = 1e-15
	// mended is the share that such a pivot is given instead.
	mended = 1e-12
)

// Repairs tells which pivots had the wrong sign or were lost to cancellation.
// Each was replaced, which amounts to a change of its diagonal entry.
type Repairs struct {
	Count int
	// First is the column of the first, if there is one.
	First int
}

// Factor factors the matrix with the given diagonal, which must have no zero,
// and off-diagonal values, in the pattern's order. It fails only when the context ends.
func (f *Factors) Factor(ctx context.Context, diagonal, offDiagonal []float64) (Repairs, error) {
	clear(f.values)
	for k, at := range f.target {
		f.values[at] += offDiagonal[k]
	}
	for j, v := range f.order {
		f.pivot[j], f.bulk[j] = diagonal[v], math.Abs(diagonal[v])
	}
	for s := range f.waiting {
		f.waiting[s], f.used[s] = none, 0
	}
	var repairs Repairs
	effort := 0
	for s := range int32(len(f.nodes)) {
		node := &f.nodes[s]
		if f.waiting[s] != none {
			f.mapRows(node)
		}
		for d := f.waiting[s]; d != none; {
			following := f.next[d]
			if effort += f.update(node, d); effort > 1<<22 {
				if err := ctx.Err(); err != nil {
					return repairs, err
				}
				effort = 0
			}
			f.pass(d)
			d = following
		}
		f.finish(node, diagonal, &repairs)
		f.pass(s)
	}
	return repairs, nil
}

// mapRows makes values[local[i]+j] the supernode's entry in row i and column j.
func (f *Factors) mapRows(s *supernode) {
	width := int(s.width)
	at := s.values - width*width - int(s.first)
	for i := range s.width {
		f.local[s.first+i] = at
		at += width
	}
	for _, i := range f.below(s) {
		f.local[i] = at
		at += width
	}
}

// pass hands a supernode on to the next one that it updates.
func (f *Factors) pass(d int32) {
	if node := &f.nodes[d]; f.used[d] < node.height {
		s := f.owner[f.rows[node.rows+int(f.used[d])]]
		f.next[d], f.waiting[s] = f.waiting[s], d
	}
}

// update subtracts from s, and from its pivots, the share of the finished
// supernode d. It returns the number of multiplications.
func (f *Factors) update(s *supernode, d int32) int {
	source := &f.nodes[d]
	width, used := int(source.width), int(f.used[d])
	rows := f.below(source)[used:]
	block := f.values[source.values+used*width:][:len(rows)*width]
	pivots := f.pivot[source.first:][:width]
	inside := 1
	for inside < len(rows) && rows[inside] < s.first+s.width {
		inside++
	}
	f.used[d] += int32(inside)
	scaled := f.scaled[:inside*width]
	for r, j := range rows[:inside] {
		var sum, size float64
		for k, l := range block[r*width:][:width] {
			t := l * pivots[k]
			scaled[r*width+k] = t
			sum += l * t
			size += math.Abs(l * t)
		}
		f.pivot[j] -= sum
		f.bulk[j] += size
	}
	if width == 1 {
		f.subtractOuter(rows, block, scaled)
	} else {
		f.subtractProducts(rows, block, scaled, width)
	}
	return len(block) * inside
}

// finish factors a supernode that has had all its updates, row by row.
func (f *Factors) finish(s *supernode, diagonal []float64, repairs *Repairs) {
	first, width := int(s.first), int(s.width)
	block := f.values[s.values:][:width*int(s.height)]
	if width == 1 {
		reciprocal := 1 / f.settle(first, diagonal, repairs)
		for k := range block {
			block[k] *= reciprocal
		}
		return
	}
	square := f.values[s.values-width*width : s.values]
	reciprocals := f.scaled[:width]
	for r := range width {
		row := square[r*width:][:r]
		substitute(row, square, width)
		for k, t := range row {
			row[k] *= reciprocals[k]
			f.pivot[first+r] -= t * row[k]
			f.bulk[first+r] += math.Abs(t * row[k])
		}
		reciprocals[r] = 1 / f.settle(first+r, diagonal, repairs)
	}
	substituteRows(block, square, width)
	for ; len(block) > 0; block = block[width:] {
		for k, r := range reciprocals {
			block[k] *= r
		}
	}
}

// settle returns pivot j, after repairing it if need be.
func (f *Factors) settle(j int, diagonal []float64, repairs *Repairs) float64 {
	entry := diagonal[f.order[j]]
	sign := math.Copysign(1, entry)
	if !(sign*f.pivot[j] > lost*f.bulk[j]) {
		if repairs.Count++; repairs.Count == 1 {
			repairs.First = int(f.order[j])
		}
		f.pivot[j] = sign * max(mended*f.bulk[j], 100*math.Abs(f.pivot[j]))
	}
	return f.pivot[j]
}
