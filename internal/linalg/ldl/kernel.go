package ldl

// subtractOuter subtracts column·scaledᵀ from the supernode being formed, below
// its diagonal. The first len(scaled) rows are also the columns.
func (f *Factors) subtractOuter(rows []int32, column, scaled []float64) {
	values, local := f.values, f.local
	if len(scaled) == 1 {
		j, t := int(rows[0]), scaled[0]
		for r := 1; r < len(rows); r++ {
			values[local[rows[r]]+j] -= column[r] * t
		}
		return
	}
	for r := 1; r < len(rows); r++ {
		at, l := local[rows[r]], column[r]
		for c, t := range scaled[:min(r, len(scaled))] {
			values[at+int(rows[c])] -= l * t
		}
	}
}

// subtractProducts is subtractOuter for rows of the given width. It works in
// tiles of four rows by two columns, and so may also write on and above the
// diagonal of the supernode's square, which nothing reads.
func (f *Factors) subtractProducts(rows []int32, block, scaled []float64, width int) {
	values, local := f.values, f.local
	inside := len(scaled) / width
	r := 1
	for ; r+4 <= len(rows); r += 4 {
		four := block[r*width:][:4*width]
		at0, at1, at2, at3 := local[rows[r]], local[rows[r+1]], local[rows[r+2]], local[rows[r+3]]
		c, columns := 0, min(r+3, inside)
		for ; c+2 <= columns; c += 2 {
			s0, s1, s2, s3, t0, t1, t2, t3 := dot4x2(four, scaled[c*width:], width)
			j, k := int(rows[c]), int(rows[c+1])
			values[at0+j] -= s0
			values[at0+k] -= t0
			values[at1+j] -= s1
			values[at1+k] -= t1
			values[at2+j] -= s2
			values[at2+k] -= t2
			values[at3+j] -= s3
			values[at3+k] -= t3
		}
		if c < columns {
			s0, s1, s2, s3 := dot4(four, scaled[c*width:][:width], width)
			j := int(rows[c])
			values[at0+j] -= s0
			values[at1+j] -= s1
			values[at2+j] -= s2
			values[at3+j] -= s3
		}
	}
	for ; r < len(rows); r++ {
		row, at := block[r*width:][:width], local[rows[r]]
		for c := range min(r, inside) {
			values[at+int(rows[c])] -= dot(row, scaled[c*width:])
		}
	}
}

// substitute solves with the unit lower triangle of a square of the given width, in place.
func substitute(x, square []float64, width int) {
	for k := 1; k < len(x); k++ {
		x[k] -= dot(x[:k], square[k*width:])
	}
}

// substituteRows is substitute for every row of a block.
func substituteRows(block, square []float64, width int) {
	for ; len(block) >= 4*width; block = block[4*width:] {
		for k := 1; k < width; k++ {
			s0, s1, s2, s3 := dot4(block, square[k*width:][:k], width)
			block[k] -= s0
			block[width+k] -= s1
			block[2*width+k] -= s2
			block[3*width+k] -= s3
		}
	}
	for ; len(block) > 0; block = block[width:] {
		substitute(block[:width], square, width)
	}
}

func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for k, v := range a {
		sum += v * b[k]
	}
	return sum
}

// dot4 multiplies the start of four rows of the given width by b.
func dot4(a, b []float64, width int) (s0, s1, s2, s3 float64) {
	a0, a1, a2, a3 := a[:len(b)], a[width:][:len(b)], a[2*width:][:len(b)], a[3*width:][:len(b)]
	for k, v := range b {
		s0 += a0[k] * v
		s1 += a1[k] * v
		s2 += a2[k] * v
		s3 += a3[k] * v
	}
	return s0, s1, s2, s3
}

// dot4x2 multiplies four rows of a by two rows of b.
func dot4x2(a, b []float64, width int) (s0, s1, s2, s3, t0, t1, t2, t3 float64) {
	b0, b1 := b[:width], b[width:][:width]
	a0, a1, a2, a3 := a[:width], a[width:][:width], a[2*width:][:width], a[3*width:][:width]
	for k, u := range b0 {
		v := b1[k]
		s0 += a0[k] * u
		t0 += a0[k] * v
		s1 += a1[k] * u
		t1 += a1[k] * v
		s2 += a2[k] * u
		t2 += a2[k] * v
		s3 += a3[k] * u
		t3 += a3[k] * v
	}
	return s0, s1, s2, s3, t0, t1, t2, t3
}
