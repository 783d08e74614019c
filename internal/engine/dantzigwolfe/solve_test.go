package dantzigwolfe

import (
	"context"
	"math"
	"testing"
)

// One group must supply at least 4, and each column changes the answer.
func TestOutcomesAsColumnsArrive(t *testing.T) {
	m := New([]Row{{RHS: 4, Sign: -1}}, [][]int{{0}})
	for _, c := range []struct {
		column      Column
		status      Status
		cost, price float64
	}{
		{Column{Cost: 1, Usage: []float64{2}}, Infeasible, 0, 0},
		{Column{Cost: 13, Usage: []float64{6}}, Optimal, 7, -3},
		{Column{Ray: true, Cost: 20, Usage: []float64{10}}, Optimal, 5, -2},
		{Column{Ray: true, Cost: -3, Usage: []float64{-1}}, Unbounded, 0, 0},
	} {
		if !m.Add(c.column) || m.Add(c.column) {
			t.Errorf("%+v should improve the master once", c.column)
		}
		s, cost := m.Solve(context.Background(), []float64{4}, 10, math.Inf(1)), 0.0
		for _, column := range m.Columns() {
			cost += column.Weight * column.Cost
		}
		if s.Status != c.status || s.Status == Infeasible && s.Prices[0] >= 0 ||
			s.Status == Optimal && math.Abs(cost-c.cost)+math.Abs(s.Prices[0]-c.price) > 1e-12 {
			t.Errorf("after %+v: %+v at the cost %g", c.column, s, cost)
		}
	}
}
