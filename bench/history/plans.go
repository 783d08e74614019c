package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/app/analysis"
)

// unseeded is the number of scenarios up to which a reduction's seed changes nothing.
const unseeded = 1000

// tally is what some plans come to on all the scenarios.
type tally struct {
	plans, failures, kept int
	objective             float64
}

func (t tally) String() string {
	n := float64(t.plans)
	if t.failures > 0 {
		return fmt.Sprintf("%.4g scenarios, fails %.4g", float64(t.kept)/n, float64(t.failures)/n)
	}
	return fmt.Sprintf("%.4g scenarios, %.7g", float64(t.kept)/n, t.objective/n)
}

// plans compares, in the mean of the seeds, the objectives on all scenarios of two kinds of plan.
func (b bench) plans(config string) error {
	var reduced, drawn tally
	scenarios := 0
	for seed := 1; seed <= *seeds; seed++ {
		var err error
		if scenarios, err = b.try(&drawn, config, "sample", seed); err == nil && (seed == 1 || scenarios > unseeded) {
			_, err = b.try(&reduced, config, "reduce", seed)
		}
		if err != nil {
			return err
		}
	}
	fmt.Printf("%s, of %d scenarios: reduced to %v; drawn %v\n", config, scenarios, reduced, drawn)
	return nil
}

// try solves on the scenarios that a key chooses, and evaluates the plan on all. It returns their number.
func (b bench) try(t *tally, config, key string, seed int) (int, error) {
	out := filepath.Join(b.folder, "plan")
	s, err := b.solve(config, set(key+".count", cmp.Or(*count, 20)), set(key+".seed", seed), "--output", out)
	if err != nil {
		return 0, err
	}
	p, err := measure.Run(24*time.Hour, b.phedge, "evaluate", config, "--plan", out, "--json", "--quiet")
	if err != nil {
		return 0, err
	}
	var e analysis.Evaluation
	if err := json.Unmarshal(p.Stdout, &e); err != nil {
		return 0, errors.Join(p.Err(), err)
	}
	t.plans, t.failures, t.kept = t.plans+1, t.failures+e.Failures, t.kept+*s.Scenarios
	if e.Objective != nil {
		t.objective += *e.Objective
	} else if e.Failures == 0 {
		return 0, errors.New(e.Reason)
	}
	return e.Scenarios, nil
}
