package decomposition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// ReducedResult is the best plan for a reduced problem. Its figures, but for
// FullObjective, are those of the reduced tree.
type ReducedResult struct {
	*TreeResult
	// Reduction has the problem that was solved last, to whose nodes the plan refers.
	Reduction *scenario.Reduction
	// Added counts the scenarios that had to be kept beyond those given.
	Added int
	// FullObjective is that of the plan's first stage on all the original scenarios, with
	// the risk measure. It is NaN with more than two stages, and without a plan.
	FullObjective float64
	// Doubt says why a plan of two stages has no FullObjective, or is empty.
	Doubt string
}

// SolveReduced solves a reduced problem. With two stages it then tries the plan on all the
// original scenarios. If it fails some, it keeps those too, the least alike first and a share
// at a time, and solves again. It does so too if the reduced problem is unbounded.
//
// The time limit is for all of that, and a plan that it leaves untried is not optimal.
// The limit on iterations, and their count in the result, are for each solve.
func SolveReduced(ctx context.Context, r *scenario.Reduction, s Settings) (*ReducedResult, error) {
	if r == nil || r.Problem == nil || r.Original == nil {
		return nil, fault.Invalidf("SolveReduced needs a reduction, as a Reduced method of package scenario returns it")
	}
	j, err := newJob(s, true)
	if err != nil {
		return nil, err
	}
	ctx, cancel := j.limit(ctx)
	defer cancel()
	s.TimeLimit = 0
	rounds := &reductionRounds{Checkpoints: j.checkpoints, current: r, settings: s, workers: j.workers}
	result, err := rounds.run(ctx)
	if err != nil {
		return nil, err
	}
	result.Added, result.Elapsed = max(0, result.Reduction.Problem.Tree.Scenarios()-r.Problem.Tree.Scenarios()), time.Since(j.began)
	return result, nil
}

// reductionRounds solves a reduction that grows. It is the checkpoints of each solve too.
type reductionRounds struct {
	engine.Checkpoints
	resuming bool
	current  *scenario.Reduction
	settings Settings
	workers  *parallel.Workers
}

func (l *reductionRounds) run(ctx context.Context) (last *ReducedResult, err error) {
	if l.Checkpoints != nil {
		private.Set(&l.settings, engine.Environment{Communicator: l.workers.Communicator, Checkpoints: l, Refuted: private.Get(l.settings.environment).Refuted})
		if err := parallel.Agree(l.workers, l.restore()); err != nil {
			return nil, err
		}
	}
	for {
		solved, err := SolveTree(ctx, l.current.Problem, l.settings)
		if err != nil {
			return nil, err
		}
		if last != nil && last.plan != nil && solved.plan == nil && engine.StoppedEarly(solved.Status) {
			last.stop(solved.Status)
			return last, nil
		}
		last, l.resuming = &ReducedResult{TreeResult: solved, Reduction: l.current, FullObjective: math.NaN()}, false
		lacking, err := l.try(ctx, last)
		if len(lacking) > 0 && err == nil {
			l.current, err = l.current.Keeping(ctx, lacking, l.batch())
		}
		if cause := parallel.Agree(l.workers, err); cause != nil {
			last.abandon(cause)
		} else if len(lacking) > 0 {
			continue
		}
		return last, nil
	}
}

// batch is how many scenarios a round may add. A few extremes often cover many failures, and
// growth by a share keeps the rounds few where they do not.
func (l *reductionRounds) batch() int {
	const share = 4
	return 1 + l.current.Problem.Tree.Scenarios()/share
}

// try sets what a result comes to on all the scenarios, and returns those that its tree lacks.
func (l *reductionRounds) try(ctx context.Context, r *ReducedResult) (lacking []int, err error) {
	p, first := l.current.Original, l.current.Original.Tree.Leaf(0)
	dropped := func(wanted func(s int) bool) (scenarios []int) {
		for s, n := range l.current.Kept[first:] {
			if n != first+s && wanted(s) {
				scenarios = append(scenarios, s)
			}
		}
		return scenarios
	}
	switch {
	case p.Tree.Stages() != 2:
		return nil, nil
	case r.Status == splitting.Unbounded, r.Status == splitting.Infeasible && len(p.Expected) > 0:
		// Neither need be true of the original problem.
		return dropped(func(int) bool { return true }), nil
	case r.plan == nil:
		return nil, nil
	case !r.hasPlan(p):
		r.Doubt = "it is not feasible on the scenarios kept"
		return nil, nil
	case l.current.Problem.Tree.Scenarios() == p.Tree.Scenarios():
		r.FullObjective = r.Objective
		return nil, nil
	}
	r.Doubt = "the run was stopped before it was tried on them"
	costs, reason, err := l.settings.evaluator(l.workers).Costs(ctx, p, r.firstStage(len(p.Stages)))
	if err != nil {
		return nil, err
	}
	if lacking, r.Doubt = dropped(func(s int) bool { return math.IsNaN(costs[s]) }), reason; len(lacking) > 0 {
		r.Doubt = fmt.Sprintf("it fails %d of them, and the run was stopped before it had a better one", len(lacking))
	}
	if r.Doubt == "" {
		r.FullObjective, r.Doubt, err = l.fullObjective(r, costs)
	}
	return lacking, err
}

// fullObjective returns the objective of costs that are known for all scenarios but some of those kept.
func (l *reductionRounds) fullObjective(r *ReducedResult, costs []float64) (objective float64, doubt string, err error) {
	p, first := l.current.Original, l.current.Original.Tree.Leaf(0)
	// A plan on the edge of a kept scenario has passed the audit there, whatever a second solve makes of it.
	audited := slices.Repeat([]float64{math.Inf(-1)}, r.tree.Scenarios())
	for k := range audited {
		if cost := r.Cost(k); !math.IsNaN(cost) {
			audited[k] = cost
		}
	}
	if err := l.workers.Max(audited); err != nil {
		return math.NaN(), "", err
	}
	for k, s := range keptScenarios(l.current) {
		if math.IsNaN(costs[s]) {
			costs[s] = audited[k]
		}
	}
	for s, cost := range costs {
		if math.IsInf(cost, 0) && p.Tree.Probability(first+s) > 0 {
			return math.NaN(), "scenario " + p.Tree.Name(first+s) + " is unbounded, and so is the original problem", nil
		}
	}
	d, err := recourse.DistributionOf(p.Tree, parallel.Alone{}, first, costs)
	if err == nil {
		objective, _, err = recourse.Measure(p, d)
	}
	return objective, "", err
}

// keptScenarios returns the original scenarios that a reduction keeps, in the order of a fan's.
func keptScenarios(r *scenario.Reduction) (scenarios []int) {
	first := r.Original.Tree.Leaf(0)
	for s, n := range r.Kept[first:] {
		if n == first+s {
			scenarios = append(scenarios, s)
		}
	}
	return scenarios
}

// abandon ends the rounds with the plan in hand, which is never lost.
func (r *ReducedResult) abandon(cause error) {
	switch {
	case errors.Is(cause, context.DeadlineExceeded):
		r.stop(splitting.TimeLimit)
	case errors.Is(cause, context.Canceled):
		r.stop(splitting.Interrupted)
	default:
		r.stop(splitting.NumericalError)
		r.Doubt, r.Reason = cause.Error(), cause.Error()
	}
}

// stop takes back a verdict that the rounds could not confirm.
func (r *ReducedResult) stop(status splitting.Status) {
	r.Status, r.Reason, r.Certified, r.FinishedBy = status, "", false, NoTechnique
}
