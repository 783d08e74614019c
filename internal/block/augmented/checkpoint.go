package augmented

import (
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
func (e *solve) pieces(numbers, automatic []float64) []piece {
	z, at := e.split(e.state), e.offset
	return []piece{
		{"blocks/numbers", 0, numbers, true},
		{"blocks/automatic", 0, automatic, true},
		{"blocks/sizes", 0, e.firstSize, true},
		{"blocks/centre", 0, e.centre, true},
		{"blocks/prices", 0, e.common, true},
		{"blocks/allocation", at.slots, z.allocation, false},
		{"blocks/common", at.slots, z.common, false},
		{"blocks/own", at.slots, z.own, false},
		{"blocks/x", at.variables, z.x, false},
		{"blocks/penalty", at.slots, e.penalty, false},
		{"blocks/first-penalty", at.slots, e.firstPenalties, false},
		{"blocks/iterate", at.sheet, e.iterate, false},
		{"blocks/best", at.sheet, e.best, false},
		{"blocks/duals", at.duals, e.bestDuals, false},
	}
}

func (e *solve) save() error {
	p := e.progress
	numbers := []float64{float64(p.Iterations), p.Lower, p.Upper, e.firstCost, float64(e.updates), e.stepWork, e.boundWork, float64(e.loosened), e.firstReach}
	return e.checkpoints.Save(func(put engine.Put) {
		for _, v := range e.pieces(numbers, e.automatic.State()) {
			if !v.shared || e.workers.Rank() == 0 {
				engine.PutVector(put, v.name, v.offset, v.data)
			}
		}
	})
}

func (e *solve) resume(ctx context.Context) error {
	numbers, automatic := make([]float64, 9), e.automatic.State()
	var err error
	for _, v := range e.pieces(numbers, automatic) {
		if err == nil && len(v.data) > 0 {
			err = engine.ReadVector(e.checkpoints, v.name, v.offset, v.data)
		}
	}
	if err := parallel.Agree(e.workers, err); err != nil {
		return err
	}
	p := &e.progress
	p.Iterations, p.Lower, p.Upper, e.firstCost = int(numbers[0]), numbers[1], numbers[2], numbers[3]
	e.updates, e.stepWork, e.boundWork, e.started = int(numbers[4]), numbers[5], numbers[6], true
	e.loosened, e.firstReach = int(numbers[7]), numbers[8]
	e.automatic.Restore(automatic)
	if e.Full {
		e.applyScaling()
	}
	for k := range e.members {
		e.members[k].reach = largest(e.members[k].point(e.iterate).X)
	}
	if err := e.add(&e.totals, e.iterate); err != nil {
		return err
	}
	if err := e.add(&e.bestTotals, e.best); err != nil || !e.prices {
		return err
	}
	if !math.IsInf(p.Upper, 1) {
		if _, err := e.collect(e.best, false); err != nil {
			return err
		}
	}
	_, err = e.price(ctx, e.centre, false)
	return err
}
