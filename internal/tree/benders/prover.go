package benders

import (
	"context"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/staged"
)

// Prover finds plans and bounds. All processes must make the same calls.
type Prover interface {
	Found() *Findings
	// Follow prices the guide's decisions, or the nearest that each node can take.
	Follow(ctx context.Context) error
	// Propose prices the plan that the cuts favour. It aims at bounds within
	// width of each other, and reports false if it priced nothing.
	Propose(ctx context.Context, width float64) (bool, error)
	// Bound raises the lower bound to what the cuts prove.
	Bound(ctx context.Context) error
	// Absorb adds cuts that were found elsewhere; see [Model.Absorb].
	Absorb(tangents []float64) error
	// Reconcile improves the best plan's multipliers. No round may follow.
	Reconcile(ctx context.Context) error
	Save(put engine.Put)
	Restore(c engine.Checkpoints) error
}

// Guide suggests decisions. At each inner node, both tables start with the
// stage's Linking columns.
type Guide struct {
	// Centre is the suggestion, and Scale a positive typical size.
	Centre, Scale *staged.Table
	// Prices suggests what a unit of each Expected column should cost.
	Prices []float64
	// Allocation suggests those columns' values, scenario by scenario.
	Allocation []float64
}

// Findings is what a prover has established.
type Findings struct {
	engine.Bounds
	// Best is the plan whose cost is Upper, if that is finite.
	Best *staged.Plan
	// Prices is what a unit of each Expected column costs in the lower bound.
	Prices []float64
	// Conflict is set once there is a proof that no plan exists.
	Conflict *Conflict
	// Work is the work of all processes so far; see [solver.Solver.Work].
	Work float64
	// Learnt reports whether the last round added a cut or improved a bound, and
	// Feasible whether its plan was feasible at every node.
	Learnt, Feasible bool
}

// Found returns f.
func (f *Findings) Found() *Findings { return f }

// Conflict is a proof that no plan exists.
type Conflict struct {
	// Nodes are children of the root whose needs cannot be met together with Rows.
	Nodes, Rows []int
}

// New returns a prover for a form of at least two stages.
func New(f *staged.Form, workers *parallel.Workers, kind solver.Kind, guide Guide) Prover {
	m := newModel(f, workers, kind, guide)
	if len(f.Expected) == 0 {
		return m
	}
	return &mixer{Findings: openFindings(f), priced: m, active: m, kind: kind}
}

func openFindings(f *staged.Form) Findings {
	return Findings{Bounds: engine.NoBounds(), Prices: make([]float64, len(f.Expected))}
}
