package dense

func portableSubtractProduct(c []float64, offsets []int32, a []float64, stride int, b []float64, depth, columns int) {
	// A tile of two rows by four columns keeps its sums in registers.
	for r := 0; r < len(offsets); r += 2 {
		upper, lower := a[r*stride:][:depth], a[(r+1)*stride:][:depth]
		for j := 0; j < columns; j += 4 {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for k, u := range upper {
				v, row := lower[k], (*[4]float64)(b[k*Strip+j:])
				s0, s1, s2, s3 = s0+u*row[0], s1+u*row[1], s2+u*row[2], s3+u*row[3]
				t0, t1, t2, t3 = t0+v*row[0], t1+v*row[1], t2+v*row[2], t3+v*row[3]
			}
			sums := [2][4]float64{{s0, s1, s2, s3}, {t0, t1, t2, t3}}
			for i, offset := range offsets[r:min(r+2, len(offsets))] {
				for k, sum := range sums[i][:min(4, columns-j)] {
					c[int(offset)+j+k] -= sum
				}
			}
		}
	}
}

func portableDivide(t *Triangle, a []float64, stride, rows, columns int) {
	for r := range rows {
		row := a[r*stride:][:columns]
		for j, x := range row {
			for k := j + 1; k < len(row); k++ {
				row[k] -= x * t.Upper[j][k]
			}
			row[j] = x * t.Reciprocal[j]
		}
	}
}

func portableMultiply(y, a []float64, width int, x []float64) {
	for ; len(y) > 0; y, a = y[Lanes:], a[Lanes*width:] {
		a0, a1, a2, a3 := a[:width], a[width:][:width], a[2*width:][:width], a[3*width:][:width]
		var s0, s1, s2, s3 float64
		for k, v := range x[:width] {
			s0, s1, s2, s3 = s0+a0[k]*v, s1+a1[k]*v, s2+a2[k]*v, s3+a3[k]*v
		}
		y[0], y[1], y[2], y[3] = s0, s1, s2, s3
	}
}

func portableSubtractTransposed(x, a []float64, width int, y []float64) {
	for ; len(y) > 0; y, a = y[Lanes:], a[Lanes*width:] {
		a0, a1, a2, a3 := a[:width], a[width:][:width], a[2*width:][:width], a[3*width:][:width]
		y0, y1, y2, y3 := y[0], y[1], y[2], y[3]
		for k := range x[:width] {
			x[k] -= a0[k]*y0 + a1[k]*y1 + (a2[k]*y2 + a3[k]*y3)
		}
	}
}
