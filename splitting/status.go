package splitting

import (
	"fmt"
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
)

// Status says how a run ended.
type Status int

// The ways in which a run ends.
const (
	Running        Status = iota // not ended
	Optimal                      // the stopping test was met
	IterationLimit               // the iterations ran out
	TimeLimit                    // the time limit or the context's deadline passed
	Interrupted                  // the context was cancelled
	Infeasible                   // no point satisfies the constraints
	Unbounded                    // the objective has no finite optimum
	NumericalError               // the arithmetic or a callback broke down
	Diverged                     // the iterates grow without bound
)

var statusNames = []string{
	"running", "optimal", "iteration_limit", "time_limit", "interrupted",
	"infeasible", "unbounded", "numerical_error", "diverged",
}

// String returns the name of the status in snake case, such as "iteration_limit".
func (s Status) String() string { return enum.Name("Status", s, statusNames...) }

// MarshalText writes the name that String returns.
func (s Status) MarshalText() ([]byte, error) { return marshalName("status", statusNames, int(s)) }

// UnmarshalText reads a name that MarshalText wrote.
func (s *Status) UnmarshalText(text []byte) error {
	return unmarshalName("status", statusNames, text, (*int)(s))
}

func marshalName(kind string, names []string, value int) ([]byte, error) {
	if value < 0 || value >= len(names) {
		return nil, fmt.Errorf("splitting: unknown %s %d", kind, value)
	}
	return []byte(names[value]), nil
}

func unmarshalName(kind string, names []string, text []byte, value *int) error {
	i := slices.Index(names, string(text))
	if i < 0 {
		return fault.Invalidf("splitting: unknown %s %q: use one of %s", kind, text, strings.Join(names, ", "))
	}
	*value = i
	return nil
}
