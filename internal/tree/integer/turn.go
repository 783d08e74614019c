package integer

import (
	"context"
	"errors"
	"iter"
	"math"

	"github.com/phedge/phedge/internal/engine"
)

// prover is a search that can close the gap alone. It runs in turns, as a coroutine.
type prover struct {
	// lower is its own bound, spent its work, and nodes those of its trees.
	lower, spent float64
	nodes        int64
	// agent is what it calls its work.
	agent engine.Agent
	// over means that it has done what it can, and exhausted that it has left nothing unsearched.
	over, exhausted bool

	body   func(ctx context.Context, p *prover) error
	until  float64
	yield  func(struct{}) bool
	resume func() (struct{}, bool)
	stop   func()
	err    error
}

// errClosed ends a prover whose work is no longer needed.
var errClosed = errors.New("the search has ended")

func newProver(agent engine.Agent, body func(context.Context, *prover) error) *prover {
	return &prover{lower: math.Inf(-1), agent: agent, body: body}
}

// advance runs a turn of about that much work.
func (p *prover) advance(ctx context.Context, work float64) error {
	if p.resume == nil {
		p.resume, p.stop = iter.Pull(func(yield func(struct{}) bool) {
			p.yield = yield
			p.err = p.body(ctx, p)
		})
	}
	p.until = p.spent + work
	_, paused := p.resume()
	p.over = !paused
	return p.err
}

// pause ends the turn if its work is done, or if now is set. Its error ends the prover.
func (p *prover) pause(now bool) error {
	if (now || p.spent >= p.until) && !p.yield(struct{}{}) {
		return errClosed
	}
	return nil
}

// close ends a prover, which may be nil.
func (p *prover) close() {
	if p != nil && p.stop != nil {
		p.stop()
	}
}

func (p *prover) active() bool { return p != nil && !p.over }
