package integer

import (
	"context"
	"fmt"
	"math"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// subproblem is a program with its solvers. One that is not kept makes them afresh for
// each solve, from the last basis.
type subproblem struct {
	program
	keep     keeping
	relaxed  solver.Solver
	searcher *mip.Solver
	basis    qp.Basis
	// extra has the cutting planes that strengthen the relaxation.
	extra []qp.Row
	// work is that since it was last collected.
	work int64
	// known is the debug solution, or nil.
	known *debug.Solution
}

// keeping says how subproblems are solved, and which solvers stay in memory between solves.
type keeping struct {
	kind              solver.Kind
	engine            mip.Engine
	relaxed, searcher bool
}

const (
	// A solver takes about solverBytes for each number of its program, and setUpWork to make.
	solverBytes, setUpWork = 150, 60
	// The solvers of relaxations stay up to keptBytes or keptShare of the memory, and those
	// of searches, which are larger and gain less by it, for 1/searcherParts as many numbers.
	keptBytes, keptShare, searcherParts = 600 << 20, 0.15, 12
)

// keeping returns the way to solve programs that have so many numbers in this process.
func (s *search) keeping(numbers int) keeping {
	room := min(keptBytes, keptShare*float64(s.Memory)) / solverBytes
	return keeping{kind: s.Solver, engine: s.Program, relaxed: float64(numbers) <= room, searcher: float64(numbers) <= room/searcherParts}
}

// relax solves the relaxation, after set has made its changes. Those must replace any earlier ones.
func (p *subproblem) relax(ctx context.Context, set func(solver.Solver)) (*qp.Solution, error) {
	lp := p.relaxed
	if lp == nil {
		lp = solver.Proving(&p.Problem, p.keep.kind)
		lp.SetExtraRows(p.extra)
		lp.Load(&p.basis)
		p.work += setUpWork * int64(p.Numbers())
	}
	before := lp.Work()
	set(lp)
	answer := lp.Solve(ctx)
	p.work += lp.Work() - before
	if lp.Save(&p.basis); p.keep.relaxed {
		p.relaxed = lp
	}
	return answer, ctx.Err()
}

// search solves the program itself in the same way.
func (p *subproblem) search(ctx context.Context, settings mip.Settings, curved bool, set func(solver.Solver)) (*mip.Result, error) {
	m := p.searcher
	if m == nil {
		if m = mip.New(&p.Problem, p.integer); len(p.extra) == 0 {
			m.Load(&p.basis)
		}
	}
	if m.Engine = p.keep.engine; curved || len(p.Q.Index) > 0 {
		m.Engine = nil
	}
	before := m.Work()
	set(m)
	settings.Debug = p.known
	result := m.Search(ctx, settings)
	if p.work += m.Work() - before; p.keep.searcher {
		p.searcher = m
	} else if len(p.extra) == 0 {
		m.Save(&p.basis)
	}
	if result.Err != nil {
		return nil, fmt.Errorf("the solver %s failed: %w", m.Engine, result.Err)
	}
	if result.Status == qp.Unbounded {
		result.Bound = math.Inf(-1)
	}
	return result, ctx.Err()
}

// collect returns the work since the last call.
func (p *subproblem) collect() int64 {
	work := p.work
	p.work = 0
	return work
}

// budget returns the work that a search may take at some effort, which is the work for
// each number of the program. Small programs get as much as one of leastNumbers.
func (p *subproblem) budget(effort float64) int64 {
	const leastNumbers = 2000
	return int64(min(effort*float64(max(leastNumbers, p.Numbers())), solver.Unlimited/2))
}
