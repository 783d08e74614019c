// Package mip solves mixed-integer linear and convex quadratic programs by
// branch-and-cut, on the dual simplex method of package activeset.
//
// A search presolves (package reduce), strengthens the root with cuts (package cuts),
// looks for solutions by rounding, diving and neighbourhood searches, and then branches,
// propagating bounds at each node and learning from conflicts (package domain). Parts
// that share no row are searched one by one. Every incumbent is checked against
// the problem as stated. All decisions rest on counted work, so results repeat to the bit.
package mip

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
)

// Solver holds a problem with integer columns, and what earlier searches have learnt:
// a basis, a solution and the effect of branching on each column. It serves one goroutine.
type Solver struct {
	// Settings are those of Solve, SolveWithin and Race.
	Settings Settings
	// Engine, if set, searches in place of the built-in method.
	Engine Engine

	statement statement
	memory    memory
	// direct is the search on the problem as stated, which keeps its relaxation.
	direct search
	run    run
	result Result
	work   int64
}

// memory is what one search hands to the next.
type memory struct {
	basis       qp.Basis
	solution    []float64
	pseudocosts []pseudocost
	// fullWork is about what a search with presolve and cuts has lately taken, and
	// misses is how many times in a row one was needed.
	fullWork int64
	misses   int
}

var _ solver.Solver = (*Solver)(nil)

// New returns a solver for p with whole numbers in the marked columns. It changes neither.
func New(p *qp.Problem, integer []bool) *Solver { return &Solver{statement: newStatement(p, integer)} }

// Solve is Search with the solver's Settings.
func (s *Solver) Solve(ctx context.Context) *qp.Solution { return &s.Search(ctx, s.Settings).Solution }

// SolveWithin is Solve with a limit on the work. Another solve starts from this one's
// basis and incumbent, but grows its tree afresh.
func (s *Solver) SolveWithin(ctx context.Context, work int64) *qp.Solution {
	settings := s.Settings
	settings.Work = max(work, 1)
	return &s.Search(ctx, settings).Solution
}

// Race is Solve: there is one method.
func (s *Solver) Race(ctx context.Context) (*qp.Solution, solver.Kind) {
	return s.Solve(ctx), solver.Auto
}

// Work returns a running count that grows by about one per nanosecond of solving.
func (s *Solver) Work() int64 { return s.work }

// SetAccuracy does nothing: the gaps in the settings say how exact a search is.
func (s *Solver) SetAccuracy(float64) {}

// Save writes a basis of the relaxation at the root.
func (s *Solver) Save(b *qp.Basis) { b.CopyFrom(&s.memory.basis) }

// Load takes a basis of the relaxation, from this or a continuous solver of the problem.
func (s *Solver) Load(b *qp.Basis) { s.memory.basis.CopyFrom(b) }

// Reset forgets all but the problem.
func (s *Solver) Reset() {
	m := &s.memory
	*m = memory{basis: qp.Basis{State: m.basis.State[:0]}, solution: m.solution[:0], pseudocosts: m.pseudocosts[:0]}
	if method := s.direct.lp.method; method != nil {
		method.Reset()
	}
}

// Clone returns an independent solver with the same problem, settings and memory.
func (s *Solver) Clone() solver.Solver { return s.Copy() }

// Copy is Clone with the precise type.
func (s *Solver) Copy() *Solver {
	c := &Solver{Settings: s.Settings, Engine: s.Engine, statement: s.statement.clone(), memory: s.memory}
	m := &c.memory
	m.basis, m.solution, m.pseudocosts = qp.Basis{}, slices.Clone(m.solution), slices.Clone(m.pseudocosts)
	m.basis.CopyFrom(&s.memory.basis)
	return c
}

// Search solves the present problem.
func (s *Solver) Search(ctx context.Context, settings Settings) *Result {
	s.result = Result{EmptyColumn: s.prepare()}
	if s.result.EmptyColumn >= 0 {
		s.result.Solution = qp.Solution{Status: qp.Infeasible, Objective: math.Inf(1), Bound: math.Inf(1)}
		return &s.result
	}
	r := &s.run
	r.begin(ctx, &s.statement.program, settings, &s.memory)
	r.tryStarts()
	answered := false
	if s.Engine != nil {
		answered, s.result.Err = r.delegate(s.Engine)
	}
	if !answered && s.result.Err == nil && !s.searchDirectly() {
		before := r.work
		r.prove(r.presolveAndSearch(r.top, nil, &s.memory.basis, mainEffort))
		s.memory.fullWork = (s.memory.fullWork + r.work - before) / 2
	}
	r.conclude(&s.result)
	if r.unbounded && s.result.Err == nil {
		s.explainUnbounded(ctx, settings)
	}
	if r.x != nil {
		s.memory.solution = append(s.memory.solution[:0], r.x...)
	}
	s.work += r.work
	return &s.result
}

// explainUnbounded decides a problem whose relaxation has no optimum. With rational
// data it is unbounded if it has any solution.
func (s *Solver) explainUnbounded(ctx context.Context, settings Settings) {
	r, result := &s.run, &s.result
	relaxation := r.top.Relaxation()
	method := solver.New(relaxation, solver.Auto)
	relaxed := method.Solve(ctx)
	r.work += method.Work()
	result.Bound = math.Inf(-1)
	switch {
	case relaxed.Status == qp.Infeasible:
		result.Status, result.Bound = qp.Infeasible, math.Inf(1)
		return
	case ctx.Err() != nil:
		result.Status, result.Limit = qp.Stopped, Cancelled
		return
	case settings.Callback != nil:
		result.Status = qp.Failed
		return
	}
	relaxation.Cost, relaxation.Q.Start = make([]float64, len(relaxation.Cost)), nil
	relaxation.Q.Index, relaxation.Q.Value = nil, nil
	feasibility := New(relaxation, r.top.Integer)
	feasibility.Engine = s.Engine
	found := &Result{Solution: qp.Solution{Status: qp.Failed}}
	if slices.ContainsFunc(r.top.Cost, func(c float64) bool { return c != 0 }) {
		found = feasibility.Search(ctx, Settings{Work: settings.Work, Nodes: settings.Nodes, Memory: settings.Memory, Start: r.x})
	}
	r.work += feasibility.work
	result.Status, result.Limit, result.Err = found.Status, found.Limit, found.Err
	switch {
	case found.Status == qp.Infeasible:
		result.Bound = math.Inf(1)
	case found.Status == qp.Optimal && relaxed.Status == qp.Unbounded:
		result.Status, result.X, result.Objective, result.Ray = qp.Unbounded, found.X, r.top.Objective(found.X), relaxed.Ray
	case found.Status == qp.Optimal:
		result.Status = qp.Failed
	}
}

// Fixed solves the continuous problem that is left when the integer columns have their
// values in x, rounded. Its multipliers are the prices of that plan. The objective is
// the one that the search minimises, in which a square of a binary column is linear.
func (s *Solver) Fixed(ctx context.Context, x []float64) qp.Solution {
	if s.prepare() >= 0 {
		return qp.Solution{Status: qp.Infeasible}
	}
	answer, work := solveFixed(ctx, &s.statement.program, nil, x)
	s.work += work
	return answer
}

// Integers marks a model's integer variables. It returns nil if there are none.
func Integers(m *model.Model) (integer []bool) {
	for j, v := range m.Variables {
		if v.Integer {
			if integer == nil {
				integer = make([]bool, len(m.Variables))
			}
			integer[j] = true
		}
	}
	return integer
}
