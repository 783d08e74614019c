// Package benders is nested Benders decomposition, which on two stages is the
// L-shaped method of Van Slyke and Wets. It evaluates plans on a scenario tree and
// proves lower bounds.
//
// A round has two passes. The forward pass fixes each node's decisions before its
// children are solved, which gives a plan and its true cost. In the backward pass
// the children's multipliers give their parent optimality cuts, which lie below the
// cost to come, and feasibility cuts, which exclude decisions that leave a child
// infeasible. The root's problem with its cuts is the master: it bounds the optimum
// from below, and proposes the next plan.
package benders

import (
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Bounder finds plans and bounds. All processes must make the same calls.
type Bounder interface {
	Found() *Findings
	// Evaluate evaluates the guide's decisions, or the nearest that each node can take.
	Evaluate(ctx context.Context) error
	// Propose evaluates the plan that the cuts favour. It aims at bounds within
	// width of each other, and reports false if it evaluated nothing.
	Propose(ctx context.Context, width float64) (bool, error)
	// Feasible reports whether the last round's plan was feasible at every node.
	Feasible() bool
	// Bound raises the lower bound to what the cuts prove.
	Bound(ctx context.Context) error
	// Absorb adds cuts that were found elsewhere; see [Nested.Absorb].
	Absorb(cuts []float64, duals *parallel.Table) error
	// Doubt takes back what an audit has refused: the lower bound beyond what did pass,
	// and the incumbent if it is not sound.
	Doubt(lower float64, sound bool)
	Save(put engine.Put)
	Restore(c engine.Checkpoints) error
}

// Guide suggests decisions. At each inner node, both tables start with the
// stage's Linking columns.
type Guide struct {
	// Centre is the suggestion, and Scale a positive typical size.
	Centre, Scale *parallel.Table
	// Prices suggests what a unit of each Expected column should cost.
	Prices []float64
	// Allocation suggests those columns' values, scenario by scenario.
	Allocation []float64
}

// Findings is what a bounder has established.
type Findings struct {
	engine.Bounds
	// Incumbent is the plan whose cost is Upper, if that is finite.
	Incumbent *staged.Plan
	// Witness proves the best lower bound that cuts gave, or is nil.
	Witness *Witness
	// Prices is what a unit of each Expected column costs in the lower bound.
	Prices []float64
	// Conflict is set once there is a proof that no plan exists.
	Conflict *Conflict
	// Work is the work of all processes so far; see [solver.Solver.Work].
	Work float64
	// Learnt reports whether the last round added a cut or improved a bound.
	Learnt bool
}

// Found returns f.
func (f *Findings) Found() *Findings { return f }

// Conflict is a proof that no plan exists.
type Conflict struct {
	// Nodes are children of the root whose needs cannot be met together with Rows.
	Nodes, Rows []int
}

// New returns a bounder for a form of at least two stages.
func New(f *staged.Form, workers *parallel.Workers, kind solver.Kind, guide Guide) Bounder {
	m := newNested(f, workers, kind, guide)
	if len(f.Expected) == 0 {
		return m
	}
	return &expectations{Findings: openFindings(f), priced: m, active: m, kind: kind}
}

func openFindings(f *staged.Form) Findings {
	return Findings{Bounds: engine.NoBounds(), Prices: make([]float64, len(f.Expected))}
}

func (f *Findings) doubt(lower float64, sound bool) {
	if f.Lower, f.Witness = lower, nil; !sound {
		f.Upper = math.Inf(1)
	}
}
