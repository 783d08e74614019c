package tree

import (
	"context"
	"math"
	"slices"

	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/solver/external"
	"github.com/phedge/phedge/splitting"
)

// Search goes on from an incumbent, with the job's program and checkpoints.
type Search func(ctx context.Context, job *IntegerJob, from Incumbent) (Incumbent, error)

// integerSolve is one call of [IntegerJob.Solve].
type integerSolve struct {
	*IntegerJob
	search Search
	// program is nil if there is none, and once it has been refuted.
	program *external.Program
	// proof is what the present bound rests on, unless the program has been believed since.
	proof engine.Proof
	// inherited is a checkpoint's bound that this run cannot vouch for.
	inherited  inheritance
	refutation string
	// best is the best plan that has passed the audit outside a search.
	best Outcome
}

// Solve takes a search from the checkpoint, if there is one, to an audited outcome. If the
// program, which may be nil, is refuted on the way, the built-in solver goes on from the plan
// alone. Every process must call it.
func (j *IntegerJob) Solve(ctx context.Context, program *external.Program, checkpoints engine.Checkpoints, search Search) (Outcome, error) {
	s := &integerSolve{IntegerJob: j, search: search, program: program, proof: engine.BySearch, inherited: nothingInherited(), best: Outcome{Outcome: NoIncumbent().Outcome}}
	from, err := s.restore(ctx, checkpoints)
	if err != nil {
		return Outcome{}, err
	}
	if checkpoints != nil {
		j.Checkpoints = withGrounds{checkpoints, s}
	}
	if observer := j.Observer; observer != nil {
		j.Observer = func(p engine.Progress) {
			s.inherited.raise(&p.Bounds)
			observer(p)
		}
	}
	o, err := s.attempt(ctx, from)
	if err == nil && s.refutation != "" {
		s.program, s.proof, s.inherited = nil, engine.BySearch, s.inherited.withoutPrograms()
		o, err = s.startOver(ctx, o)
	}
	if err == nil && o.Status == splitting.NumericalError && j.FitsWhole() {
		// The last resort is the built-in search of the extensive form, which has no cuts of a master to round.
		proved := math.Inf(-1)
		if s.proof == engine.BySearch {
			proved = o.Lower
		}
		s.program, s.proof = nil, engine.BySearch
		s.search = func(ctx context.Context, job *IntegerJob, from Incumbent) (Incumbent, error) {
			return job.SearchWhole(ctx, from)
		}
		// The first search's bound stands where the second has done no better, and no plan refutes it.
		o, err = s.startOver(ctx, o)
		if unsettled := o.Status == splitting.NumericalError || engine.StoppedEarly(o.Status); unsettled && proved <= o.Upper && o.Raise(proved) {
			s.judge(&o)
		}
	}
	if err != nil {
		return o, err
	}
	return s.conclude(o)
}

// startOver searches again, and keeps nothing of an outcome but its plan.
func (s *integerSolve) startOver(ctx context.Context, o Outcome) (Outcome, error) {
	from := Incumbent{Outcome: o.Outcome, Plan: o.Plan}
	from.Lower, from.Status, from.Reason = math.Inf(-1), splitting.Running, ""
	if s.Checkpoints != nil {
		s.Checkpoints = engine.Afresh(s.Checkpoints)
	}
	s.Earlier = o.Iterations
	return s.attempt(ctx, from)
}

// attempt searches until the end, or until the program is refuted.
func (s *integerSolve) attempt(ctx context.Context, from Incumbent) (Outcome, error) {
	searching, cancel := context.WithCancel(ctx)
	defer cancel()
	if s.Program = nil; s.program != nil {
		s.Program = s.program
		s.program.OnRefuted(func(how string) {
			if s.refutation == "" {
				s.refutation = how
			}
			cancel()
		})
	}
	found, err := s.search(searching, s.IntegerJob, from)
	if err != nil {
		return Outcome{}, err
	}
	if err := s.agreeOnProgram(); err != nil {
		return Outcome{}, err
	}
	if s.program != nil && s.refutation != "" {
		found.Lower, found.Status = math.Inf(-1), splitting.Interrupted
	}
	o, err := s.Finish(ctx, found)
	if err != nil {
		return o, err
	}
	s.keepBest(&o)
	if s.program != nil && s.refutation == "" && s.proof != engine.BySearch && o.Status == splitting.NumericalError {
		s.refutation = "its answers do not hold together once the plan is checked with the integer variables rounded"
	}
	return o, nil
}

// keepBest puts an earlier plan in the place of an outcome's, if that is better.
func (s *integerSolve) keepBest(o *Outcome) {
	if s.best.Upper < o.Upper && o.Status != splitting.Unbounded {
		if o.Status == splitting.Infeasible {
			o.Status, o.Reason = splitting.NumericalError, "the search found no plan, although there is one"+scalingHint
		}
		// Prices prove the best cost with some integers, so they serve a plan that has the same.
		if o.Plan == nil || !(o.Upper-s.best.Upper <= fixedShare*max(s.Relative*math.Abs(o.Upper), s.AbsoluteGap)) || !s.sameIntegers(o.Plan, s.best.Plan) {
			o.Multipliers = s.best.Multipliers
		}
		o.Plan, o.Audit, o.Upper = s.best.Plan, s.best.Audit, s.best.Upper
		s.judge(o)
	}
	if math.IsInf(o.Upper, 1) {
		o.Plan, o.Multipliers = nil, nil
	}
	s.best = *o
}

// sameIntegers compares the integer variables of two plans. Every process must call it.
func (s *integerSolve) sameIntegers(a, b *parallel.Table) bool {
	mixed := a.Clone()
	s.Stated.CopyIntegers(mixed, b)
	differ := []float64{0}
	if !slices.Equal(mixed.Data, a.Data) {
		differ[0] = 1
	}
	return s.Workers.Max(differ) == nil && differ[0] == 0
}

// agreeOnProgram tells every process whether any has believed or refuted the program.
func (s *integerSolve) agreeOnProgram() error {
	if s.program == nil {
		return nil
	}
	votes := []float64{0, 0}
	if s.program.WasBelieved() {
		votes[0] = 1
	}
	if s.refutation != "" {
		votes[1] = float64(1 + s.Workers.Rank())
	}
	err := s.Workers.Max(votes)
	if votes[0] > 0 {
		s.proof = wordOf(s.program)
	}
	if err != nil || votes[1] == 0 {
		return err
	}
	text, err := s.Workers.Broadcast(int(votes[1])-1, []byte(s.refutation))
	s.refutation = string(text)
	return err
}

// wordOf returns the proof that a program gives, which may be nil for the built-in search.
func wordOf(program *external.Program) engine.Proof {
	switch {
	case program == nil:
		return engine.BySearch
	case program.IsCbc():
		return engine.ByCbc
	}
	return engine.ByHiGHS
}

// conclude says what the bound rests on, and saves what a stopped run is about to write.
func (s *integerSolve) conclude(o Outcome) (_ Outcome, err error) {
	if s.Checkpoints != nil && engine.StoppedEarly(o.Status) && (o.Bounds != engine.NoBounds() || s.inherited.stands(o.Upper)) {
		saved := Incumbent{Outcome: o.Outcome, Plan: o.Plan}
		err = s.Checkpoints.Save(func(put engine.Put) { saved.Save(put, s.Workers.Rank()) })
	}
	o.Grounds = engine.Grounds{Proof: s.proof, Refutation: s.refutation}
	switch {
	case o.Status == splitting.Infeasible && s.proof != engine.BySearch:
		o.Reason += "; this rests on the word of " + s.program.String() + ", which a short built-in search could not refute"
	case engine.StoppedEarly(o.Status) && s.inherited.raise(&o.Bounds):
		o.Proof, o.Inherited = s.inherited.proof, true
	}
	return o, err
}
