package decomposition

import (
	"cmp"
	"math"
	"time"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/splitting"
)

// Progress is the state of a solve after an iteration, in the problem's own
// sense, minimum or maximum.
type Progress struct {
	Iterations int
	// CutRounds is how many of a tree's iterations evaluated a plan that Benders
	// cuts proposed. The others are steps of the method.
	CutRounds int
	Elapsed   time.Duration
	// LowerBound and UpperBound are true bounds on the optimum, and infinite
	// until one is proved.
	LowerBound, UpperBound float64
	// Gap is their distance relative to the objective, or +Inf.
	Gap float64
	// PrimalResidual is how far the subproblems disagree, and DualResidual how
	// far their targets moved. Both are relative, and NaN if the method has none.
	PrimalResidual, DualResidual float64
	// Penalty is the geometric mean of the penalty's components, or NaN.
	Penalty float64
	// By is what did the iteration's last work.
	By Technique
	// Nodes counts those of branch-and-bound, on a problem with integer variables.
	Nodes int64
}

// Summary tells how a solve ended.
type Summary struct {
	Progress
	Status splitting.Status
	// Objective is that of the decisions in the result, or NaN if there are none.
	Objective float64
	// Certified means that both bounds exist and their gap is within tolerance.
	// An optimal status without it means that a bound could not be had, and the
	// residuals are small enough for the objective to be within tolerance.
	Certified bool
	// Proof is what the bound rests on.
	Proof Proof
	// InheritedBound means that the bound is a checkpoint's, which this solve could not
	// check and has not yet proved again. Such a bound certifies nothing.
	InheritedBound bool
	// Refutation tells how an answer of HiGHS or Cbc was shown to be false, or is empty.
	// The built-in solver has then gone on, and no bound rests on that program.
	Refutation string
	// FinishedBy is what closed the gap, or NoTechnique.
	FinishedBy Technique
	// MaxViolation is the largest violation of a row or bound by the decisions,
	// relative to 1 + the size of the row's terms, or NaN.
	MaxViolation float64
	// Reason explains a status of infeasible, unbounded or numerical error, or a stop for lack of memory.
	Reason string
	// IntegersFixed means that the prices are those of the continuous problem that is
	// left when the integer variables have the plan's values. They prove no bound. If it
	// is false although there are integer variables, the solve ended without prices.
	IntegersFixed bool
}

// finish says what closed the gap and what the bound rests on, once the rest is known.
func (s *Summary) finish(end engine.Outcome) {
	if s.Certified {
		s.FinishedBy = s.By
	}
	s.InheritedBound, s.Refutation = end.Inherited, end.Refutation
	if !math.IsInf(end.Lower, 0) {
		s.Proof = Proof(cmp.Or(end.Proof, engine.ByPrices))
	}
}
