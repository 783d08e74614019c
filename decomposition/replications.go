package decomposition

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/phedge/phedge/internal/base/random"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// replications is one call of Replicate. Every process takes some of them, each whole.
type replications struct {
	Estimate
	job   job
	asked Settings
	draw  func(seed uint64) (*scenario.Problem, error)
	// first is the first sample, which speaks for the model, stages and risk measure of all.
	first *scenario.Problem
	plan  *TreeResult
	// starts has, for each of this process's samples with integer variables, the plan as completed on it.
	starts []*tree.Incumbent
}

func (r *replications) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// sides names the limit that the samples' bounds give, and the one that the plan gives.
func (r *replications) sides() (bounds, plan string) {
	if r.first.Model.Sense == model.Maximize {
		return "upper", "lower"
	}
	return "lower", "upper"
}

func (r *replications) sample(k int) (*scenario.Problem, error) {
	p, err := r.draw(random.Mix(r.Seed, uint64(k)))
	if err != nil {
		return nil, err
	}
	return p, checkTree(p, r.asked, parallel.Alone{})
}

// turn is a replication's part of the work.
type turn struct {
	number  int
	problem *scenario.Problem
	// workers is its share of them, and waves how many more of the replications must follow each other, it included.
	workers, waves int
}

// each does a task for this process's replications, and sums the lists that they fill over the processes.
func (r *replications) each(ctx context.Context, task func(context.Context, turn) error, lists ...[]float64) error {
	w := r.job.workers
	own := (r.Replications - w.Rank() + w.Size() - 1) / w.Size()
	err := w.Each(ctx, own, func(ctx context.Context, _, k int) error {
		t := turn{number: w.Rank() + k*w.Size(), workers: max(1, w.Count()/own), waves: (own-1)/w.Count() - k/w.Count() + 1}
		var err error
		if t.problem, err = r.sample(t.number); err != nil {
			return err
		}
		return task(ctx, t)
	})
	for k := 0; k < len(lists) && err == nil; k++ {
		err = w.Sum(lists[k])
	}
	return err
}

// evaluate returns the plan's objective on each sample, as a minimum, or nil if it has none on some.
func (r *replications) evaluate(ctx context.Context) ([]float64, error) {
	_, side := r.sides()
	missing := func(format string, args ...any) ([]float64, error) {
		r.note("There is no %s confidence limit, and none on the gap: %s.", side, fmt.Sprintf(format, args...))
		return nil, nil
	}
	switch {
	case r.first.Tree.Stages() > 2:
		return missing("with more than two stages the plan has no decisions for the nodes of a fresh sample, and to solve for them would see too much of the future")
	case !r.plan.hasPlan(r.first):
		return missing("the run has no feasible plan")
	}
	threshold, err := r.valueAtRisk()
	if err != nil {
		return nil, err
	}
	ctx, cancel := r.job.limit(ctx)
	defer cancel()
	plan, costs, failures := r.plan.firstStage(len(r.first.Stages)), make([]float64, r.Replications), make([]float64, r.Replications)
	err = r.each(ctx, func(ctx context.Context, t turn) error {
		totals, err := r.complete(ctx, t, plan)
		costs[t.number], failures[t.number] = objectiveAt(t.problem, totals, threshold)
		return err
	}, costs, failures)
	if parallel.Stopped(err) {
		r.Stopped = true
		return missing("the run was stopped before the plan was tried on the fresh samples")
	} else if err != nil {
		return nil, err
	}
	r.FailureProbability = 0
	for _, share := range failures {
		r.FailureProbability = min(1, r.FailureProbability+share/float64(r.Replications))
	}
	switch {
	case r.FailureProbability > 0:
		return missing("the plan is infeasible in %.3g%% of the fresh scenarios; draw more, or let the later stage make up for any plan at a cost", 100*r.FailureProbability)
	case slices.Min(costs) == math.Inf(-1):
		return missing("a fresh scenario is unbounded, and so is the true problem")
	}
	return costs, nil
}

// complete returns the plan's totals on a sample. With integer variables it keeps the decisions too:
// a search that starts from so good an incumbent has only its bound to work on.
func (r *replications) complete(ctx context.Context, t turn, plan recourse.Plan) ([]float64, error) {
	p, e := t.problem, r.asked.evaluator(parallel.NewWorkers(t.workers, nil))
	start, layout := tree.NoIncumbent(), p.Layout()
	var completed atomic.Int64
	if p.Model.Integers() > 0 && p.Tree.Stages() == 2 {
		start.Plan = parallel.NewTable(parallel.ShareOf(p.Tree, 0, 1), layout.Variables)
		copy(start.Plan.At(0, scenario.Root), r.plan.Decisions(scenario.Root))
		e.Found = func(leaf int, x []float64) {
			for k, j := range layout.Variables[1] {
				start.Plan.At(1, leaf)[k] = x[j]
			}
			completed.Add(1)
		}
	}
	totals, _, err := e.Costs(ctx, p, plan)
	if err != nil || int(completed.Load()) < len(totals) {
		return totals, err
	}
	d, err := recourse.DistributionOf(p.Tree, parallel.Alone{}, p.Tree.Leaf(0), totals)
	if err == nil {
		start.Upper, _, err = recourse.Measure(p, d)
	}
	start.Upper *= p.Model.Sense.Sign()
	r.starts[t.number] = &start
	return totals, err
}

// valueAtRisk returns the plan's, on the scenarios that it was made for, as for a minimum.
func (r *replications) valueAtRisk() (float64, error) {
	sign, leaves := r.first.Model.Sense.Sign(), recourse.OwnLeaves(r.plan.tree, r.job.workers)
	d, err := recourse.DistributionOf(r.plan.tree, r.job.workers, leaves.First, r.plan.costs[:leaves.Len()])
	if err != nil {
		return 0, err
	}
	quantiles, err := d.Quantiles(0.5 + sign*(r.first.Risk.Level-0.5))
	if err != nil {
		return 0, err
	}
	return sign * quantiles[0], nil
}

// objectiveAt returns the objective of some totals as a minimum, and the probability of those that
// are NaN. The CVaR is min over η of η + E(total − η)⁺/(1 − level). A sample's own least η would
// bias it down, so η is a threshold that was fixed beforehand.
func objectiveAt(p *scenario.Problem, totals []float64, threshold float64) (objective, failures float64) {
	for s, total := range totals {
		probability, cost := p.Tree.Probability(p.Tree.Leaf(s)), p.Model.Sense.Sign()*total
		switch {
		case probability == 0:
		case math.IsNaN(cost):
			failures += probability
		case math.IsInf(cost, 0):
			objective = cost
		default:
			tail := threshold + max(cost-threshold, 0)/(1-p.Risk.Level)
			objective += probability * (cost + p.Risk.Weight*(tail-cost))
		}
	}
	return objective, failures
}

// solve returns a bound on each sample's optimum, as a minimum, or nil if some has none. To
// leave that one out would bias the rest.
func (r *replications) solve(ctx context.Context) ([]float64, error) {
	bounds, statuses := make([]float64, r.Replications), make([]float64, r.Replications)
	err := r.each(ctx, func(ctx context.Context, t turn) error {
		solved, err := r.solveOne(ctx, t)
		if err != nil {
			return err
		}
		bounds[t.number], _ = minimumBounds(t.problem, solved.Progress)
		statuses[t.number] = float64(solved.Status)
		if solved.Status == splitting.Interrupted {
			return context.Canceled
		}
		return nil
	}, bounds, statuses)
	side, _ := r.sides()
	missing := func(cause string) ([]float64, error) {
		r.note("There is no %s confidence limit, and none on the gap: %s.", side, cause)
		return nil, nil
	}
	if r.Stopped = r.Stopped || parallel.Stopped(err); errors.Is(err, context.DeadlineExceeded) {
		return missing("the time limit passed before all the replications had a bound")
	} else if errors.Is(err, context.Canceled) {
		return missing("the run was interrupted before all the replications had a bound")
	} else if err != nil {
		return nil, err
	}
	if slices.Contains(statuses, float64(splitting.Infeasible)) {
		return missing("a fresh sample is infeasible, and so is the true problem")
	}
	unfinished := 0
	for k, number := range statuses {
		status := splitting.Status(number)
		if math.IsInf(bounds[k], 0) {
			r.Stopped = r.Stopped || engine.StoppedEarly(status)
			return missing(fmt.Sprintf("replication %d ended as %s, without a bound", k+1, status))
		}
		if status != splitting.Optimal {
			unfinished++
		}
	}
	if unfinished > 0 {
		r.note("Of the %d replications, %d ended before their gaps closed. Their bounds still hold, but make the %s confidence limit weaker than it need be.", r.Replications, unfinished, side)
	}
	return bounds, nil
}

// solveOne gives a replication its share of the time that is left. The others are of no use
// without its bound, so while it has none it starts again with more.
func (r *replications) solveOne(ctx context.Context, t turn) (*TreeResult, error) {
	const growth = 3
	s := r.asked.aside(t.workers)
	for waves := t.waves; ; waves = max(1, waves/growth) {
		if limit := r.asked.TimeLimit; limit > 0 {
			if s.TimeLimit = (limit - time.Since(r.job.began)) / time.Duration(waves); s.TimeLimit <= 0 {
				return nil, context.DeadlineExceeded
			}
		}
		solved, err := solveTreeFrom(ctx, t.problem, s, treeStart{r.plan.firstStage(len(t.problem.Stages)).Values, r.starts[t.number]})
		if err != nil {
			return nil, err
		}
		if bound, _ := minimumBounds(t.problem, solved.Progress); solved.Status != splitting.TimeLimit || !math.IsInf(bound, 0) || waves == 1 {
			return solved, nil
		}
	}
}
