package integer

import (
	"context"
	"encoding/binary"
	"hash/fnv"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/mip"
)

// evaluation is the search for the best plan that has some trunk. It goes in passes of
// growing effort, and so wastes little on a trunk that turns out to be poor.
type evaluation struct {
	point []float64
	// first and later bound the costs of the trunk and of all pieces. The latter is the sum of parts.
	first, later engine.Bounds
	parts        []engine.Bounds
	// hint is that of [piece.solve], for the first pass.
	hint []float64
	plan *parallel.Table
	// The next pass has that effort, and may leave looseness times the distance from the search's bound.
	effort, looseness float64
	// settled means that another pass would add nothing.
	settled bool

	// For a point that the master has excluded, inherited is the master's bound at that time,
	// and the other two are the state of the search among the trunk's other columns.
	inherited    float64
	trunkEffort  float64
	firstSettled bool
}

const (
	// A piece's first search gets firstEffort, and each further one effortGrowth times as much.
	firstEffort, effortGrowth = 3000, 4
	firstLooseness            = 0.1
	// All pieces together may leave pieceShare of the gap that is allowed.
	pieceShare = 0.1
	// A pass over manyPieces stops between its batches, once the bound shows the point to be no better than the incumbent.
	manyPieces, batches = 64, 8
)

func (r *recourse) newEvaluation(point []float64) *evaluation {
	cost := r.form.Constant + r.trunk.cost(point)
	e := &evaluation{point: point, first: engine.Bounds{Lower: cost, Upper: cost}, later: engine.NoBounds(), plan: r.newPlan(), effort: firstEffort, looseness: firstLooseness}
	e.parts = slices.Repeat([]engine.Bounds{engine.NoBounds()}, len(r.pieces))
	copy(e.plan.Data, point[:r.own()])
	return e
}

func (e *evaluation) lower() float64 {
	if math.IsInf(e.first.Lower, 1) || math.IsInf(e.later.Lower, 1) {
		return math.Inf(1)
	}
	return e.first.Lower + e.later.Lower
}

// beaten reports whether the point has nothing to offer beside the incumbent.
func (r *recourse) beaten(e *evaluation) bool {
	return e.lower() >= r.record.below(pieceShare)
}

// batchCount returns into how many batches a pass falls. A subtree's is its number modulo that.
func (r *recourse) batchCount() int {
	if r.subtrees < manyPieces {
		return 1
	}
	return batches
}

// refine makes one pass, and offers the plan if it is complete. Every process must call it.
func (r *recourse) refine(ctx context.Context, e *evaluation) error {
	return r.pass(ctx, e, r.batchCount())
}

// pass is refine in so many batches.
func (r *recourse) pass(ctx context.Context, e *evaluation, count int) error {
	gap := pieceShare * r.record.allowed() / float64(r.components+1)
	// A point far above the bound is unlikely to be the last, and a rough plan will do for now.
	loose := gap
	if above := e.lower() - r.record.Lower; !math.IsInf(above, 0) && above > 0 {
		loose = max(gap, e.looseness*above/float64(r.components))
	}
	limited := make([]bool, len(r.pieces))
	for batch := range count {
		err := r.eachPiece(ctx, func(ctx context.Context, k int, p *piece) error {
			part := &e.parts[k]
			if p.subtree%count != batch || part.Lower >= part.Upper-loose {
				limited[k] = part.Lower < part.Upper-gap
				return nil
			}
			settings := mip.Settings{AbsoluteGap: loose, Work: p.budget(e.effort), Memory: r.pieceMemory()}
			if !math.IsInf(part.Upper, 1) {
				settings.Start = p.read(e.point, e.plan.Data)
			}
			found, x, err := p.solve(ctx, e.point, e.hint, settings)
			if part.Raise(found.Lower); x != nil && part.Offer(found.Upper) {
				p.write(e.plan.Data, x)
			}
			limited[k] = part.Lower < part.Upper-gap && (p.pinned || loose > gap || p.work >= settings.Work)
			return err
		})
		if err == nil {
			err = r.total(e)
		}
		if err != nil || batch < count-1 && r.beaten(e) {
			return err
		}
	}
	open, err := r.anywhere(slices.Contains(limited, true))
	if e.settled, e.effort, e.looseness, e.hint = !open, effortGrowth*e.effort, e.looseness/effortGrowth/effortGrowth, nil; err != nil {
		return err
	}
	return r.offer(ctx, e.plan, e.first.Upper+e.later.Upper)
}

// total adds up the parts.
func (r *recourse) total(e *evaluation) error {
	var sums [3]float64 // the lower bound, the upper bound, and the infeasible pieces
	for k, p := range r.pieces {
		switch part := e.parts[k]; {
		case math.IsInf(part.Lower, 1):
			sums[2]++
		case p.probability > 0:
			sums[0], sums[1] = sums[0]+p.probability*part.Lower, sums[1]+p.probability*part.Upper
		case math.IsInf(part.Upper, 1):
			sums[1] = part.Upper
		}
	}
	err := r.Workers.Sum(sums[:])
	if e.later = (engine.Bounds{Lower: sums[0], Upper: sums[1]}); sums[2] > 0 {
		e.later = engine.Bounds{Lower: math.Inf(1), Upper: math.Inf(1)}
	}
	return err
}

func hash(vectors ...[]float64) uint64 {
	digest := fnv.New64a()
	var bytes []byte
	for _, vector := range vectors {
		for _, v := range vector {
			bytes = binary.LittleEndian.AppendUint64(bytes[:0], math.Float64bits(v))
			digest.Write(bytes)
		}
	}
	return digest.Sum64()
}
