package assemble

import (
	"fmt"

	"github.com/phedge/phedge/internal/base/fault"
)

// Conflict is two different numbers for what must be one.
type Conflict struct {
	First, Second Value
	// Early reports that the place belongs to an earlier stage than First's
	// node. Second is then another node's, at or below the ancestor in that stage.
	Early bool
}

// Fault puts the conflict into words, given those for its place and for a node,
// and the label of the place's stage.
func (c *Conflict) Fault(place string, node func(int) string, stage int64) *fault.Input {
	first, second := node(int(c.First.Node)), node(int(c.Second.Node))
	if !c.Early {
		return &fault.Input{
			Cause:  fmt.Sprintf("%s sets %s to both %v and %v", first, place, c.First.Number, c.Second.Number),
			Remedy: "give one value, or tell the two places apart by their names",
		}
	}
	return &fault.Input{
		Cause: fmt.Sprintf("data would be known before its stage: %s is needed in stage %d, but is %v in %s and %v in %s, which that stage cannot tell apart",
			place, stage, c.First.Number, first, c.Second.Number, second),
		Remedy: "give the value in the earlier stage if it is known by then; if not, put it into a row of the later stage (moving the variable there would let it see the future)",
	}
}
