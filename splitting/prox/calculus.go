package prox

import (
	"errors"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/splitting"
)

// operand is a function that the calculus builds on.
type operand struct{ splitting.Resolvent }

func (g operand) check(name string) error {
	if g.Resolvent == nil {
		return fault.Invalidf("%s is nil", name)
	}
	if f, ok := g.Resolvent.(*Function); ok {
		return f.Err()
	}
	return nil
}

func (g operand) prox(dst, v []float64, t steps) error {
	if t.each == nil {
		return g.Prox(dst, v, t.all)
	}
	if diagonal, ok := g.Resolvent.(splitting.DiagonalResolvent); ok {
		return diagonal.ProxDiagonal(dst, v, t.each)
	}
	return fault.Invalidf("prox: the steps differ, but %T has no ProxDiagonal method", g.Resolvent)
}

var errNoValue = errors.New("prox: the function is known by its resolvent only, so it has no value")

func (g operand) value(x []float64) (float64, error) {
	if f, ok := g.Resolvent.(*Function); ok {
		return f.Value(x)
	}
	return 0, errNoValue
}

// derived is a function made from one operand, with room for the operand's arguments.
type derived struct {
	*Function
	inner           operand
	argument, sizes workspace
}

func derive(name string, g splitting.Resolvent, problems ...error) *derived {
	inner := operand{g}
	f := define(name, append(problems, inner.check("f"))...)
	f.diagonal, f.stateful = true, true
	return &derived{Function: f, inner: inner}
}

// mapSteps returns the image of each step.
func (d *derived) mapSteps(t steps, image func(step float64) float64) steps {
	if t.each == nil {
		return steps{all: image(t.all)}
	}
	each := d.sizes.sized(len(t.each))
	for i, step := range t.each {
		each[i] = image(step)
	}
	return steps{each: each}
}
