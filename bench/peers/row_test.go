package main

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/phedge/phedge/bench/internal/measure"
	"github.com/phedge/phedge/internal/testkit/corpus"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/splitting"
)

// scripted returns a peer that answers first fast, and then carefully.
func scripted(fast, careful attempt) peer {
	return peer{solve: func(_ *extensiveForm, isCareful bool, _ time.Duration) (attempt, error) {
		if isCareful {
			return careful, nil
		}
		return fast, nil
	}}
}

func TestOnlyRightAnswersFinish(t *testing.T) {
	answer := func(objective float64, seconds int) attempt {
		return attempt{objective: objective, time: time.Duration(seconds) * time.Second}
	}
	for name, c := range map[string]struct {
		peer     peer
		maximize bool
		ratio    float64
	}{
		"right":          {peer: scripted(answer(100.005, 4), attempt{}), ratio: 2},
		"negated":        {peer: scripted(answer(-100, 1), attempt{}), maximize: true, ratio: 0.5},
		"right at last":  {peer: scripted(answer(101, 1), answer(100, 6)), ratio: 3},
		"wrong and slow": {peer: scripted(answer(101, 1), attempt{outcome: stopped}), ratio: 10},
		"never right":    {peer: scripted(answer(101, 1), attempt{outcome: failed}), ratio: math.NaN()},
	} {
		r := row{Instance: corpus.Instance{Optimum: 100}, ours: measure.Process{Wall: 2 * time.Second}, summary: &results.Summary{Maximize: c.maximize}}
		if err := r.try(c.peer, nil); err != nil {
			t.Fatal(err)
		}
		if got := r.ratio(); math.Abs(got-c.ratio) > 1e-12 || math.IsNaN(got) != math.IsNaN(c.ratio) {
			t.Errorf("%s: the ratio is %g, want %g", name, got, c.ratio)
		}
		var line strings.Builder
		if r.print(&line, 1); strings.Contains(line.String(), "wrong (101)") != (len(r.attempts[0]) == 2) {
			t.Errorf("%s: the table says %s", name, &line)
		}
	}
}

func TestAPeerIsStoppedAtTheFastestTime(t *testing.T) {
	r := row{Instance: corpus.Instance{Optimum: 100}, ours: measure.Process{Wall: time.Second}, summary: &results.Summary{}}
	var limits []time.Duration
	for _, needs := range []time.Duration{time.Minute, 4 * time.Second, 5 * time.Second, 2 * time.Second, time.Minute} {
		p := peer{solve: func(_ *extensiveForm, _ bool, limit time.Duration) (attempt, error) {
			if limits = append(limits, limit/time.Second); needs > limit {
				return attempt{outcome: stopped, time: limit}, nil
			}
			return attempt{objective: 100, time: needs}, nil
		}}
		if err := r.try(p, nil); err != nil {
			t.Fatal(err)
		}
	}
	if want := []time.Duration{10, 10, 4, 4, 2}; !slices.Equal(limits, want) || r.ratio() != 2 {
		t.Errorf("the limits are %d s and the ratio %g, want %d s and 2", limits, r.ratio(), want)
	}
}

func TestJudge(t *testing.T) {
	for name, s := range map[string]results.Summary{
		"a limit":         {Status: splitting.TimeLimit, Objective: new(100.0)},
		"a wrong answer":  {Status: splitting.Optimal, Objective: new(100.1)},
		"a false bound":   {Status: splitting.Optimal, Objective: new(100.005), LowerBound: new(100.001)},
		"a plan too good": {Status: splitting.Optimal, Objective: new(99.999), UpperBound: new(99.999)},
	} {
		if judge(&s, 100) == nil {
			t.Errorf("%s passes", name)
		}
	}
}
