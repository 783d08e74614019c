package tree

import (
	"context"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/engine/branching"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
)

// SearchWhole runs branch-and-cut on the extensive form, from what an earlier search has
// found. The first process must hold the whole tree, and searches alone. Every process must call it.
func (j *IntegerJob) SearchWhole(ctx context.Context, from Incumbent) (found Incumbent, err error) {
	if found = from; j.Workers.Rank() == 0 {
		found, err = j.searchWhole(ctx, from)
	}
	if err = parallel.Agree(j.Workers, err); err == nil {
		err = j.spread(&found)
	}
	return found, err
}

// FitsWhole reports whether the extensive form is there as a last resort.
func (j *IntegerJob) FitsWhole() bool { return fitsWhole(j.Stated.Problem, j.Workers, j.Memory) }

func (j *IntegerJob) searchWhole(ctx context.Context, from Incumbent) (Incumbent, error) {
	m, err := grace.Build(ctx, func() (*model.Model, error) { return j.Stated.WithoutRoundOff().Extensive().Problem.Model, nil })
	if err != nil {
		return from.Ended(err)
	}
	// The extensive form's variables start with the plan's, in their order.
	incumbent := func(s *branching.State) Incumbent {
		i := Incumbent{Outcome: s.Outcome}
		if s.X != nil {
			i.Plan = parallel.NewTable(j.Stated.Share, j.Stated.Layout.Variables)
			copy(i.Plan.Data, s.X)
		}
		return i
	}
	start := branching.State{Outcome: from.Outcome}
	if from.Plan != nil {
		start.X = make([]float64, len(m.Variables))
		copy(start.X, from.Plan.Data)
	}
	settings := branching.Settings{Settings: j.Settings.Settings, Relative: j.Relative, Absolute: j.AbsoluteGap, Memory: j.Memory, Program: j.Program}
	if c := j.Checkpoints; c != nil && j.Workers.Size() == 1 {
		settings.Pause = func(s *branching.State) error {
			if due, err := c.Due(); err != nil || !due {
				return err
			}
			i := incumbent(s)
			return c.Save(func(put engine.Put) { i.Save(put, 0) })
		}
	}
	end, err := branching.Search(ctx, m, settings, start)
	return incumbent(&end), err
}

// Ended returns the incumbent with the status that an error stands for, or else that error.
func (i *Incumbent) Ended(cause error) (ended Incumbent, err error) {
	ended = *i
	ended.Plan = i.Plan.Clone() // An abandoned set-up may still be reading it.
	ended.Status, ended.Reason, err = engine.Ending(cause)
	return ended, err
}

// spread gives every process what the first has found.
func (j *IntegerJob) spread(i *Incumbent) error {
	if j.Workers.Size() == 1 {
		return nil
	}
	s := branching.State{Outcome: i.Outcome}
	if i.Plan != nil {
		s.X = i.Plan.Data
	}
	err := s.Broadcast(j.Workers)
	if i.Outcome, i.Plan = s.Outcome, nil; s.X != nil {
		i.Plan = parallel.NewTable(j.Stated.Share, j.Stated.Layout.Variables)
		copy(i.Plan.Data, s.X)
	}
	return err
}
