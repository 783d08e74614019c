package ldl

import (
	"github.com/phedge/phedge/internal/linalg/dense"
	"github.com/phedge/phedge/internal/linalg/fork"
)

// Solve sets x to the solution of the factored system with the right-hand side
// b. The two may be the same slice.
func (f *Factors) Solve(x, b []float64) {
	f.allocate()
	y, trunk := f.vector, task{from: f.trunk(), to: int32(len(f.nodes))}
	f.gather(trunk, b)
	fork.Join(f.Workers, f.branches, func(worker, branch int) {
		t := f.tasks[branch]
		f.gather(t, b)
		clear(y[t.copies:][:len(t.outer)])
		f.forward(f.spaces[worker], t)
	})
	for _, t := range f.tasks[:f.branches] {
		for k, j := range t.outer {
			y[j] += y[t.copies+k]
		}
	}
	f.forward(f.spaces[0], trunk)
	f.backward(f.spaces[0], trunk, x)
	fork.Join(f.Workers, f.branches, func(worker, branch int) {
		t := f.tasks[branch]
		for k, j := range t.outer {
			y[t.copies+k] = y[j]
		}
		f.backward(f.spaces[worker], t, x)
	})
}

// gather permutes a task's part of b into the vector.
func (f *Factors) gather(t task, b []float64) {
	from, to := f.column(t.from), f.column(t.to)
	y := f.vector[from:to]
	for j, v := range f.order[from:to] {
		y[j] = b[v]
	}
}

// forward solves with a task's columns of L·D.
func (f *Factors) forward(w *workspace, t task) {
	y, nodes := f.vector, f.nodes[t.from:t.to]
	for n := range nodes {
		s := &nodes[n]
		if s.width > 1 {
			f.forwardBlock(w, s)
			continue
		}
		rows, own := f.slotsOf(s), y[s.first]
		y[s.first] = own / f.values[s.values]
		for r, l := range f.values[s.values+1:][:len(rows)] {
			y[rows[r]] -= l * own
		}
	}
}

func (f *Factors) forwardBlock(w *workspace, s *supernode) {
	y, rows, width := f.vector, f.slotsOf(s), int(s.width)
	panel, own := f.values[s.values:], w.own[:width+dense.Lanes]
	*(*[dense.Lanes]float64)(own[width:]) = [dense.Lanes]float64{}
	part, pivots := y[s.first:][:width], f.pivot[s.first:][:width]
	for j, sum := range part {
		for k, l := range panel[j*width:][:j] {
			sum -= l * own[k]
		}
		own[j], part[j] = sum, sum/pivots[j]
	}
	dense.Multiply(w.outer[:dense.Padded(len(rows))], panel[width*width:], width, own)
	for r, sum := range w.outer[:len(rows)] {
		y[rows[r]] -= sum
	}
}

// backward solves with a task's columns of Lᵀ, and permutes the result into x.
func (f *Factors) backward(w *workspace, t task, x []float64) {
	y, nodes := f.vector, f.nodes[t.from:t.to]
	for n := len(nodes) - 1; n >= 0; n-- {
		s := &nodes[n]
		if s.width > 1 {
			f.backwardBlock(w, s)
			continue
		}
		rows, own := f.slotsOf(s), y[s.first]
		column := f.values[s.values+1:][:len(rows)]
		// The nearest row comes last, since its value may only just have been computed.
		for r := len(rows) - 1; r >= 0; r-- {
			own -= column[r] * y[rows[r]]
		}
		y[s.first] = own
	}
	from, to := f.column(t.from), f.column(t.to)
	for j, value := range y[from:to] {
		x[f.order[int(from)+j]] = value
	}
}

func (f *Factors) backwardBlock(w *workspace, s *supernode) {
	y, rows, width := f.vector, f.slotsOf(s), int(s.width)
	panel, own, outer := f.values[s.values:], w.own[:width+dense.Lanes], w.outer[:dense.Padded(len(rows))]
	if len(outer) > 0 {
		*(*[dense.Lanes]float64)(outer[len(outer)-dense.Lanes:]) = [dense.Lanes]float64{}
	}
	for r, i := range rows {
		outer[r] = y[i]
	}
	part := y[s.first:][:width]
	copy(own, part)
	dense.SubtractTransposed(own, panel[width*width:], width, outer)
	for j := width - 1; j >= 0; j-- {
		value := own[j]
		part[j] = value
		for k, l := range panel[j*width:][:j] {
			own[k] -= l * value
		}
	}
}
