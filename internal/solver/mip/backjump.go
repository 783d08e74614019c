package mip

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/qp"
)

// A run of the search for a first solution has firstRun conflicts, and each further one a tenth more.
const firstRun = 100

// backjump looks for a first solution as a satisfiability solver would: by propagation alone,
// learning from each failure and going back to where that has a consequence. It takes the
// columns of recent conflicts first, at the value that they last had. It may instead
// show that the node has no solution.
func (s *search) backjump(n *node, work int64) {
	d := &s.domain
	if !s.learns() {
		return
	}
	s.aside(func() {
		// What holds at start follows from the node alone.
		start, decided, last := d.Mark(), false, s.spent()+work
		wanted := make([]float64, len(s.x))
		for _, j := range s.integers {
			wanted[j] = math.Round(s.x[j])
		}
		for run, left := firstRun, firstRun; s.spent() < last && !s.halted(); {
			var back int
			feasible := d.Propagate()
			if !decided {
				if start = d.Mark(); !feasible {
					n.bound = math.Inf(1)
					return
				}
			}
			if !feasible {
				back = d.Learn()
			} else if j := s.hottest(); j >= 0 {
				d.Tighten(s.towards(j, wanted[j]))
				decided = true
				continue
			} else if back = s.completeOrLearn(); s.run.x != nil || !decided {
				return
			}
			if left--; left == 0 {
				back, run = start, run+run/10
				left = run
			} else if back < 0 {
				back = start
			}
			back, decided = max(back, start), back > start
			for _, c := range d.Since(back) {
				if j := c.Column; s.p.Integer[j] && d.Fixed(j) {
					wanted[j] = d.Lower[j]
				}
			}
			d.Undo(back)
		}
	})
}

// hottest returns the open integer column that has had most to do with conflicts, or −1.
// Among those without any, it is the one that the node's point has highest above its bound.
func (s *search) hottest() int32 {
	d, best, most, highest := &s.domain, int32(-1), -1.0, 0.0
	for _, j := range s.integers {
		if a := d.Activity[j]; a >= most && !d.Fixed(j) {
			if height := min(s.x[j]-d.Lower[j], 1); a > most || height > highest {
				best, most, highest = j, a, height
			}
		}
	}
	s.run.work += int64(2 * len(s.integers))
	return best
}

// towards returns a change that takes an open column nearer to having a value.
func (s *search) towards(j int32, v float64) domain.Change {
	d := &s.domain
	if v = min(max(v, d.Lower[j]), d.Upper[j]); v > d.Lower[j] {
		return domain.Change{Column: j, Value: v}
	}
	return domain.Change{Column: j, Upper: true, Value: v}
}

// completeOrLearn offers the best point of a domain with no open integer column, or learns why there is none.
func (s *search) completeOrLearn() (back int) {
	answer := s.solveRelaxation(s.diveBudget())
	if answer.Status != qp.Optimal || answer.Bound >= s.cutoff() {
		return s.learnFrom(answer)
	}
	s.offer(answer.X)
	return -1
}
