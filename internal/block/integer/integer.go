// Package integer searches a block problem with integer variables.
//
// Column generation, in which each block is priced with its integers, gives the
// Dantzig–Wolfe bound (columns.go), and its columns give plans (plans.go). Branch-and-cut on
// the whole problem closes the gap that is left. Until the columns are complete the two take
// turns, on budgets of work that grow, so that neither can hold up an easy end by the other.
package integer

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/branching"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// Problem is a valid model whose first rows link its blocks.
type Problem struct {
	Model   *model.Model
	Linking int
	Blocks  []Block
}

// Block is a run of a model's variables, and one of its rows.
type Block struct {
	Name            string
	Variables, Rows parallel.Span
}

const (
	// The first turn may take firstWork, and workPerNumber for each of the model's numbers.
	firstWork, workPerNumber = 200_000_000, 2000
	// Each further one takes growth times as much, and the last leaves the rest to the whole problem.
	growth, mostTurns = 4, 4
)

// search is one call of Search, in the terms of the minimisation.
type search struct {
	Problem
	branching.Settings
	branching.State
	workers  *parallel.Workers
	whole    *qp.Problem
	constant float64
}

// Search goes on from a state. The prices are the multipliers y of the linking rows in the
// relaxation's Lagrangian f + y·(g − b), or nil to search the whole problem at once. The
// processes share the pricing, and the first does the rest. Every process must call it.
func Search(ctx context.Context, p Problem, prices []float64, settings branching.Settings, workers *parallel.Workers, from branching.State) (branching.State, error) {
	s := &search{Problem: p, Settings: settings, State: from, workers: workers, whole: qp.FromModel(p.Model), constant: p.Model.Sense.Sign() * p.Model.Constant}
	s.Status, s.Reason = splitting.Running, ""
	err := s.run(ctx, prices)
	if err != nil {
		s.Status, s.Reason, err = engine.Ending(err)
	}
	return s.State, err
}

func (s *search) run(ctx context.Context, prices []float64) error {
	if prices == nil {
		return s.searchWhole(ctx, s.Model, 0)
	}
	c := newColumns(s, prices)
	work := int64(firstWork + workPerNumber*s.whole.Numbers())
	for turn := 1; s.Status == splitting.Running; turn, work = turn+1, growth*work {
		if err := c.generate(ctx, work); err != nil || s.Status != splitting.Running {
			return err
		}
		if err := s.onFirst(func() error {
			c.findPlans(ctx, work)
			return nil
		}); err != nil {
			return err
		}
		if err := s.conclude(ctx); err != nil || s.Status != splitting.Running {
			return err
		}
		limit := work
		if c.complete || turn == mostTurns {
			limit = 0
		}
		if err := s.searchWhole(ctx, c.strengthened(), limit); err != nil {
			return err
		}
	}
	return nil
}

// searchWhole searches a model that stands for the problem, within that much work unless it is 0.
func (s *search) searchWhole(ctx context.Context, m *model.Model, work int64) error {
	return s.onFirst(func() (err error) {
		settings := s.Settings
		settings.Work = work
		s.State, err = branching.Search(ctx, m, settings, s.State)
		return err
	})
}

// onFirst runs a task in the first process, and gives the others its state.
func (s *search) onFirst(task func() error) error {
	if s.workers.Size() == 1 {
		return task()
	}
	var err error
	if s.workers.Rank() == 0 {
		err = task()
	}
	err = parallel.Agree(s.workers, err)
	return cmp.Or(err, s.Broadcast(s.workers))
}

// conclude ends an iteration of the columns'.
func (s *search) conclude(ctx context.Context) (err error) {
	if s.Iterations, s.By = min(s.Iterations+1, s.MaxIterations), engine.Cuts; s.Observer != nil {
		s.Observer(s.Progress)
	}
	switch {
	case s.Closed(s.Relative, s.Absolute):
		s.Status = splitting.Optimal
		return nil
	case s.Iterations >= s.MaxIterations:
		s.Status = splitting.IterationLimit
	case s.Pause != nil:
		err = s.Pause(&s.State)
	}
	return parallel.Agree(s.workers, cmp.Or(err, ctx.Err()))
}

// allowed returns the distance between the bounds that is of no account around a value.
func (s *search) allowed(value float64) float64 {
	return max(s.Relative*math.Abs(value), s.Absolute)
}
