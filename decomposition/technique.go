package decomposition

import (
	"slices"
	"strings"

	"github.com/phedge/phedge/internal/base/enum"
	"github.com/phedge/phedge/internal/base/fault"
)

// Technique is what did a part of a solve's work.
type Technique int

// The techniques.
const (
	NoTechnique Technique = iota
	// ByMethod is the steps of progressive hedging, SALA or ADA.
	ByMethod
	// ByCuts is the rounds of nested Benders, or of the Dantzig–Wolfe master.
	ByCuts
	// ByExtensive is a solve of the whole problem as one model.
	ByExtensive
	// ByBranching is branch-and-cut, on a problem with integer variables.
	ByBranching
)

var techniques = []string{"none", "method", "cuts", "extensive", "branching"}

// String returns the technique's name as summary.json has it, such as "cuts".
func (t Technique) String() string { return enum.Name("Technique", t, techniques...) }

// MarshalText writes the name that String returns.
func (t Technique) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText reads a name that MarshalText wrote.
func (t *Technique) UnmarshalText(text []byte) error {
	k := slices.Index(techniques, string(text))
	if k < 0 {
		return fault.Invalidf("decomposition: unknown technique %q: use one of %s", text, strings.Join(techniques, ", "))
	}
	*t = Technique(k)
	return nil
}
