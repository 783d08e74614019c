// Package interior solves linear and convex quadratic programs by a proximal
// primal-dual interior-point method, with Mehrotra's predictor and Gondzio's
// centrality correctors.
//
// Every answer that it calls optimal, infeasible or unbounded has passed
// [qp.Check] in the problem's own units.
package interior

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/solver/qp"
)

// Settings control a solve. The zero value of each is its default.
type Settings struct {
	// Tolerance bounds the relative residuals of [qp.Check]. The default is 1e-9.
	Tolerance float64
	// MaxIterations bounds the iterations, those of restarts and auxiliary
	// problems included. By default only a stall ends a solve early.
	MaxIterations int
	// Workers is how many goroutines may work at once, by default one. The
	// result and the counted work are the same for any number.
	Workers int
	// Observer, if set, is called after each iteration, and tells whether to go
	// on. If not, the solve ends with the status Stopped, or Optimal if it is.
	Observer func(Progress) bool
}

// Progress describes an iterate. Its objectives are estimates, not bounds.
type Progress struct {
	Iteration int
	// Objective and DualObjective are NaN while a certificate of infeasibility
	// or unboundedness is sought.
	Objective, DualObjective float64
	// PrimalResidual and DualResidual are relative to the scaled problem's terms.
	PrimalResidual, DualResidual float64

	method *method
}

// Point returns the iterate in the problem's units, with X within its bounds
// and each multiplier of a sign that has a bound. It is nil while a certificate
// is sought, and valid until the observer returns.
func (p Progress) Point() *qp.Solution {
	if p.method == nil {
		return nil
	}
	s := p.method.unscale()
	s.Status, s.Iterations = qp.Stopped, p.Iteration
	return s
}

// Solver solves one problem repeatedly and analyses its sparsity only once.
// Between solves any value in the problem may change, bounds to and from
// infinity too, but not the positions of the entries of A and, off its
// diagonal, of Q. It is not safe for concurrent use.
type Solver struct {
	problem *qp.Problem
	method  *method
	account account
}

// account is shared by a solve's attempts and auxiliary problems.
type account struct {
	Settings
	iterations int
	work       int64
	// halted is set once the observer has asked for the end.
	halted bool
}

// New returns a solver for p, which it reads at each solve and never changes.
func New(p *qp.Problem) *Solver {
	s := &Solver{problem: p}
	s.method = newMethod(p, &s.account)
	return s
}

// Replace makes p the solver's problem if its entries have the same positions,
// the diagonal of Q aside, and tells whether they have.
func (s *Solver) Replace(p *qp.Problem) bool {
	if !s.method.system.fits(p) {
		return false
	}
	s.problem, s.method.problem = p, p
	return true
}

// Solve solves p once.
func Solve(ctx context.Context, p *qp.Problem, settings Settings) qp.Solution {
	return New(p).Solve(ctx, settings)
}

// Work estimates the nanoseconds that all analyses and solves so far would take
// one core. It comes from operation counts alone, so that choices based on it
// can be reproduced. An observer may call it.
func (s *Solver) Work() int64 { return s.account.work }

// Solve solves the problem as it stands now. The result does not depend on
// earlier solves and shares no memory with them. If the status is Failed or
// Stopped, it holds the best iterate.
func (s *Solver) Solve(ctx context.Context, settings Settings) qp.Solution {
	settings.Tolerance = cmp.Or(settings.Tolerance, 1e-9)
	settings.MaxIterations = cmp.Or(settings.MaxIterations, math.MaxInt)
	s.account = account{Settings: settings, work: s.account.work}
	solution := s.solve(ctx)
	solution.Iterations = s.account.iterations
	return solution
}

func (s *Solver) solve(ctx context.Context) qp.Solution {
	if s.problem.BoundsCross() {
		return blank(s.problem, qp.Infeasible)
	}
	best := outcome{Solution: blank(s.problem, qp.Failed), miss: math.Inf(1)}
	for k, tactic := range tactics {
		o := s.method.run(ctx, tactic, goal{tolerance: s.account.Tolerance})
		if o.miss < best.miss {
			best = o
		}
		if o.Status == qp.Failed && s.method.system.factors == nil {
			break // The factors do not fit in memory, and no tactic changes that.
		}
		if o.Status == qp.Failed && k == 0 && o.miss > nearlyOptimal {
			o.Solution = s.diagnose(ctx, o)
		}
		switch o.Status {
		case qp.Failed:
		case qp.Stopped:
			best.Status = qp.Stopped
			return best.Solution
		default:
			return o.Solution
		}
	}
	return best.Solution
}

// nearlyOptimal is a miss so small that a certificate is not worth seeking.
const nearlyOptimal = 1e-7

// blank returns the point of p's bounds that is nearest to zero, without multipliers.
func blank(p *qp.Problem, status qp.Status) qp.Solution {
	n := len(p.Cost)
	s := qp.Solution{
		Status: status, X: make([]float64, n), ReducedCost: make([]float64, n), RowDual: make([]float64, len(p.RowLower)),
	}
	for j := range s.X {
		s.X[j] = clamp(0, p.Lower[j], p.Upper[j])
	}
	s.Objective = p.Objective(s.X)
	return s
}

func clamp(v, lower, upper float64) float64 { return min(max(v, lower), upper) }

// tactic holds the choices in which the attempts at a problem differ.
type tactic struct {
	// proximal weighs the proximal terms, beside the iterate's own scale.
	proximal float64
	// logarithmic starts the equilibration from a least-squares fit of the logarithms.
	logarithmic bool
	// inflation multiplies the starting point's distance from its bounds.
	inflation float64
	// patience is the number of steps without progress that make a stall.
	patience int
}

// tactics are tried in turn until one settles the problem.
var tactics = []tactic{
	{proximal: 1e-10, logarithmic: true, inflation: 1, patience: 15},
	{proximal: 1e-8, inflation: 100, patience: 30},
	{proximal: 1e-13, logarithmic: true, inflation: 1e4, patience: 150},
}
