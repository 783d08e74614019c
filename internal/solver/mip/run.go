package mip

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/qp"
)

const (
	// leastGap is the relative gap that counts as none.
	leastGap = 1e-9
	// gapUsed is the share of the gap asked for by which nodes are pruned. The rest is
	// for the caller's rounding errors.
	gapUsed = 0.98
	// lastResort is the relative gap up to which a complete search is optimal, whatever
	// was asked for: the tolerances of the rows allow no better.
	lastResort = 1e-6
	// reportWork is the work between two reports to the observer.
	reportWork = 100_000_000
)

// run is what all searches for one answer share: the direct one, the main one, its
// restarts, and those of neighbourhoods.
type run struct {
	Settings
	ctx    context.Context
	top    *program.Program
	memory *memory

	work, nodes, pivots, nextReport int64
	limit                           Limit
	unbounded                       bool

	x    []float64 // the incumbent, or nil
	best float64
	// ceiling is the lesser of best and the cutoff.
	ceiling float64
	// found counts the incumbents.
	found int
	bound float64
	// unit is the size of the objective under which the least gap is absolute.
	unit float64
	// lever and price are the program's largest, or 0 until they are needed.
	lever, price float64
	lazy         []qp.Row
	// active is the innermost search whose bound holds for the whole problem.
	active *search

	// known is the debug solution, or nil.
	known *debug.Solution

	stored, point []float64
}

func (r *run) begin(ctx context.Context, top *program.Program, settings Settings, m *memory) {
	*r = run{
		Settings: settings, ctx: ctx, top: top, memory: m, stored: r.stored, point: r.point, nextReport: reportWork,
		best: math.Inf(1), ceiling: math.Inf(1), bound: math.Inf(-1),
	}
	if !r.Heuristic {
		r.known = debugSolution(r.Debug, top)
	}
	if r.HasCutoff {
		r.ceiling = r.Cutoff
	}
	if r.Work <= 0 {
		r.Work = solver.Unlimited
	}
	if r.Nodes <= 0 {
		r.Nodes = math.MaxInt64
	}
	r.Memory = cmp.Or(r.Memory, DefaultMemory)
	for _, c := range top.Cost {
		if c = math.Abs(c); c > r.unit {
			r.unit = min(c, 1)
		}
	}
	r.unit = cmp.Or(r.unit, 1)
	if len(m.pseudocosts) == 0 {
		m.pseudocosts = lu.Zeros(m.pseudocosts, len(top.Cost))
	}
}

// halted tells whether a limit has been reached.
func (r *run) halted() bool {
	switch {
	case r.limit != NoLimit || r.unbounded:
	case r.ctx.Err() != nil:
		r.limit = Cancelled
	case r.work >= r.Work:
		r.limit = WorkLimit
	default:
		if r.work >= r.nextReport {
			r.report()
		}
		return false
	}
	return true
}

// gap returns how far under the incumbent the bound may end.
func (r *run) gap() float64 { return r.gapAt(r.best) }

func (r *run) gapAt(objective float64) float64 {
	return max(r.AbsoluteGap, r.RelativeGap*math.Abs(objective+r.Offset), leastGap*r.size(objective))
}

// size returns what the least gaps are shares of, around a value. An offset that cancels most of the value makes them finer.
func (r *run) size(value float64) float64 {
	const finest = 1e-4 // which keeps the least gap above the value's rounding
	return max(r.unit, min(math.Abs(value), math.Abs(value+r.Offset)), finest*math.Abs(value))
}

// resolution returns the gap that the tolerances of the rows can leave.
func (r *run) resolution() float64 { return lastResort * r.size(r.best) }

// target returns the bound from which a node need not be searched.
func (r *run) target() float64 {
	if r.x == nil {
		return r.ceiling
	}
	return min(r.ceiling, r.best-gapUsed*r.gap())
}

// prove takes a bound on all solutions under the ceiling.
func (r *run) prove(bound float64) { r.bound = max(r.bound, min(bound, r.ceiling)) }

func (r *run) progress() Progress {
	p := Progress{Nodes: r.nodes, Work: r.work, Incumbent: r.best, X: r.x}
	if s := r.active; s != nil {
		r.prove(s.bound())
		p.Open = int64(s.tree.open())
	}
	p.Bound = min(r.bound, r.best)
	return p
}

func (r *run) report() {
	if r.nextReport = r.work + reportWork; r.Observer != nil {
		r.Observer(r.progress())
	}
}

// conclude writes the result.
func (r *run) conclude(result *Result) {
	bound := min(r.bound, r.best)
	result.Solution = qp.Solution{Objective: r.best, Bound: bound, X: r.x, Iterations: int(r.pivots)}
	result.Nodes = r.nodes
	if r.Callback == nil {
		r.known.CheckBound("the search", bound)
	}
	gap := r.gap()
	if r.limit == NoLimit {
		gap = max(gap, r.resolution())
	}
	switch {
	case result.Err != nil:
		result.Status = qp.Failed
	case r.x != nil && r.best-bound <= gap:
		result.Status = qp.Optimal
	case math.IsInf(bound, 1):
		result.Status = qp.Infeasible
	case r.HasCutoff && bound >= r.Cutoff:
		result.Status, result.Limit = qp.Stopped, CutOff
	case r.limit != NoLimit:
		result.Status, result.Limit = qp.Stopped, r.limit
	default:
		result.Status = qp.Failed
	}
}
