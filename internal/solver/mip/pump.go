package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// maxPumps limits the rounds of the feasibility pump.
	maxPumps = 60
	// fading is by what the true objective's weight is multiplied in each round.
	fading = 0.8
	// jitter is how far a value may be moved at random before it is rounded, when the
	// pump has come back to a rounding.
	jitter = 0.9
)

// pump is the objective feasibility pump (Achterberg and Berthold): it rounds with
// propagation, finds the point of the relaxation nearest to that, and repeats.
func (s *search) pump() {
	p, d, method := s.p, &s.domain, s.lp.method
	norm := 0.0
	for _, c := range p.Cost {
		norm += c * c
	}
	if p.Q.Start != nil {
		return
	}
	weight := math.Sqrt(float64(len(s.integers)) / max(norm, math.SmallestNonzeroFloat32))
	setCosts := func(weight float64) {
		for j, c := range p.Cost {
			method.SetCost(j, weight*c)
		}
	}
	s.aside(func() {
		defer setCosts(1)
		last, mark := s.spent()+4*s.diveBudget(), d.Mark()
		x, target, seen := slices.Clone(s.x), make([]float64, len(s.x)), map[uint64]bool{}
		for round := 0; round < maxPumps && s.spent() < last && !s.halted(); round++ {
			whole, hash := s.fixNear(x), uint64(0)
			for _, j := range s.integers {
				target[j] = min(max(math.Round(x[j]), d.Lower[j]), d.Upper[j])
				hash += program.Hash(j, target[j])
			}
			if whole && !seen[hash] {
				setCosts(1)
				if s.completeFixed(); s.run.x != nil {
					return
				}
			}
			if d.Undo(mark); seen[hash] {
				for _, j := range s.integers {
					if away := math.Abs(x[j] - target[j]); away > program.Integrality || program.Hash(j, float64(round))%50 == 0 {
						x[j] += jitter * (float64(program.Hash(j, -float64(round))>>53)/1024 - 1)
					}
				}
				continue
			}
			seen[hash], weight = true, weight*fading
			setCosts(weight)
			for _, j := range s.integers {
				// The distance is linear at a bound. Inside, the column is pulled for one round.
				pull := 0.0
				if target[j] <= d.Lower[j] || target[j] < x[j] && !math.IsInf(d.Lower[j], -1) {
					pull = 1
				} else if target[j] >= d.Upper[j] || target[j] > x[j] && !math.IsInf(d.Upper[j], 1) {
					pull = -1
				}
				method.SetCost(int(j), weight*p.Cost[j]+pull)
			}
			s.syncBounds()
			answer := method.SolveWithin(s.run.ctx, last-s.spent())
			if answer.Status != qp.Optimal {
				return
			}
			copy(x, answer.X)
		}
	})
}
