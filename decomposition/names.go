package decomposition

import (
	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/methods"
)

// String returns the method's name as a config file has it, such as "ph".
func (m Method) String() string {
	if m < 0 || int(m) >= len(methods.All) {
		return enum.Name("Method", m)
	}
	return methods.All[m].Name
}

// String returns the solver's name as a config file has it, such as "active-set".
func (s Solver) String() string {
	return enum.Name("Solver", s, "auto", "active-set", "interior-point", "highs", "cbc")
}

// String returns the rule's name as a config file has it, such as "rate-ratio".
func (u Update) String() string {
	return enum.Name("Update", u, "auto", "none", "single", "subproblem", "component", "bfgs", "geometric", "rate-ratio")
}
