package mip

import (
	"context"

	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Settings say what one search is to achieve, and what it may spend. The zero value
// asks for a proven optimum, without limits.
type Settings struct {
	// The search ends when the bound is within AbsoluteGap of the incumbent, or within
	// RelativeGap times the size of the incumbent plus Offset. That is the constant of
	// the caller's objective, and is no part of any figure reported.
	RelativeGap, AbsoluteGap, Offset float64
	// If HasCutoff is set, only solutions below Cutoff are sought.
	Cutoff    float64
	HasCutoff bool
	// Work and Nodes limit the search, if they are positive.
	Work, Nodes int64
	// Memory limits the bytes of the tree and the cuts. 0 stands for DefaultMemory.
	Memory int64

	// Start is a solution to start from. Its continuous part is solved for if it does
	// not fit, and a start that cannot be completed is ignored.
	Start []float64
	// Relaxed is an optimum of the continuous relaxation, or a point near one, from any
	// method. The first simplex solve starts there. Solver.Load supplies a basis instead.
	Relaxed []float64

	// Callback supplies rows that the problem does not state. The relaxation must be
	// bounded without them.
	Callback Callback
	// Supply is asked before each node for a solution from elsewhere, or nil. It vouches for
	// it, as a [Reply] does, and gives it up.
	Supply func() []float64
	// Observer is told of each new incumbent, and of the bound about ten times a second.
	Observer func(Progress)

	// Heuristic says that only the solution is of use. The bound is then an estimate.
	Heuristic bool
	// Debug, if it is a solution, must survive each step.
	Debug *debug.Solution
}

// DefaultMemory is the limit of a search that names none.
const DefaultMemory = 2 << 30

// Callback looks at a point of the relaxation. An integer point becomes the incumbent
// only if it meets all rows of the reply, and of earlier ones. A fractional point is
// shown again after each reply that cuts it off. To end the search, a callback cancels
// the context: the point is then not accepted.
type Callback func(ctx context.Context, point Point) Reply

// Point is what a callback is shown. X is valid during the call.
type Point struct {
	X         []float64
	Objective float64
	// Integral says that X meets everything known so far.
	Integral bool
	// Depth is 0 at the root, and Round counts the earlier calls at this node. Both are
	// for fractional points.
	Depth, Round int
	Progress     Progress
}

// Reply is a callback's answer. The solver copies what it keeps.
type Reply struct {
	// Rows must hold in the whole tree. They are kept to the end of the search.
	Rows []qp.Row
	// Solutions are candidates for the incumbent that the callback vouches for. They are
	// checked against the stated problem only.
	Solutions [][]float64
}

// Progress is the state of a search.
type Progress struct {
	Nodes, Open, Work int64
	// Incumbent is +Inf and X is nil until there is a solution. X is valid during the call.
	Incumbent, Bound float64
	X                []float64
	// Claimed marks the figures of an Engine, which are not audited yet and come without a point.
	Claimed bool
}

// Result is the end of a search. It is valid until the solver's next call.
//
// Whatever the status, Bound is a true lower bound, and X is the best solution found,
// with whole numbers in the integer columns, or nil with an Objective of +Inf. There
// are no multipliers: see Solver.Fixed. Optimal means within the gap asked for.
type Result struct {
	qp.Solution
	// Limit tells why the status is Stopped.
	Limit Limit
	Nodes int64
	// EmptyColumn is one that makes the problem infeasible because no value, or no whole
	// number, lies between its bounds. Otherwise it is −1.
	EmptyColumn int
	// Err tells why an Engine has the status Failed.
	Err error
}

// Limit is what stopped a search.
type Limit int

// The limits.
const (
	NoLimit Limit = iota
	WorkLimit
	NodeLimit
	MemoryLimit
	Cancelled
	// CutOff means that the search is complete, and no solution lies below the cutoff.
	CutOff
)

func (l Limit) String() string {
	return [...]string{"none", "work", "nodes", "memory", "cancelled", "cutoff"}[l]
}

// Engine is another program that can do the search.
type Engine interface {
	// Search solves a linear problem. It need heed only the gaps, the node limit, the
	// start and the observer. The result need only have a status, a limit, a bound, a
	// count of nodes and a point, which is audited. Infeasible may also mean unbounded.
	Search(ctx context.Context, p *qp.Problem, integer []bool, s Settings) (Result, error)
	// Believed is called when a result rests on its word.
	Believed()
	// Refuted is called when an answer has been shown to be false. The built-in method then searches.
	Refuted(how string)
}
