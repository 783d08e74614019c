package verify_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// eachRun tries the optimal runs of some seeds of each kind of random problem.
func eachRun(t *testing.T, seeds uint64, try func(*testing.T, *run, *rand.Rand)) {
	for name, traits := range map[string]randomtree.Traits{
		"plain": {}, "open": {Open: true, Brittle: true}, "quadratic": {Quadratic: true, Expected: true},
		"risk": {Risk: true}, "risk and expected": {Risk: true, Expected: true, Open: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed, tried := uint64(0), uint64(0); tried < seeds; seed++ {
				if r := solved(t, must(randomtree.New(seed, traits))); r != nil {
					t.Log("seed", seed)
					try(t, r, rand.New(rand.NewPCG(seed, 2)))
					tried++
				}
			}
		})
	}
}

func TestOptimaVerifyInAnyOrderAndWithoutTailWeights(t *testing.T) {
	eachRun(t, 20, func(t *testing.T, r *run, random *rand.Rand) {
		report := r.passes(t)
		equal(t, report.Objective, *r.summary.Objective)
		equal(t, report.Bound, *r.summary.Objective)
		equal(t, report.DualViolation, 0)
		for _, table := range r.tables() {
			random.Shuffle(len(*table), func(a, b int) { (*table)[a], (*table)[b] = (*table)[b], (*table)[a] })
		}
		for s := range r.costs {
			r.costs[s].TailWeight = nil
		}
		equal(t, r.passes(t).Bound, *r.summary.Objective)
	})
}

func TestDecomposedRunsVerifyWhereverTheyStop(t *testing.T) {
	methods := []decomposition.Method{decomposition.ProgressiveHedging, decomposition.SALA, decomposition.ADA}
	for seed := range uint64(48) {
		traits := randomtree.Traits{
			Quadratic: seed%4 == 1, Risk: seed%4 == 2, Expected: seed%5 == 0, Open: seed%7 < 2, Skewed: seed%11 < 3, Outliers: seed%13 < 3,
		}
		p := must(randomtree.New(seed, traits))
		for _, iterations := range []int{2, 200} {
			result := must(decomposition.SolveTree(t.Context(), p, decomposition.Settings{Method: methods[seed%3], MaxIterations: iterations, Workers: 1}))
			if math.IsNaN(result.Objective) {
				continue
			}
			if report := written(t, p, result).check(t); !report.Verified {
				t.Errorf("seed %d, %v: %+v", seed, result.Status, report.Failures)
			}
		}
	}
}

// Weak duality: no prices prove more than the optimum.
func TestAnyPricesGiveATrueBound(t *testing.T) {
	eachRun(t, 8, func(t *testing.T, r *run, random *rand.Rand) {
		for _, size := range []float64{1e-6, 1e-2, 1} {
			for k := range r.prices {
				r.prices[k].Price += size * random.NormFloat64()
			}
			optimum := *r.summary.Objective
			if bound := r.check(t).Bound; bound != nil && r.problem.Model.Sense.Sign()*(*bound-optimum) > 1e-8*(1+math.Abs(optimum)) {
				t.Errorf("prices off by %g prove %v, beyond the optimum %v", size, *bound, optimum)
			}
		}
	})
}

// shifted adds an amount to one place at one node.
type shifted struct {
	scenario.Data
	node   int
	change scenario.Change
}

func (s shifted) Changes(node int, buf []scenario.Change) []scenario.Change {
	if s.Data != nil {
		buf = s.Data.Changes(node, buf)
	}
	if node == s.node {
		buf = append(buf, s.change)
	}
	return buf
}

func shift(p *scenario.Problem, node int, place scenario.Place, amount float64) *scenario.Problem {
	q := *p
	if !slices.Contains(q.Places, place) {
		q.Places = append(slices.Clone(q.Places), place)
	}
	k, values := slices.Index(q.Places, place), make([]float64, len(q.Places))
	q.Values(values, node)
	q.Data = shifted{p.Data, node, scenario.Change{Place: k, Value: values[k] + amount}}
	return &q
}

// mattersBy is ten times the tolerance.
func (r *run) mattersBy() float64 { return 1e-3 * (1 + math.Abs(*r.summary.Objective)) }

// tamper tries changes until three have mattered. A change returns nil if it does not.
func tamper(t *testing.T, change func(*testing.T, *run, *rand.Rand) *run) {
	const wanted, patience = 3, 1000
	eachRun(t, 4, func(t *testing.T, r *run, random *rand.Rand) {
		mattered := 0
		for try := 0; try < patience && mattered < wanted; try++ {
			if changed := change(t, r.clone(), random); changed != nil {
				if mattered++; changed.check(t).Verified {
					t.Errorf("change %d went unnoticed", try)
				}
			}
		}
		if mattered == 0 {
			t.Error("no change mattered")
		}
	})
}

// A number matters if a second solve moves the optimum.
func TestChangedInputFails(t *testing.T) {
	tamper(t, func(t *testing.T, r *run, random *rand.Rand) *run {
		p := r.problem.Problem
		node, layout := random.IntN(p.Tree.Nodes()), p.Layout()
		variables, rows := layout.Variables[p.Tree.Stage(node)], layout.Rows[p.Tree.Stage(node)]
		place := scenario.Place{Kind: scenario.Kind(random.IntN(int(scenario.Upper) + 1))}
		if place.Kind != scenario.RHS {
			place.Variable = variables[random.IntN(len(variables))]
		}
		if place.Kind <= scenario.RHS {
			place.Row = rows[random.IntN(len(rows))]
		}
		r.problem.Problem = shift(p, node, place, random.NormFloat64())
		if now := solveWhole(t, r.problem.Problem); now.Status == splitting.Optimal && math.Abs(now.Objective-*r.summary.Objective) < r.mattersBy() {
			return nil
		}
		return r
	})
}

// A price matters if it promises more, for a step in its row, than a second solve finds.
func TestChangedPriceFails(t *testing.T) {
	tamper(t, func(t *testing.T, r *run, random *rand.Rand) *run {
		p, l := r.problem.Problem, &r.prices[random.IntN(len(r.prices))]
		if l.Node == nil {
			return nil
		}
		node, _ := p.Tree.Find(*l.Node)
		place := scenario.Place{Kind: scenario.RHS}
		for p.Model.Rows[place.Row].Name != l.Row {
			place.Row++
		}
		l.Price += random.NormFloat64()
		step := random.NormFloat64()
		now, promised := solveWhole(t, shift(p, node, place, step)), *r.summary.Objective+*l.Probability*l.Price*step
		if now.Status != splitting.Optimal || p.Model.Sense.Sign()*(promised-now.Objective) < r.mattersBy() {
			return nil
		}
		return r
	})
}

// A decision matters if a second solve, with it fixed, does worse.
func TestChangedDecisionFails(t *testing.T) {
	tamper(t, func(t *testing.T, r *run, random *rand.Rand) *run {
		p, l := r.problem.Problem, &r.decisions[random.IntN(len(r.decisions))]
		node, _ := p.Tree.Find(*l.Node)
		j := 0
		for p.Model.Variables[j].Name != l.Variable {
			j++
		}
		l.Value += random.NormFloat64()
		for _, kind := range []scenario.Kind{scenario.Lower, scenario.Upper} {
			p = shift(p, node, scenario.Place{Kind: kind, Variable: j}, 0)
			fixed := p.Data.(shifted)
			fixed.change.Value = l.Value
			p.Data = fixed
		}
		if now := solveWhole(t, p); now.Status == splitting.Optimal && math.Abs(now.Objective-*r.summary.Objective) < r.mattersBy() {
			return nil
		}
		return r
	})
}

// Both bounds move, and so still agree with the gap.
func TestChangedBoundsFail(t *testing.T) {
	tamper(t, func(_ *testing.T, r *run, random *rand.Rand) *run {
		moved := *r.summary.Objective + math.Copysign(r.mattersBy()/1000, random.NormFloat64())
		r.summary.LowerBound, r.summary.UpperBound, r.summary.Gap = &moved, &moved, new(0.0)
		return r
	})
}
