package qp

import "math"

// Slackness returns how far an optimal solution's objective may lie above the
// bound that its multipliers prove: each multiplier times the distance to its bound.
func Slackness(p *Problem, s *Solution) float64 {
	sum := 0.0
	add := func(multiplier, value, lower, upper float64) {
		if multiplier < 0 {
			lower = upper
		}
		if math.IsInf(lower, 0) {
			lower = 0
		}
		sum += math.Abs(multiplier * (value - lower))
	}
	activity := make([]float64, len(p.RowLower))
	for j, x := range s.X {
		add(s.ReducedCost[j], x, p.Lower[j], p.Upper[j])
		rows, values := p.A.Column(j)
		for k, i := range rows {
			activity[i] += values[k] * x
		}
	}
	for i, value := range activity {
		add(s.RowDual[i], value, p.RowLower[i], p.RowUpper[i])
	}
	return sum
}
