package decomposition_test

import (
	"cmp"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

var blockSeeds = flag.Uint64("blockseeds", 2, "how many seeds the tests of blocks in planners' units try")

// planner builds models as planners bring them. Its fields after the first two give
// them numbers of very different sizes, which do not change the best plan.
type planner struct {
	*rand.Rand
	model.Builder
	// fine multiplies the cost of unmet demand, and unit all quantities.
	fine, unit float64
	// roundOff is put for zeros, and bigM where a variable has no bound.
	roundOff, bigM float64
	curvature      float64
	// aliases is how many times each variable is named anew, by an equation that presolve can remove.
	aliases int
	linking []int
}

func (p *planner) between(low, high float64) float64 { return low + (high-low)*p.Float64() }

func (p *planner) variable(upper, cost float64) int {
	if upper *= p.unit; math.IsInf(upper, 1) && p.bigM > 0 {
		upper = p.bigM
	}
	j := p.Variable("", 0, upper, cmp.Or(cost, p.roundOff))
	for k := range p.aliases {
		alias := p.Variable("", math.Inf(-1), math.Inf(1), 0)
		p.Row("", model.Equal, float64(3-k%2*6), model.Term{Variable: alias, Coefficient: 1}, model.Term{Variable: j, Coefficient: -1})
		j = alias
	}
	return j
}

// row adds a row, with round-off for some of the variables from first to last.
func (p *planner) row(relation model.Relation, rhs float64, terms []model.Term, first, last int) int {
	for k := range 3 {
		j := first + p.IntN(last+1-first)
		if p.roundOff != 0 && !slices.ContainsFunc(terms, func(t model.Term) bool { return t.Variable == j }) {
			terms = append(terms, model.Term{Variable: j, Coefficient: p.roundOff * float64(1-k%2*2)})
		}
	}
	return p.Row("", relation, cmp.Or(rhs*p.unit, p.roundOff), terms...)
}

// flow sends goods from a source each to three customers, over shared arcs or at a fine.
func (p *planner) flow(goods int) {
	const nodes, arcs = 8, 24
	var ends [arcs][2]int
	for a := range ends {
		if ends[a] = [2]int{a % nodes, (a + 1) % nodes}; a >= nodes {
			ends[a][1] = (a + 1 + p.IntN(nodes-1)) % nodes
		}
	}
	var shared [arcs][]model.Term
	last := 0
	for range goods {
		var net [nodes][]model.Term
		var supply [nodes]float64
		route := func(from, to int, cost float64) int {
			last = p.variable(math.Inf(1), cost)
			net[from], net[to] = append(net[from], model.Term{Variable: last, Coefficient: 1}), append(net[to], model.Term{Variable: last, Coefficient: -1})
			return last
		}
		for a, e := range ends {
			shared[a] = append(shared[a], model.Term{Variable: route(e[0], e[1], p.between(1, 20)), Coefficient: 1})
		}
		order := p.Perm(nodes)
		for _, customer := range order[1:4] {
			route(order[0], customer, 500*p.fine)
			supply[customer] = -float64(5 + p.IntN(25))
			supply[order[0]] -= supply[customer]
		}
		first := last - arcs - 2
		for i, terms := range net {
			p.row(model.Equal, supply[i], terms, first, last)
		}
		if p.bigM > 0 {
			p.Row("", model.AtMost, 0, model.Term{Variable: first, Coefficient: 1}, model.Term{Variable: p.Variable("", 0, 1, 0), Coefficient: -p.bigM})
		}
	}
	room := p.between(50, 400) * float64(goods) / arcs
	for _, terms := range shared {
		p.linking = append(p.linking, p.row(model.AtMost, p.between(0.5, 1.5)*room, terms, 0, last))
	}
}

// charging fills vehicles' batteries within one feeder's limit, or pays a fine.
func (p *planner) charging(vehicles int) {
	const periods = 12
	var drawn [periods][]model.Term
	last := -1
	for range vehicles {
		arrive, leave := p.IntN(periods/3), periods-p.IntN(periods/3)
		battery, plug, first, level := p.between(40, 90), p.between(20, 60), last+1, -1
		for h := arrive; h < leave; h++ {
			price := (50 + 30*math.Sin(2*math.Pi*float64(h)/periods)) / 4000
			put, take := p.variable(plug, price+p.between(0, 1e-3)), p.variable(plug, 0.004-price)
			last = p.variable(battery, 0)
			terms, stored := []model.Term{{Variable: last, Coefficient: 1}, {Variable: put, Coefficient: -0.23}, {Variable: take, Coefficient: 0.27}}, p.between(0.1, 0.4)*battery
			if level >= 0 {
				terms, stored = append(terms, model.Term{Variable: level, Coefficient: -1}), 0
			}
			p.row(model.Equal, stored, terms, first, last)
			drawn[h], level = append(drawn[h], model.Term{Variable: put, Coefficient: 1}, model.Term{Variable: take, Coefficient: -1}), last
			if p.curvature > 0 {
				p.Quadratic(put, put, p.curvature)
				p.Quadratic(take, take, p.curvature)
				p.Quadratic(put, take, p.curvature*float64(h%2))
			}
		}
		last = p.variable(math.Inf(1), p.fine)
		p.row(model.AtLeast, 0.8*battery, []model.Term{{Variable: level, Coefficient: 1}, {Variable: last, Coefficient: 1}}, first, last)
	}
	room := p.between(120, 300) * float64(vehicles) / periods
	for _, terms := range drawn {
		p.linking = append(p.linking, p.row(model.AtMost, room, terms, 0, last))
	}
}

var plannerFamilies = map[string]func(*planner, int){"flow": (*planner).flow, "charging": (*planner).charging}

func (p planner) build(t testing.TB, family string, blocks int, seed uint64) blockCase { //nolint:gocritic // each model starts from a copy
	p.Rand, p.fine, p.unit = rand.New(rand.NewPCG(seed, 6)), max(1, p.fine), max(1, p.unit)
	plannerFamilies[family](&p, blocks)
	m, err := p.Model()
	if err != nil {
		t.Fatal(err)
	}
	return newBlockCase(t, m, p.linking)
}

// dualBound is the bound that a minimum's result proves by its prices and points of
// linearisation. It takes each variable to stay within reach.
func (c blockCase) dualBound(r *decomposition.BlockResult, reach float64) float64 {
	p := qp.FromModel(c.model)
	y, at := make([]float64, len(p.RowLower)), make([]float64, len(p.Cost))
	for k, i := range c.Linking {
		y[i] = r.Prices[k]
	}
	for b, block := range r.Blocks {
		for k, i := range c.Rows[b] {
			y[i] = block.RowPrices[k]
		}
		for k, j := range c.Variables[b] {
			at[j] = private.Get(block)[k]
		}
	}
	bound := p.Objective(at)
	for i, price := range y {
		if price != 0 {
			bound += min(price*p.RowLower[i], price*p.RowUpper[i])
		}
	}
	for j, d := range p.Cost {
		rows, values := p.Q.Column(j)
		for k, i := range rows {
			d += values[k] * at[i]
		}
		bound -= d * at[j]
		rows, values = p.A.Column(j)
		for k, i := range rows {
			d -= values[k] * y[i]
		}
		bound += min(d*max(-reach, p.Lower[j]), d*min(reach, p.Upper[j]))
	}
	return bound
}

func TestBlocksAreCertifiedInPlannersUnits(t *testing.T) {
	for kind, p := range map[string]planner{
		"plain": {}, "round-off": {roundOff: 1e-17}, "faint round-off": {roundOff: -1e-30}, "fines": {fine: 1e5}, "large fines": {fine: 2e8},
		"huge fines": {fine: 2e11}, "big M": {bigM: 1e9}, "large units": {unit: 1e9}, "all": {fine: 1e5, roundOff: 1e-17, bigM: 1e9}, "curved": {curvature: 1e-4},
	} {
		for family := range plannerFamilies {
			for seed := range *blockSeeds {
				// The optimum is that of the model without the round-off and the big M.
				blocks := 5 + int(seed%4)*5
				c, plain := p.build(t, family, blocks, seed), planner{fine: p.fine, curvature: p.curvature}.build(t, family, blocks, seed)
				c.status, c.optimum = plain.status, plain.optimum*max(1, p.unit)
				for _, m := range blockMethods[:3] {
					r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Method: m.method, Workers: 1})
					slack := 1e-7 * math.Abs(c.optimum)
					if !r.Certified || r.LowerBound > c.optimum+slack || r.UpperBound < c.optimum-slack {
						t.Errorf("%s %s, seed %d, %s: want %.10g, got %+v", kind, family, seed, m.name, c.optimum, r.Summary)
					} else if proved := c.dualBound(r, 1e3*max(1, p.unit)); proved < r.LowerBound-10*slack {
						t.Errorf("%s %s, seed %d, %s: the prices prove %.10g, not %.10g", kind, family, seed, m.name, proved, r.LowerBound)
					}
				}
			}
		}
	}
}

func TestPresolvedBlocksKeepTheirPlansAndPrices(t *testing.T) {
	for family := range plannerFamilies {
		for seed := range max(1, *blockSeeds/2) {
			c := planner{aliases: 28}.build(t, family, 4, seed)
			for k, s := range []decomposition.Settings{{}, {NoCuts: true}, {NoCuts: true, Method: decomposition.ADA}} {
				s.Bundles = decomposition.NoBundles
				r, err := c.solve(s)
				if err != nil || !r.Certified {
					t.Fatalf("%s, seed %d, settings %d: %v: %+v", family, seed, k, err, r)
				}
				if proved := c.dualBound(r, 1e3); proved < r.LowerBound-1e-6*math.Abs(c.optimum) {
					t.Errorf("%s, seed %d, settings %d: the prices prove %.10g, not %.10g", family, seed, k, proved, r.LowerBound)
				}
			}
		}
	}
}

func TestBlockPricesMatchFiniteDifferences(t *testing.T) {
	for kind, p := range map[string]planner{"flow": {}, "charging": {}, "curved": {curvature: 1e-4}} {
		for seed := range *blockSeeds {
			c := p.build(t, map[bool]string{true: "flow", false: "charging"}[kind == "flow"], 6, seed)
			const step = 1e-4
			whole, want := solver.New(qp.FromModel(c.model), solver.ActiveSet), map[int]float64{}
			for i, row := range c.model.Rows {
				lower, upper := row.Bounds()
				var value [3]float64
				for k, shift := range []float64{-step, step, 0} {
					whole.SetRowBounds(i, lower+shift, upper+shift)
					if s := whole.Solve(t.Context()); s.Status == qp.Optimal {
						value[k] = s.Objective
					}
				}
				if left, right := (value[2]-value[0])/step, (value[1]-value[2])/step; math.Abs(left-right) <= 1e-5*math.Abs(left)+1e-7 {
					want[i] = (left + right) / 2
				}
			}
			for _, m := range blockMethods[:3] {
				r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Method: m.method, Tolerance: 1e-9, Workers: 1})
				rows, prices := slices.Concat(append(c.Rows, c.Linking)...), []float64(nil)
				for _, block := range r.Blocks {
					prices = append(prices, block.RowPrices...)
				}
				for k, got := range append(prices, r.Prices...) {
					if price, ok := want[rows[k]]; !r.Certified || len(want) < 5 || ok && math.Abs(got-price) > 1e-4*math.Abs(price)+1e-7 {
						t.Errorf("%s, seed %d, %s: row %d has the price %g, not %g: %+v", kind, seed, m.name, rows[k], got, price, r.Summary)
						break
					}
				}
			}
		}
	}
}

// Enough vehicles share each row for a sample, and enough goods for an opening.
func TestManyBlocksAreSolvedBeforeTheFirstStep(t *testing.T) {
	for family, blocks := range map[string]int{"flow": 120, "charging": 450} {
		for seed := range max(1, *blockSeeds/2) {
			c := planner{fine: []float64{1, 1e5, 2e11}[seed%3]}.build(t, family, blocks, seed)
			var first *decomposition.BlockResult
			for _, workers := range []int{1, 3} {
				r, err := c.solve(decomposition.Settings{Workers: workers, Bundles: decomposition.NoBundles})
				if err != nil || !r.Certified || r.CutRounds != r.Iterations || r.FinishedBy != decomposition.ByCuts {
					t.Fatalf("%s, seed %d: %v: %+v", family, seed, err, r.Summary)
				}
				if first = cmp.Or(first, r); r.Objective != first.Objective || !slices.Equal(r.Prices, first.Prices) {
					t.Errorf("%s, seed %d: the result depends on the number of workers", family, seed)
				}
			}
			if proved := c.dualBound(first, 1e3); proved < first.LowerBound-1e-6*math.Abs(c.optimum) {
				t.Errorf("%s, seed %d: the prices prove %.10g, not %.10g", family, seed, proved, first.LowerBound)
			}
		}
	}
}

// The bundle method stops at prices near 1, and the fine takes them to 23 000.
func TestRoundsReachPricesFarOutsideTheirFirstBox(t *testing.T) {
	r, err := planner{fine: 1e5}.build(t, "charging", 450, 7).solve(decomposition.Settings{Bundles: decomposition.NoBundles})
	if err != nil || !r.Certified || r.CutRounds != r.Iterations {
		t.Errorf("%v: %+v", err, r.Summary)
	}
}

func TestBlocksHaveAPlanEarly(t *testing.T) {
	c, planned := planner{}.build(t, "flow", 120, 0), 0
	r := mustSolveBlocks(t, c.Problem, decomposition.Settings{Observer: func(p decomposition.Progress) {
		if planned == 0 && p.Gap < 1 {
			planned = p.Iterations
		}
	}})
	if planned == 0 || planned > r.Iterations*3/4 {
		t.Errorf("the first plan came in iteration %d of %d", planned, r.Iterations)
	}
}

// A few agents share many jobs, so that the prices are many and each round learns little of them.
func TestBlocksWithManyLinkingRowsAreSolvedWhole(t *testing.T) {
	var b model.Builder
	random, jobs := rand.New(rand.NewPCG(1, 1)), make([][]model.Term, 600)
	for range 12 {
		var load []model.Term
		for k := range jobs {
			weight := 1 + 99*random.Float64()
			j := b.Variable("", 0, 1, 101-weight+20*random.Float64())
			load, jobs[k] = append(load, model.Term{Variable: j, Coefficient: weight}), append(jobs[k], model.Term{Variable: j, Coefficient: 1})
		}
		b.Row("", model.AtMost, 2000, load...)
	}
	var linking []int
	for _, terms := range jobs {
		linking = append(linking, b.Row("", model.Equal, 1, terms...))
	}
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	c := newBlockCase(t, m, linking)
	r, err := c.solve(decomposition.Settings{})
	if err != nil || !r.Certified || r.FinishedBy != decomposition.ByExtensive || c.dualBound(r, 1) < r.LowerBound-1e-6*c.optimum {
		t.Errorf("%v: %+v", err, r.Summary)
	}
}

// Without fines, the goods do not fit on the arcs.
func TestManyBlocksAreProvedInfeasibleBeforeTheFirstStep(t *testing.T) {
	c := planner{}.build(t, "flow", 120, 0)
	for j, v := range c.model.Variables {
		if v.Cost == 500 {
			c.model.Variables[j].Upper = 0
		}
	}
	c = newBlockCase(t, c.model, c.Linking)
	r, err := c.solve(decomposition.Settings{Bundles: decomposition.NoBundles})
	if err != nil || r.Status != splitting.Infeasible || r.Iterations > r.CutRounds+1 {
		t.Errorf("%v: %+v", err, r.Summary)
	}
}

// A sample has no supplier, or too much of it, so its prices mislead.
func TestBlocksUnlikeTheirSample(t *testing.T) {
	for _, supply := range []float64{600, 100} {
		var b model.Builder
		terms := []model.Term{{Variable: b.Variable("", 0, supply, 2), Coefficient: -1}}
		for k := range 450 {
			terms = append(terms, model.Term{Variable: b.Variable("", 0.5, 3, -float64(k%7)), Coefficient: 1})
		}
		row := b.Row("", model.AtMost, 0, terms...)
		m, err := b.Model()
		if err == nil {
			_, err = newBlockCase(t, m, []int{row}).solve(decomposition.Settings{})
		}
		if err != nil {
			t.Errorf("supply %g: %v", supply, err)
		}
	}
}

// Steps with a penalty that is far too small barely move the prices.
func TestStalledBlocksAreSolvedWhole(t *testing.T) {
	c := planner{curvature: 1e-4}.build(t, "charging", 6, 0)
	s := decomposition.Settings{NoCuts: true, Penalty: decomposition.Penalty{Initial: 1e-13, Update: decomposition.NoUpdate}, Acceleration: splitting.NoAcceleration}
	s.Bundles = decomposition.AutomaticBundles
	r, err := c.solve(s)
	if err != nil || !r.Certified || r.FinishedBy != decomposition.ByExtensive {
		t.Fatalf("%v: %+v", err, r.Summary)
	}
	s.Bundles, s.MaxIterations = decomposition.NoBundles, r.Iterations+10
	if r := mustSolveBlocks(t, c.Problem, s); r.Status != splitting.IterationLimit {
		t.Errorf("without bundles: %+v", r.Summary)
	}
}
