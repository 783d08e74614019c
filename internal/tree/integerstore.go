package tree

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
)

// groundsPiece has what a checkpoint's bound rests on, and then the inherited bound with its proof.
// Versions up to 0.2.0 wrote none. Their searches could prove too much, so their bounds are only inherited.
const groundsPiece = "incumbent/grounds"

// Save puts the bounds, the counts and the plan into a checkpoint.
func (i *Incumbent) Save(put engine.Put, rank int) {
	upper := math.Inf(1)
	if i.Plan != nil {
		upper = i.Upper
		engine.PutTable(put, "incumbent/plan", i.Plan, rank)
	}
	if rank == 0 {
		put("incumbent", 0, []float64{i.Lower, upper, float64(i.Iterations), float64(i.Nodes)})
	}
}

// withGrounds adds to each checkpoint what its bound rests on.
type withGrounds struct {
	engine.Checkpoints
	solve *integerSolve
}

func (c withGrounds) Save(write func(engine.Put)) error {
	s := c.solve
	if err := s.agreeOnProgram(); err != nil {
		return err
	}
	if s.program != nil && s.refutation != "" {
		return nil // The bound is about to be dropped.
	}
	return c.Checkpoints.Save(func(put engine.Put) {
		write(put)
		if s.Workers.Rank() == 0 {
			put(groundsPiece, 0, []float64{float64(s.proof), s.inherited.bound, float64(s.inherited.proof)})
		}
	})
}

// restore returns the incumbent of the checkpoint to be resumed, if there is one, with its
// plan audited again.
func (s *integerSolve) restore(ctx context.Context, c engine.Checkpoints) (Incumbent, error) {
	i := NoIncumbent()
	if c == nil || !c.Resuming() {
		return i, nil
	}
	var n [4]float64
	err := engine.ReadVector(c, "incumbent", 0, n[:])
	i.Lower, i.Iterations, i.Nodes = n[0], int(n[2]), int64(n[3])
	if err == nil && !math.IsInf(n[1], 1) {
		i.Plan = parallel.NewTable(s.Stated.Share, s.Stated.Layout.Variables)
		err = engine.ReadTable(c, "incumbent/plan", i.Plan)
	}
	recent, failure := s.restoreGrounds(c, &i)
	if err = parallel.Agree(s.Workers, cmp.Or(err, failure)); err != nil || i.Plan == nil {
		return i, err
	}
	s.Stated.Round(i.Plan)
	p := s.Stated.Problem
	audit, err := certificate.NewAuditor(p, s.Stated.Layout, s.Workers).Audit(i.Plan, nil)
	if err != nil {
		return i, err
	}
	if audit.Violation <= engine.ViolationLimit {
		s.best.Plan, s.best.Audit, s.best.Upper = i.Plan.Clone(), audit, p.Model.Sense.Sign()*audit.Objective
	}
	if !recent {
		// Versions up to 0.2.0 saved a plan before its last solve, and wrote it after.
		o, err := s.Finish(ctx, i)
		if err != nil {
			return i, err
		}
		s.keepBest(&o)
	}
	i.Plan, i.Upper = s.best.Plan.Clone(), s.best.Upper
	return i, nil
}

// restoreGrounds leaves an incumbent its bound only if that rests on the built-in search of
// a version that can be trusted, or on the program that this run is told to believe. It
// reports whether the checkpoint has its grounds.
func (s *integerSolve) restoreGrounds(c engine.Checkpoints, i *Incumbent) (recorded bool, _ error) {
	saved := engine.NoProof
	err := c.Read(groundsPiece, func(_ int, n []float64) error {
		known := func(v float64) bool { return v >= float64(engine.NoProof) && v <= float64(engine.ByCbc) }
		if len(n) != 3 || !known(n[0]) || !known(n[2]) {
			return errors.New("the checkpoint does not say what its bound rests on; run without --resume to start afresh")
		}
		saved, s.inherited = engine.Proof(n[0]), inheritance{n[1], engine.Proof(n[2])}
		return nil
	})
	if saved == engine.BySearch || saved == wordOf(s.program) {
		s.proof = saved
		return true, err
	}
	if i.Lower > s.inherited.bound {
		s.inherited = inheritance{i.Lower, cmp.Or(saved, engine.BySearch)}
	}
	i.Lower = math.Inf(-1)
	return saved != engine.NoProof, err
}
