package decomposition_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/testkit/awkward"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

var (
	awkwardFirst = flag.Uint64("awkward.first", 0, "the first seed of the awkward problems")
	awkwardSeeds = flag.Uint64("awkward.seeds", 1000, "how many awkward problems to solve")
)

// awkwardWay draws the settings for a case. Only one that is complete must end within its iterations.
func awkwardWay(seed uint64, c awkward.Case) (s decomposition.Settings, complete bool) {
	r := rand.New(rand.NewPCG(seed, 5))
	s = decomposition.Settings{Workers: 1, Tolerance: []float64{0, 0, 0, 1e-6, 1e-2}[r.IntN(5)]}
	s.Solver = []decomposition.Solver{decomposition.ActiveSet, decomposition.InteriorPoint, 0, 0, 0, 0, 0, 0, 0, 0}[r.IntN(10)]
	integers, way := c.Model.Integers() > 0, r.IntN(10)
	switch {
	case way < 5 || c.Tree.Stages() == 1 && c.Linking == nil || integers && len(c.Expected) > 0:
		return s, true
	case way == 5 && c.Linking == nil:
		s.Method = decomposition.Extensive
		return s, true
	case c.Linking != nil:
		s.Method = []decomposition.Method{decomposition.ADA, decomposition.CuttingPlanes}[way%2]
		s.MaxIterations = 1000
	case way == 6 && len(c.Expected) == 0:
		s.NoCuts, s.MaxIterations = true, 12
	default:
		s.Bundles, s.MaxIterations = decomposition.NoBundles, 12
		if !integers {
			s.MaxIterations = 500
		}
	}
	return s, false
}

// solveAwkward returns the summary, and the plan with the variables of the extensive form or nil.
func solveAwkward(ctx context.Context, c awkward.Case, s decomposition.Settings, known *debug.Solution) (decomposition.Summary, []float64, error) {
	if c.Linking == nil {
		r, err := decomposition.SolveTree(debug.With(ctx, known), c.Problem, s)
		if err != nil {
			return decomposition.Summary{}, nil, err
		}
		var x []float64
		for node := range c.Tree.Nodes() {
			x = append(x, r.Decisions(node)...)
		}
		return r.Summary, x, nil
	}
	parts, err := decomposition.Split(c.Model, c.Linking)
	if err != nil {
		return decomposition.Summary{}, nil, err
	}
	order := slices.Concat(parts.Variables...)
	if known != nil {
		x := known.X
		known = known.As(nil)
		for _, j := range order {
			known.X = append(known.X, x[j])
		}
	}
	r, err := decomposition.SolveBlocks(debug.With(ctx, known), parts.Problem, s)
	if err != nil {
		return decomposition.Summary{}, nil, err
	}
	if math.IsInf(r.UpperBound, 0) && c.Model.Sense == model.Minimize || math.IsInf(r.LowerBound, 0) && c.Model.Sense == model.Maximize {
		return r.Summary, nil, nil
	}
	x := make([]float64, len(order))
	for k, block := range r.Blocks {
		for at, j := range parts.Variables[k] {
			x[j] = block.X[at]
		}
	}
	return r.Summary, x, nil
}

// withoutRisk returns the extensive form without the risk measure's variables and rows.
func withoutRisk(c awkward.Case) *model.Model {
	p := *c.Problem
	p.Risk.Weight = 0
	return p.Extensive()
}

func checkAwkward(t *testing.T, seed uint64) {
	c, err := awkward.Draw(seed)
	if err != nil {
		t.Fatal(err)
	}
	sign, reference := c.Model.Sense.Sign(), awkward.Solve(c.Extensive())
	var known *debug.Solution
	if reference.X != nil {
		known = &debug.Solution{X: reference.X, Cost: reference.Cost, Terms: reference.Terms, Lost: func(what string) { t.Error(what) }}
	}
	s, complete := awkwardWay(seed, c)
	lower := func(p decomposition.Progress) float64 { return min(sign*p.LowerBound, sign*p.UpperBound) }
	r, x, err := solveAwkward(t.Context(), c, s, known)
	if err != nil {
		t.Fatal(err)
	}
	fail := func(what string) {
		t.Helper()
		t.Errorf("%s: got %v (%s) in [%.12g, %.12g] after %d iterations, and the reference is %d at %.12g; %d stages, %d integers, risk %v, expected %v, linking %v, %v, bundles %d, no cuts %t, %v, tolerance %g",
			what, r.Status, r.Reason, r.LowerBound, r.UpperBound, r.Iterations, reference.End, sign*reference.Cost,
			c.Tree.Stages(), c.Model.Integers(), c.Risk, c.Expected, c.Linking, s.Method, s.Bundles, s.NoCuts, s.Solver, s.Tolerance)
	}
	switch {
	case r.Status == splitting.NumericalError, r.Status == splitting.IterationLimit && complete:
		fail("no answer")
	case r.Status == splitting.Optimal && !r.Certified:
		fail("no certificate")
	case r.Status == splitting.Infeasible && known != nil:
		fail("falsely infeasible")
	case r.Status == splitting.Unbounded && (reference.End == awkward.Optimal || reference.End == awkward.Infeasible):
		fail("falsely unbounded")
	case known.Under(lower(r.Progress)), reference.End == awkward.UnboundedRelaxation && r.Status == splitting.Optimal:
		fail("a false bound")
	}
	if x == nil {
		return
	}
	gain := reference.Cost - sign*r.Objective
	switch off := awkward.Violation(withoutRisk(c), x); {
	case off > 1e-5:
		fail(fmt.Sprintf("a plan that is off by %.3g", off))
	case off > 2e-7 && reference.End == awkward.Optimal && gain > max(s.Tolerance, 1e-4)*math.Abs(reference.Cost)+1e-5:
		// The last bit of a limit of 1e9 is less than that.
		fail(fmt.Sprintf("a plan that owes its cost to being off by %.3g", off))
	}
}

// Each problem is solved with the reference's optimum as the debug solution.
func TestAwkwardProblems(t *testing.T) {
	count := *awkwardSeeds
	if testing.Short() {
		count /= 15
	}
	for seed := *awkwardFirst; seed < *awkwardFirst+count; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkAwkward(t, seed) })
	}
}
