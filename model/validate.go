package model

import (
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
)

// Validate reports the first reason why m is no linear or convex quadratic
// program: a malformed matrix, a NaN, an infinite cost or coefficient, a name
// used twice, or an objective that is not convex (concave, for a maximum).
// Names may be empty. Bounds that cross are valid: that model is infeasible.
func (m *Model) Validate() error {
	if m.Sense != Minimize && m.Sense != Maximize {
		return fault.Invalidf("the sense is %d: use Minimize or Maximize", m.Sense)
	}
	if !finite(m.Constant) {
		return fault.Invalidf("the objective's constant is %v: give a finite number", m.Constant)
	}
	for _, check := range []func() error{m.validateVariables, m.validateRows, m.validateMatrix, m.validateQuadratic} {
		if err := check(); err != nil {
			return err
		}
	}
	return m.validateConvexity()
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func label(kind, name string, number int) string {
	if name == "" {
		return fmt.Sprintf("%s number %d", kind, number)
	}
	return fmt.Sprintf("%s %q", kind, name)
}

func (m *Model) variableLabel(j int) string { return label("variable", m.Variables[j].Name, j) }

func (m *Model) rowLabel(i int) string { return label("row", m.Rows[i].Name, i) }

func (m *Model) validateVariables() error {
	seen := make(map[string]bool, len(m.Variables))
	for j, v := range m.Variables {
		switch {
		case seen[v.Name]:
			return fault.Invalidf("two variables are named %q: rename one", v.Name)
		case !finite(v.Cost):
			return fault.Invalidf("%s has the cost %v: give a finite number", m.variableLabel(j), v.Cost)
		case !(v.Lower < math.Inf(1)):
			return fault.Invalidf("%s has the lower bound %v: give a number, or -Inf for none", m.variableLabel(j), v.Lower)
		case !(v.Upper > math.Inf(-1)):
			return fault.Invalidf("%s has the upper bound %v: give a number, or +Inf for none", m.variableLabel(j), v.Upper)
		}
		seen[v.Name] = v.Name != ""
	}
	return nil
}

func (m *Model) validateRows() error {
	seen := make(map[string]bool, len(m.Rows))
	for i, r := range m.Rows {
		lower, upper := r.Bounds()
		switch {
		case seen[r.Name]:
			return fault.Invalidf("two rows are named %q: rename one", r.Name)
		case r.Relation < AtMost || r.Relation > Equal:
			return fault.Invalidf("%s has the relation %d: use AtMost, AtLeast or Equal", m.rowLabel(i), r.Relation)
		case !(r.Range >= 0):
			return fault.Invalidf("%s has the range %v: give a positive number, or 0 for none", m.rowLabel(i), r.Range)
		case !(lower < math.Inf(1) && upper > math.Inf(-1)):
			return fault.Invalidf("%s has the right-hand side %v, which no value meets: give a finite number", m.rowLabel(i), r.RHS)
		}
		seen[r.Name] = r.Name != ""
	}
	return nil
}

func (m *Model) validateMatrix() error {
	if err := m.Matrix.validateShape(len(m.Rows), len(m.Variables)); err != nil {
		return fault.Invalidf("the matrix is malformed: %w; build it with NewSparse", err)
	}
	for j := range m.Variables {
		rows, values := m.Matrix.Column(j)
		for k, v := range values {
			if !finite(v) {
				return fault.Invalidf("%s has the coefficient %v in %s: give a finite number",
					m.variableLabel(j), v, m.rowLabel(int(rows[k])))
			}
		}
	}
	return nil
}

// asymmetry is the relative difference of mirrored entries that the order of summation explains.
const asymmetry = 1e-12

func (m *Model) validateQuadratic() error {
	q := &m.Quadratic
	if err := q.validateShape(len(m.Variables), len(m.Variables)); err != nil {
		return fault.Invalidf("the quadratic objective is malformed: %w; build it with NewSparse", err)
	}
	for j := range m.Variables {
		rows, values := q.Column(j)
		for k, v := range values {
			i, mirror := int(rows[k]), 0.0
			if !finite(v) {
				return fault.Invalidf("the objective's term in %s and %s is %v: give a finite number",
					m.variableLabel(i), m.variableLabel(j), v)
			}
			if at := q.Find(j, i); at >= 0 {
				mirror = q.Value[at]
			}
			if math.Abs(v-mirror) > asymmetry*math.Abs(v) {
				return fault.Invalidf("the quadratic objective is not symmetric: %s and %s have %v one way and %v the other; give both the same value",
					m.variableLabel(i), m.variableLabel(j), v, mirror)
			}
		}
	}
	return nil
}

func (s *Sparse) validateShape(rows, columns int) error {
	switch {
	case len(s.Start)+len(s.Index)+len(s.Value) == 0:
		return nil
	case len(s.Start) != columns+1:
		return fault.Invalidf("it has %d columns for %d variables", max(len(s.Start)-1, 0), columns)
	case s.Start[0] != 0 || s.Start[columns] != len(s.Index) || len(s.Index) != len(s.Value):
		return fault.Invalidf("its Start, Index and Value disagree on the number of entries")
	}
	for j := range columns {
		if s.Start[j] > s.Start[j+1] || s.Start[j+1] > len(s.Index) {
			return fault.Invalidf("its Start does not rise at column %d", j)
		}
		previous := int32(-1)
		for _, i := range s.Index[s.Start[j]:s.Start[j+1]] {
			if i <= previous || int(i) >= rows {
				return fault.Invalidf("column %d lists row %d out of order, or outside the %d rows", j, i, rows)
			}
			previous = i
		}
	}
	return nil
}
