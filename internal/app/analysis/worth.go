// Package analysis tells what a stochastic solution is worth, against perfect
// information and against planning for the mean, and prices a given plan.
package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/recourse"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// Request lists the figures wanted.
type Request struct{ EVPI, VSS bool }

// Add works out the figures wanted for a problem that was solved with these
// settings, and puts them into its summary. Where one does not exist, or the
// context ends, the time limit passes or a solver fails first, a note in the
// summary says so instead: the solve's own result is never lost. It reports
// whether it was stopped. Every process must call it.
func Add(ctx context.Context, summary *results.Summary, want Request, p *scenario.Problem, s decomposition.Settings, solved decomposition.Summary) (stopped bool) {
	// A side solve must neither resume nor replace the main one's checkpoint.
	env := engine.Environment{Communicator: private.Get(s).Communicator, Refuted: private.Get(s).Refuted}
	private.Set(&s, env)
	if s.TimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.TimeLimit-solved.Elapsed)
		defer cancel()
	}
	s.TimeLimit, s.Observer = 0, nil
	a := &analyst{problem: p, settings: s, solved: solved, workers: parallel.NewWorkers(s.Workers, env.Communicator)}
	for _, figure := range []struct {
		name    string
		wanted  bool
		field   **float64
		compute func(context.Context) (estimate, error)
	}{{"EVPI", want.EVPI, &summary.EVPI, a.evpi}, {"VSS", want.VSS, &summary.VSS, a.vss}} {
		if !figure.wanted {
			continue
		}
		e, err := estimate{}, fmt.Errorf("the solve ended as %s", solved.Status)
		if solved.Status == splitting.Optimal {
			e, err = figure.compute(ctx)
		}
		if parallel.Stopped(err) {
			stopped, err = true, errors.New("the run was stopped before it was worked out")
		}
		if err != nil {
			summary.Notes = append(summary.Notes, fmt.Sprintf("There is no %s: %v.", figure.name, err))
			continue
		}
		if e.value < rounding*math.Abs(solved.Objective) {
			e.value = 0
		}
		*figure.field = &e.value
		if doubt := e.doubt + width(solved); doubt > 0.01*e.value && doubt > 1e-7*math.Abs(solved.Objective) {
			summary.Notes = append(summary.Notes, fmt.Sprintf("The %s may be off by %.6g, the gap of the solves behind it; a smaller tolerance sharpens it.", figure.name, twoDigits(doubt)))
		}
	}
	return stopped
}

// rounding is the difference between two objectives, relative to either, that means none.
const rounding = 1e-13

func twoDigits(v float64) float64 {
	unit := math.Pow(10, math.Ceil(math.Log10(v))-2)
	return math.Ceil(v/unit) * unit
}

// estimate is a figure, and how far the gap of a side solve leaves it in doubt.
type estimate struct{ value, doubt float64 }

// width returns the distance between the bounds, or 0 if there is no telling.
func width(s decomposition.Summary) float64 {
	if !s.Certified {
		return 0
	}
	return s.UpperBound - s.LowerBound
}

type analyst struct {
	problem  *scenario.Problem
	settings decomposition.Settings
	solved   decomposition.Summary
	workers  *parallel.Workers
}

// loss returns how much worse an objective is than the stochastic solution's.
func (a *analyst) loss(objective float64) float64 {
	return a.problem.Model.Sense.Sign() * (objective - a.solved.Objective)
}

// evpi compares with the optimum when every decision knows its scenario. Mean
// and CVaR rise with each scenario's cost, so that optimum is their measure of
// the scenarios' own optima, unless expected rows tie the scenarios together.
func (a *analyst) evpi(ctx context.Context) (estimate, error) {
	p := a.problem
	if p.Tree.Stages() == 1 {
		return estimate{}, nil
	}
	if len(p.Expected) > 0 {
		return a.coupledEVPI(ctx)
	}
	leaves := recourse.OwnLeaves(p.Tree, a.workers)
	optima := recourse.Unknown(leaves.Len())
	err := recourse.SolveEach(ctx, p, choiceOf(a.settings), a.workers, leaves.First, optima)
	if err != nil {
		return estimate{}, err
	}
	for k, optimum := range optima {
		switch leaf := leaves.First + k; {
		case err != nil || p.Tree.Probability(leaf) == 0:
		case math.IsInf(optimum, 0):
			err = fmt.Errorf("scenario %s is unbounded when it is known in advance, so perfect information has no finite value", p.Tree.Name(leaf))
		case math.IsNaN(optimum):
			err = fmt.Errorf("scenario %s is infeasible by itself, if only just", p.Tree.Name(leaf))
		}
	}
	if err = parallel.Agree(a.workers, err); err != nil {
		return estimate{}, err
	}
	d, err := recourse.DistributionOf(p.Tree, a.workers, leaves.First, optima)
	if err != nil {
		return estimate{}, err
	}
	objective, _, err := recourse.Measure(p, d)
	return estimate{value: -a.loss(objective)}, err
}

// coupledEVPI moves every variable to the last stage. The tree stays as it is,
// and so does each process's share of its data.
func (a *analyst) coupledEVPI(ctx context.Context) (estimate, error) {
	p, last := *a.problem, []int{a.problem.Tree.Stages() - 1}
	p.Stages, p.RowStages = slices.Repeat(last, len(p.Stages)), slices.Repeat(last, len(p.Model.Rows))
	r, err := decomposition.SolveTree(ctx, &p, a.settings)
	if err != nil {
		return estimate{}, err
	}
	if r.Status == splitting.Unbounded {
		return estimate{}, errors.New("the problem is unbounded when the scenario is known in advance, so perfect information has no finite value")
	}
	return estimate{-a.loss(r.Objective), width(r.Summary)}, recourse.Unfinished("the solve with perfect information", r.Status)
}

// vss compares with the optimum when the first stage is that of the mean-value
// problem, and the later stages adapt as well as they can.
func (a *analyst) vss(ctx context.Context) (estimate, error) {
	if a.problem.Tree.Stages() == 1 {
		return estimate{}, nil
	}
	mean, err := recourse.MeanModel(a.problem, a.workers)
	if err != nil {
		return estimate{}, err
	}
	plan := make([]float64, len(mean.Variables))
	if a.workers.Rank() == 0 {
		err = a.solveMean(ctx, mean, plan)
	}
	if err = parallel.Agree(a.workers, err); err != nil {
		return estimate{}, err
	}
	if err = a.workers.Sum(plan); err != nil {
		return estimate{}, err
	}
	f := recourse.Pin(a.problem, mean, plan)
	r, _, err := recourse.WithLeastSlack(recourse.LeastSlack, func(slack float64) (*decomposition.TreeResult, splitting.Status, error) {
		r, err := decomposition.SolveTree(ctx, f.Recourse(slack), forFixedPlan(a.settings))
		if err != nil {
			return nil, 0, err
		}
		return r, r.Status, nil
	})
	if err != nil {
		return estimate{}, err
	}
	if r.Status == splitting.Infeasible {
		return estimate{}, errors.New("the mean-value plan is infeasible, as no later decisions can make up for it in every scenario; the stochastic solution's value is infinite")
	}
	return estimate{a.loss(r.Objective), width(r.Summary)}, recourse.Unfinished("the pricing of the mean-value plan", r.Status)
}

// solveMean writes the optimum of the model with mean data to plan.
func (a *analyst) solveMean(ctx context.Context, mean *model.Model, plan []float64) error {
	var answer qp.Solution
	if mean.Integers() == 0 {
		answer = solver.Once(ctx, qp.FromModel(mean), solver.KindOf(int(a.settings.Solver)), 0)
	} else if s, err := recourse.SolverOf(mean, choiceOf(a.settings)); err != nil {
		return err
	} else {
		answer = *s.Solve(ctx)
	}
	switch answer.Status {
	case qp.Optimal:
		copy(plan, answer.X)
		return nil
	case qp.Infeasible, qp.Unbounded:
		return fmt.Errorf("the model with mean data is %s, so there is no mean-value plan to compare with", answer.Status)
	default:
		return cmp.Or(ctx.Err(), errors.New("both solvers broke down on the model with mean data"))
	}
}
