package augmented

import (
	"cmp"
	"context"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
)

// piece is a vector of a checkpoint, with its place among all processes'.
type piece struct {
	name   string
	offset int
	data   []float64
	// shared means that every process has all of it.
	shared bool
}

// pieces lists the state. The master's columns and the accelerator's memory are
// left out: they build up again in a few iterations.
func (e *bounder) pieces(numbers, automatic, iterate []float64) []piece {
	z, at := e.method.split(iterate), e.offset
	return []piece{
		{"blocks/numbers", 0, numbers, true},
		{"blocks/automatic", 0, automatic, true},
		{"blocks/sizes", 0, e.firstSize, true},
		{"blocks/centre", 0, e.centre.prices, true},
		{"blocks/prices", 0, e.common, true},
		{"blocks/allocation", at.slots, z.Allocation, false},
		{"blocks/common", at.slots, z.Common, false},
		{"blocks/own", at.slots, z.Own, false},
		{"blocks/x", at.variables, z.X, false},
		{"blocks/penalty", at.slots, e.method.penalty, false},
		{"blocks/first-penalty", at.slots, e.method.firstPenalties, false},
		{"blocks/iterate", at.sheet, e.iterate, false},
		{"blocks/best", at.sheet, e.incumbent, false},
		{"blocks/duals", at.duals, e.centre.duals, false},
	}
}

// These pieces may be absent: the count of the opening's rounds, and its step sizes while it lasts.
const roundsPiece, openingPiece = "blocks/rounds", "blocks/opening"

// pointsPiece has the centre's points of linearisation, for quadratic models. Versions up to 0.2.0 wrote none.
const pointsPiece = "blocks/points"

// Save stores the credit as the work of the steps, against none of the bounds.
func (e *bounder) Save(put engine.Put, c engine.Counters, z []float64) {
	m := e.method
	numbers := []float64{float64(c.Iterations), e.Lower, e.Upper, e.firstCost, float64(m.updates), c.Credit, 0, float64(m.loosened), e.firstReach}
	if z == nil {
		z = m.z
	}
	if e.workers.Rank() == 0 {
		put(roundsPiece, 0, []float64{float64(c.Rounds)})
		if e.leading {
			engine.PutVector(put, openingPiece, 0, e.stepSize)
		}
	}
	if e.curved {
		engine.PutVector(put, pointsPiece, e.offset.sheet, e.centre.points)
	}
	for _, v := range e.pieces(numbers, m.automatic.State(), z) {
		if !v.shared || e.workers.Rank() == 0 {
			engine.PutVector(put, v.name, v.offset, v.data)
		}
	}
}

func (e *bounder) Restore(ctx context.Context, from engine.Checkpoints) (c engine.Counters, z []float64, err error) {
	var n [9]float64
	m := e.method
	automatic := m.automatic.State()
	err = e.prepare(context.WithoutCancel(ctx)) // A stop must not lose the plan and the bound.
	for _, v := range e.pieces(n[:], automatic, m.z) {
		if err == nil && len(v.data) > 0 {
			err = engine.ReadVector(from, v.name, v.offset, v.data)
		}
	}
	copy(e.centre.points, e.iterate)
	err = cmp.Or(err, from.Read(pointsPiece, func(at int, data []float64) error {
		if first, end := max(at, e.offset.sheet), min(at+len(data), e.offset.sheet+len(e.centre.points)); first < end {
			copy(e.centre.points[first-e.offset.sheet:], data[first-at:end-at])
		}
		return nil
	}))
	var rounds [1]float64
	stepSize, opening := make([]float64, len(e.Rows)), false
	err = cmp.Or(err, from.Read(roundsPiece, func(_ int, data []float64) error {
		copy(rounds[:], data)
		return nil
	}), from.Read(openingPiece, func(at int, data []float64) error {
		opening = copy(stepSize[min(max(at, 0), len(stepSize)):], data) > 0
		return nil
	}))
	if err := parallel.Agree(e.workers, err); err != nil {
		return c, nil, err
	}
	c = engine.Counters{Iterations: int(n[0]), Steps: int(n[0] - rounds[0]), Rounds: int(rounds[0]), Budget: engine.Budget{Credit: n[5] - n[6], Share: 1}}
	e.Lower, e.Upper, e.firstCost, m.updates, m.loosened, e.firstReach = n[1], n[2], n[3], int(n[4]), int(n[7]), n[8]
	e.steps, e.started = c.Steps, true
	m.automatic.Restore(automatic)
	if err = e.rebuild(ctx); err == nil && opening && e.mayOpen() && e.seeded {
		e.stepSize, e.bundleRounds = stepSize, float64(c.Iterations)
		e.open(e.pricedTotals.work())
	}
	return c, m.z, err
}

// auditRestored keeps of a checkpoint's plan and bound only what passes this version's audit.
func (e *bounder) auditRestored() error {
	own, err := e.ownMisses(e.incumbent, nil)
	if err != nil {
		return err
	}
	if max(own.violation, e.violation(&e.incumbentTotals)) > engine.ViolationLimit {
		e.Upper = math.Inf(1)
	}
	return e.audit()
}

// rebuild derives what a checkpoint leaves out.
func (e *bounder) rebuild(ctx context.Context) error {
	if e.Full {
		e.method.applyScaling()
	}
	for k := range e.members {
		e.members[k].reach = largest(e.members[k].point(e.iterate).X)
	}
	if err := e.add(&e.totals, e.iterate); err != nil {
		return err
	}
	if err := e.add(&e.incumbentTotals, e.incumbent); err != nil || !e.lagrangians {
		return err
	}
	if err := e.auditRestored(); err != nil {
		return err
	}
	if !math.IsInf(e.Upper, 1) {
		if _, err := e.collect(e.incumbent, false); err != nil {
			return err
		}
	}
	// The points of linearisation may be lacking, so the centre's multipliers are found afresh.
	copy(e.proposal, e.centre.prices)
	found, err := e.dual(ctx, e.proposal, false)
	if err == nil && !found.raised && !math.IsInf(found.bound, -1) && e.Constant+found.bound >= e.Lower-rounding*e.turnover(&e.totals, e.proposal) {
		e.recentre(multipliers{e.proposal, e.duals, e.priced})
	}
	if err = cmp.Or(err, e.auditIfClosed()); err != nil || e.Scheme == nil {
		return err
	}
	return e.precheck(ctx)
}
