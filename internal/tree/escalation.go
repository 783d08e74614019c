package tree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

// escalation shares the job between rounds, steps, larger bundles and the whole problem. It
// goes by the problem's shape, and by the progress for the counted work, never by the clock.
type escalation struct {
	// whole is nil until the decomposition looks slow enough to be worth comparing with.
	whole *whole
	// allowed means that the whole problem may take over, and due that it has. Once it
	// is announced, the progress says so.
	allowed, due, announced bool
	// begun means that the decomposition has had its first iteration, and leading that
	// only rounds have followed.
	begun, leading bool
	// size counts the numbers in the extensive form.
	size float64
	// marks has the distance between the bounds as the work went on.
	marks []mark
	// first is the work of the wait-and-see solve, and step that of a step lately.
	first, step float64
	steps       int
	// analysed and bundled are the work at the last try to analyse the whole, and at the
	// last change of bundles.
	analysed, bundled float64
}

type mark struct{ work, width float64 }

const (
	// patience is how many refused audits the decomposition gets to mend by itself.
	patience = 3
	// After longStall iterations in which the bounds come no closer, more are not worth waiting for, however cheap.
	longStall = 200
	// Work under trifle is not worth saving by a change of method.
	trifle = 2e7
	// Until it is analysed, the whole is taken to need usualWork for each of its numbers.
	usualWork = 4000
	// Cuts learn one direction from each child in a round or a step, and are of no use
	// while the root has over widestState columns of state for each of them.
	widestState = 8
	// A scenario of fewer numbers than smallScenario is quick by any method. A larger one is
	// probed, and left alone if the wait-and-see solve would take firstShare of the whole's
	// work, or one scenario oneShare of it.
	smallScenario, firstShare, oneShare = 3000, 0.35, 0.2
	// The simplex method's work grows with the square of the scenarios, and has a chance on fewScenarios.
	fewScenarios = 6
	// Rounds are judged once they have done trialRounds, and as much work as the wait-and-see
	// solve. While they gain at all, they also get trialShare of the whole's work.
	trialRounds, trialShare = 4, 0.15
	// Steps get cheaper as they go. Together they cost stepsPerSquare times the last one for the
	// square of the e-folds by which the gap must still fall, and at least fewSteps times it.
	stepsPerSquare, fewSteps = 0.4, 3
	// The first costs a wait-and-see solve, and stepPerGap more for each unit of relative gap.
	stepPerGap = 20
	// The decomposition gives way when it would need optimism times the whole's work to
	// finish, as cuts speed up near the end, or has spent mostWork times that.
	optimism, mostWork = 1.5, 1.5
	// Bundles grow bundleGrowth-fold when the gap would take stalled times the work so far to close.
	bundleGrowth, stalled = 4, 20
	// The solvers take solverMemory times what the estimate allows for the model itself.
	solverMemory = 3
	// enough is the share of the tolerance from which an interior point is audited.
	enough = 0.5
)

func (s *solve) newEscalation(view *reform.View) escalation {
	p := view.Problem
	return escalation{
		allowed: s.Escalate && fitsWhole(p, s.workers, s.Memory),
		size:    memory.ExtensiveNumbers(p),
	}
}

// fitsWhole reports whether this process can solve a problem's extensive form.
func fitsWhole(p *scenario.Problem, workers *parallel.Workers, available memory.Bytes) bool {
	return workers.Size() == 1 && solverMemory*memory.Estimate(p, memory.SolveExtensive, 1) <= available
}

// favoursWhole reports whether the scenarios are so hard for the simplex method that
// decomposition, which solves each many times, has nothing to gain.
func (b *bounder) favoursWhole(ctx context.Context) bool {
	scenario := float64(b.form.Core.Numbers())
	if !b.allowed || scenario < smallScenario || b.kind == solver.InteriorPoint {
		return false
	}
	guess := usualWork * b.size
	return b.method.Probe(ctx, oneShare*guess) > firstShare*guess
}

func (b *bounder) Begin(ctx context.Context) error {
	if b.due = b.favoursWhole(ctx); b.due {
		return nil
	}
	b.begun = true
	err := b.decomposition.Begin(ctx)
	if status, _, _ := engine.Ending(err); status == splitting.NumericalError && b.allowed {
		b.begun, b.due = false, true
		return nil
	}
	b.first, b.leading = b.method.State().Work, b.cuts && !b.wide()
	b.step = b.first * (1 + stepPerGap*min(1, b.Findings().Gap()))
	return err
}

// wide reports whether the root's state is too wide for the cuts that it can have so far.
func (b *bounder) wide() bool {
	first, end := b.form.Tree.Children(0)
	return b.form.Last() == 1 && len(b.form.Expected) == 0 && len(b.form.State[1]) > widestState*(end-first)*(1+b.steps)
}

// Absorb follows each step.
func (b *bounder) Absorb(credit float64) (engine.Outlook, error) {
	b.steps, b.step = b.steps+1, b.method.StepWork
	return b.decomposition.Absorb(credit)
}

// Leads implements [engine.Leader]. Rounds go on alone while they look faster than steps.
func (b *bounder) Leads() bool { return b.leading || b.due }

// efolds returns by how many factors of e the gap must still fall.
func (b *bounder) efolds() float64 {
	return max(0, math.Log(b.marks[len(b.marks)-1].width/(b.form.CostScale*b.target())))
}

// extrapolate returns the work that is still needed to close the gap, if it goes on
// falling as it did over the latter half of the work since the first iteration.
func (b *bounder) extrapolate() float64 {
	now := b.marks[len(b.marks)-1]
	k, _ := slices.BinarySearchFunc(b.marks, (b.marks[0].work+now.work)/2, func(m mark, work float64) int { return cmp.Compare(m.work, work) })
	then := b.marks[max(0, k-1)]
	if !(now.width < then.width) {
		return math.Inf(1)
	}
	return (now.work - then.work) * b.efolds() / math.Log(then.width/now.width)
}

// remaining returns the work that the decomposition is expected to need, or 0 while that
// cannot be told. It ends the rounds' lead once steps look faster.
func (b *bounder) remaining(spent float64) float64 {
	efolds := min(b.efolds(), -math.Log(b.relative))
	bySteps := b.step * max(fewSteps, stepsPerSquare*efolds*efolds, float64(b.steps))
	if !b.leading {
		return min(bySteps, b.extrapolate())
	}
	rounds, byRounds, trial := len(b.marks)-1, b.extrapolate(), b.first
	if !math.IsInf(byRounds, 1) {
		trial = max(trial, trialShare*usualWork*b.size)
	}
	if b.leading = rounds == 0 || b.found.Learnt; b.leading && (rounds < trialRounds || spent-b.marks[0].work < trial) {
		return 0
	}
	b.leading = b.leading && byRounds < bySteps
	return min(bySteps, byRounds)
}

// consider follows each iteration that has not ended the solve.
func (b *bounder) consider(ctx context.Context) error {
	if b.due {
		return nil
	}
	spent := b.method.State().Work + b.found.Work
	width := b.Findings().Width()
	if n := len(b.marks); n > 0 && width > b.marks[n-1].width {
		// An audit has taken a bound back, which tighter solves soon restore.
		width = b.marks[n-1].width
	}
	b.marks = append(b.marks, mark{spent, width})
	remaining, guess := b.remaining(spent), usualWork*b.size
	switch {
	case b.allowed && len(b.marks) > longStall && width >= b.marks[len(b.marks)-longStall].width:
		b.due = true
		return nil
	case !b.Escalate || spent+remaining < trifle:
		return nil
	case !b.allowed:
		if spent > 2*b.bundled && spent > guess && b.extrapolate() > stalled*spent {
			b.bundled = spent
			b.grow()
		}
		return nil
	case spent < 2*b.analysed || remaining < optimism*guess && spent < mostWork*guess:
		return nil
	}
	if err := b.buildWhole(ctx); err != nil {
		return err
	}
	if err := b.whole.analyse(ctx, max(guess, 2*spent)); err != nil {
		return err
	}
	if work := b.whole.estimate; work == 0 {
		b.analysed = max(guess, spent)
	} else {
		b.due = spent > mostWork*work || remaining > optimism*work
	}
	return nil
}

// grow makes the bundles larger, as far as memory allows.
func (b *bounder) grow() {
	count := max(2, b.workers.Size(), b.method.Bundles()/bundleGrowth)
	fits := []float64{float64(solverMemory*memory.Estimate(b.view.Problem, memory.SolveExtensive, 1))/float64(b.workers.Size()) - float64(b.Memory)}
	if b.workers.Max(fits) == nil && fits[0] <= 0 && count < b.method.Bundles() {
		b.method.Rebundle(count)
	}
}

// solveWhole is a round of the engine. It pauses where a long solve has found better bounds,
// so that they are shown and saved. Unless it ends the solve, the decomposition goes on.
func (b *bounder) solveWhole(ctx context.Context) error {
	if !b.announced && b.begun {
		b.announced = true
		return nil
	}
	err := b.buildWhole(ctx)
	if err == nil {
		var paused bool
		if paused, err = b.whole.advance(ctx); paused {
			return nil
		}
	}
	b.allowed, b.due, b.leading, b.whole = false, false, false, nil
	if status, _, _ := engine.Ending(err); status != splitting.NumericalError {
		return err
	}
	if b.begun {
		return nil
	}
	return b.Begin(ctx)
}

func (b *bounder) buildWhole(ctx context.Context) (err error) {
	if b.whole != nil {
		return nil
	}
	if b.whole, err = b.newWhole(ctx, b.view, true); err == nil {
		many := b.size > fewScenarios*float64(b.form.Core.Numbers()) && usualWork*b.size > cachedWork/2
		b.whole.enough, b.whole.slowSimplex = enough, many || !b.begun
	}
	return err
}
