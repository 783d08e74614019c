package ldl

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/linalg/dense"
	"github.com/phedge/phedge/internal/linalg/fork"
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

func (r *Repairs) add(later Repairs) {
	if r.Count == 0 {
		r.First = later.First
	}
	r.Count += later.Count
}

// workspace is one worker's memory.
type workspace struct {
	// local is each row's offset in the supernode being formed, and offsets the same for some rows in turn.
	local, offsets []int32
	// bulk is the sum of the sizes of the terms that make up each of its pivots, and sign that of its diagonal entry.
	bulk, sign [maxWidth]float64
	// packed is the right factor of a product, and product its result before that is scattered.
	packed, product []float64
	// own and outer are a supernode's parts of the vector of a solve.
	own     [maxWidth + dense.Lanes]float64
	outer   []float64
	repairs Repairs
}

// allocate makes room for the values and the workers.
func (f *Factors) allocate() {
	n := len(f.order)
	widest := min(n, maxWidth)
	if f.pivot == nil {
		f.values = make([]float64, f.Entries()+(dense.Overrun+1)*widest+dense.Lanes)
		f.pivot, f.vector = make([]float64, n), make([]float64, f.separateBranches())
	}
	for len(f.spaces) < max(1, min(f.Workers, len(f.tasks))) {
		f.spaces = append(f.spaces, &workspace{
			local: make([]int32, n), offsets: make([]int32, f.tallest), outer: make([]float64, dense.Padded(f.tallest)),
			packed: make([]float64, widest*(widest+dense.Strip)), product: make([]float64, min(n, rowsAtOnce)*widest),
		})
	}
}

// Factor factors the matrix with the given diagonal, which must have no zero,
// and off-diagonal values, in the pattern's order. It fails only when the context ends.
func (f *Factors) Factor(ctx context.Context, diagonal, offDiagonal []float64) (Repairs, error) {
	f.allocate()
	var repairs Repairs
	if f.Workers <= 1 || len(f.tasks) == 1 {
		repairs = f.factorRun(ctx, f.spaces[0], task{to: int32(len(f.nodes))}, diagonal, offDiagonal, nil)
		return repairs, ctx.Err()
	}
	done, byTask := make([]chan struct{}, len(f.tasks)), make([]Repairs, len(f.tasks))
	for t := range done {
		done[t] = make(chan struct{})
	}
	fork.Join(f.Workers, len(f.tasks), func(worker, t int) {
		defer close(done[t])
		byTask[t] = f.factorRun(ctx, f.spaces[worker], f.tasks[t], diagonal, offDiagonal, done)
	})
	for _, r := range byTask {
		repairs.add(r)
	}
	return repairs, ctx.Err()
}

// pollWork is the number of values formed between two looks at the context.
const pollWork = 1 << 14

// factorRun factors a task's supernodes. It waits for another task only when it
// needs one of its supernodes, so the tasks of the trunk overlap.
func (f *Factors) factorRun(ctx context.Context, w *workspace, t task, diagonal, offDiagonal []float64, done []chan struct{}) Repairs {
	w.repairs = Repairs{}
	effort := pollWork
	for s := t.from; s < t.to; s++ {
		node := &f.nodes[s]
		if effort += node.stored(); effort >= pollWork {
			if effort = 0; ctx.Err() != nil {
				break
			}
		}
		panel := f.values[node.values:][:node.stored()]
		clear(panel)
		for _, p := range f.placements[f.placementStart[s]:f.placementStart[s+1]] {
			panel[p.offset] += offDiagonal[p.entry]
		}
		for j, v := range f.order[node.first:][:node.width] {
			panel[j*int(node.width+1)], w.bulk[j], w.sign[j] = diagonal[v], math.Abs(diagonal[v]), math.Copysign(1, diagonal[v])
		}
		updates := f.updatesOf(s)
		if len(updates) > 0 {
			f.mapRows(node, w.local)
		}
		// The sources before ready are known to be finished.
		other, ready := 0, int32(0)
		for _, u := range updates {
			if u.source < t.from && u.source >= ready {
				for f.tasks[other].to <= u.source {
					other++
				}
				<-done[other]
				ready = f.tasks[other].to
			}
			if source := &f.nodes[u.source]; source.width == 1 && u.inside < fewColumns {
				f.subtractColumn(w, panel, node.first, source, u)
			} else {
				f.subtractBlock(w, panel, node.first, source, u)
			}
		}
		f.finish(w, node)
	}
	return w.repairs
}

// finish factors a supernode that has had all its updates, a block of columns at a time.
func (f *Factors) finish(w *workspace, s *supernode) {
	width, rows := int(s.width), int(s.width+s.height)
	panel := f.values[s.values:]
	if width == 1 {
		reciprocal := 1 / f.settle(w, s, 0)
		for k := range panel[1:rows] {
			panel[1+k] *= reciprocal
		}
		return
	}
	if width > dense.Block {
		for r := range w.offsets[:rows] {
			w.offsets[r] = int32(r * width)
		}
	}
	for from := 0; from < width; from += dense.Block {
		to := min(from+dense.Block, width)
		if from > 0 {
			for j := from; j < to; j++ {
				w.bulk[j] += pack(w.packed[j-from:], panel[j*width:], f.pivot[s.first:][:from])
			}
			dense.SubtractProduct(panel[from:], w.offsets[from:rows], panel[from*width:], width, w.packed, from, to-from)
		}
		var t dense.Triangle
		for j := range to - from {
			row := panel[(from+j)*width+from:][:j+1]
			for k, x := range row[:j] {
				l := x * t.Reciprocal[k]
				row[k], t.Upper[k][j] = l, l
				for c := k + 1; c <= j; c++ {
					row[c] -= x * t.Upper[k][c]
				}
				w.bulk[from+j] += math.Abs(x * l)
			}
			t.Reciprocal[j] = 1 / f.settle(w, s, from+j)
		}
		t.Divide(panel[to*width+from:], width, rows-to, to-from)
	}
}

// settle returns a supernode's pivot j, after repairing it if need be.
func (f *Factors) settle(w *workspace, s *supernode, j int) float64 {
	pivot := &f.values[int(s.values)+j*int(s.width+1)]
	if !(w.sign[j]**pivot > lost*w.bulk[j]) {
		w.repairs.add(Repairs{1, int(f.order[int(s.first)+j])})
		*pivot = w.sign[j] * max(mended*w.bulk[j], 100*math.Abs(*pivot))
	}
	f.pivot[int(s.first)+j] = *pivot
	return *pivot
}
