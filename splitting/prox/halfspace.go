package prox

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/phedge/phedge/internal/base/fault"
)

// HalfSpace is the set a·x ≤ b. The projection is v − a·max(0, a·v − b)/‖a‖².
func HalfSpace(a []float64, b float64) *Function {
	var degenerate error
	length := floats.Norm(a, 2)
	if length == 0 {
		degenerate = fault.Invalidf("a is zero")
	}
	f := define("HalfSpace", finite("a", a), finite("b", []float64{b}), degenerate)
	f.length, f.diagonal = len(a), true
	normal, offset := slices.Clone(a), b/length
	floats.Scale(1/length, normal)
	f.prox = func(dst, v []float64, t steps) error {
		excess, curvature := -offset, 0.0
		for i, c := range normal {
			excess += c * v[i]
			curvature += t.at(i) * c * c
		}
		multiplier := max(0, excess) / curvature
		for i, c := range normal {
			dst[i] = v[i] - multiplier*t.at(i)*c
		}
		return nil
	}
	return f
}
