package decomposition_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

type solverFunc func(*decomposition.Subproblem) (decomposition.Response, error)

func (f solverFunc) Solve(_ context.Context, s *decomposition.Subproblem) (decomposition.Response, error) {
	return f(s)
}

// The kinds of block that parabola makes.
const (
	asModel = iota
	asSmooth
	asCustom
	asCustomWithBounds
)

// parabola is the block a·x²/2 + c·x over [lower, upper], which uses x of row 0.
func parabola(kind int, a, c, lower, upper float64) decomposition.Block {
	coupling := []model.Entry{{Value: 1}}
	switch kind {
	case asModel:
		m := &model.Model{Variables: []model.Variable{{Lower: lower, Upper: upper, Cost: c}}, Quadratic: model.NewSparse(1, []model.Entry{{Value: a}})}
		return decomposition.ModelBlock{Model: m, Coupling: coupling}
	case asSmooth:
		return decomposition.SmoothBlock{Lower: []float64{lower}, Upper: []float64{upper}, Coupling: coupling, Objective: func(x, g []float64) float64 {
			g[0] = a*x[0] + c
			return (a*x[0]/2 + c) * x[0]
		}}
	}
	return decomposition.CustomBlock{Variables: 1, Rows: []int{0}, Lagrangian: kind == asCustomWithBounds, Solver: solverFunc(func(s *decomposition.Subproblem) (decomposition.Response, error) {
		pull := s.Penalty[0]*s.Target[0] + s.Weight*s.Center[0] - c - s.Price[0]
		if pull != 0 {
			pull /= a + s.Penalty[0] + s.Weight
		}
		x := []float64{max(lower, min(upper, pull))}
		return decomposition.Response{X: x, Usage: x, Objective: (a*x[0]/2 + c) * x[0], Unbounded: math.IsInf(x[0], 0)}, nil
	})}
}

// forKinds runs a test for each method on some mixes of three kinds of block.
func forKinds(t *testing.T, test func(t *testing.T, kinds [3]int, s decomposition.Settings)) {
	for _, kinds := range [][3]int{{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {3, 3, 3}, {2, 0, 1}, {1, 3, 0}} {
		for _, m := range blockMethods {
			if m.method != decomposition.CuttingPlanes || kinds[0] != asCustom {
				t.Run(fmt.Sprint(m.name, kinds), func(t *testing.T) { test(t, kinds, decomposition.Settings{Method: m.method}) })
			}
		}
	}
}

func TestKindsOfBlockMix(t *testing.T) {
	forKinds(t, func(t *testing.T, kinds [3]int, s decomposition.Settings) {
		for _, u := range [][2]float64{{1, 1}, {1e6, 1}, {1e-6, 1}, {1, 1e6}, {1, 1e-6}} {
			// At the price −2 the blocks take 4, 2 (its bound) and 1.
			cost, unit, inf := u[0], u[1], math.Inf(1)
			p := &decomposition.BlockProblem{Rows: []model.Row{{RHS: 7 * unit}}, Blocks: []decomposition.Block{
				parabola(kinds[0], cost/unit/unit, -6*cost/unit, -inf, inf),
				parabola(kinds[1], 2*cost/unit/unit, -10*cost/unit, 0, 2*unit),
				parabola(kinds[2], 0, -2*cost/unit, 0, inf),
			}}
			r := mustSolveBlocks(t, p, s)
			if r.Status != splitting.Optimal || r.Certified != (kinds[0] != asCustom) || r.LowerBound > -34*cost*(1-1e-9) || r.UpperBound < -34*cost*(1+1e-8) {
				t.Fatalf("units %g: %+v", u, r.Summary)
			}
			wantNear(t, "objective", []float64{r.Objective / cost}, 34e-4, -34)
			wantNear(t, "x and price", []float64{r.Blocks[0].X[0] / unit, r.Blocks[1].X[0] / unit, r.Blocks[2].X[0] / unit, r.Prices[0] * unit / cost}, 0.1, 4, 2, 1, -2)
		}
	})
}

func TestInfeasibleCouplingOfEachKind(t *testing.T) {
	forKinds(t, func(t *testing.T, kinds [3]int, s decomposition.Settings) {
		p := &decomposition.BlockProblem{Rows: []model.Row{{Name: "demand", Relation: model.AtLeast, RHS: 7}}, Blocks: []decomposition.Block{
			parabola(kinds[0], 1, 1, math.Inf(-1), 2), parabola(kinds[1], 2, -1, 0, 2), parabola(kinds[2], 0, 2, 0, 2),
		}}
		if r := mustSolveBlocks(t, p, s); r.Status != splitting.Infeasible || !strings.Contains(r.Reason, `"demand"`) || r.Blocks != nil {
			t.Errorf("%+v", r.Summary)
		}
	})
}

func TestUnboundedWholeOfEachKind(t *testing.T) {
	forKinds(t, func(t *testing.T, kinds [3]int, s decomposition.Settings) {
		inf := math.Inf(1)
		p := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.Equal, RHS: 7}}, Blocks: []decomposition.Block{
			parabola(kinds[0], 0, -2, 0, inf), parabola(kinds[1], 0, -1, -inf, 0), parabola(kinds[2], 1, 2, 0, 2),
		}}
		if r := mustSolveBlocks(t, p, s); r.Status != splitting.Unbounded {
			t.Errorf("%+v", r.Summary)
		}
	})
}

func TestFaultyBlocksAreNamed(t *testing.T) {
	custom := func(f solverFunc) decomposition.Block {
		return decomposition.CustomBlock{Name: "mill", Variables: 1, Rows: []int{0}, Solver: f, Lagrangian: true}
	}
	responds := func(r decomposition.Response, err error) decomposition.Block {
		return custom(func(*decomposition.Subproblem) (decomposition.Response, error) { return r, err })
	}
	smooth := func(f decomposition.Function, terms ...decomposition.NonlinearTerm) decomposition.Block {
		return decomposition.SmoothBlock{Name: "mill", Lower: []float64{0}, Upper: []float64{1}, Objective: f, Nonlinear: terms}
	}
	zero, one := func(_, _ []float64) float64 { return 0 }, []float64{1}
	single := &model.Model{Variables: make([]model.Variable, 1)}
	for cause, block := range map[string]decomposition.Block{
		"no licence":      responds(decomposition.Response{}, errors.New("no licence")),
		"deadline":        responds(decomposition.Response{}, context.DeadlineExceeded),
		"X of length 0":   responds(decomposition.Response{Usage: one}, nil),
		"Usage of length": responds(decomposition.Response{X: one}, nil),
		"returned NaN":    responds(decomposition.Response{X: one, Usage: one, Objective: math.NaN()}, nil),
		"panicked: jam":   custom(func(*decomposition.Subproblem) (decomposition.Response, error) { panic("jam") }),
		"out of range":    smooth(func(_, g []float64) float64 { return g[1] }),
		"is NaN":          smooth(func(_, _ []float64) float64 { return math.NaN() }),
		"is infinite":     smooth(func(_, _ []float64) float64 { return math.Inf(1) }),
		"must be affine":  smooth(zero, decomposition.NonlinearTerm{Function: zero}),
		"row number 3":    smooth(zero, decomposition.NonlinearTerm{Row: 3, Function: zero}),
		"Objective is":    smooth(nil),
		"Solver is nil":   decomposition.CustomBlock{Name: "mill"},
		"twice":           decomposition.CustomBlock{Name: "mill", Rows: []int{0, 0}, Solver: solverFunc(nil)},
		"Model is nil":    decomposition.ModelBlock{Name: "mill"},
		"Sense":           decomposition.ModelBlock{Name: "mill", Model: &model.Model{Sense: model.Maximize}},
		"the cost NaN":    decomposition.ModelBlock{Name: "mill", Model: &model.Model{Variables: []model.Variable{{Cost: math.NaN()}}}},
		"variable number": decomposition.ModelBlock{Name: "mill", Model: single, Coupling: []model.Entry{{Column: 1, Value: 1}}},
		"coefficient":     decomposition.ModelBlock{Name: "mill", Model: single, Coupling: []model.Entry{{Value: math.Inf(1)}}},
	} {
		p := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.Equal, RHS: 1}}, Blocks: []decomposition.Block{parabola(asSmooth, 1, 1, 0, 5), block}}
		for _, m := range blockMethods {
			_, err := decomposition.SolveBlocks(context.Background(), p, decomposition.Settings{Method: m.method})
			if err == nil || !strings.Contains(err.Error(), cause) || !strings.Contains(err.Error(), `block "mill"`) {
				t.Errorf("%s, %s: %.200v", cause, m.name, err)
			}
		}
	}
}

func TestBlockSettingsAreChecked(t *testing.T) {
	type (
		settings = decomposition.Settings
		penalty  = decomposition.Penalty
	)
	p := &decomposition.BlockProblem{Rows: []model.Row{{RHS: 1}, {RHS: 1}}, Blocks: []decomposition.Block{parabola(asCustom, 1, 1, 0, 1)}}
	matrix := func(v ...float64) []mat.Symmetric { return []mat.Symmetric{mat.NewSymDense(len(v)/2, v)} }
	for _, c := range []struct {
		want     string
		settings settings
	}{
		{"Settings.Tolerance", settings{Tolerance: math.NaN()}},
		{"Settings.Relaxation", settings{Relaxation: 2.5}},
		{"Settings.Method", settings{Method: decomposition.ProgressiveHedging}},
		{"Settings.Penalty.Update", settings{Method: decomposition.ADA, Penalty: penalty{Update: decomposition.BFGSUpdate}}},
		{"Settings.Penalty.Initial", settings{Method: decomposition.CuttingPlanes, Penalty: penalty{Initial: 1}}},
		{"Settings.Penalty.ProximalStep", settings{Penalty: penalty{ProximalStep: 1}}},
		{"Settings.Penalty.Additive", settings{Penalty: penalty{Additive: true}}},
		{"positive definite", settings{Penalty: penalty{Scaling: matrix(1, 2, 2, 1), Update: decomposition.NoUpdate}}},
		{"not diagonal", settings{Penalty: penalty{Scaling: matrix(2, 1, 1, 2)}}},
		{"not 2 by 2", settings{Penalty: penalty{Scaling: []mat.Symmetric{nil}}}},
		{"Settings.Start", settings{Start: &decomposition.BlockResult{Prices: []float64{1}}}},
		{"Lagrangian", settings{Method: decomposition.CuttingPlanes}},
	} {
		var input *fault.Input
		if _, err := decomposition.SolveBlocks(context.Background(), p, c.settings); !errors.As(err, &input) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.want, err)
		}
	}
	for _, p := range []*decomposition.BlockProblem{nil, {Blocks: []decomposition.Block{nil}}, {Blocks: []decomposition.Block{(*decomposition.ModelBlock)(nil)}}, {Rows: []model.Row{{RHS: math.NaN()}}}} {
		if _, err := decomposition.SolveBlocks(context.Background(), p, settings{}); err == nil {
			t.Errorf("%+v is accepted", p)
		}
	}
}

func TestConcaveCostIsNotCertified(t *testing.T) {
	p := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.Equal, RHS: 4}}, Blocks: []decomposition.Block{
		parabola(asSmooth, -2, 4, 0, 4), parabola(asSmooth, 8, -4, 0, 4),
	}}
	// The least cost is at x = (8/3, 4/3), but the first block's tangents overstate its own.
	if r := mustSolveBlocks(t, p, decomposition.Settings{MaxIterations: 200}); r.Certified && math.Abs(r.Objective-16.0/3) > 1e-3 {
		t.Errorf("%+v", r.Summary)
	}
}

// smoothed states each model block as a smooth one, whose rows become linking rows.
func (c blockCase) smoothed() blockCase {
	p := &decomposition.BlockProblem{Sense: c.Problem.Sense, Constant: c.Problem.Constant, Rows: slices.Clone(c.Problem.Rows)}
	for _, block := range c.Problem.Blocks {
		from := block.(decomposition.ModelBlock)
		m := from.Model
		b := decomposition.SmoothBlock{Coupling: slices.Clone(from.Coupling), Objective: func(x, g []float64) float64 {
			for j, v := range m.Variables {
				g[j] = v.Cost
				index, value := m.Quadratic.Column(j)
				for k, i := range index {
					g[j] += value[k] * x[i]
				}
			}
			return m.Objective(x)
		}}
		for j, v := range m.Variables {
			b.Lower, b.Upper = append(b.Lower, v.Lower), append(b.Upper, v.Upper)
			index, value := m.Matrix.Column(j)
			for k, i := range index {
				b.Coupling = append(b.Coupling, model.Entry{Row: len(p.Rows) + int(i), Column: j, Value: value[k]})
			}
		}
		p.Rows, p.Blocks = append(p.Rows, m.Rows...), append(p.Blocks, b)
	}
	c.Partition = &decomposition.Partition{Problem: p, Variables: c.Variables}
	return c
}

func TestSmoothBlocksAgreeWithTheWholeModel(t *testing.T) {
	for seed := range uint64(25) {
		c := randomBlocks(t, seed).smoothed()
		for _, m := range blockMethods[:2] {
			if _, err := c.solve(decomposition.Settings{Method: m.method, Workers: 1}); err != nil {
				t.Errorf("seed %d, %s: %v", seed, m.name, err)
			}
		}
	}
}
