package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strconv"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

const (
	// tolerance is phedge's default, and all that is asked of a peer.
	tolerance = 1e-4
	// rounding allows for known optima that have six digits.
	rounding = 1e-6
)

// row is one problem's race. An optimum of NaN is not known beforehand.
type row struct {
	corpus.Instance
	set     string
	ours    measure.Process
	summary *results.Summary
	// failure says what is wrong with phedge's answer.
	failure error
	// attempts has those of each peer: a second one follows a wrong answer.
	attempts [][]attempt
}

func (r *row) race(peers []peer, scratch string) (err error) {
	command := []string{*program, "run", r.Config, "--json", "--quiet"}
	if *workers > 0 {
		command = append(command, "--workers", strconv.Itoa(*workers))
	}
	if r.ours, err = measure.Run(*limit, command...); err != nil {
		return err
	}
	if r.summary, r.failure = r.ours.Summary(); r.failure == nil {
		r.failure = judge(r.summary, r.Optimum)
	}
	if r.failure != nil || len(peers) == 0 {
		return nil //nolint:nilerr // A failure of phedge is a result, for the table.
	}
	// Clp ignores OBJSENSE, so every peer gets a minimum.
	form := &extensiveForm{path: filepath.Join(scratch, "extensive.mps")}
	converted, err := measure.Run(time.Hour, *program, "convert", r.Config, "--to", "mps", "--as-minimum", "-o", form.path)
	if err = errors.Join(err, converted.Err()); err != nil {
		return fmt.Errorf("writing the extensive form: %w", err)
	}
	for _, p := range peers {
		if err := r.try(p, form); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}

// try gives a peer a second, careful attempt if its first ends without the
// optimum: small probabilities push costs under a default dual tolerance.
func (r *row) try(p peer, form *extensiveForm) error {
	patience := *factor
	if ratio := r.ratio(); !math.IsNaN(ratio) {
		// Only the fastest peer counts.
		patience = ratio
	}
	var attempts []attempt
	for _, careful := range []bool{false, true} {
		a, err := p.solve(form, careful, time.Duration(patience*float64(r.ours.Wall)))
		if err != nil {
			return err
		}
		if attempts = append(attempts, r.check(a)); attempts[len(attempts)-1].outcome <= stopped {
			break
		}
	}
	r.attempts = append(r.attempts, attempts)
	if last := attempts[len(attempts)-1]; math.IsNaN(r.Optimum) && last.outcome == wrong {
		r.failure = fmt.Errorf("%s finds %.9g, and no known optimum tells who is right", p.name, last.objective)
	}
	return nil
}

// check compares a peer's answer with the known optimum, or else with phedge's bounds.
func (r *row) check(a attempt) attempt {
	if r.summary.Maximize {
		a.objective = -a.objective
	}
	lower, upper := r.Optimum, r.Optimum
	if math.IsNaN(r.Optimum) {
		lower, upper = *r.summary.LowerBound, *r.summary.UpperBound
	}
	if slack := tolerance * math.Abs(upper); a.outcome == solved && !(lower-slack <= a.objective && a.objective <= upper+slack) {
		a.outcome = wrong
	}
	return a
}

// judge returns what is wrong with phedge's summary.
func judge(s *results.Summary, optimum float64) error {
	size := math.Abs(optimum)
	switch {
	case s.Status != splitting.Optimal || s.Objective == nil:
		return fmt.Errorf("the status is %s", s.Status)
	case math.IsNaN(optimum) && !s.Certified:
		return errors.New("the answer is not certified, and no optimum is known")
	case math.Abs(*s.Objective-optimum) > tolerance*size:
		return fmt.Errorf("the objective is %.9g, not %.9g", *s.Objective, optimum)
	case s.LowerBound != nil && *s.LowerBound > optimum+rounding*size, s.UpperBound != nil && *s.UpperBound < optimum-rounding*size:
		return fmt.Errorf("the bounds exclude the optimum %.9g", optimum)
	}
	return nil
}

// ratio is the fastest right peer's time over phedge's, at most the factor. It
// is NaN unless phedge was right and some peer was right or ran to its limit.
func (r *row) ratio() float64 {
	least := math.Inf(1)
	for _, attempts := range r.attempts {
		switch a := attempts[len(attempts)-1]; a.outcome {
		case solved:
			least = min(least, *factor, a.time.Seconds()/r.ours.Wall.Seconds())
		case stopped:
			least = min(least, *factor)
		}
	}
	if r.failure != nil || math.IsInf(least, 1) {
		return math.NaN()
	}
	return least
}
