package verify_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/verify"
	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func TestEachClaimFailsByName(t *testing.T) {
	honest := solved(t, usualShop(t))
	equal(t, honest.passes(t).Bound, 26)
	for want, change := range map[string]func(*run){
		`decisions.parquet: variable "late" at node "high" is missing`:  func(r *run) { r.decisions = r.decisions[:3] },
		`variable "late" at node "low" is listed more than once`:        func(r *run) { r.decisions = append(r.decisions, r.decisions[1]) },
		`variable "late" at node "low" has NaN`:                         func(r *run) { r.decisions[1].Value = math.NaN() },
		`no node "other" in stage 2`:                                    func(r *run) { r.decisions[1].Node = new("other") },
		`node "low" has "stock", which the problem does not have`:       func(r *run) { r.decisions[1].Variable = "stock" },
		`node "low" is in stage 7`:                                      func(r *run) { r.decisions[1].Stage = new(int64(7)) },
		`node "low" has the probability 0.4, but the input gives 0.5`:   func(r *run) { r.prices[1].Probability = new(0.4) },
		`row "demand" at node "high" is 29, and its limit 30`:           func(r *run) { r.decisions[3].Value = 9 },
		`variable "late" at node "low" is -1, and its limit 0`:          func(r *run) { r.decisions[1].Value = -1 },
		`prices.parquet: row "room" at node "root" is missing`:          func(r *run) { r.prices = r.prices[1:] },
		`row "room" at node "root" has +Inf`:                            func(r *run) { r.prices[0].Price = math.Inf(1) },
		`row "room" has no node, but does not hold in expectation`:      func(r *run) { r.prices[0] = line{Row: "room"} },
		`row "room" at node "root" has the price 1, whose sign`:         func(r *run) { r.prices[0].Price = 1 },
		`lose most, 80, on row "room" at node "root"`:                   func(r *run) { r.prices[0].Price = -1 },
		`lower_bound: the summary says 26, but these prices prove only`: func(r *run) { r.prices[3].Price = 2 },
		`a bound that overflows`:                                        func(r *run) { r.prices[1].Price = math.MaxFloat64 },
		`objective: the summary says 25, but the decisions come to 26`:  func(r *run) { r.summary.Objective = new(25.0) },
		`mean: the summary says null`:                                   func(r *run) { r.summary.Mean = nil },
		`cvar: the summary says 26, but this config gives no such`:      func(r *run) { r.summary.CVaR = new(26.0) },
		`first_stage: "stock" is 21 in the summary`:                     func(r *run) { r.summary.FirstStage = map[string]float64{"stock": 21} },
		`first_stage: "stock" is missing`:                               func(r *run) { r.summary.FirstStage = nil },
		`first_stage: "late" is no variable`:                            func(r *run) { r.summary.FirstStage = map[string]float64{"stock": 20, "late": 0} },
		`maximize: the summary says true`:                               func(r *run) { r.summary.Maximize = true },
		`scenarios: the summary has 4, but the problem has 3`:           func(r *run) { r.summary.Scenarios = new(4) },
		`blocks: the summary has 1, but the problem has none`:           func(r *run) { r.summary.Blocks = new(1) },
		`sampled: the summary says true`:                                func(r *run) { r.summary.Sampled = true },
		`max_violation: the summary says 0.1`:                           func(r *run) { r.summary.MaxViolation = new(0.1) },
		`upper_bound: the summary says 25, but the plan only reaches`:   func(r *run) { r.summary.UpperBound = new(25.0) },
		`gap: the summary says 0.5`:                                     func(r *run) { r.summary.Gap = new(0.5) },
		`certified: the gap of 0.5 is over the tolerance`:               func(r *run) { r.summary.LowerBound, r.summary.Gap = new(13.0), new(0.5) },
		`certified: the summary lacks a bound`:                          func(r *run) { r.summary.LowerBound, r.summary.Gap = nil, nil },
		`certified: the summary says false`:                             func(r *run) { r.summary.Certified, r.summary.Tolerance = false, new(1e-4) },
		`status: a run that is infeasible`:                              func(r *run) { r.summary.Status = splitting.Infeasible },
		`status: the summary says optimal`: func(r *run) {
			r.summary.Certified, r.summary.LowerBound, r.summary.Gap, r.prices[3].Price = false, nil, nil, 2
		},
	} {
		r := honest.clone()
		change(r)
		r.fails(t, want)
	}
}

func TestStoppedRunIsHeldToWhatItClaims(t *testing.T) {
	r := solved(t, usualShop(t))
	s := &r.summary
	// The root's reduced cost is then 0.2, on a stock of 20.
	r.prices[3].Price = 2
	s.Status, s.Certified, s.LowerBound, s.Gap = splitting.TimeLimit, false, new(20.0), new(6.0/26)
	equal(t, r.passes(t).Bound, 20)

	s.LowerBound, s.Gap = new(21.0), new(5.0/26)
	if !r.fails(t, "prove only 20").OnlyUnproven() {
		t.Error("the plan's claims hold")
	}

	r.decisions[3].Value, r.costs = 0, nil
	s.Objective, s.Mean, s.MaxViolation, s.LowerBound, s.Gap = new(20.0), new(20.0), new(10.0/21), nil, nil
	r.fails(t, "but has no bound")
	s.Proof = nil
	if r.fails(t, "the plan is not feasible").OnlyUnproven() {
		t.Error("the plan's claims do not hold")
	}
	s.UpperBound = nil
	r.passes(t)
}

func TestSmallViolationAtAHugePriceFails(t *testing.T) {
	r := solved(t, scenario.Deterministic(parse(t, "min\n x + 1e9 unmet\nst\n demand: x + unmet >= 1.0000001\nbounds\n x <= 1\nend\n")))
	r.decisions[1].Value, r.prices[0].Price = 0, 1e9
	s := &r.summary
	s.Objective, s.Mean, s.LowerBound, s.UpperBound = new(1.0), new(1.0), new(1.0), new(1.0)
	s.Gap, s.MaxViolation, s.FirstStage["unmet"] = new(0.0), new(5e-8), 0
	if report := r.fails(t, "the plan gains 100 by its violations"); len(report.Failures) > 1 {
		t.Errorf("%+v", report.Failures)
	}
}

func TestHugePricesThatCancelProveNothing(t *testing.T) {
	r := solved(t, scenario.Deterministic(parse(t, "min\n x\nst\n a: x - y = 0\n b: x - y = 0\nbounds\n 1 <= x <= 9\nend\n")))
	s := &r.summary
	r.decisions[0].Value, r.decisions[1].Value, s.FirstStage = 5, 5, map[string]float64{"x": 5, "y": 5}
	s.Objective, s.Mean, s.LowerBound, s.UpperBound = new(5.0), new(5.0), new(5.0), new(5.0)
	r.prices[0].Price, r.prices[1].Price = 1e20, -1e20
	r.fails(t, "prove only 1;")
}

func TestReachOfAVariableThatNoBoundStops(t *testing.T) {
	// The scale of x is 2, and its reduced cost is 1 less the price, of terms of about 2. The objective does not limit it.
	for _, c := range []struct {
		row, bounds   string
		excess, reach float64
	}{
		{"", "x >= 0", 1e-3, math.Inf(1)}, {"", "x >= 0", 1e-10, math.Inf(1)}, {"", "x >= 0", 1e-13, 2},
		{"", "x <= 1e6", 1e-3, 1e6 - 2}, {"", "x <= 1e6", 1e-10, 1e6 - 2}, {"", "x <= 12", 1e-10, 10},
		{" room: x + y <= 5000\n", "x >= 0", 1e-3, 4998},
	} {
		r := solved(t, scenario.Deterministic(parse(t, "min\n x - y\nst\n need: x - y >= 2\n"+c.row+"bounds\n "+c.bounds+"\nend\n")))
		r.prices[0].Price = 1 + c.excess
		report, reach := r.check(t), math.Inf(1)
		if report.Bound != nil {
			reach = (2 - *report.Bound) / c.excess
		}
		if reach != c.reach && !(math.Abs(reach/c.reach-1) <= 0.01) {
			t.Errorf("%+v: the reach is %v", c, reach)
		}
		if (*report.DualViolation > 0) != (c.bounds == "x >= 0") {
			t.Errorf("%+v: the dual violation is %v", c, *report.DualViolation)
		}
	}
}

func TestNamesakesAndImpossibleScenarios(t *testing.T) {
	r := solved(t, shop(t, []string{"root", "same", "same", "bad\xff", "bad\xfe"}, 0.5, 0.3, 0.1, 0.1, 0))
	equal(t, r.passes(t).Bound, 29)
	r.decisions = append(r.decisions, r.decisions[2])
	r.fails(t, "more than once")
}

func TestCostsAndTailWeights(t *testing.T) {
	p := usualShop(t)
	p.Risk = scenario.Risk{Level: 0.6, Weight: 0.1}
	// It stocks 20, at costs of 20, 20 and 50. How the first two share the tail depends on the prices.
	honest := solved(t, p)
	weigh := func(r *run, tail ...float64) {
		for s := range tail {
			r.costs[s].TailWeight = &tail[s]
		}
	}
	weigh(honest, 0.25, 0.25, 0.5)
	equal(t, honest.passes(t).Bound, 0.9*26+0.1*35)
	for want, change := range map[string]func(*run){
		`scenario "high" has the tail weight 1, outside 0 to 0.5`: func(r *run) { weigh(r, 0, 0, 1) },
		`scenario "low" has the tail weight -0.25`:                func(r *run) { weigh(r, -0.25, 0.75, 0.5) },
		`scenario "mid" has the tail weight NaN`:                  func(r *run) { r.costs[1].TailWeight = nil },
		`add up to 1.5`:                                           func(r *run) { weigh(r, 0.5, 0.5, 0.5) },
		`these prices prove only`:                                 func(r *run) { weigh(r, 0.5, 0.5, 0) },
		`scenario "high" has the cost 49`:                         func(r *run) { r.costs[2].Cost = 49 },
		`scenario "low" is missing`:                               func(r *run) { r.costs = r.costs[1:] },
		`scenario "low" is listed more than once`:                 func(r *run) { r.costs = append(r.costs, r.costs[0]) },
		`no scenario "other"`:                                     func(r *run) { r.costs[0].Scenario = "other" },
		`cvar: the summary says 36`:                               func(r *run) { r.summary.CVaR = new(36.0) },
	} {
		r := honest.clone()
		change(r)
		r.fails(t, want)
	}
}

// Both have their minimum of −1 at x = y = 1, and the plan is x = y = 1.1.
func TestQuadraticTermsAwayFromTheirMinimum(t *testing.T) {
	offPlan := func(objective string) *run {
		p := usualShop(t)
		p.Model, p.Places, p.Data = parse(t, "min\n "+objective+"\nst\n room: x <= 9\nbounds\n x <= 5\n y <= 5\nend\n"), nil, nil
		r := solved(t, p)
		for k := range r.decisions {
			r.decisions[k].Value = 1.1
		}
		r.costs = nil
		s := &r.summary
		s.Objective, s.Mean, s.LowerBound, s.UpperBound, s.Gap = new(-0.99), new(-0.99), new(-1.0), new(-0.99), new(0.01/0.99)
		s.Status, s.Certified, s.FirstStage, r.tangents = splitting.IterationLimit, false, map[string]float64{"x": 1.1}, nil
		return r
	}
	equal(t, offPlan("- x - y + [ x^2 + y^2 ] / 2").passes(t).Bound, -1)

	r := offPlan("- x - y + [ 0.5 x^2 + x * y + 0.5 y^2 ] / 2")
	equal(t, r.fails(t, "prove only").Bound, -0.99-2*0.1*1.1)
	for _, node := range []string{"low", "mid", "high"} {
		r.tangents = append(r.tangents, line{Node: &node, Variable: "x", Value: 1}, line{Node: &node, Variable: "y", Value: 1})
	}
	equal(t, r.passes(t).Bound, -1)
	r.tangents[0].Value = 2
	r.fails(t, "prove only")
	r.tangents[0].Variable = "z"
	r.fails(t, `tangents.parquet: no quadratic term joins "z"`)
}

func TestBlocksAreWhereTheTablesSay(t *testing.T) {
	r := solved(t, scenario.Deterministic(parse(t, "max\n 2 x + y\nst\n a: x <= 3\n b: y <= 3\n shared: x + y <= 4\nend\n")))
	r.problem.Blocks = &verify.Blocks{Variables: [][]int{{0}, {1}}, Rows: [][]int{{0}, {1}}}
	r.summary.Scenarios, r.summary.Blocks, r.summary.Mean, r.summary.FirstStage = nil, new(2), nil, nil
	for b := range 2 {
		r.decisions[b].Block, r.prices[b].Block = new(int64(b+1)), new(int64(b+1))
	}
	equal(t, r.passes(t).Bound, 7)
	r.decisions[0].Block, r.prices[2].Block, r.prices[2].Price = new(int64(2)), new(int64(1)), 2
	r.fails(t, `variable "x" of block 1 is listed under block 2`)
	r.fails(t, `linking row "shared" is listed under block 1`)
	r.fails(t, "upper_bound: the summary says 7, but these prices prove only 11")
}

func TestDamagedTablesAreBadInput(t *testing.T) {
	r := solved(t, usualShop(t))
	dir := r.write(t)
	path := filepath.Join(dir, outdir.Prices)
	sound := must(os.ReadFile(path))
	check := func(content []byte) (*verify.Report, error) {
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		return verify.Check(r.problem, &r.summary, dir, tolerances)
	}
	for at := 0; at < len(sound); at += 13 {
		if _, err := check(sound[:at]); !errors.Is(err, fault.ErrInput) {
			t.Fatalf("cut at %d: %v", at, err)
		}
		sound[at] ^= 0x55
		if report, err := check(sound); err != nil && !errors.Is(err, fault.ErrInput) || err == nil && report.Verified && *report.Bound < 25.999 {
			t.Fatalf("damaged at %d: %+v, %v", at, report, err)
		}
		sound[at] ^= 0x55
	}
}

// The results are those of a model whose margin is zero. With any margin beyond rounding, their prices prove nothing of the kind.
func TestNoMarginHidesBehindAnAbsentBound(t *testing.T) {
	trade := func(price, market string) *scenario.Problem {
		return scenario.Deterministic(parse(t, "min\n cost: stay + buy - "+price+" sell\nst\n have: sell - buy = 0\n need: stay >= 1\n"+market+"end\n"))
	}
	for _, market := range []string{" market: sell <= 1e12\n", " market: sell - 2 buy + room <= 0\n"} {
		r := solved(t, trade("1", market))
		r.passes(t)
		for _, price := range []string{"1.0003", "1.00000001"} {
			r.problem.Problem = trade(price, market)
			r.fails(t, "these prices prove")
		}
	}
}
