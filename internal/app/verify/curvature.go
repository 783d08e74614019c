package verify

import (
	"slices"

	"github.com/phedge/phedge/scenario"
)

// curvature sorts the variables of the quadratic form into connected groups.
type curvature struct {
	// square is the second derivative of a variable that is a group by itself, and else 0.
	square []float64
	// joined lists for each stage the variables of the larger groups that end in it.
	joined [][]int
}

func newCurvature(p *scenario.Problem) curvature {
	m := p.Model
	c := curvature{square: make([]float64, len(m.Variables)), joined: make([][]int, p.Tree.Stages())}
	seen := make([]bool, len(m.Variables))
	var group []int
	for first := range m.Variables {
		if seen[first] {
			continue
		}
		group, seen[first] = append(group[:0], first), true
		stage := 0
		for next := 0; next < len(group); next++ {
			stage = max(stage, p.Stages[group[next]])
			others, values := m.Quadratic.Column(group[next])
			for k, j := range others {
				if values[k] != 0 && !seen[j] {
					group, seen[j] = append(group, int(j)), true
				}
			}
		}
		if len(group) > 1 {
			c.joined[stage] = append(c.joined[stage], group...)
		} else if k := m.Quadratic.Find(first, first); k >= 0 {
			c.square[first] = m.Sense.Sign() * m.Quadratic.Value[k]
		}
	}
	for _, own := range c.joined {
		slices.Sort(own)
	}
	return c
}
