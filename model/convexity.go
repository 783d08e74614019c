package model

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/linalg/ldl"
)

// curvatureSlack is how far below zero an eigenvalue of the quadratic
// objective, scaled to a unit diagonal, may lie because its data were rounded.
const curvatureSlack = 1e-4

// validateConvexity judges the quadratic objective scaled to a unit diagonal,
// so that the verdict does not depend on the variables' units.
func (m *Model) validateConvexity() error {
	q := &m.Quadratic
	if len(q.Value) == 0 {
		return nil
	}
	root := make([]float64, len(m.Variables))
	for j := range root {
		if at := q.Find(j, j); at >= 0 {
			if m.Sense.Sign()*q.Value[at] < 0 {
				return m.curvatureError("the square of " + m.variableLabel(j) + " has the wrong sign")
			}
			root[j] = math.Sqrt(math.Abs(q.Value[at]))
		}
	}
	below := ldl.Pattern{Start: make([]int, len(root)+1)}
	var scaled []float64
	for j := range root {
		rows, values := q.Column(j)
		for k, i := range rows {
			if int(i) <= j || values[k] == 0 {
				continue
			}
			v := m.Sense.Sign() * values[k] / root[i] / root[j]
			if math.Abs(v) > 1+curvatureSlack {
				return m.curvatureError(fmt.Sprintf("the product of %s and %s outweighs their squares",
					m.variableLabel(j), m.variableLabel(int(i))))
			}
			below.Index, scaled = append(below.Index, i), append(scaled, v)
		}
		below.Start[j+1] = len(scaled)
	}
	if len(scaled) == 0 {
		return nil
	}
	return m.validatePivots(below, scaled)
}

// validatePivots factors the scaled matrix plus the slack, which has positive
// pivots just if it is positive definite.
func (m *Model) validatePivots(below ldl.Pattern, scaled []float64) error {
	ctx := context.Background()
	factors, _, err := ldl.Analyse(ctx, below, ldl.Hints{})
	var repairs ldl.Repairs
	if err == nil {
		repairs, err = factors.Factor(ctx, slices.Repeat([]float64{1 + curvatureSlack}, len(m.Variables)), scaled)
	}
	if err != nil {
		return fmt.Errorf("the quadratic objective cannot be checked for convexity: %w", err)
	}
	if repairs.Count > 0 {
		return m.curvatureError("it curves the wrong way along a direction that moves " + m.variableLabel(repairs.First))
	}
	return nil
}

func (m *Model) curvatureError(cause string) error {
	if m.Sense == Maximize {
		return fault.Invalidf("the objective is non-convex: a maximised one must be concave, but %s; check the quadratic terms and the sense", cause)
	}
	return fault.Invalidf("the objective is non-convex: %s; check the quadratic terms and the sense", cause)
}
