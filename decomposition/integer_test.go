package decomposition_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// makeIntegers restricts some bounded variables of a tree to whole numbers, with at most so many copies.
func makeIntegers(p *scenario.Problem, copies int) {
	for j := range p.Model.Variables {
		v := &p.Model.Variables[j]
		first, end := p.Tree.StageNodes(p.Stages[j])
		if j%2 == 0 && v.Upper-v.Lower < 100 && end-first <= copies {
			v.Integer, copies = true, copies-(end-first)
		}
	}
}

// byPlainBranching returns a model's optimum as a minimum, by depth-first branching on continuous solves.
func byPlainBranching(t *testing.T, m *model.Model) float64 {
	relaxed, best := *m, math.Inf(1)
	relaxed.Variables = slices.Clone(m.Variables)
	for j := range relaxed.Variables {
		relaxed.Variables[j].Integer = false
	}
	var branch func()
	branch = func() {
		r := solveTree(t, scenario.Deterministic(&relaxed), decomposition.Settings{Tolerance: 1e-7})
		if r.Status == splitting.Unbounded || r.Status == splitting.NumericalError {
			t.Skip("a relaxation is", r.Status)
		}
		if r.Status == splitting.Infeasible || m.Sense.Sign()*r.Objective >= best {
			return
		}
		for j, x := range r.Decisions(0) {
			if v := &relaxed.Variables[j]; m.Variables[j].Integer && math.Abs(x-math.Round(x)) > 1e-9 {
				whole := *v
				if v.Upper = math.Floor(x); v.Lower <= v.Upper {
					branch()
				}
				if v.Lower, v.Upper = math.Ceil(x), whole.Upper; v.Lower <= v.Upper {
					branch()
				}
				*v = whole
				return
			}
		}
		best = m.Sense.Sign() * r.Objective
	}
	branch()
	return best
}

func TestIntegerTreesAgreeWithPlainBranching(t *testing.T) {
	eachRandomTree(t, *treeSeeds/2, func(t *testing.T, p *scenario.Problem) {
		if makeIntegers(p, 7); p.Model.Integers() == 0 {
			t.Skip("no variable is bounded")
		}
		optimum := p.Model.Sense.Sign() * byPlainBranching(t, p.Extensive())
		for _, s := range []decomposition.Settings{{Method: decomposition.Extensive}, {}} {
			if math.IsInf(optimum, 0) {
				if r := solveTree(t, p, s); r.Status != splitting.Infeasible || r.Reason == "" {
					t.Errorf("got %+v, but there is no plan", r.Summary)
				}
				continue
			}
			s.Observer = func(progress decomposition.Progress) { wantTrueBounds(t, progress, optimum) }
			r := solveTree(t, p, s)
			if wantOptimum(t, r, optimum); !r.Certified || !r.IntegersFixed || r.Prices(0) == nil {
				t.Fatalf("got %+v, want a certificate and prices", r.Summary)
			}
			for n := range p.Tree.Nodes() {
				for j, v := range p.Model.Variables {
					if x := r.Value(n, j); v.Integer && x != math.Round(x) && !math.IsNaN(x) {
						t.Errorf("%s is %v at node %d", v.Name, x, n)
					}
				}
			}
		}
	})
}

// depot must ship one unit from a depot that costs 100 to open, or pay 150 for it.
func depot(t *testing.T, capacity float64, open model.Variable) *scenario.Problem {
	var b model.Builder
	y, ship, buy := b.Variable("open", open.Lower, open.Upper, 100), b.Variable("ship", 0, math.Inf(1), 3), b.Variable("buy", 0, math.Inf(1), 150)
	b.Row("demand", model.AtLeast, 1, model.Term{Variable: ship, Coefficient: 1}, model.Term{Variable: buy, Coefficient: 1})
	b.Row("capacity", model.AtMost, 0, model.Term{Variable: ship, Coefficient: 1}, model.Term{Variable: y, Coefficient: -capacity})
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	m.Variables[y].Integer = true
	return scenario.Deterministic(m)
}

func TestABigMDoesNotOpenADepotForNothing(t *testing.T) {
	for _, capacity := range []float64{2, 1e6, 1e7, 1e9, 1e12} {
		p := depot(t, capacity, model.Variable{Upper: 1})
		results := make([]*decomposition.TreeResult, 2)
		if err := paralleltest.Run(2, func(c parallel.Communicator) (err error) {
			results[c.Rank()], err = decomposition.SolveTree(t.Context(), p, within(decomposition.Settings{}, c, nil))
			return err
		}); err != nil {
			t.Fatal(err)
		}
		for _, r := range append(results, solveTree(t, p, decomposition.Settings{})) {
			if wantOptimum(t, r, 103); r.Value(0, 0) != 1 || r.FinishedBy != decomposition.ByBranching || !slices.Equal(r.Prices(0), []float64{3, 0}) {
				t.Errorf("capacity %g: got %v at the prices %v, and %+v", capacity, r.Decisions(0), r.Prices(0), r.Summary)
			}
		}
	}
}

func TestAnIntegerWithoutAWholeNumberIsNamed(t *testing.T) {
	r := solveTree(t, depot(t, 5, model.Variable{Lower: 0.2, Upper: 0.8}), decomposition.Settings{})
	if r.Status != splitting.Infeasible || !strings.Contains(r.Reason, "open has no whole number") {
		t.Errorf("got %+v", r.Summary)
	}
}

// randomIntegerBlocks makes some bounded variables of a random block problem integer.
func randomIntegerBlocks(t *testing.T, seed uint64) blockCase {
	c, left := randomBlocks(t, seed), 8
	for j := range c.model.Variables {
		if v := &c.model.Variables[j]; j%3 != 1 && v.Upper < 100 && left > 0 {
			v.Integer, left = true, left-1
		}
	}
	return newBlockCase(t, c.model, c.Linking)
}

func TestIntegerBlocksAgreeWithPlainBranching(t *testing.T) {
	for seed := range 8 * *treeSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c := randomIntegerBlocks(t, seed)
			if c.model.Integers() == 0 {
				t.Skip("no variable is bounded")
			}
			optimum := c.model.Sense.Sign() * byPlainBranching(t, c.model)
			s := decomposition.Settings{Method: blockMethods[seed%3].method, Workers: 1}
			if !math.IsInf(optimum, 0) {
				s.Observer = func(progress decomposition.Progress) { wantTrueBounds(t, progress, optimum) }
			}
			r, err := decomposition.SolveBlocks(t.Context(), c.Problem, s)
			if err != nil {
				t.Fatal(err)
			}
			if math.IsInf(optimum, 0) {
				if r.Status != splitting.Infeasible || r.Reason == "" {
					t.Errorf("got %+v, but there is no plan", r.Summary)
				}
				return
			}
			wantIntegerPlan(t, c, r, optimum)
			if s.Observer, s.Workers = nil, 7; seed%4 == 0 {
				if again, _ := decomposition.SolveBlocks(t.Context(), c.Problem, s); again.Objective != r.Objective || again.LowerBound != r.LowerBound || again.Nodes != r.Nodes {
					t.Errorf("7 workers give %+v, and one %+v", again.Summary, r.Summary)
				}
				wantIntegerPlan(t, c, solveInCluster(t, 3, c.Problem, s, nil), optimum)
			}
		})
	}
}

func wantIntegerPlan(t *testing.T, c blockCase, r *decomposition.BlockResult, optimum float64) {
	t.Helper()
	if wantTrueBounds(t, r.Progress, optimum); !r.Certified || !r.IntegersFixed {
		t.Fatalf("got %+v, want the optimum %v with prices", r.Summary, optimum)
	}
	x := make([]float64, len(c.model.Variables))
	for b, block := range r.Blocks {
		for k, j := range c.Variables[b] {
			if x[j] = block.X[k]; c.model.Variables[j].Integer && x[j] != math.Round(x[j]) {
				t.Errorf("variable %d is %v", j, x[j])
			}
		}
	}
	if cost := c.model.Objective(x); math.Abs(cost-r.Objective) > 1e-9*(1+math.Abs(cost)) || math.Abs(cost-optimum) > 1e-4*math.Abs(optimum)+2e-6 {
		t.Errorf("the plan costs %v, the result says %v, and the optimum is %v", cost, r.Objective, optimum)
	}
}

// Bins of 10 take one piece of 6 each. The relaxation fills them to the brim.
func TestColumnsProveWhatTheRelaxationCannot(t *testing.T) {
	var b model.Builder
	used, pieces := b.Variable("used", 0, 1, 1), b.Variable("pieces", 0, 5, 0)
	b.Row("fit", model.AtMost, 0, model.Term{Variable: pieces, Coefficient: 6}, model.Term{Variable: used, Coefficient: -10})
	bin, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	bin.Variables[used].Integer, bin.Variables[pieces].Integer = true, true
	p := &decomposition.BlockProblem{Rows: []model.Row{{Relation: model.AtLeast, RHS: 20}}}
	for range 30 {
		p.Blocks = append(p.Blocks, decomposition.ModelBlock{Model: bin, Coupling: []model.Entry{{Column: pieces, Value: 1}}})
	}
	r, err := decomposition.SolveBlocks(t.Context(), p, decomposition.Settings{})
	if err != nil || r.Objective != 20 || r.FinishedBy != decomposition.ByCuts || r.Nodes != 0 {
		t.Errorf("got %+v and %v, want 20 by the columns alone", r, err)
	}
	if _, err := decomposition.SolveBlocks(t.Context(), p, decomposition.Settings{Bundles: decomposition.NoBundles}); !errors.Is(err, model.ErrInput) {
		t.Errorf("blocks that must stay apart: %v", err)
	}
	p.Blocks = append(p.Blocks, decomposition.SmoothBlock{Name: "mill", Lower: []float64{0}, Upper: []float64{1}, Objective: func(_, _ []float64) float64 { return 0 }})
	if _, err := decomposition.SolveBlocks(t.Context(), p, decomposition.Settings{}); !errors.Is(err, model.ErrInput) || !strings.Contains(err.Error(), "mill") {
		t.Errorf("a smooth block beside integer ones: %v", err)
	}
}
