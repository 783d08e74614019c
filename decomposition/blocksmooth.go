package decomposition

import (
	"fmt"
	"math"
	"runtime/debug"

	"github.com/phedge/phedge/internal/block"
)

func (b SmoothBlock) build(c *blockCheck) block.Block {
	n := len(b.Lower)
	c.require(b.Objective != nil, "its Objective is nil")
	if !c.require(len(b.Upper) == n, "it has %d lower and %d upper bounds", n, len(b.Upper)) {
		return nil
	}
	for k, lower := range b.Lower {
		if upper := b.Upper[k]; !(lower < math.Inf(1) && upper > math.Inf(-1)) {
			c.require(false, "variable number %d has the bounds %v and %v", k, lower, upper)
		}
	}
	c.addCoupling(b.Coupling, n)
	term := func(row int, f Function, sign float64, what string) block.Term {
		name := c.shape.Name + ": " + what
		return block.Term{Name: name, Row: row, End: n, Function: b.guard(f, sign, name)}
	}
	terms := []block.Term{term(block.CostRow, b.Objective, c.job.sign, "its objective")}
	for _, t := range b.Nonlinear {
		if !c.addRow(t.Row) {
			break
		}
		row := c.job.form.Rows[t.Row]
		c.require(t.Function != nil, "its nonlinear term in row %s has no Function", row.Name)
		c.require(row.Sign != 0, "it has a nonlinear term in row %s, but an equation or a range must be affine to be convex", row.Name)
		terms = append(terms, term(t.Row, t.Function, 1, "its term in row "+row.Name))
	}
	return block.NewSmooth(c.done(), b.Lower, b.Upper, terms, b.Coupling)
}

// guard returns sign·f, with its panics and NaNs turned into errors that name
// it. Overflow, and any breakdown on a face of the box, mean that the point is
// outside the domain.
func (b SmoothBlock) guard(f Function, sign float64, name string) func(x, gradient []float64) (float64, error) {
	return func(x, gradient []float64) (value float64, err error) {
		defer namePanic(name, &err)
		value = sign * f(x, gradient)
		sum := math.Abs(value)
		for k := range gradient {
			gradient[k] *= sign
			sum += math.Abs(gradient[k])
		}
		if sum <= math.MaxFloat64 {
			return value, nil
		}
		const shown = 10 // of x, in a message
		excused := !math.IsNaN(sum) || math.IsInf(value, 0)
		for k, v := range x {
			excused = excused || b.Lower[k] < b.Upper[k] && (v == b.Lower[k] || v == b.Upper[k])
		}
		if excused {
			return math.Inf(1), nil
		}
		return 0, fmt.Errorf("%s or its gradient is NaN at %.6g", name, x[:min(len(x), shown)])
	}
}

// namePanic, when deferred, turns a panic in the caller's code into an error.
func namePanic(name string, err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%s panicked: %v\n%s", name, r, debug.Stack())
	}
}
