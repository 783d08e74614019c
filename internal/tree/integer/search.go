// Package integer searches a tree with integer variables by decomposition.
//
// It starts from the relaxation. Progressive hedging then finds plans on any tree, and a
// bound from its prices. Beside it runs the prover that suits the problem:
//
//	later stages continuous, or the first binary   branch-and-Benders-cut (benders.go)
//	otherwise                                      dual decomposition with branching (dual.go)
//
// Where it fits, branch-and-cut on the extensive form races that prover. All share one
// incumbent, which is audited, and each one's bound counts. Everything is in the model's own
// units, since scaling would hide which rows are whole numbers.
package integer

import (
	"context"
	"errors"
	"math"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/splitting"
)

// search is what the methods share.
type search struct {
	*tree.IntegerJob
	// The form is that of the view.
	view *reform.View
	layout
	auditor    *certificate.Auditor
	record     record
	relaxation relaxation
	// numbers and slots are about the sizes of the extensive form and of a plan.
	numbers, slots float64
	// agent is at work.
	agent engine.Agent
	// work is that of all processes, without the extensive form's. Of it, booked has been
	// charged to some method, and polished went into plans.
	work, booked, polished float64
	// polishes means that there are continuous columns before the last stage.
	polishes bool
	// stated and known are the debug solution, as the problem and as the form have it. Either may be nil.
	stated, known *debug.Solution
}

// Search goes on from an incumbent. The tree must have several stages, and no rows that hold
// in expectation. Every process must call it.
func Search(ctx context.Context, job *tree.IntegerJob, from tree.Incumbent) (tree.Incumbent, error) {
	s, err := parallel.Build(ctx, job.Workers, func() (*search, error) { return newSearch(job, from) })
	if err == nil {
		err = s.adoptDebug(debug.In(ctx))
	}
	if err != nil {
		return from.Ended(err)
	}
	b := newBounder(s, from)
	defer b.close()
	settings := job.Settings.Settings
	settings.Acceleration, settings.Relaxation = splitting.NoAcceleration, 1
	if observer := settings.Observer; observer != nil {
		settings.Observer = func(p engine.Progress) { observer(b.progress(p)) }
	}
	end, err := engine.Run(ctx, engine.Job{
		Method: b.hedging, Bounder: b, Store: b, CountRounds: true, Settings: settings,
		Environment: engine.Environment{Communicator: job.Workers, Checkpoints: job.Checkpoints},
	})
	end.Progress = b.progress(end.Progress)
	found := tree.Incumbent{Outcome: end, Plan: s.record.stated}
	switch unbounded, is := errors.AsType[*unboundedRelaxation](err); {
	case is && job.Workers.Size() > 1:
		return from, &fault.Input{Cause: "without whole numbers, " + unbounded.reason, Remedy: "bound these variables, or run one process to learn whether any plan has whole numbers"}
	case is:
		return job.SearchWhole(ctx, from)
	case err == nil && b.handOver && end.Status == splitting.NumericalError:
		return job.SearchWhole(ctx, found)
	}
	return found, err
}

func newSearch(job *tree.IntegerJob, from tree.Incumbent) (*search, error) {
	view := job.Stated.WithoutRoundOff()
	var err error
	// The textbook's method hedges the variables as they are stated. Presolve would turn a big M
	// into a bound on its switch, which a whole number could then miss within the tolerance.
	if job.Penalty == 0 && !implied.FindSwitches(view.Problem.Model).Any() {
		if view, err = view.Presolved(); err != nil {
			return nil, err
		}
	}
	f, err := staged.Unscaled(view.Problem, view.Layout, job.Workers)
	if err != nil {
		return nil, err
	}
	s := &search{
		IntegerJob: job, view: view, layout: newLayout(f), auditor: certificate.NewAuditor(job.Stated.Problem, job.Stated.Layout, job.Workers),
		record: record{Bounds: engine.NoBounds(), relative: job.Relative, absolute: job.AbsoluteGap}, agent: engine.Steps,
	}
	for stage, columns := range f.Columns {
		first, end := f.Tree.StageNodes(stage)
		numbers := len(columns) + len(f.Rows[stage])
		for _, i := range f.Rows[stage] {
			numbers += len(s.rows[i])
		}
		s.numbers, s.slots = s.numbers+float64((end-first)*numbers), s.slots+float64((end-first)*len(columns))
		for _, j := range columns {
			s.polishes = s.polishes || stage < f.Last() && !f.IsInteger(j)
		}
	}
	if s.prove("the earlier search", from.Lower); from.Plan != nil {
		_, err = s.submit(from.Plan)
	}
	return s, err
}

// each runs n tasks in parallel, and counts the work that they return. Every process must call it.
func (s *search) each(ctx context.Context, n int, task func(ctx context.Context, k int) (int64, error)) error {
	size := max(1, n/mostChunks)
	spent := make([]int64, (n+size-1)/size)
	err := s.Workers.Each(ctx, len(spent), func(ctx context.Context, _, chunk int) error {
		for k := chunk * size; k < min(n, (chunk+1)*size); k++ {
			work, err := task(ctx, k)
			if spent[chunk] += work; err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	total := []float64{0}
	for _, work := range spent {
		total[0] += float64(work)
	}
	err = s.Workers.Sum(total)
	s.work += total[0]
	return err
}

// mostChunks is enough to share out subproblems that differ much in their work.
const mostChunks = 256

// agree returns the error of any process's context. Every process must call it.
func (s *search) agree(ctx context.Context) error { return parallel.Agree(s.Workers, ctx.Err()) }

// anywhere reports whether a condition holds in any process. Every process must call it.
func (s *search) anywhere(condition bool) (bool, error) {
	vote := []float64{0}
	if condition {
		vote[0] = 1
	}
	err := s.Workers.Max(vote)
	return vote[0] > 0, err
}

// book returns the work since the last call.
func (s *search) book() float64 {
	work := s.work - s.booked
	s.booked = s.work
	return work
}

// rest charges a prover with its work, and lets its turn end. Every process must call it.
func (s *search) rest(ctx context.Context, p *prover) error {
	p.spent += s.book()
	if err := s.agree(ctx); err != nil {
		return err
	}
	err := p.pause(s.record.closed())
	s.agent = p.agent
	return err
}

// A prover's tree may take treeShare of the memory, and all subproblems' trees together as much.
// The latter is counted for usualWorkers, since a result must not depend on their number.
const treeShare, usualWorkers = 0.15, 16

func (s *search) treeMemory() int64 { return int64(min(treeShare*float64(s.Memory), math.MaxInt64/2)) }

func (s *search) pieceMemory() int64 { return s.treeMemory() / usualWorkers }
