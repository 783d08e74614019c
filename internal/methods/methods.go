// Package methods lists the ways to solve a problem. The settings' checks, the
// config's choices and the solves all go by this list.
package methods

import (
	"github.com/phedge/phedge/internal/block/augmented"
	"github.com/phedge/phedge/internal/tree/hedging"
)

// Method is one way to solve a problem.
type Method struct {
	// Name is the config's. A method that is ForPrograms is not offered there.
	Name        string
	ForPrograms bool
	// Tree and Blocks are its steps on each kind of problem, or nil if it has none.
	Tree   hedging.Scheme
	Blocks augmented.Scheme
	// A method without steps solves a tree as a Whole, or blocks by Cuts alone.
	Whole, Cuts bool
	// Joint takes the steps on all blocks as one.
	Joint bool
}

// All is indexed by decomposition.Method, so it only grows at its end.
var All = []Method{
	{Name: "default", ForPrograms: true, Tree: hedging.PH{}, Blocks: augmented.SALA{}},
	{Name: "ph", Tree: hedging.PH{}},
	{Name: "sala", Tree: hedging.SALA{}, Blocks: augmented.SALA{}},
	{Name: "ada", Tree: hedging.ADA{}, Blocks: augmented.ADA{}},
	{Name: "extensive", Whole: true},
	{Name: "cutting-plane", Cuts: true},
	{Name: "multipliers", ForPrograms: true, Blocks: augmented.SALA{}, Joint: true},
	{Name: "proximal-multipliers", ForPrograms: true, Blocks: augmented.ADA{}, Joint: true},
}

// SolvesTrees reports whether the method takes a scenario tree.
func (m Method) SolvesTrees() bool { return m.Tree != nil || m.Whole }

// SolvesBlocks reports whether the method takes blocks.
func (m Method) SolvesBlocks() bool { return m.Blocks != nil || m.Cuts }
