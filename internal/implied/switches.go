package implied

import (
	"math"
	"slices"

	"github.com/phedge/phedge/model"
)

// Switches describes the continuous variables that stand in for integer ones beside a big M, as z does
// in z = b and x ≤ 1e9·z. A miss of a millionth in the first row is one of a thousand in the second.
// The zero value has none.
type Switches struct {
	// levers has, by row, what a miss counts for, and marked says which variables are switches.
	levers []float64
	marked []bool
}

// FindSwitches looks for rows with integer variables whose continuous ones all have a far larger coefficient elsewhere.
func FindSwitches(m *model.Model) Switches {
	if m.Integers() == 0 {
		return Switches{}
	}
	s := Switches{make([]float64, len(m.Rows)), make([]bool, len(m.Variables))}
	tied := make([]bool, len(m.Rows))
	levers := leversOf(m)
	for j, v := range m.Variables {
		rows, values := m.Matrix.Column(j)
		least, _ := sizes(values)
		for k, i := range rows {
			switch lever := levers[j] * least / math.Abs(values[k]) / LeastLever; {
			case values[k] == 0:
			case v.Integer:
				tied[i] = true
			case s.levers[i] == 0 || lever < s.levers[i]:
				s.levers[i] = lever
			}
		}
	}
	for i := range s.levers {
		if !tied[i] {
			s.levers[i] = 0
		}
	}
	for j, v := range m.Variables {
		rows, _ := m.Matrix.Column(j)
		for _, i := range rows {
			s.marked[j] = s.marked[j] || !v.Integer && s.levers[i] > 1
		}
	}
	return s
}

// Weigh returns what a row's miss counts for, if its continuous terms have some size.
func (s Switches) Weigh(row int, miss, size float64) float64 {
	const rounding = 1e-15
	if s.levers == nil || s.levers[row] <= 1 || miss <= rounding*size {
		return miss
	}
	return miss * s.levers[row]
}

// Any reports whether there is a switch.
func (s Switches) Any() bool { return slices.Contains(s.marked, true) }

// IsOn reports whether a variable is a switch that has the value 1, and so is put in like an integer.
func (s Switches) IsOn(variable int, x float64) bool {
	return x == 1 && s.marked != nil && s.marked[variable]
}
