package analysis

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

func evaluate(t *testing.T, p *scenario.Problem, x ...float64) *Evaluation {
	plan := &Plan{Values: map[string]float64{}}
	for j, value := range x {
		plan.Values[p.Model.Variables[j].Name] = value
	}
	return sure(Evaluate(t.Context(), plan, p, tight))
}

func TestOwnScenariosGiveTheObjective(t *testing.T) {
	for seed := range uint64(24) {
		p := inventory(seed)
		r := extensive(t, p)
		near(t, fmt.Sprint("the objective for seed ", seed), evaluate(t, p, r.Decisions(0)[:2]...).Objective, r.Objective, 1e-4)
		near(t, fmt.Sprint("a worse plan for seed ", seed), evaluate(t, p, 20, 3).Objective, extensive(t, p, 20, 3).Objective, 1e-4)
	}
}

func TestFarmerStatistics(t *testing.T) {
	e := evaluate(t, farmer(-1), 170, 80, 250)
	for s, want := range []float64{48820, 109350, 167000} {
		near(t, "a profit", &e.Costs[s], want, 1e-6)
	}
	near(t, "the mean", e.Mean, 108390, 1e-6)
	near(t, "the median", &e.Quantiles[3].Value, 109350, 1e-6)
	// Student's t is 4.302653 for two degrees of freedom.
	deviation := math.Sqrt((59570*59570 + 960*960 + 58610*58610) / 2)
	near(t, "the interval's end", &e.Interval.Upper, 108390+4.302653*deviation/math.Sqrt(3), 0.1)
}

func TestFailedScenarios(t *testing.T) {
	for _, c := range []struct {
		stages  int
		x, mean float64
		failed  []string
	}{
		{2, 25, 25 + 2*15, []string{"s2"}},
		// Only s12 needs more than 45 below s1, but its siblings share its second stage.
		{3, 45, 45 + 2*(10+30), []string{"s10", "s11", "s12", "s20", "s21", "s22"}},
		{2, 30 - 1e-6, 30 + 2*20, nil},
		{3, 60 - 1e-6, 60 + 2*(20+40), nil},
		{2, 900 + 1e-6, 900 + 2*20, nil},
		{2, 30 - 1e-3, 30 - 1e-3 + 2*15, []string{"s2"}},
	} {
		p := capacity(c.stages, 10, 20, 30)
		e := evaluate(t, p, c.x)
		if !slices.Equal(e.Failed, c.failed) || (e.Status == splitting.Optimal) != (c.failed == nil) || (e.Objective == nil) != (c.failed != nil) {
			t.Errorf("x = %v: got %+v", c.x, e)
		}
		near(t, "the mean", e.Mean, c.mean, 1e-4)
		near(t, "the probability", &e.FailureProbability, float64(len(c.failed))/float64(p.Tree.Scenarios()), 1e-12)
	}
}

func TestFailuresOfThePlanAsAWhole(t *testing.T) {
	for x, want := range map[float64]string{950: "row site", -1: "bounds of x"} {
		if e := evaluate(t, capacity(2, 10, 20), x); e.Failures != 2 || e.Mean != nil || !strings.Contains(e.Reason, want) {
			t.Errorf("got %+v, want %q", e, want)
		}
	}
	for _, stages := range []int{2, 3} {
		p := capacity(stages, 10, 20)
		p.Expected = []int{1}
		p.Model.Rows[1] = model.Row{Name: "reserve", Relation: model.AtMost, RHS: -100}
		if e := evaluate(t, p, 50); e.Status != splitting.Infeasible || e.Failures != 0 || !strings.Contains(e.Reason, "cannot meet") {
			t.Errorf("got %+v", e)
		}
	}
}

func TestPlanMustFitTheModel(t *testing.T) {
	p := capacity(3, 10)
	for want, values := range map[string]map[string]float64{
		`no value for the first-stage variable "x"`: {"X": 1},
		`"z", which the model lacks`:                {"x": 1, "z": 1},
		`"y1", which here belongs to stage 2`:       {"x": 1, "y1": 1},
	} {
		_, err := Evaluate(t.Context(), &Plan{Values: values}, p, tight)
		if _, ok := errors.AsType[*fault.Input](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	near(t, "the plan of the model without scenarios", evaluate(t, p, 25, 0, 0).Objective, 25+2*30, 1e-6)
	near(t, "a model without scenarios", evaluate(t, scenario.Deterministic(p.Model), 25, 0, 0).Objective, 25, 1e-6)
}
