package ldl

// Solve sets x to the solution of the factored system with the right-hand side
// b. The two may be the same slice.
func (f *Factors) Solve(x, b []float64) {
	y := f.scratch
	for j, v := range f.order {
		y[j] = b[v]
	}
	f.forward(y)
	for j, d := range f.pivot {
		y[j] /= d
	}
	f.backward(y)
	for j, v := range f.order {
		x[v] = y[j]
	}
}

func (f *Factors) forward(y []float64) {
	for n := range f.nodes {
		s := &f.nodes[n]
		rows, width := f.below(s), int(s.width)
		block := f.values[s.values:]
		if width == 1 {
			t := y[s.first]
			for r, l := range block[:len(rows)] {
				y[rows[r]] -= l * t
			}
			continue
		}
		own := y[s.first:][:width]
		substitute(own, f.values[s.values-width*width:], width)
		for ; len(rows) >= 4; rows, block = rows[4:], block[4*width:] {
			s0, s1, s2, s3 := dot4(block, own, width)
			y[rows[0]] -= s0
			y[rows[1]] -= s1
			y[rows[2]] -= s2
			y[rows[3]] -= s3
		}
		for r, i := range rows {
			y[i] -= dot(own, block[r*width:])
		}
	}
}

func (f *Factors) backward(y []float64) {
	for n := len(f.nodes) - 1; n >= 0; n-- {
		s := &f.nodes[n]
		rows, width := f.below(s), int(s.width)
		block := f.values[s.values:]
		if width == 1 {
			t := y[s.first]
			for r, l := range block[:len(rows)] {
				t -= l * y[rows[r]]
			}
			y[s.first] = t
			continue
		}
		own := y[s.first:][:width]
		for ; len(rows) >= 4; rows, block = rows[4:], block[4*width:] {
			t0, t1, t2, t3 := y[rows[0]], y[rows[1]], y[rows[2]], y[rows[3]]
			a0, a1, a2, a3 := block[:width], block[width:][:width], block[2*width:][:width], block[3*width:][:width]
			for k := range own {
				own[k] -= a0[k]*t0 + a1[k]*t1 + (a2[k]*t2 + a3[k]*t3)
			}
		}
		for r, i := range rows {
			subtractMultiple(own, block[r*width:], y[i])
		}
		square := f.values[s.values-width*width:]
		for r := width - 1; r > 0; r-- {
			subtractMultiple(own[:r], square[r*width:], own[r])
		}
	}
}

func subtractMultiple(y, x []float64, factor float64) {
	for k, v := range x[:len(y)] {
		y[k] -= factor * v
	}
}
