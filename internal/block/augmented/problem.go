// Package augmented minimises a sum of blocks' costs subject to linking rows, by
// SALA, ADA or cutting planes, and proves bounds on the optimum.
//
// A slot is the part of one block in one row. Each slot has an allocation, and
// those of a row add up to its right-hand side. Multipliers have Rockafellar's
// sign: the Lagrangian is f + y·(g − b).
package augmented

import (
	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/dantzigwolfe"
	"github.com/phedge/phedge/internal/solver"
)

// Row is a linking row.
type Row = dantzigwolfe.Row

// Problem is the same in every process. Each row has a block, and each
// inequality one that absorbs slack.
type Problem struct {
	Rows     []Row
	Blocks   []block.Block
	Constant float64
}

// Update is a rule for the penalty.
type Update int

// The rules. All but the last are those of package decomposition, in its order.
const (
	Automatic Update = iota
	Fixed
	Single
	Subproblem
	Component
	BFGS
	Geometric
	RateRatio
	// Growing is the classical rule of the method of multipliers.
	Growing
)

// Settings are those of package decomposition, checked and with their defaults.
type Settings struct {
	engine.Settings
	engine.Tolerances
	// Scheme is nil for cutting planes alone, which is Dantzig–Wolfe decomposition.
	Scheme Scheme

	Initial, Factor, ProximalStep float64
	Update                        Update
	Additive                      bool
	// Scaling, if not nil, returns a block's first penalty, or nil to leave it automatic.
	Scaling func(block int) *mat.SymDense
	// Full means that penalties are matrices, not just their diagonals.
	Full bool

	NoCuts bool
	// Whole allows a solve of the whole problem, by that Solver, where that is faster. Without it, that is only the last resort.
	Whole     bool
	Solver    solver.Kind
	WarmStart *Start
}

// Start is a warm start.
type Start struct {
	// Prices has a multiplier for each row, and Penalty a penalty or is nil.
	Prices, Penalty []float64
	// Fill overwrites what it knows of a block's point and allocation.
	Fill func(block int, x, allocation []float64)
}

// Result is the end of a solve.
type Result struct {
	engine.Outcome
	Certified bool
	// The rest describes the plan. Without one, the numbers are NaN and the slices nil.
	Objective, Violation float64
	// Prices and Penalties have an entry for each row.
	Prices, Penalties []float64
	// Parts has an entry for each block, nil for those of other processes.
	Parts []*Part
}

// Part is a block's share of the plan and of the method's last iterate.
type Part struct {
	Plan  block.Point
	Duals []float64
	// Tangent is where the proof of the lower bound linearises the cost.
	Tangent block.Point
	// Last is the last subproblem's solution. Allocation and Prices are by slot,
	// after the update that followed it, and nil for cutting planes.
	Last               block.Point
	Allocation, Prices []float64
}
