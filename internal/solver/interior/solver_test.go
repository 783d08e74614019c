package interior

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/phedge/phedge/internal/solver/qp"
)

func TestDegenerateShapes(t *testing.T) {
	type v = []float64
	for name, c := range map[string]struct {
		// variables are lower, upper and cost; rows are lower, upper and the coefficients.
		variables, rows, roots []v
		status                 qp.Status
		objective              float64
	}{
		"nothing":            {status: qp.Optimal},
		"no variables":       {rows: []v{{1, 2}}, status: qp.Infeasible},
		"no rows":            {variables: []v{{-1, 2, 1}, {-1, 2, -1}, {-inf, inf, 0}}, status: qp.Optimal, objective: -3},
		"no rows, no floor":  {variables: []v{{0, inf, -1}}, status: qp.Unbounded},
		"no bounds":          {variables: []v{{-inf, inf, -2}}, roots: []v{{1}}, status: qp.Optimal, objective: -2},
		"no costs":           {variables: []v{{0, inf, 0}, {0, inf, 0}}, rows: []v{{1, inf, 1, -1}}, status: qp.Optimal},
		"all fixed":          {variables: []v{{2, 2, 1}, {3, 3, 1}}, rows: []v{{5, 5, 1, 1}}, roots: []v{{1, 1}}, status: qp.Optimal, objective: 17.5},
		"fixed amiss":        {variables: []v{{2, 2, 1}, {0, 1, 1}}, rows: []v{{3, inf, 1, 0}}, status: qp.Infeasible},
		"crossed bounds":     {variables: []v{{2, 1, 1}}, status: qp.Infeasible},
		"free and empty row": {variables: []v{{1, 4, 1}}, rows: []v{{-inf, inf, 1}, {0, 0, 0}}, status: qp.Optimal, objective: 1},
		"ranged row":         {variables: []v{{-inf, inf, -1}}, rows: []v{{1, 6, 2}}, status: qp.Optimal, objective: -3},
		"repeated equation":  {variables: []v{{-inf, inf, 1}, {-inf, inf, 1}}, rows: []v{{2, 2, 1, 1}, {4, 4, 2, 2}}, status: qp.Optimal, objective: 2},
		"clashing equations": {variables: []v{{-inf, inf, 1}, {-inf, inf, 2}}, rows: []v{{2, 2, 1, 1}, {5, 5, 2, 2}}, status: qp.Infeasible},
		"no interior":        {variables: []v{{0, inf, -1}, {0, inf, -1}}, rows: []v{{-inf, 0, 1, 1}}, status: qp.Optimal},
		"distant bound":      {variables: []v{{0, 1e15, -1}, {0, 1e15, 1}}, rows: []v{{1, inf, 1, 1}}, status: qp.Optimal, objective: -1e15},
		"tiny coefficient":   {variables: []v{{0, inf, 1}}, rows: []v{{1, inf, 1e-12}}, status: qp.Optimal, objective: 1e12},
		"tiny curvature":     {variables: []v{{0, inf, -1}}, roots: []v{{1e-6}}, status: qp.Optimal, objective: -5e11},
		"huge penalty":       {variables: []v{{0, 5, 1}, {0, inf, 1e12}}, rows: []v{{3, inf, 1, 1}}, status: qp.Optimal, objective: 3},
	} {
		d := draft{roots: c.roots}
		for _, x := range c.variables {
			d.Lower, d.Upper, d.Cost = append(d.Lower, x[0]), append(d.Upper, x[1]), append(d.Cost, x[2])
		}
		for _, row := range c.rows {
			d.addRow(row[2:], row[0], row[1])
		}
		t.Run(name, func(t *testing.T) {
			s := d.solve(t, 0, c.status)
			if s.Status == qp.Optimal && math.Abs(s.Objective-c.objective) > 1e-8*(1+math.Abs(c.objective)) {
				t.Errorf("objective %g, want %g", s.Objective, c.objective)
			}
		})
	}
}

func TestReusedSolverEqualsAFreshOne(t *testing.T) {
	for seed := range uint64(40) {
		d, _ := planted(seed, false)
		p := d.problem()
		reused := New(p)
		for range 4 {
			got, want := reused.Solve(t.Context(), Settings{}), Solve(t.Context(), p, Settings{})
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
			}
			j := d.rng.IntN(len(p.Cost))
			p.Lower[j], p.Upper[j], p.Cost[j] = d.around(d.optimum[j])
			_, values := p.A.Column(j)
			addMultiple(values, values, 0.5)
		}
	}
}

func TestStopsWithTheBestIterate(t *testing.T) {
	p := newsvendors(20)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	interrupt := func(progress Progress) bool {
		if progress.Iteration == 2 {
			cancel()
		}
		return true
	}
	limited, interrupted := Solve(ctx, p, Settings{MaxIterations: 2}), Solve(ctx, p, Settings{Observer: interrupt})
	if limited.Status != qp.Stopped || limited.Iterations != 2 || !reflect.DeepEqual(limited, interrupted) {
		t.Errorf("limited: %+v\ninterrupted: %+v", limited, interrupted)
	}
	if late := Solve(ctx, p, Settings{}); late.Status != qp.Stopped || len(late.X) != len(p.Cost) {
		t.Errorf("with an ended context: %+v", late)
	}
}

func TestUnreachableToleranceFailsNearTheOptimum(t *testing.T) {
	p := newsvendors(20)
	s := Solve(t.Context(), p, Settings{Tolerance: 1e-300})
	var checker qp.Checker
	if r := checker.Residuals(p, &s); s.Status != qp.Failed || r.Worst() > 1e-9 {
		t.Errorf("%v with residuals %+v", s.Status, r)
	}
}

func TestObserverSeesTheIteratesAndStops(t *testing.T) {
	p := newsvendors(20)
	var seen float64
	s := Solve(t.Context(), p, Settings{Observer: func(progress Progress) bool {
		seen = p.Objective(progress.Point().X)
		if progress.PrimalResidual < 1e-12 && math.Abs(seen-progress.Objective) > 1e-9*math.Abs(seen) {
			t.Errorf("the point's objective is %g, not %g", seen, progress.Objective)
		}
		return progress.Iteration < 6
	}})
	if s.Status != qp.Stopped || s.Iterations != 6 || s.Objective != seen {
		t.Errorf("%v at %g after %d iterations, want to stop at %g after 6", s.Status, s.Objective, s.Iterations, seen)
	}
}

func TestAnalysisEstimatesASolveWithinLimits(t *testing.T) {
	solver := New(newsvendors(2000))
	for _, limits := range []Limits{{Work: 1000}, {Memory: 100_000}} {
		if _, err := solver.Analyse(t.Context(), limits); !errors.Is(err, ErrTooLarge) {
			t.Errorf("within %+v: %v", limits, err)
		}
	}
	estimate, err := solver.Analyse(t.Context(), Limits{Work: 1e9, Memory: 1e9})
	if err != nil {
		t.Fatal(err)
	}
	before := solver.Work()
	solver.Solve(t.Context(), Settings{})
	if work := solver.Work() - before; work > 3*estimate.Work || estimate.Work > 3*work {
		t.Errorf("the solve took %d units of work, estimated at %d", work, estimate.Work)
	}
}
