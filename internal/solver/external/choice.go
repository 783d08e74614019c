package external

import (
	"slices"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
)

// For returns the program of that name to search a model with integer variables, or nil if the
// name is that of a built-in solver. A program that is missing or unfit is bad input.
func For(name string, m *model.Model) (*Program, error) {
	for _, d := range []dialect{highs{}, cbc{}} {
		if d.name() != name {
			continue
		}
		if slices.ContainsFunc(m.Quadratic.Value, func(q float64) bool { return q != 0 }) {
			return nil, &fault.Input{Cause: "the solver " + name + " cannot take a quadratic objective together with integer variables", Remedy: "use the solver auto"}
		}
		program, err := find(d)
		if err != nil {
			return nil, &fault.Input{Cause: err.Error(), Remedy: "install it, or use the solver auto"}
		}
		return program, nil
	}
	return nil, nil
}
