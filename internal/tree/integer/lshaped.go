package integer

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip"
	"github.com/phedge/phedge/internal/solver/qp"
)

// lShaped is the state of the integer L-shaped method (Laporte and Louveaux, 1993), which
// finishes what the relaxations' cuts leave where the trunk is binary.
//
// A point whose pieces are solved at once gets the method's cut. One with hard pieces, or a
// higher bound than another's, is excluded from the master instead, and waits: by the time that its turn comes, a better
// plan has usually been found, and a rough bound is enough to dismiss it.
type lShaped struct {
	// evaluations has those of all points so far, by their decisive columns.
	evaluations map[uint64]*evaluation
	// pending has the excluded points that may yet be the best, and dismissed is the least bound of the others.
	pending     []*evaluation
	dismissed   float64
	pendingWork float64
	// strengthening has the pieces add cutting planes to their relaxations.
	strengthening bool
}

const (
	// Points that wait get pendingShare of the work, and all of it while their plans take over mostPending numbers.
	pendingShare, mostPending = 0.3, 4e7
)

func newLShaped() lShaped {
	return lShaped{evaluations: map[uint64]*evaluation{}, dismissed: math.Inf(1)}
}

func (b *benders) key(point []float64) uint64 { return hash(pick(point, b.decisive)) }

// evaluate takes a new point that the relaxations' cuts let pass.
func (b *benders) evaluate(ctx context.Context, e *evaluation) ([]qp.Row, error) {
	b.evaluations[b.key(e.point)] = e
	if best := b.nextPending(); !b.pendingDue() || best != nil && best.lower() < e.lower() {
		return b.exclude(e), nil
	}
	before := b.work
	if err := b.refine(ctx, e); err != nil {
		return nil, err
	}
	if b.pendingWork += b.work - before; math.IsInf(e.later.Lower, 0) || !b.beaten(e) {
		return b.exclude(e), nil
	}
	// The pieces still have their cuts at the point. Each is raised there to the piece's bound,
	// by a term that is gone one step away.
	cuts, err := b.gather(e.point)
	if err != nil {
		return nil, err
	}
	bounds := make([]float64, len(cuts))
	for k, p := range b.pieces {
		if p.probability > 0 {
			bounds[b.group(p)] += p.probability * e.parts[k].Lower
		}
	}
	if err := b.Workers.Sum(bounds); err != nil {
		return nil, err
	}
	var rows []qp.Row
	for g := range cuts {
		row, ok := b.row(g, &cuts[g], b.bounds(), nil)
		if !ok || cuts[g].feasibility {
			return b.exclude(e), nil
		}
		x := append(slices.Clone(e.point), make([]float64, len(cuts))...)
		x[b.value(g)] = bounds[g] / b.unit
		if rise := -excess(row, x); rise <= rowTolerance {
			rows = append(rows, row)
		} else {
			step := b.exclusion(e.point)
			for k := range step.Value {
				step.Value[k] *= rise
			}
			rows = append(rows, qp.Row{
				Index: slices.Concat(row.Index, step.Index), Value: slices.Concat(row.Value, step.Value), Lower: row.Lower, Upper: row.Upper + rise*step.Upper,
			})
			b.checkCut(rows[len(rows)-1], b.bounds())
		}
	}
	e.plan, e.parts = nil, nil
	return rows, nil
}

// integerCuts judges a point whose decisive columns were evaluated before. Its others may be cheaper now.
func (b *benders) integerCuts(ctx context.Context, earlier *evaluation, point []float64) ([]qp.Row, error) {
	e := b.newEvaluation(point)
	if e.later = earlier.later; b.beaten(e) {
		return nil, nil
	}
	b.evaluations[b.key(point)] = e
	return b.exclude(e), b.refine(ctx, e)
}

// exclusion returns the row that only a point's values of the decisive columns violate, and by 1.
func (b *benders) exclusion(point []float64) qp.Row {
	row := qp.Row{Lower: math.Inf(-1), Upper: -1}
	for _, j := range b.decisive {
		if lower, upper := b.trunk.Lower[j], b.trunk.Upper[j]; lower < upper {
			sign := 1.0
			if point[j] == lower {
				sign = -1
			}
			row.Index, row.Value, row.Upper = append(row.Index, int32(j)), append(row.Value, sign), row.Upper+sign*point[j]
		}
	}
	return row
}

// exclude makes an evaluation answer for all points with its decisive columns.
func (b *benders) exclude(e *evaluation) []qp.Row {
	if len(b.decisive) < b.own() {
		e.first.Lower = math.Inf(-1)
	}
	e.inherited, b.pending = b.form.Constant+b.bound, append(b.pending, e)
	return []qp.Row{b.exclusion(e.point)}
}

// excludedBound returns a bound on the points that are excluded from the master.
func (b *benders) excludedBound() float64 {
	bound := b.dismissed
	for _, e := range b.pending {
		bound = min(bound, max(e.inherited, e.lower()))
	}
	return bound
}

// nextPending dismisses what it can, and returns the evaluation with the least bound, or nil.
func (b *benders) nextPending() (next *evaluation) {
	b.pending = slices.DeleteFunc(b.pending, func(e *evaluation) bool {
		bound := max(e.inherited, e.lower())
		if bound >= b.record.cutoff() || e.settled && e.firstSettled {
			b.dismissed, e.plan, e.parts = min(b.dismissed, bound), nil, nil
			return true
		}
		if next == nil || e.lower() < next.lower() {
			next = e
		}
		return false
	})
	return next
}

func (b *benders) pendingDue() bool { return b.pendingWork <= pendingShare*b.spent }

// refineDue gives the points that wait their share of the work, unless even the best is known
// well enough for its distance from the bound.
func (b *benders) refineDue(ctx context.Context) (err error) {
	for err == nil {
		e := b.nextPending()
		if e == nil {
			break
		}
		known := e.first.Width()+e.later.Width() < firstLooseness*(e.lower()-b.lower)
		if (known || !b.pendingDue()) && float64(len(b.pending))*b.slots <= mostPending {
			break
		}
		if err = b.refinePending(ctx); err == nil {
			err = b.rest(ctx)
		}
	}
	return err
}

// refinePending makes a pass on the most promising point: over the trunk's other columns, or else over the pieces.
func (b *benders) refinePending(ctx context.Context) error {
	e, before := b.nextPending(), b.work
	defer func() { b.pendingWork += b.work - before }()
	gap := pieceShare * b.record.allowed()
	if e.firstSettled = e.firstSettled || e.first.Width() <= gap; e.firstSettled || !e.settled && e.first.Width() < e.later.Width() {
		return b.refine(ctx, e)
	}
	e.trunkEffort = max(firstEffort, effortGrowth*e.trunkEffort)
	settings := mip.Settings{AbsoluteGap: gap, Start: e.point, Work: b.trunk.budget(e.trunkEffort), Memory: b.pieceMemory()}
	result, err := b.searchTrunk(ctx, settings, b.decided(e.point))
	if err != nil {
		return err
	}
	e.firstSettled = result.Limit != mip.WorkLimit
	if e.first.Raise(b.form.Constant + result.Bound); result.X == nil || !e.first.Offer(b.form.Constant+result.Objective) {
		return nil
	}
	e.point = b.point(result.X, true)
	copy(e.plan.Data, e.point[:b.own()])
	return b.offer(ctx, e.plan, e.first.Upper+e.later.Upper)
}
