package tree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/reform"
)

// A checkpoint has the record, in the stated problem's terms, and the decomposition, in
// those of its view. Format 1 has no record, and its view is the stated problem.

// shape tells views apart whose iterates do not fit each other.
func shape(view *reform.View) float64 {
	digest := crc32.NewIEEE()
	fmt.Fprint(digest, view.Problem.Tree.Nodes(), view.Layout.Variables, view.Layout.Rows, len(view.Problem.Model.Matrix.Value))
	return float64(digest.Sum32())
}

// noShape marks a checkpoint that has only the record.
const noShape = -1

// resumable restores the record of a checkpoint, and returns the views from the one
// that it was saved in. If there is no such view, only the record goes on.
func (s *solve) resumable(views []*reform.View, c engine.Checkpoints) ([]*reform.View, engine.Checkpoints, error) {
	if c == nil || !c.Resuming() {
		return views, c, nil
	}
	r, saved, run := s.record, shape(s.stated), make([]float64, 2)
	err := errors.Join(engine.ReadVector(c, "tree/run", 0, run), c.Read("record", func(_ int, numbers []float64) error {
		if len(numbers) != 4 {
			return errors.New("the checkpoint's record is damaged; run without --resume to start afresh")
		}
		saved, r.inherited.bound, r.Lower, r.Upper, r.restored = numbers[0], numbers[1], numbers[2], numbers[3], true
		return nil
	}))
	if err == nil {
		err = r.restore(c, s.stated)
	}
	if err = parallel.Agree(s.workers, err); err != nil {
		return nil, nil, err
	}
	s.Earlier, err = int(run[1]), r.auditAgain()
	if k := slices.IndexFunc(views, func(v *reform.View) bool { return shape(v) == saved }); k >= 0 {
		return views[k:], c, err
	}
	return views, engine.Afresh(c), err
}

// auditAgain keeps of a restored record only what passes this version's audit.
func (r *record) auditAgain() error {
	if r.plan == nil && r.proof == nil {
		return nil
	}
	audit, err := r.auditor.Audit(r.plan, r.proof)
	if err != nil {
		return err
	}
	// The bound was first audited beside another plan, so rounding may move it a little.
	if r.proof != nil && !(r.Lower-audit.Bound <= max(audit.Noise, savedShare*r.allowed(r.Lower))) {
		r.Lower = math.Inf(-1)
		if !r.Raise(audit.Bound) {
			r.proof = nil
		}
	}
	r.Upper, r.audit = math.Inf(1), audit
	if r.plan != nil && audit.Violation <= engine.ViolationLimit {
		r.Upper = r.sign * audit.Objective
	}
	return nil
}

// saveRecord leaves a checkpoint after a stop that has only the record to keep.
func (s *solve) saveRecord(c engine.Checkpoints, end engine.Outcome) error {
	if c == nil || !engine.StoppedEarly(end.Status) || s.record.done() || s.record.Bounds == engine.NoBounds() {
		return nil
	}
	return c.Save(func(put engine.Put) {
		if s.workers.Rank() == 0 {
			put("tree/run", 0, []float64{s.record.Lower, float64(end.Iterations)})
		}
		s.record.save(put, noShape, s.workers.Rank())
	})
}

func (r *record) save(put engine.Put, shape float64, rank int) {
	if rank == 0 {
		put("record", 0, []float64{shape, r.inherited.bound, r.Lower, r.Upper})
	}
	if !math.IsInf(r.Upper, 1) {
		engine.PutTable(put, "record/plan", r.plan, rank)
	}
	if y := r.proof; y != nil {
		engine.PutTable(put, "record/rows", y.Rows, rank)
		engine.PutTable(put, "record/tangents", y.Tangents, rank)
		if engine.PutVector(put, "record/tail", firstLeaf(y.Rows), y.Tail); rank == 0 {
			engine.PutVector(put, "record/expected", 0, y.Expected)
		}
	}
}

func firstLeaf(t *parallel.Table) int { return t.Share.Nodes[len(t.Share.Nodes)-1].First }

func (r *record) restore(c engine.Checkpoints, stated *reform.View) (err error) {
	if !math.IsInf(r.Upper, 1) {
		r.plan = parallel.NewTable(stated.Share, stated.Layout.Variables)
		err = engine.ReadTable(c, "record/plan", r.plan)
	}
	if r.prices = stated.NewMultipliers(); math.IsInf(r.Lower, -1) {
		return err
	}
	r.proof = r.prices
	return cmp.Or(err, engine.ReadTable(c, "record/rows", r.proof.Rows), engine.ReadTable(c, "record/tangents", r.proof.Tangents),
		engine.ReadVector(c, "record/tail", firstLeaf(r.proof.Rows), r.proof.Tail), engine.ReadVector(c, "record/expected", 0, r.proof.Expected))
}

func (b *bounder) Save(put engine.Put, c engine.Counters, z []float64) {
	started, rank := 0.0, b.workers.Rank()
	if z != nil {
		started = 1
	}
	if rank == 0 {
		b.form.Save(put)
		put("tree/run", 0, []float64{b.lower, float64(c.Iterations), float64(c.Steps), float64(c.Rounds), started, c.Credit, c.Share})
	}
	if !b.begun {
		b.record.save(put, noShape, rank)
		return
	}
	b.record.save(put, shape(b.view), rank)
	b.method.Save(put, z)
	b.benders.Save(put)
}

func (b *bounder) Restore(_ context.Context, from engine.Checkpoints) (c engine.Counters, z []float64, err error) {
	var n [7]float64
	if err = engine.ReadVector(from, "tree/run", 0, n[:]); err == nil {
		c.Iterations, c.Steps, c.Rounds, c.Credit, c.Share = int(n[1]), int(n[2]), int(n[3]), n[5], n[6]
		z, err = b.method.Restore(from, n[4] > 0)
	}
	if err == nil {
		err = b.benders.Restore(from)
	}
	if !b.record.restored {
		if b.cuts {
			n[0] = max(n[0], b.found.Lower)
		}
		b.record.inherited.bound = b.form.CostScale * n[0]
	}
	b.begun = true
	b.lower = b.record.Lower / b.form.CostScale
	b.found.Lower = b.lower
	return c, z, parallel.Agree(b.workers, err)
}
