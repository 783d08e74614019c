// Package debug has the debug solution of tests: a solution that is known beforehand. Each step that prunes,
// fixes, tightens, cuts or bounds asserts that it survives. That names a faulty step at once, where a
// wrong final answer names nothing. It has no effect on a search.
package debug

import (
	"context"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/solver/proof"
)

const (
	// A solution that misses a row or bound by at most exact of its terms is feasible, and one that
	// misses it by more than cutOff of them, and by more than that in all, is cut off.
	exact, cutOff = 1e-13, 1e-6
	// termShare is the part of the terms that counts in the latter.
	termShare = 1e-3
	// A bound may pass the solution's cost by costShare of that, termError of its terms, and leastError.
	costShare, termError, leastError = 2e-7, 1e-12, 1e-7
)

// Solution is a feasible point, and its cost in a minimisation. A nil Solution passes every check.
type Solution struct {
	X []float64
	// Cost has terms of size Terms.
	Cost, Terms float64
	// Lost is told of each step that loses it. Calls may be concurrent.
	Lost func(what string)
}

type key struct{}

// With returns a context whose solve has a debug solution, with the variables of the extensive form.
func With(ctx context.Context, s *Solution) context.Context { return context.WithValue(ctx, key{}, s) }

// In returns a context's debug solution, or nil.
func In(ctx context.Context) *Solution {
	s, _ := ctx.Value(key{}).(*Solution)
	return s
}

// As returns the solution in other variables, with the same cost.
func (s *Solution) As(x []float64) *Solution {
	other := *s
	other.X = x
	return &other
}

// Price sets the cost to that of a linear objective.
func (s *Solution) Price(constant float64, cost []float64) {
	s.Cost, s.Terms = constant, math.Abs(constant)
	for j, c := range cost {
		s.Cost, s.Terms = s.Cost+c*s.X[j], s.Terms+math.Abs(c*s.X[j])
	}
}

// Under reports whether the solution clearly costs less than a value.
func (s *Solution) Under(value float64) bool {
	return s != nil && value > s.Cost+costShare*math.Abs(s.Cost)+termError*s.Terms+leastError
}

// Outside returns a variable whose bounds cut the solution off, or −1.
func (s *Solution) Outside(lower, upper []float64) int {
	for j := range lower {
		if x := s.X[j]; max(lower[j]-x, x-upper[j]) > cutOff*(1+termShare*math.Abs(x)) {
			return j
		}
	}
	return -1
}

func (s *Solution) miss(index []int32, value []float64, lower, upper float64) (miss, terms float64) {
	var sum proof.Sum
	for k, j := range index {
		sum.AddProduct(value[k], s.X[j])
	}
	return max(-sum.Less(lower), sum.Less(upper)), sum.Terms
}

// Meets reports whether the solution meets a row but for rounding.
func (s *Solution) Meets(index []int32, value []float64, lower, upper float64) bool {
	miss, terms := s.miss(index, value, lower, upper)
	return miss <= min(exact*terms, termShare*cutOff)
}

// CutOff reports whether a row clearly cuts the solution off.
func (s *Solution) CutOff(index []int32, value []float64, lower, upper float64) bool {
	miss, terms := s.miss(index, value, lower, upper)
	return !(miss <= cutOff*(1+termShare*terms))
}

// Lose reports that a step has lost the solution.
func (s *Solution) Lose(step, format string, args ...any) {
	s.Lost(step + " loses the debug solution: " + fmt.Sprintf(format, args...))
}

// CheckBound asserts that a step's lower bound holds for the solution.
func (s *Solution) CheckBound(step string, bound float64) {
	if s.Under(bound) {
		s.Lose(step, "the bound is %.12g, and its cost %.12g", bound, s.Cost)
	}
}

// CheckBox asserts that the solution lies within a step's bounds, and reports whether it does.
func (s *Solution) CheckBox(step string, lower, upper []float64) bool {
	if s == nil {
		return true
	}
	j := s.Outside(lower, upper)
	if j >= 0 {
		s.Lose(step, "column %d is %.12g, outside [%.12g, %.12g]", j, s.X[j], lower[j], upper[j])
	}
	return j < 0
}

// CheckRow asserts that the solution meets a step's row, and reports whether it does.
func (s *Solution) CheckRow(step string, index []int32, value []float64, lower, upper float64) bool {
	if s == nil || !s.CutOff(index, value, lower, upper) {
		return true
	}
	miss, _ := s.miss(index, value, lower, upper)
	s.Lose(step, "it misses %g ≤ %g·x%d ≤ %g by %g", lower, value, index, upper, miss)
	return false
}
