// Package intake is what the command and a reader of scenarios tell each other,
// beyond the promised API.
package intake

import (
	"slices"

	"github.com/phedge/phedge/internal/base/warning"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/scenario"
)

// Session is one reading. With a session, a reader leaves data that come after
// their decision where they are, which makes a problem that must be restated.
type Session struct {
	// Among tells which share of the nodes to keep. A reader sends nothing to the others.
	Among parallel.Communicator
	Warn  warning.Func

	// Late is set by the reader. It gives the stage by which each place is known, for
	// the places that are needed before then, by their numbers.
	Late map[int]int
	// Reviews is set by the reader. They look at all processes' data together, so
	// every process must run them, once all have read theirs.
	Reviews []func(parallel.Communicator) error
}

// Chain returns a tree of one scenario. It stands in for the true tree where only the
// number of stages counts, as in a layout.
func Chain(stages int) *scenario.Tree {
	parents := make([]int32, stages)
	for n := range parents {
		parents[n] = int32(n - 1)
	}
	tree, _ := scenario.NewTree(parents, slices.Repeat([]float64{1}, stages), nil) // A chain is valid.
	return tree
}
