package ldl

import (
	"math"

	"github.com/phedge/phedge/internal/linalg/dense"
)

const (
	// fewColumns is how many a single column must update for the dense kernel to pay.
	fewColumns = 8
	// rowsAtOnce of a source stay in the first-level cache while the strips pass.
	rowsAtOnce = 48
)

// subtractColumn applies an update by a single column to the panel of the
// supernode that starts at the column first.
func (f *Factors) subtractColumn(w *workspace, panel []float64, first int32, source *supernode, u update) {
	rows := f.rows[source.rows+u.skipped : source.rows+source.height]
	pivot, column := f.values[source.values], f.values[source.values+1+u.skipped:][:len(rows)]
	local := w.local
	for c, i := range rows[:u.inside] {
		j, t := i-first, column[c]*pivot
		w.bulk[j] += math.Abs(column[c] * t)
		for r := c; r < len(rows); r++ {
			panel[local[rows[r]]+j] -= column[r] * t
		}
	}
}

// subtractBlock is subtractColumn for any source. Where the columns that it
// updates lie close, the gaps are multiplied too, as zeros, which saves
// scattering the product. It may write above the diagonal, where nothing counts.
func (f *Factors) subtractBlock(w *workspace, panel []float64, first int32, source *supernode, u update) {
	rows := f.rows[source.rows+u.skipped : source.rows+source.height]
	depth, inside := int(source.width), rows[:u.inside]
	block := f.values[int(source.values)+depth*(depth+int(u.skipped)):]
	span := int(inside[len(inside)-1]-inside[0]) + 1
	// A strip costs a cycle for each row and column of the source, and a few to store. Scattering a value takes three.
	scatter := (strips(span)-strips(len(inside)))*(depth+4) > 3*len(inside)
	if scatter {
		span = len(inside)
	} else if span > len(inside) {
		clear(w.packed[:strips(span)*dense.Strip*depth])
	}
	// ends is, for each strip, the row after the last that is one of its columns. Later strips start there.
	var ends [maxWidth / dense.Strip]int
	pivots := f.pivot[source.first:][:depth]
	for r, i := range inside {
		c := uint(i - inside[0])
		if scatter {
			c = uint(r)
		}
		ends[c/dense.Strip] = r + 1
		w.bulk[i-first] += pack(w.packed[int(c/dense.Strip)*dense.Strip*depth+int(c%dense.Strip):], block[r*depth:], pivots)
	}
	for from := 0; from < len(rows); from += rowsAtOnce {
		some := rows[from:min(from+rowsAtOnce, len(rows))]
		offsets, target := w.offsets[:len(some)], panel[inside[0]-first:]
		if scatter {
			target = w.product[:len(some)*span]
			clear(target)
			for r := range offsets {
				offsets[r] = int32(r * span)
			}
		} else {
			for r, i := range some {
				offsets[r] = w.local[i]
			}
		}
		for c, skip := 0, 0; c < span && skip < len(some); c += dense.Strip {
			if end := ends[c/dense.Strip]; end > 0 {
				dense.SubtractProduct(target[c:], offsets[skip:], block[(from+skip)*depth:], depth, w.packed[c*depth:], depth, min(dense.Strip, span-c))
				skip = max(end-from, 0)
			}
		}
		if scatter {
			for r, i := range some {
				at, columns := w.local[i]-first, inside[:min(from+r+1, span)]
				for c, v := range target[r*span:][:len(columns)] {
					panel[at+columns[c]] += v
				}
			}
		}
	}
}

func strips(columns int) int { return (columns + dense.Strip - 1) / dense.Strip }

// pack writes a row of L times D into a column of a strip, and returns the sum
// of the sizes of the row's terms in its pivot.
func pack(strip, row, pivots []float64) (size float64) {
	row = row[:len(pivots)]
	for k, d := range pivots {
		t := row[k] * d
		strip[k*dense.Strip] = t
		size += math.Abs(row[k] * t)
	}
	return size
}
