// Package branching runs branch-and-cut on a whole model as a solve of the engine's
// kind: in iterations, with an observer and pauses, and with an end in the model's names.
package branching

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/debug"
	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/splitting"
)

// Settings say when a search ends, and who hears of it.
type Settings struct {
	engine.Settings
	Relative, Absolute float64
	// Memory is what the process may use.
	Memory memory.Bytes
	// Program, if not nil, searches in place of the built-in method.
	Program mip.Engine
	// Work, if positive, ends the search after about that much, with the status Running.
	Work int64
	// Pause, if not nil, is called whenever the observer is. Its error ends the search.
	Pause func(*State) error
}

// State is where a search stands, as a minimisation with the objective's constant.
type State struct {
	engine.Outcome
	// X costs Upper, or is nil.
	X []float64
}

const (
	// An iteration is leastWork, about a tenth of a second, or 1/growth of the work so far
	// if that is more. So even a search of days has a short history.
	leastWork, growth = 100_000_000, 100
	// The open nodes and cuts may take treeShare of the memory. The collector needs the rest.
	treeShare = 0.4
)

// The causes for which a search cancels itself.
var errClosed, errIterations = errors.New("closed"), errors.New("iteration limit")

type search struct {
	Settings
	State
	constant     float64
	earlierNodes int64
	// iterationEnd is the work at which the present iteration ends.
	iterationEnd int64
	cancel       context.CancelCauseFunc
	err          error
}

// Search goes on from a state, whose bound it keeps and whose point it starts from.
func Search(ctx context.Context, m *model.Model, settings Settings, from State) (State, error) {
	s := &search{Settings: settings, State: from, constant: m.Sense.Sign() * m.Constant, earlierNodes: from.Nodes, iterationEnd: leastWork}
	if s.Status, s.Reason = splitting.IterationLimit, ""; s.Iterations >= s.MaxIterations {
		return s.State, nil
	}
	s.Iterations, s.By = s.Iterations+1, engine.Branching
	ctx, s.cancel = context.WithCancelCause(ctx)
	defer s.cancel(nil)
	p := qp.FromModel(m)
	r, _ := mip.Once(ctx, p, mip.Integers(m), s.Program, mip.Settings{
		RelativeGap: s.Relative, AbsoluteGap: s.Absolute, Offset: s.constant, Memory: int64(min(treeShare*float64(s.Memory), math.MaxInt64/2)),
		Work: s.Work, Start: slices.Clone(from.X), Observer: s.observe, Debug: debug.In(ctx),
	})
	switch {
	case r.Err != nil:
		return s.State, fmt.Errorf("the solver %s failed: %w", s.Program, r.Err)
	case r.Status == qp.Infeasible && s.X == nil:
		s.Status, s.Reason = splitting.Infeasible, whyInfeasible(ctx, m, p, r)
	case r.Status == qp.Unbounded:
		s.Status, s.Reason = splitting.Unbounded, whyUnbounded(m, r)
	default:
		if r.Status == qp.Infeasible {
			r.Bound = math.Inf(-1) // The plan at hand refutes it.
		}
		s.take(mip.Progress{Nodes: r.Nodes, Incumbent: r.Objective, Bound: r.Bound, X: r.X})
		s.Status, s.Reason = s.ending(ctx, r)
	}
	if s.Observer != nil {
		s.Observer(s.Progress)
	}
	return s.State, s.err
}

func (s *search) take(p mip.Progress) {
	s.Nodes = s.earlierNodes + p.Nodes
	if s.Raise(s.constant + p.Bound); p.X != nil && s.Offer(s.constant+p.Incumbent) {
		s.X = append(make([]float64, 0, len(p.X)), p.X...)
	}
}

func (s *search) observe(p mip.Progress) {
	if p.Claimed {
		// Another program's figures are shown, but count only once they are audited.
		shown := s.Progress
		shown.Nodes = s.earlierNodes + p.Nodes
		shown.Raise(s.constant + p.Bound)
		if shown.Offer(s.constant + p.Incumbent); s.Observer != nil {
			s.Observer(shown)
		}
		return
	}
	before := s.Lower
	if s.take(p); s.Observer != nil {
		s.Observer(s.Progress)
	}
	if s.Pause != nil && s.err == nil {
		s.err = s.Pause(&s.State)
	}
	switch {
	case s.err != nil:
		s.cancel(s.err)
	case before > s.constant+p.Bound && s.Closed(s.Relative, s.Absolute):
		s.cancel(errClosed) // by the bound that the search was given
	case p.Work < s.iterationEnd:
	case s.Iterations >= s.MaxIterations:
		s.cancel(errIterations)
	default:
		s.Iterations, s.iterationEnd = s.Iterations+1, p.Work+max(leastWork, p.Work/growth)
	}
}

func (s *search) ending(ctx context.Context, r *mip.Result) (splitting.Status, string) {
	switch cause := context.Cause(ctx); {
	case r.Status == qp.Optimal || s.Closed(s.Relative, s.Absolute):
		return splitting.Optimal, ""
	case r.Status != qp.Stopped:
		return splitting.NumericalError, "the search could not solve some of its nodes; look for numbers of very different sizes in the model"
	case r.Limit == mip.WorkLimit:
		return splitting.Running, ""
	case r.Limit == mip.MemoryLimit:
		return splitting.Interrupted, "the search has more open nodes than the memory holds; choose a wider tolerance, or give the process more memory"
	case errors.Is(cause, errIterations):
		return splitting.IterationLimit, ""
	case errors.Is(ctx.Err(), context.Canceled):
		return splitting.Interrupted, ""
	}
	return splitting.TimeLimit, "" // Another program stops a little before the deadline.
}

// Broadcast gives every process the first one's state. Every process must call it.
func (s *State) Broadcast(among parallel.Communicator) error {
	type message struct {
		State
		HasPoint bool
	}
	var buffer bytes.Buffer
	err := gob.NewEncoder(&buffer).Encode(message{*s, s.X != nil})
	data, broken := among.Broadcast(0, buffer.Bytes())
	if err = errors.Join(err, broken); err != nil {
		return err
	}
	var got message
	err = gob.NewDecoder(bytes.NewReader(data)).Decode(&got)
	if *s = got.State; got.HasPoint && s.X == nil {
		s.X = []float64{}
	}
	return err
}
