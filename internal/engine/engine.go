// Package engine is the one loop under trees and blocks. A [Method] takes
// fixed-point steps, a [Bounder] turns them into plans and proven bounds, and the
// two take turns on shares of the work. The engine knows neither by name.
//
// Work is counted, not timed, so a result is the same on every machine. All
// processes of a run make the same calls, and must get the same answers.
package engine

import (
	"context"

	"github.com/phedge/phedge/splitting"
)

// Method is a fixed-point step, with its metric and its penalty rule.
type Method interface {
	// Start returns the first iterate, which is restored unless that is nil, and the
	// weights of the norm in which steps do not expand.
	Start(restored []float64) (z, weights []float64, err error)
	// Step sets next to the iterate that follows z.
	Step(ctx context.Context, next, z []float64) error
	// Adapt follows each step. If it changes the penalty, it rewrites next and the
	// weights to match, and reports true.
	Adapt(p splitting.Progress, z, next []float64) (bool, error)
	State() State
}

// State is where a method stands.
type State struct {
	// Primal and Dual are the last step's relative residuals, and Penalty is a
	// geometric mean. They may be NaN.
	Primal, Dual, Penalty float64
	// Work is that of all processes so far.
	Work float64
}

// Bounder keeps the incumbent and the lower bound: nested Benders on a tree, the
// Dantzig–Wolfe master on blocks.
type Bounder interface {
	// Begin solves each part alone.
	Begin(ctx context.Context) error
	// Absorb takes what the last step gives for free. Credit is the work that rounds may spend.
	Absorb(credit float64) (Outlook, error)
	// Evaluate turns the last step's decisions into a plan, and its prices into a bound.
	Evaluate(ctx context.Context) error
	// Round solves a master problem, within about that much work if it can pause,
	// and evaluates what the master proposes.
	Round(ctx context.Context, work float64) (Round, error)
	// TakeOver reports whether rounds can go on without steps, and has them do so.
	TakeOver() bool
	// Judge reports whether the solve has reached an optimum.
	Judge(ctx context.Context) (bool, error)
	Findings() Findings
}

// Leader is a [Bounder] whose rounds may come before the first step. Each is an iteration.
type Leader interface {
	// Leads reports whether another such round is due.
	Leads() bool
}

// Findings is what a bounder has established.
type Findings struct {
	Bounds
	// Closed means that the bounds meet the tolerance.
	Closed bool
	// Work is that of all processes so far, and NextWork what the next round is
	// expected to take: +Inf while there can be none.
	Work, NextWork float64
}

// Outlook is how near the end a method's iterate looks by its own estimates.
type Outlook int

// The outlooks.
const (
	Far Outlook = iota
	// Near means that bounds from the iterate could end the solve.
	Near
	// Settled means that further steps will add little.
	Settled
)

// Round is what came of a round.
type Round struct {
	// Evaluated means that it evaluated a proposal, and Advanced that another round
	// would not merely repeat it.
	Evaluated, Advanced bool
	// By is what did the round's work.
	By Agent
}

// Agent is what did a part of the work.
type Agent int

// The agents, in the order of package decomposition's techniques.
const (
	Nobody Agent = iota
	Steps
	Cuts
	// Whole is a solve of the problem as one model.
	Whole
	// Branching is a search among whole numbers.
	Branching
)

// Store writes and reads a method and its bounder.
type Store interface {
	// Save puts the state into a checkpoint. Before the first step z is nil.
	Save(put Put, c Counters, z []float64)
	// Restore takes the place of [Bounder.Begin], and returns what Save was given.
	Restore(ctx context.Context, from Checkpoints) (c Counters, z []float64, err error)
}

// Counters is the engine's own state.
type Counters struct {
	// Of the Iterations, Steps are the method's and Rounds the bounder's.
	Iterations, Steps, Rounds int
	Budget
}

// Progress is the state after an iteration.
type Progress struct {
	Counters
	Bounds
	State
	// By did the last work.
	By Agent
	// Nodes counts those of branch-and-bound.
	Nodes int64
}

// Job is what to run.
type Job struct {
	// Method is nil if the bounder works alone.
	Method  Method
	Bounder Bounder
	Store   Store
	// BeforeSave, if not nil, precedes each Save, and unlike it may talk to the other processes.
	BeforeSave func() error
	// CountRounds makes the beginning and each round an iteration of its own.
	// Otherwise rounds are part of the step before them.
	CountRounds bool
	Settings
	Environment
}

// Settings are those of package decomposition that the loop itself follows.
type Settings struct {
	// The count of iterations starts at Earlier.
	Earlier, MaxIterations int
	Acceleration           splitting.Acceleration
	Relaxation             float64
	// Observer, if not nil, is called after each iteration.
	Observer func(Progress)
}
