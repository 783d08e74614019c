package tree

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/input/memory"
	"github.com/phedge/phedge/internal/tree/reform"
	"github.com/phedge/phedge/splitting"
)

// escalation decides when larger bundles or the whole problem take over. It goes by the
// problem's shape, and by the progress for the counted work, never by the clock.
type escalation struct {
	// whole is nil until the decomposition has spent enough to be worth comparing with.
	whole *whole
	// allowed means that the whole problem may take over, and due that it has. Once it
	// is announced, the progress says so.
	allowed, due, announced bool
	// begun means that the decomposition has had its first iteration.
	begun bool
	// size counts the numbers in the extensive form.
	size float64
	// marks has the distance between the bounds as the work went on.
	marks []mark
	// analysed and bundled are the work at the last try to analyse the whole, and at the
	// last change of bundles.
	analysed, bundled float64
}

type mark struct{ work, width float64 }

const (
	// patience is how many refused audits the decomposition gets to mend by itself.
	patience = 3
	// Work under trifle is not worth saving by a change of method.
	trifle = 2e7
	// Building, presolving and analysing the whole takes about buildWork for each number.
	buildWork = 1500
	// The whole is at most a few scenarios' work if it is fewScenarios times one. Cuts learn
	// one direction from each child in a round, and are hopeless beyond widestState for each.
	fewScenarios, widestState = 4, 8
	// A scenario of fewer numbers than smallScenario is quick by any method.
	smallScenario = 3000
	// The decomposition gives way when it would need optimism times the whole's work to
	// finish, as cuts speed up near the end. It is judged once it has spent evidence times
	// that work, and gives way in any case at twice.
	optimism, evidence = 1.5, 0.1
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
		allowed: s.Escalate && s.workers.Size() == 1 && solverMemory*memory.Estimate(p, memory.SolveExtensive, 1) <= s.Memory,
		size:    memory.ExtensiveNumbers(p),
	}
}

// favoursWhole reports whether the problem's shape leaves decomposition little to gain.
func (b *bounder) favoursWhole() bool {
	f := b.form
	scenario := float64(len(f.Core.Cost) + len(f.Core.RowLower) + len(f.Core.A.Value))
	first, end := f.Tree.Children(0)
	return b.allowed && scenario >= smallScenario &&
		(b.size <= fewScenarios*scenario || f.Last() == 1 && len(f.State[1]) > widestState*(end-first))
}

func (b *bounder) Begin(ctx context.Context) error {
	if b.due = b.favoursWhole(); b.due {
		return nil
	}
	b.begun = true
	return b.decomposition.Begin(ctx)
}

// remaining extrapolates, from the latter half of the work, what is still needed to close the gap.
func (b *bounder) remaining() float64 {
	now := b.marks[len(b.marks)-1]
	k, _ := slices.BinarySearchFunc(b.marks, now.work/2, func(m mark, work float64) int { return cmp.Compare(m.work, work) })
	then := b.marks[max(0, k-1)]
	if !(now.width < then.width) {
		return math.Inf(1)
	}
	return (now.work - then.work) * math.Log(now.width/(b.form.CostScale*b.target())) / math.Log(then.width/now.width)
}

// consider follows each iteration that has not ended the solve.
func (b *bounder) consider(ctx context.Context) error {
	spent := b.method.State().Work + b.found.Work
	if !b.Escalate || b.due {
		return nil
	}
	if b.marks = append(b.marks, mark{spent, b.Findings().Width()}); len(b.marks) < 3 || spent < trifle {
		return nil
	}
	remaining, building := b.remaining(), buildWork*b.size
	if !b.allowed {
		if spent > 2*b.bundled && spent > building && remaining > stalled*spent {
			b.bundled = spent
			b.grow()
		}
		return nil
	}
	if spent < max(building, 2*b.analysed) || remaining < building {
		return nil
	}
	if err := b.buildWhole(); err != nil {
		return err
	}
	if err := b.whole.analyse(ctx, 2*spent); err != nil {
		return err
	}
	if work := b.whole.estimate; work == 0 {
		b.analysed = spent
	} else {
		b.due = spent > 2*work || spent > evidence*work && remaining > optimism*work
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

// solveWhole is a round of the engine. Unless it ends the solve, the decomposition goes on.
func (b *bounder) solveWhole(ctx context.Context) error {
	if !b.announced && b.begun {
		b.announced = true
		return nil
	}
	b.allowed, b.due = false, false
	err := b.buildWhole()
	if err == nil {
		err = b.whole.run(ctx)
	}
	b.whole = nil
	if status, _, _ := engine.Ending(err); status != splitting.NumericalError {
		return err
	}
	if b.begun {
		return nil
	}
	return b.Begin(ctx)
}

func (b *bounder) buildWhole() error {
	if b.whole != nil {
		return nil
	}
	view, err := b.view.Extensive().Presolved()
	if err == nil {
		b.whole = b.newWhole(view)
		b.whole.enough = enough
	}
	return err
}
