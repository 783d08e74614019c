package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// maxSlopes limits the rounds of slope scaling.
	maxSlopes = 20
	// leastUse is the value under which a column's charge is spread no thinner.
	leastUse = 1e-4
)

// scaleSlopes is dynamic slope scaling (Kim and Pardalos), for fixed charges. A column that
// the relaxation uses by a fraction pays its whole cost for that fraction in the next solve,
// which so gathers the use on fewer columns. Each point is rounded up.
func (s *search) scaleSlopes() {
	p, method := s.p, s.lp.method
	_, up := s.locks()
	charged := func(j int32) bool { return p.Cost[j] > 0 && up[j] == 0 && p.Lower[j] >= 0 }
	if p.Q.Start != nil || s.run.Callback != nil || slices.ContainsFunc(s.fractional, func(j int32) bool { return !charged(j) }) {
		return
	}
	s.aside(func() {
		defer func() {
			for _, j := range s.integers {
				method.SetCost(int(j), p.Cost[j])
			}
		}()
		x, fractional, last := slices.Clone(s.x), slices.Clone(s.fractional), s.spent()+s.diveBudget()
		for round := 0; round < maxSlopes && s.spent() < last && !s.halted(); round++ {
			for _, j := range s.integers {
				if x[j] > program.Integrality && charged(j) {
					method.SetCost(int(j), p.Cost[j]*program.Ceil(x[j])/math.Max(x[j], leastUse))
				}
			}
			answer := method.SolveWithin(s.run.ctx, last-s.spent())
			if s.run.pivots += int64(answer.Iterations); answer.Status != qp.Optimal || answer.Iterations == 0 {
				return
			}
			copy(x, answer.X)
			fractional = s.listFractional(x, fractional)
			s.roundByLocks(x, fractional)
		}
	})
}
