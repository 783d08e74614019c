package integer

import (
	"cmp"
	"context"
	"math"

	"golang.org/x/sync/errgroup"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree"
)

// bounder is the [engine.Bounder] of a search. A round is one turn of each prover.
type bounder struct {
	*search
	from    tree.Incumbent
	hedging *hedging
	// parts is the decomposition's prover, and whole the extensive form's. Either may be nil.
	parts *prover
	whole *whole
	// begun means that the relaxation is solved. A resumed search does that in its first round.
	begun bool
	// handOver means that another program is to search the extensive form, after a few steps.
	handOver bool
}

const (
	// The first turn takes firstTurn, and each later one 1/turnParts of the work so far, up to
	// longTurn or, in a search of hours, 1/longParts.
	firstTurn, turnParts, longTurn, longParts = 1e7, 4, 1e9, 200
	// The extensive form gets at least leastShare of the decomposition's work.
	leastShare = 0.1
	// handOverSteps is how many steps of hedging precede another program's search.
	handOverSteps = 3
)

func newBounder(s *search, from tree.Incumbent) *bounder {
	return &bounder{search: s, from: from, hedging: &hedging{state: tree.NoIncumbent().State}}
}

func (b *bounder) close() {
	if b.parts.close(); b.whole != nil {
		b.whole.close()
	}
}

// Begin solves the relaxation, and chooses the provers.
func (b *bounder) Begin(ctx context.Context) error {
	b.begun = true
	if err := b.checkBounds(); err != nil {
		return err
	}
	if err := b.relax(ctx); err != nil {
		return err
	}
	r, err := parallel.Build(ctx, b.Workers, func() (*recourse, error) { return newRecourse(b.search), nil })
	if err != nil {
		return err
	}
	b.hedging.recourse = r
	fits := b.Escalate && !b.NoCuts && b.Workers.Size() == 1 && wholeBytes*b.numbers <= float64(b.Memory)
	switch {
	case b.NoCuts:
	case fits && b.Program != nil && (r.continuous || !r.binary):
		b.handOver = true
	case r.continuous || r.binary:
		b.parts = newProver(engine.Cuts, r.benders)
	default:
		b.parts = newProver(engine.Branching, r.dual)
	}
	if fits && b.Program == nil {
		b.whole = b.newWhole()
	}
	err = r.roundRelaxation(ctx)
	b.book()
	return err
}

func (b *bounder) wholeActive() bool { return b.whole != nil && b.whole.active() }

func (b *bounder) proving() bool { return b.parts.active() || b.wholeActive() }

func (b *bounder) proverWork() (work float64) {
	if b.parts != nil {
		work += b.parts.spent
	}
	if b.whole != nil {
		work += b.whole.spent
	}
	return work
}

// Leads reports whether the provers' turn comes before a step of hedging.
func (b *bounder) Leads() bool {
	return !b.begun || b.proving() && !b.hedging.due(b.proverWork())
}

func (b *bounder) Round(ctx context.Context, _ float64) (engine.Round, error) {
	round := engine.Round{Evaluated: true, Advanced: true, By: engine.Steps}
	if !b.begun {
		return round, b.Begin(ctx)
	}
	total := b.proverWork()
	own, other := b.shares(max(firstTurn, min(total/turnParts, max(longTurn, total/longParts))))
	var beside errgroup.Group
	turn := func() error { return nil }
	if other > 0 {
		b.whole.brief(&b.record)
		turn = func() error { return b.whole.advance(ctx, other) }
		round.By = engine.Whole
	}
	var err error
	if b.Workers.Count() > 1 {
		beside.Go(turn)
	} else {
		err = turn()
	}
	if own > 0 {
		b.agent = b.parts.agent
		err = cmp.Or(err, b.parts.advance(ctx, own))
		b.parts.spent += b.book()
	}
	if err = cmp.Or(err, beside.Wait()); own > 0 && (other == 0 || b.parts.lower >= b.whole.lower) {
		round.By = b.parts.agent
	}
	if other > 0 && !b.record.closed() {
		err = cmp.Or(err, b.harvest(ctx, b.whole))
		b.whole.spent += b.book()
	}
	round.Advanced = b.proving()
	return round, err
}

// shares returns the work of the two provers' next turns. The extensive form is to have had
// less if its bound is further from the incumbent, by the squared ratio of the distances. If it is ahead
// the decomposition keeps its share, since the one search could not use the other cores.
func (b *bounder) shares(turn float64) (parts, whole float64) {
	switch {
	case !b.parts.active() && !b.wholeActive():
		return 0, 0
	case !b.wholeActive():
		return turn, 0
	case !b.parts.active():
		return 0, turn
	}
	p, w := b.parts, b.whole.prover
	if w.spent == 0 && p.spent < wholeStart*b.numbers*math.Sqrt(float64(b.hedging.subtrees)) {
		return turn, 0
	}
	share := 1.0
	if upper := b.record.Upper; !math.IsInf(upper, 1) && w.lower < p.lower {
		ratio := (upper - p.lower) / (upper - w.lower)
		share = max(leastShare, ratio*ratio)
	}
	return max(0, min(turn, (w.spent+turn)/share-p.spent)), max(0, min(turn, share*(p.spent+turn)-w.spent))
}

// Before the extensive form is built, the decomposition gets wholeStart for each of its numbers,
// times the root of the number of subtrees. Its first steps cannot pause, and grow at least that fast.
const wholeStart = 1500

func (b *bounder) TakeOver() bool { return b.proving() }

func (b *bounder) Absorb(float64) (engine.Outlook, error) { return engine.Far, nil }

// Evaluate does nothing, since each step evaluates its own plans.
func (b *bounder) Evaluate(context.Context) error { return nil }

func (b *bounder) Findings() engine.Findings {
	f := engine.Findings{Bounds: b.record.Bounds, Closed: b.record.closed(), Work: b.proverWork(), NextWork: math.Inf(1)}
	if b.Leads() {
		f.NextWork = math.Inf(-1)
	}
	return f
}

func (b *bounder) Judge(context.Context) (bool, error) {
	switch {
	case math.IsInf(b.record.Lower, 1):
		return false, engine.Infeasible("the rows cannot be met with whole numbers in the integer variables")
	case b.record.closed():
		return true, nil
	case b.handOver && b.hedging.steps >= handOverSteps:
		return false, engine.Breakdown("")
	case b.whole != nil && b.whole.solved && !math.IsInf(b.record.Upper, 1):
		return true, nil
	case b.stuck() && b.FitsWhole():
		return false, engine.Breakdown("the search has ended with the gap still open")
	}
	return false, nil
}

// stuck reports whether the provers have searched everything, so that only rounding can have kept the gap open.
func (b *bounder) stuck() bool {
	return !b.proving() && (b.parts != nil && b.parts.exhausted || b.whole != nil && b.whole.solved)
}

// progress adds what the engine does not know.
func (b *bounder) progress(p engine.Progress) engine.Progress {
	if p.Nodes = b.from.Nodes; b.parts != nil {
		p.Nodes += b.parts.nodes
	}
	if b.whole != nil {
		p.Nodes += b.whole.nodes
	}
	if b.record.closed() {
		p.By = b.record.by
	}
	return p
}

// Save keeps the incumbent and the bound. The trees and the cuts are grown again.
func (b *bounder) Save(put engine.Put, c engine.Counters, _ []float64) {
	i := tree.Incumbent{Plan: b.record.stated}
	i.Progress = b.progress(engine.Progress{Counters: c, Bounds: b.record.Bounds})
	i.Save(put, b.Workers.Rank())
}

func (b *bounder) Restore(context.Context, engine.Checkpoints) (engine.Counters, []float64, error) {
	return engine.Counters{Iterations: b.from.Iterations, Budget: engine.Budget{Share: 1}}, nil, nil
}
