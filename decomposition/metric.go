package decomposition

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/scenario"
)

// CostMetric returns the metric for a reduction in which scenarios differ as much as their
// costs do, in whatever units their numbers are given. It ignores r.Metric.
//
// Each place weighs as much as it moves the objective in a few dozen scenarios, solved one by one.
// But the scenarios nearest to all are mild ones, and a plan for those alone can be ruinous. So for two
// stages it makes up to five trials: it reduces, solves, tries the plan on all scenarios, and
// adds their totals to the metric. The metric whose plan did best is the result.
//
// With integer variables all that is done on the relaxation, unless some number moves the real cost
// quite differently, as one behind a big M does. Then the weights and the trials heed integrality.
//
// Of the settings it uses only Workers and TimeLimit, so that every method is given the same tree.
// The time limit ends the search with the best so far. If the context ends, that is the error.
func CostMetric(ctx context.Context, p *scenario.Problem, r scenario.Reduce, s Settings) (scenario.Metric, error) {
	j, err := newJob(s, true)
	if err == nil {
		err = checkTree(p, Settings{}, parallel.Alone{})
	}
	if err = parallel.Agree(j.workers, err); err != nil || len(p.Places) == 0 {
		return scenario.Metric{}, err
	}
	limited, cancel := j.limit(ctx)
	defer cancel()
	t := &trials{problem: p, reduce: r, workers: j.workers}
	if err = t.run(limited); errors.Is(err, context.DeadlineExceeded) {
		err = parallel.Agree(j.workers, ctx.Err())
	}
	return t.best, err
}

const (
	// mostTrials is where the plans of planners' models have stopped getting much better.
	mostTrials = 5
	// trialNumbers bounds the scenarios' numbers that all trials go through, to well under a minute's
	// worth if the model is small. A scenario counts as scenarioNumbers more than it has.
	trialNumbers, scenarioNumbers = 20_000_000, 10
	// trialTolerance is the gap of a trial's solve, and so the least gain that counts as one.
	trialTolerance = 1e-3
	// integerIterations ends a trial with integer variables, which needs a good plan and no proof.
	integerIterations = 10
	// faithful is the share by which a plan's objective on all scenarios may differ from that on
	// those kept, for the search to end there.
	faithful = 5e-3
)

// trials is the search for a metric.
type trials struct {
	problem *scenario.Problem
	reduce  scenario.Reduce
	workers *parallel.Workers
	best    scenario.Metric
}

// merit is how a plan does on all scenarios, as for a minimum.
type merit struct{ failures, objective float64 }

func (m merit) beats(other merit) bool {
	return m.failures < other.failures || m.failures == other.failures && m.objective < other.objective-trialTolerance*math.Abs(m.objective)
}

// allowed returns the number of trials. Together they solve no more scenarios than there are.
func (t *trials) allowed() int {
	tree, counts := t.problem.Tree, t.reduce.Count
	if tree.Stages() != 2 || len(counts) != 1 || counts[0] < 2 {
		return 0
	}
	return min(mostTrials, tree.Scenarios()/counts[0], trialNumbers/tree.Scenarios()/(len(t.problem.Places)+scenarioNumbers))
}

// weigh finds the weights, and turns to the relaxation if that is a fair guide. Every process solves the same pilots.
func (t *trials) weigh(ctx context.Context) error {
	stated, local := t.problem, parallel.NewWorkers(t.workers.Count(), nil)
	t.problem = reform.Relaxed(stated)
	weights, err := recourse.Weights(ctx, t.problem, local)
	if err = parallel.Agree(t.workers, err); err != nil {
		return err
	}
	t.best.Weights = weights
	if weights == nil || stated.Model.Integers() == 0 {
		return nil
	}
	weights, corrected, err := recourse.IntegerWeights(ctx, stated, weights, local)
	if err = parallel.Agree(t.workers, err); err == nil && corrected {
		t.problem, t.best.Weights = stated, weights
	}
	return err
}

func (t *trials) run(ctx context.Context) error {
	if err := t.weigh(ctx); err != nil {
		return err
	}
	t.reduce.Metric = t.best
	best, allowed := merit{failures: math.Inf(1)}, t.allowed()
	for trial := 0; trial < allowed && allowed > 1; trial++ {
		plan, promised, err := t.solve(ctx)
		if err != nil || plan == nil {
			return err
		}
		totals, m, err := t.try(ctx, *plan)
		if err != nil || totals == nil {
			return err
		}
		if m.beats(best) {
			t.best, best = t.reduce.Metric, m
		}
		// Totals tell little if most are missing. The solve then keeps more scenarios.
		if m.failures > 0.5 || m.failures == 0 && math.Abs(m.objective-promised) <= faithful*math.Abs(m.objective) {
			break
		}
		t.reduce.Metric.Totals = append(t.reduce.Metric.Totals, totals)
	}
	return nil
}

// solve returns the plan for the reduction in hand, if it has one, and its objective as a minimum.
// One process solves, since the way of a solve may depend on its memory.
func (t *trials) solve(ctx context.Context) (*recourse.Plan, float64, error) {
	n := len(t.problem.Stages)
	// The plan is followed by its violation, its objective, and 1 if there is one.
	found := make([]float64, n+3)
	err := parallel.OnFirst(t.workers, func() error {
		reduction, err := t.problem.Reduced(ctx, t.reduce)
		if err != nil {
			return err
		}
		s := Settings{Workers: t.workers.Count(), Tolerance: trialTolerance}
		if t.problem.Model.Integers() > 0 {
			s.MaxIterations = integerIterations
		}
		r, err := SolveTree(ctx, reduction.Problem, s)
		if err == nil && r.hasPlan(t.problem) {
			copy(found, append(r.firstStage(n).Values, r.MaxViolation, t.problem.Model.Sense.Sign()*r.Objective, 1))
		}
		return errors.Join(err, ctx.Err())
	})
	if err == nil {
		err = t.workers.Sum(found)
	}
	if err != nil || found[n+2] == 0 {
		return nil, 0, err
	}
	return &recourse.Plan{Values: found[:n], Violation: found[n]}, found[n+1], nil
}

// try returns each scenario's total under a plan, or nil if they tell nothing. A scenario that
// the plan fails is given one far beyond the worst.
func (t *trials) try(ctx context.Context, plan recourse.Plan) (totals []float64, m merit, err error) {
	p, first := t.problem, t.problem.Tree.Leaf(0)
	totals, _, err = Settings{}.evaluator(t.workers).Costs(ctx, p, plan)
	if parallel.Stopped(err) {
		return nil, m, err
	}
	// A solver's breakdown costs only the trial. The solve itself reports it, if it meets it too.
	if err != nil || slices.ContainsFunc(totals, func(total float64) bool { return math.IsInf(total, 0) }) {
		return nil, m, nil //nolint:nilerr // See above.
	}
	d, err := recourse.DistributionOf(p.Tree, parallel.Alone{}, first, totals)
	if err != nil || d.Weight == 0 {
		return nil, m, err
	}
	sign := p.Model.Sense.Sign()
	beyond := sign * (max(sign*d.Min, sign*d.Max) + max(d.Max-d.Min, math.Abs(d.Mean), 1))
	for s, total := range totals {
		if math.IsNaN(total) {
			totals[s], m.failures = beyond, m.failures+p.Tree.Probability(first+s)
		}
	}
	m.objective, _, err = recourse.Measure(p, d)
	m.objective *= sign
	return totals, m, err
}
