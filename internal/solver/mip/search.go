package mip

import (
	"math"
	"slices"

	"github.com/phedge/phedge/internal/linalg/lu"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip/cuts"
	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
	"github.com/phedge/phedge/internal/solver/mip/reduce"
	"github.com/phedge/phedge/internal/solver/proof"
	"github.com/phedge/phedge/internal/solver/qp"
)

// Probing may take probingWork, and probingPerEntry for each of the program's numbers.
const probingWork, probingPerEntry = 1_000_000, 600

// setUpPerEntry is the work of scaling one number of a new relaxation.
const setUpPerEntry = 100

// effort is what a search is for, and what it may do and spend.
type effort struct {
	// main says that the search covers the whole problem, so that its bound counts.
	main bool
	// cutRounds limits the rounds of cuts at the root. With none, there are none later.
	cutRounds int
	// levels is how deeply searches of neighbourhoods may nest in this one.
	levels      int
	restarts    int
	work, nodes int64 // 0 for no limit
}

var mainEffort = effort{main: true, cutRounds: 100, levels: 2, restarts: 5}

// search is a branch-and-cut tree on one program.
type search struct {
	effort
	run *run
	p   *program.Program
	// The reduction leads from p to the parent's columns, or the problem's. It is nil
	// if p is the problem as stated.
	parent    *search
	reduction *reduce.Reduction
	origin    []int32 // the problem's number of each column
	integers  []int32
	downLocks []int32
	upLocks   []int32
	// step divides the objective of every solution with the best continuous part, less the constant, or is 0.
	step      float64
	wholeness program.Wholeness

	domain domain.Domain
	// lower and upper hold in the whole tree.
	lower, upper []float64
	lp           relaxation
	pool         cuts.Pool
	separator    *cuts.Separator
	tree         tree
	branching    branching
	learner      learner
	tally
	lazyImport

	// The relaxation's optimum at the present node, and the bound that its multipliers prove.
	x, reducedCost    []float64
	objective, proved float64
	fractional        []int32
	root              rootPrices

	// known is the debug solution, or nil, and tracking says that the present node held it.
	known    *debug.Solution
	tracking bool

	lifted, trial []float64
}

// tally is the state of a search that starts at zero.
type tally struct {
	began, solved int64 // the run's work at the start, and this search's nodes
	// rootWork is the work up to the first branching.
	rootWork int64
	// floor is the least bound of the nodes that were given up.
	floor float64
	// uncut is the root's objective before any cuts, also those of earlier starts.
	uncut float64
	// complete says that no node is left.
	complete     bool
	wantsRestart bool
	cutWork      int64
	heuristics   heuristics
}

// lazyImport is the state of the callback's rows in a search.
type lazyImport struct {
	imported, asked int
	place           []int32 // one more than the column of each of the problem's
	fixedAt         []float64
}

// presolveAndSearch searches p, which has the parent's columns, from a basis of p. It
// returns a bound on p's solutions under the ceiling.
func (r *run) presolveAndSearch(p *program.Program, parent *search, start *qp.Basis, e effort) float64 {
	probing := probingWork + probingPerEntry*p.Size()
	if !e.main {
		probing /= 8
	}
	options := reduce.Options{Open: r.Callback != nil, Probing: min(probing, r.Work-r.work)}
	if parent == nil {
		options.Debug = r.known
	} else if e.main {
		options.Debug = parent.sought()
	}
	reduction := reduce.Presolve(r.ctx, p, options)
	if r.work += reduction.Work; reduction.Infeasible {
		return math.Inf(1)
	}
	if reduction.Program == nil || r.halted() {
		r.halted()
		return math.Inf(-1)
	}
	s := &search{known: reduction.Known}
	s.attach(r, reduction.Program, parent, reduction, e)
	if bound, done := s.searchComponents(); done {
		r.halted()
		return bound
	}
	if e.work > 0 {
		e.work = max(1, s.left())
	}
	r.work += setUpPerEntry * reduction.Program.Size()
	s.begin(r, reduction.Program, parent, reduction, e)
	s.startFrom(start, len(p.Cost))
	bound := s.explore()
	if s.wantsRestart {
		if e.main {
			r.prove(bound)
		}
		return max(bound, min(s.floor, s.restart()))
	}
	return bound
}

// attach gives a search its program, and its place in the run.
func (s *search) attach(r *run, p *program.Program, parent *search, reduction *reduce.Reduction, e effort) {
	s.effort, s.run, s.p, s.parent, s.reduction = e, r, p, parent, reduction
	s.tally = tally{began: r.work, floor: math.Inf(1), uncut: math.Inf(1)}
	if e.main && parent != nil {
		s.floor, s.uncut = parent.floor, parent.uncut
	}
}

// begin prepares a search, in the storage of any earlier one.
func (s *search) begin(r *run, p *program.Program, parent *search, reduction *reduce.Reduction, e effort) {
	s.attach(r, p, parent, reduction, e)
	n := len(p.Cost)
	s.origin, s.integers = lu.Sized(s.origin, n), s.integers[:0]
	wholeObjective := p.Q.Start == nil
	s.wholeness.Reset(p)
	for j := range int32(n) {
		top := j
		if reduction != nil {
			top = reduction.Columns[j]
		}
		if parent != nil {
			top = parent.origin[top]
		}
		if s.origin[j] = top; p.Integer[j] {
			s.integers = append(s.integers, j)
		} else if p.Cost[j] != 0 {
			wholeObjective = wholeObjective && r.Callback == nil && s.wholeness.AtOptimum(j)
		}
	}
	if s.step = 0; wholeObjective {
		s.step = program.Divisor(p.Cost)
	}
	s.downLocks, s.upLocks = nil, nil
	if s.domain.Reset(p); s.learns() {
		s.domain.StartLearning()
	}
	s.lower, s.upper = append(s.lower[:0], p.Lower...), append(s.upper[:0], p.Upper...)
	s.lp.reset(p)
	if r.Heuristic {
		s.lp.method.StopProving()
	} else {
		s.lp.method.Prove(p.Constant+r.Offset, proof.Plain)
	}
	s.tree.reset()
	s.root.objective = math.Inf(-1)
	s.branching.begin(s)
	r.work += int64(25 * s.lp.own)
}

// book adds the work of the search's parts to the run's.
func (s *search) book() {
	if s.lp.method == nil {
		return
	}
	total := s.lp.method.Work()
	s.run.work += total - s.lp.counted + s.domain.Work + s.pool.Work
	s.lp.counted, s.domain.Work, s.pool.Work = total, 0, 0
	if s.separator != nil {
		s.run.work += s.separator.Work
		s.separator.Work = 0
	}
}

// spent returns the search's work so far.
func (s *search) spent() int64 {
	s.book()
	return s.run.work - s.began
}

// left returns the work that the search may still do.
func (s *search) left() int64 {
	if s.work == 0 {
		return solver.Unlimited
	}
	return s.work - s.spent()
}

func (s *search) halted() bool { return s.left() <= 0 || s.run.halted() }

// lift returns a point in the problem's columns. It is valid until the next call.
func (s *search) lift(x []float64) []float64 {
	if s.reduction == nil {
		s.lifted = append(s.lifted[:0], x...)
		return s.lifted
	}
	if s.lifted = s.reduction.Restore(s.lifted, x); s.parent != nil {
		return s.parent.lift(s.lifted)
	}
	return s.lifted
}

// offer proposes a point that is nearly integer as the incumbent.
func (s *search) offer(x []float64) verdict {
	s.trial = append(s.trial[:0], x...)
	s.p.Snap(s.trial)
	return s.run.consider(s.lift(s.trial), false)
}

// stepTolerance returns by how many steps a bound of so many may be wrong.
func stepTolerance(steps float64) float64 { return 1e-5 + leastGap*math.Abs(steps) }

// roundUp raises a bound to the next value that the objective can take.
func (s *search) roundUp(bound float64) float64 {
	if s.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	steps := (bound - s.p.Constant) / s.step
	return max(bound, s.p.Constant+s.step*math.Ceil(steps-stepTolerance(steps)))
}

// under returns the least bound which shows that no solution is better than a value.
func (s *search) under(value float64) float64 {
	if s.step == 0 || math.IsInf(value, 0) {
		return value
	}
	steps := (value - s.p.Constant) / s.step
	return min(value, s.p.Constant+s.step*(math.Ceil(steps-leastGap)-1+2*stepTolerance(steps)))
}

// cutoff returns the bound at which a node is given up.
func (s *search) cutoff() float64 { return s.under(s.run.target()) }

// giveUp notes the bound of a part of the tree that will not be searched.
func (s *search) giveUp(bound float64) { s.floor = min(s.floor, s.roundUp(bound)) }

// bound returns a bound on the program's solutions under the ceiling.
func (s *search) bound() float64 { return min(s.floor, s.roundUp(s.tree.bound())) }

// derive returns the program with the tree's bounds, and the cuts in use as rows.
func (s *search) derive() *program.Program {
	p := s.p.Clone()
	copy(p.Lower, s.lower)
	copy(p.Upper, s.upper)
	for _, c := range s.lp.cuts {
		p.AddRow(c.Index, c.Value, math.Inf(-1), c.Limit)
	}
	s.run.work += 5 * p.Size()
	return p
}

// restart presolves again, now that many columns are fixed, and searches the result.
func (s *search) restart() float64 {
	if s.root.basis != nil {
		s.lp.load(s.root.basis, -1)
	}
	var start qp.Basis
	s.lp.method.Save(&start)
	e, p := s.effort, s.derive()
	e.restarts, e.cutRounds = e.restarts-1, e.cutRounds/2+1
	if e.work > 0 {
		e.work = max(1, s.left())
	}
	s.tree, s.pool, s.separator, s.lp, s.domain = tree{}, cuts.Pool{}, nil, relaxation{}, domain.Domain{}
	return s.run.presolveAndSearch(p, s, &start, e)
}

// locks returns how many rows object to each column's falling, and to its rising.
func (s *search) locks() (down, up []int32) {
	if s.downLocks == nil {
		s.downLocks, s.upLocks = s.p.Locks()
		s.run.work += 3 * s.p.Size()
	}
	return s.downLocks, s.upLocks
}

// listFractional returns the integer columns that are not whole in x, in list's storage.
func (s *search) listFractional(x []float64, list []int32) []int32 {
	list = slices.Grow(list[:0], 1)
	for _, j := range s.integers {
		if v := x[j]; v != 0 && program.Fractional(v) && v > s.domain.Lower[j] && v < s.domain.Upper[j] {
			list = append(list, j)
		}
	}
	s.run.work += int64(2 * len(s.integers))
	return list
}
