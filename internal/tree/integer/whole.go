package integer

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/base/grace"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// whole is branch-and-cut on the extensive form. Its turns may run beside another prover's,
// so it meets the search only between them.
type whole struct {
	*prover
	program program
	// next is a plan for it to take, and supplied the version of the incumbent that it knows.
	next     []float64
	supplied int
	// found is a plan of its own that is yet to be offered, and cost its cost.
	found []float64
	cost  float64
	// solved means that its search is complete.
	solved bool
}

// wholeBytes is about the memory that a search takes for each number of its program.
const wholeBytes = 1000

func (s *search) newWhole() *whole {
	w := &whole{cost: math.Inf(1)}
	constant, relaxed := s.form.Constant, s.relaxation.plan.Data
	settings := mip.Settings{
		RelativeGap: proofShare * s.record.relative, AbsoluteGap: proofShare * s.record.absolute, Offset: constant, Memory: s.treeMemory(), Relaxed: relaxed,
		Supply: func() (x []float64) {
			x, w.next = w.next, nil
			return x
		},
	}
	w.prover = newProver(engine.Whole, func(ctx context.Context, p *prover) error {
		var err error
		if w.program, err = grace.Build(ctx, s.assembleWhole); err != nil {
			return err
		}
		settings.Debug = s.debugOf(&w.program)
		return w.run(ctx, settings, constant)
	})
	return w
}

func (s *search) assembleWhole() (program, error) {
	a := s.newAssembler(0)
	a.addStages(s.form.Last() + 1)
	return a.finish(), nil
}

func (w *whole) run(outer context.Context, settings mip.Settings, constant float64) (err error) {
	ctx, cancel := context.WithCancel(outer)
	defer cancel()
	earlier := w.spent
	take := func(at mip.Progress) {
		w.spent, w.nodes, w.lower = earlier+float64(at.Work), at.Nodes, max(w.lower, constant+at.Bound)
		if at.X != nil && constant+at.Incumbent < w.cost {
			w.found, w.cost = slices.Clone(at.X), constant+at.Incumbent
		}
	}
	settings.Observer = func(at mip.Progress) {
		if take(at); err == nil {
			if err = w.pause(false); err != nil {
				cancel()
			}
		}
	}
	settings.Start = settings.Supply()
	r, work := mip.Once(ctx, &w.program.Problem, w.program.integer, nil, settings)
	w.solved = r.Status == qp.Optimal
	take(mip.Progress{Nodes: r.Nodes, Work: work, Incumbent: r.Objective, Bound: r.Bound, X: r.X})
	return cmp.Or(err, outer.Err())
}

// brief gives it the incumbent before a turn.
func (w *whole) brief(r *record) {
	if w.supplied != r.version {
		w.supplied, w.next, w.cost = r.version, slices.Clone(r.plan.Data), min(w.cost, r.Upper)
	}
}

// harvest takes its plan and its bound after a turn.
func (s *search) harvest(ctx context.Context, w *whole) (err error) {
	s.agent = w.agent
	if w.found != nil {
		plan := s.newPlan()
		plan.Data, w.found = w.found, nil
		err = s.offer(ctx, plan, w.cost)
	}
	s.prove("the extensive form", w.lower)
	return err
}
