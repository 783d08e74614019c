package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

// vet asks whether an integer point meets the rows that only the callback knows.
func (r *run) vet(x []float64, objective float64) verdict {
	if !r.lazyHold(x, 0) {
		return refuted
	}
	known := len(r.lazy)
	if r.ask(Point{X: x, Objective: objective, Integral: true}); r.ctx.Err() != nil {
		return undecided
	}
	if !r.lazyHold(x, known) {
		return refuted
	}
	return accepted
}

func (r *run) lazyHold(x []float64, from int) bool {
	for _, row := range r.lazy[from:] {
		if r.work += int64(2 * len(row.Index)); !program.Holds(row.Index, row.Value, row.Lower, row.Upper, x) {
			return false
		}
	}
	return true
}

// ask shows a point to the callback, and keeps its reply.
func (r *run) ask(point Point) {
	point.Progress = r.progress()
	reply := r.Callback(r.ctx, point)
	var sum program.Sum
	for _, row := range reply.Rows {
		sum.Reset(len(point.X))
		sum.AddScaled(1, row.Index, row.Value)
		index, value := sum.Gather(nil, nil)
		if r.known != nil && !r.known.Meets(index, value, row.Lower, row.Upper) {
			r.known = nil // The caller answers for it.
		}
		r.lazy = append(r.lazy, qp.Row{Index: index, Value: value, Lower: row.Lower, Upper: row.Upper})
	}
	for _, x := range reply.Solutions {
		if len(x) == len(point.X) {
			r.consider(slices.Clone(x), true)
		}
	}
}

// askAtFraction shows the node's point to the callback, and reports whether the
// relaxation has gained rows that cut it off.
func (s *search) askAtFraction(n *node) bool {
	r := s.run
	if r.Callback == nil {
		return false
	}
	if s.enforceLazy() {
		return true
	}
	if !s.main {
		return false
	}
	r.ask(Point{X: s.lift(s.x), Objective: s.objective, Depth: n.depth(), Round: s.asked})
	s.asked++
	return s.enforceLazy()
}

// lazyPerRound is how many lazy rows join the relaxation at once. They are often dense, and the
// deepest few usually settle the others.
const lazyPerRound = 30

// enforceLazy gives the relaxation lazy rows that the node's point violates, and
// reports whether there were any.
func (s *search) enforceLazy() bool {
	s.importLazy()
	violated := s.pool.ViolatedLazy(s.x, lazyPerRound, len(s.fractional) == 0)
	s.lp.add(violated)
	return len(violated) > 0
}

// importLazy states the run's new lazy rows in this search's columns, which differ
// from the problem's only in that some are fixed.
func (s *search) importLazy() {
	rows := s.run.lazy[s.imported:]
	if len(rows) == 0 {
		return
	}
	if s.place == nil {
		s.fixedAt = slices.Clone(s.lift(make([]float64, len(s.p.Cost))))
		s.place = make([]int32, len(s.fixedAt))
		for j, top := range s.origin {
			s.place[top] = int32(j + 1)
		}
	}
	var index []int32
	var value []float64
	for _, row := range rows {
		shift := 0.0
		index, value = index[:0], value[:0]
		for k, top := range row.Index {
			if at := s.place[top]; at > 0 {
				index, value = append(index, at-1), append(value, row.Value[k])
			} else {
				shift += row.Value[k] * s.fixedAt[top]
			}
		}
		for _, limit := range [...]float64{row.Upper - shift, shift - row.Lower} {
			if !math.IsInf(limit, 1) {
				s.pool.Add(index, value, limit).Lazy = true
			}
			for k := range value {
				value[k] = -value[k]
			}
		}
	}
	s.imported += len(rows)
}
