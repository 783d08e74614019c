package decomposition

import (
	"time"

	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/splitting"
)

// Method is a way to solve a problem.
type Method int

// The methods.
const (
	// DefaultMethod is ProgressiveHedging for a tree, SALA for blocks, and
	// Extensive for a tree of one stage.
	DefaultMethod Method = iota
	// ProgressiveHedging is Rockafellar and Wets's method. It solves trees only.
	ProgressiveHedging
	// SALA is the separable augmented Lagrangian algorithm.
	SALA
	// ADA is Rockafellar's augmented decomposition algorithm.
	ADA
	// Extensive solves a tree as one model.
	Extensive
	// CuttingPlanes is Dantzig–Wolfe decomposition. It solves blocks only.
	CuttingPlanes
	// Multipliers is the method of multipliers, and ProximalMultipliers its
	// proximal form. They take blocks only, and solve them all as one.
	Multipliers
	ProximalMultipliers
)

// Solver is who solves the linear and quadratic subproblems. Whichever is
// chosen, the other takes over when an answer fails its optimality conditions.
type Solver int

// The solvers.
const (
	AutomaticSolver Solver = iota
	ActiveSet
	InteriorPoint
	// HiGHS and Cbc are those programs, from the PATH. They solve whatever has
	// integer variables, and leave the rest to AutomaticSolver.
	HiGHS
	Cbc
)

// The values of [Settings.Bundles] that are no count.
const (
	// AutomaticBundles starts with none, and turns to larger ones where that is
	// faster, up to the whole problem if it fits in memory.
	AutomaticBundles = -1 - iota
	// NoBundles keeps each scenario or block by itself. Only a problem that would otherwise end
	// with no proof is then solved as a whole, if it fits in memory.
	NoBundles
)

// Settings control a solve. The zero value of each field is its default, and a
// field that the method cannot honour is an error.
type Settings struct {
	Method Method
	Solver Solver
	// Tolerance is the gap between the bounds, relative to the objective, that
	// ends the solve. The default is 1e-4.
	Tolerance float64
	// AbsoluteTolerance is the distance between the bounds that also ends it.
	// The default is 1e-6, and proportionally less for a model whose cost terms
	// are all far below 1. A negative value turns it off.
	AbsoluteTolerance float64
	// Penalty is automatic by default.
	Penalty Penalty
	// Acceleration is Anderson's by default.
	Acceleration splitting.Acceleration
	// Relaxation lengthens or shortens each step: 1 is Douglas–Rachford and 2 is
	// Peaceman–Rachford. The default is 1, or 2 with Halpern's acceleration.
	Relaxation float64
	// NoCuts leaves the method's iterates as the only source of plans and
	// bounds. By default nested Benders decomposition on a tree, or a Dantzig–Wolfe
	// master on blocks, also proposes plans and proves bounds, which ends most solves
	// far sooner.
	NoCuts bool
	// Bundles is how many groups of a tree's scenarios are solved, each as one
	// subproblem, or AutomaticBundles or NoBundles. One bundle is the extensive form.
	// The default is NoBundles with NoCuts, with the textbook's settings, and for
	// SALA and ADA on a tree. Otherwise it is AutomaticBundles. Blocks take no number.
	Bundles int
	// MaxIterations is 10000 by default.
	MaxIterations int
	// TimeLimit is none by default.
	TimeLimit time.Duration
	// Workers is the number of cores by default. The result does not depend on it.
	Workers int
	// Start, if not nil, warm-starts a block problem from the result of one with
	// the same variables and linking rows.
	Start *BlockResult
	// Observer, if not nil, is called after each iteration.
	Observer func(Progress)

	environment
}

// environment carries the command's communicator and checkpoints.
type environment = private.Field[engine.Environment]
