package engine_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/splitting"
)

// halving minimises z², from z = 1. A step halves z, and a round the lower bound of −1.
type halving struct {
	engine.Bounds
	z, stepWork, roundWork float64
	// stepErr is what each step returns, and onEvaluate runs after each evaluation.
	stepErr    error
	onEvaluate func() error
	noRounds   bool
	saved      []engine.Counters
}

const width = 1e-6

func (h *halving) Start([]float64) (z, weights []float64, err error) { return []float64{1}, nil, nil }

func (h *halving) Step(_ context.Context, next, z []float64) error {
	next[0] = z[0] / 2
	h.z, h.stepWork = next[0], h.stepWork+1
	return h.stepErr
}

func (h *halving) Adapt(splitting.Progress, []float64, []float64) (bool, error) { return false, nil }
func (h *halving) State() engine.State                                          { return engine.State{Work: h.stepWork} }
func (h *halving) Absorb(float64) (engine.Outlook, error)                       { return engine.Far, nil }
func (h *halving) TakeOver() bool                                               { return !h.noRounds }
func (h *halving) Judge(context.Context) (bool, error)                          { return h.Findings().Closed, nil }

func (h *halving) Begin(context.Context) error {
	h.Bounds = engine.Bounds{Lower: -1, Upper: 1}
	return nil
}

func (h *halving) Evaluate(context.Context) error {
	if h.Offer(h.z * h.z); h.onEvaluate != nil {
		return h.onEvaluate()
	}
	return nil
}

func (h *halving) Round(context.Context, float64) (engine.Round, error) {
	h.Lower, h.roundWork = h.Lower/2, h.roundWork+1
	return engine.Round{Evaluated: true, Advanced: true, By: engine.Cuts}, nil
}

func (h *halving) Findings() engine.Findings {
	f := engine.Findings{Bounds: h.Bounds, Closed: h.Width() <= width, Work: h.roundWork}
	if h.noRounds {
		f.NextWork = math.Inf(1)
	}
	return f
}

func (h *halving) Save(_ engine.Put, c engine.Counters, _ []float64) { h.saved = append(h.saved, c) }

func (h *halving) Restore(context.Context, engine.Checkpoints) (engine.Counters, []float64, error) {
	return h.saved[len(h.saved)-1], nil, nil
}

// shelf is checkpoints that are never due.
type shelf struct {
	engine.Checkpoints
	resuming bool
}

func (shelf) Due() (bool, error) { return false, nil }
func (s shelf) Resuming() bool   { return s.resuming }

func (shelf) Save(write func(engine.Put)) error {
	write(nil)
	return nil
}

func (h *halving) run(t *testing.T, countRounds bool, limit int, from shelf) engine.Outcome {
	t.Helper()
	o, err := engine.Run(t.Context(), engine.Job{
		Method: h, Bounder: h, Store: h, CountRounds: countRounds,
		Settings:    engine.Settings{MaxIterations: limit, Acceleration: splitting.NoAcceleration},
		Environment: engine.Environment{Communicator: parallel.Alone{}, Checkpoints: from},
	})
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestStepsAndRoundsShareTheWork(t *testing.T) {
	for _, count := range []bool{true, false} {
		h := &halving{}
		o := h.run(t, count, 1000, shelf{})
		want := map[bool]int{true: 1 + o.Steps + int(h.roundWork), false: o.Steps}[count]
		if o.Status != splitting.Optimal || o.Iterations != want || h.roundWork < h.stepWork/4 || h.roundWork > 4*h.stepWork+1 || h.saved != nil {
			t.Errorf("%+v after %v steps and %v rounds", o, h.stepWork, h.roundWork)
		}
	}
}

func TestBoundsThatCloseAsTheTimeEndsAreOptimal(t *testing.T) {
	for lower, want := range map[float64]splitting.Status{0: splitting.Optimal, -1: splitting.TimeLimit} {
		h := &halving{noRounds: true}
		h.onEvaluate = func() error {
			h.Bounds = engine.Bounds{Lower: lower}
			return context.DeadlineExceeded
		}
		if o := h.run(t, true, 1000, shelf{}); o.Status != want || (h.saved != nil) != (want == splitting.TimeLimit) {
			t.Errorf("got %+v and the checkpoints %v, want %v", o, h.saved, want)
		}
	}
}

func TestARunGoesOnFromItsCheckpoint(t *testing.T) {
	h := &halving{}
	first := h.run(t, true, 7, shelf{})
	again := h.run(t, true, 7, shelf{resuming: true})
	last := h.run(t, true, 1000, shelf{resuming: true})
	if first.Status != splitting.IterationLimit || again.Counters != first.Counters || last.Status != splitting.Optimal || last.Steps <= first.Steps {
		t.Errorf("%+v, then %+v, then %+v", first, again, last)
	}
}

func TestRoundsTakeOverFromStepsThatBreakDown(t *testing.T) {
	h := &halving{stepErr: engine.Breakdown("no step"), noRounds: true}
	if o := h.run(t, true, 50, shelf{}); o.Status != splitting.NumericalError || o.Reason != "no step" {
		t.Errorf("without rounds: %+v", o)
	}
	h.noRounds = false
	if o := h.run(t, true, 50, shelf{}); o.Status != splitting.IterationLimit || o.Rounds != 49 {
		t.Errorf("with rounds: %+v", o)
	}
}

func TestAFailureIsAnError(t *testing.T) {
	h := &halving{stepErr: errors.New("disk on fire")}
	_, err := engine.Run(t.Context(), engine.Job{
		Method: h, Bounder: h, Settings: engine.Settings{MaxIterations: 9}, Environment: engine.Environment{Communicator: parallel.Alone{}},
	})
	if !errors.Is(err, h.stepErr) {
		t.Errorf("got %v", err)
	}
}
