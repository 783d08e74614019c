package decomposition_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

func TestBlocksAgreeWithTheWholeModel(t *testing.T) {
	units := [][3]float64{{1, 1, 1}, {1e6, 1, 1}, {1e-6, 1, 1}, {1, 1e6, 1}, {1, 1e-6, 1}, {1, 1, 1e6}, {1, 1, 1e-6}}
	seen := map[qp.Status]int{}
	for seed := range 70 * int(*blockSeeds) {
		u := units[seed%len(units)]
		c := randomBlocks(t, uint64(seed)).inUnits(t, u[0], u[1], u[2])
		seen[c.status]++
		for _, m := range blockMethods {
			if r, err := c.solve(decomposition.Settings{Method: m.method, Workers: 1}); err != nil {
				t.Errorf("seed %d, %s: %v", seed, m.name, err)
			} else if r.Certified != (c.status == qp.Optimal) {
				t.Errorf("seed %d, %s: %+v", seed, m.name, r.Summary)
			}
		}
	}
	if min(seen[qp.Optimal], seen[qp.Infeasible], seen[qp.Unbounded]) < 10 {
		t.Errorf("the cases do not cover every outcome: %v", seen)
	}
}

func TestBlocksWithoutCutsAndWithEachSolver(t *testing.T) {
	for seed := range uint64(30) {
		c := randomBlocks(t, seed)
		for k, s := range []decomposition.Settings{
			{NoCuts: true},
			{NoCuts: true, Method: decomposition.ADA},
			{NoCuts: true, Acceleration: splitting.Halpern, Relaxation: 2},
			{Solver: decomposition.InteriorPoint},
		} {
			if _, err := c.solve(s); err != nil {
				t.Errorf("seed %d, settings %d: %v", seed, k, err)
			}
		}
	}
}

// ring has plants in a circle. Each makes two goods within its capacity, and
// neighbours share the demand for one and a quota on the other.
func ring(t testing.TB, plants int) *decomposition.BlockProblem {
	r := rand.New(rand.NewPCG(1, 2))
	p := &decomposition.BlockProblem{}
	markets := plants / 2
	for range markets {
		p.Rows = append(p.Rows, model.Row{Relation: model.Equal, RHS: 6 + 2*r.Float64()}, model.Row{Relation: model.AtMost, RHS: 3 + r.Float64()})
	}
	for k := range plants {
		var b model.Builder
		here, there, extra := b.Variable("", 0, 6, 1+r.Float64()), b.Variable("", 0, 6, 1+r.Float64()), b.Variable("", 0, 5, -2-r.Float64())
		b.Quadratic(here, here, 0.1+0.2*r.Float64())
		b.Row("", model.AtMost, 6+2*r.Float64(), model.Term{Variable: here, Coefficient: 1},
			model.Term{Variable: there, Coefficient: 1}, model.Term{Variable: extra, Coefficient: 1})
		m, err := b.Model()
		if err != nil {
			t.Fatal(err)
		}
		near, far := k/2%markets, (k/2+1)%markets
		p.Blocks = append(p.Blocks, decomposition.ModelBlock{Model: m, Coupling: []model.Entry{
			{Row: 2 * near, Column: here, Value: 1}, {Row: 2 * far, Column: there, Value: 1}, {Row: 2*[]int{near, far}[k%2] + 1, Column: extra, Value: 1},
		}})
	}
	return p
}

// BenchmarkBlockIteration shows that an iteration, with its share of the
// set-up and the bounds, costs in proportion to the nonzeros.
func BenchmarkBlockIteration(b *testing.B) {
	for _, m := range blockMethods[:2] {
		for _, plants := range []int{1000, 10000} {
			b.Run(m.name+"/"+strconv.Itoa(plants), func(b *testing.B) {
				p, iterations := ring(b, plants), 0
				for b.Loop() {
					iterations += mustSolveBlocks(b, p, decomposition.Settings{Method: m.method, NoCuts: true, MaxIterations: 50, Workers: 1}).Iterations
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(iterations), "ns/iteration")
			})
		}
	}
}

func TestBlockResultIsTheSameForAnyWorkers(t *testing.T) {
	p := ring(t, 24)
	for _, m := range blockMethods[:3] {
		one := mustSolveBlocks(t, p, decomposition.Settings{Method: m.method, Workers: 1})
		many := mustSolveBlocks(t, p, decomposition.Settings{Method: m.method, Workers: 5})
		if !one.Certified || one.Iterations != many.Iterations || one.LowerBound != many.LowerBound ||
			!slices.Equal(one.Prices, many.Prices) || !reflect.DeepEqual(one.Blocks, many.Blocks) {
			t.Errorf("%s: %+v differs from %+v", m.name, many.Summary, one.Summary)
		}
	}
}

func TestBlockPricesAreDerivatives(t *testing.T) {
	for _, sense := range []model.Sense{model.Minimize, model.Maximize} {
		// The optimum is 2·own + 3·(demand − own) + 0.5·(quota's excess over the demand).
		var b model.Builder
		if sense == model.Maximize {
			b.Maximize()
		}
		sign := sense.Sign()
		cheap, dear := b.Variable("cheap", 0, math.Inf(1), 2*sign), b.Variable("dear", 0, math.Inf(1), 3*sign)
		b.Row("own", model.AtMost, 4, model.Term{Variable: cheap, Coefficient: 1})
		demand := b.Row("demand", model.AtLeast, 10, model.Term{Variable: cheap, Coefficient: 1}, model.Term{Variable: dear, Coefficient: 1})
		loose := b.Row("loose", model.AtMost, 100, model.Term{Variable: dear, Coefficient: 1})
		free := b.Row("free", model.AtMost, math.Inf(1), model.Term{Variable: dear, Coefficient: 1})
		m, err := b.Model()
		if err != nil {
			t.Fatal(err)
		}
		c := newBlockCase(t, m, []int{demand, loose, free})
		for _, method := range blockMethods {
			r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Method: method.method, Tolerance: 1e-9, AbsoluteTolerance: -1})
			wantNear(t, method.name+" objective", []float64{r.Objective}, 1e-7, 26*sign)
			wantNear(t, method.name+" prices", r.Prices, 1e-6, 3*sign, 0, 0)
			wantNear(t, method.name+" own prices", r.Blocks[0].RowPrices, 1e-6, -sign)
			wantNear(t, method.name+" allocation", r.Blocks[1].Allocation, 1e-6, 6, 100, 6)
		}
	}
}

func TestBlockWarmStart(t *testing.T) {
	for _, m := range blockMethods[:3] {
		p := ring(t, 40)
		s := decomposition.Settings{Method: m.method, NoCuts: m.method != decomposition.CuttingPlanes}
		first := mustSolveBlocks(t, p, s)
		p.Rows[0].RHS += 0.01
		cold := mustSolveBlocks(t, p, s)
		s.Start = first
		warm := mustSolveBlocks(t, p, s)
		wantNear(t, m.name, []float64{warm.Objective}, 2e-4*math.Abs(cold.Objective), cold.Objective)
		if !warm.Certified || warm.Iterations >= cold.Iterations {
			t.Errorf("%s: %d iterations warm and %d cold", m.name, warm.Iterations, cold.Iterations)
		}
	}
}

func TestBlockLimitsAreStatuses(t *testing.T) {
	p := ring(t, 40)
	optimum := mustSolveBlocks(t, p, decomposition.Settings{Tolerance: 1e-7}).Objective
	for _, m := range blockMethods[:3] {
		ctx, cancel := context.WithCancel(context.Background())
		interrupt := func(p decomposition.Progress) {
			if p.Iterations == 6 {
				cancel()
			}
		}
		for want, s := range map[splitting.Status]decomposition.Settings{
			splitting.IterationLimit: {MaxIterations: 6},
			splitting.Interrupted:    {Observer: interrupt},
		} {
			s.Method, s.Tolerance = m.method, 1e-9
			use := map[bool]context.Context{true: ctx, false: context.Background()}[want == splitting.Interrupted]
			r, err := decomposition.SolveBlocks(use, p, s)
			if err != nil || r.Status != want || r.Iterations != 6 || r.Blocks[0] == nil || r.Certified ||
				r.LowerBound > optimum || r.UpperBound < optimum-1e-5 || math.IsInf(r.LowerBound, 0) {
				t.Errorf("%s, %v: %+v, %v", m.name, want, r, err)
			}
		}
		cancel()
		r := mustSolveBlocks(t, p, decomposition.Settings{Method: m.method, TimeLimit: time.Nanosecond})
		if r.Status != splitting.TimeLimit || r.Blocks != nil || !math.IsNaN(r.Objective) {
			t.Errorf("%s, out of time: %+v", m.name, r)
		}
	}
}

func TestDegenerateBlockShapes(t *testing.T) {
	one := &model.Model{Variables: []model.Variable{{Lower: 1, Upper: 2, Cost: 3}}}
	crossed := &model.Model{Variables: []model.Variable{{Lower: 2, Upper: 1}}}
	for name, c := range map[string]struct {
		problem   decomposition.BlockProblem
		objective float64
		reason    string
	}{
		"nothing":       {problem: decomposition.BlockProblem{Constant: 2}, objective: 2},
		"no rows":       {problem: decomposition.BlockProblem{Blocks: []decomposition.Block{decomposition.ModelBlock{Model: one}, &decomposition.ModelBlock{Model: one}}}, objective: 6},
		"empty block":   {problem: decomposition.BlockProblem{Blocks: []decomposition.Block{decomposition.ModelBlock{Model: &model.Model{Constant: 4}}}}, objective: 4},
		"empty row":     {problem: decomposition.BlockProblem{Rows: []model.Row{{RHS: 1}, {Relation: model.Equal}}, Blocks: []decomposition.Block{decomposition.ModelBlock{Model: one}}}, objective: 3},
		"false row":     {problem: decomposition.BlockProblem{Rows: []model.Row{{Name: "never", RHS: -1}}}, reason: `"never"`},
		"crossed block": {problem: decomposition.BlockProblem{Blocks: []decomposition.Block{decomposition.ModelBlock{Name: "mill", Model: crossed}}}, reason: `"mill"`},
	} {
		for _, m := range blockMethods {
			r := mustSolveBlocks(t, &c.problem, decomposition.Settings{Method: m.method})
			if c.reason == "" && !(r.Certified && r.Objective == c.objective) ||
				c.reason != "" && (r.Status != splitting.Infeasible || !strings.Contains(r.Reason, c.reason)) {
				t.Errorf("%s, %s: %+v", name, m.name, r.Summary)
			}
		}
	}
}
