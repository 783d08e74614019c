package decomposition

import (
	"math"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/internal/tree"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// A search takes its first incumbent's cost on trust, so a wrong one could cut off the optimum.
func TestAnIntegerReplicationStartsFromASoundPlan(t *testing.T) {
	var m model.Builder
	m.Maximize()
	vans, trips := m.Variable("vans", 0, 9, -5), m.Variable("trips", 0, 30, 4)
	m.Row("fleet", model.AtLeast, 0, model.Term{Variable: vans, Coefficient: 2.5}, model.Term{Variable: trips, Coefficient: -1})
	core, err := m.Model()
	if err != nil {
		t.Fatal(err)
	}
	core.Variables[vans].Integer, core.Variables[trips].Integer = true, true
	b := scenario.NewBuilder(core, []int{0, 1})
	for _, orders := range []float64{3.5, 8, 11.2, 19} {
		b.Set(b.Add(scenario.Root, "", 0.25), scenario.Place{Kind: scenario.Upper, Variable: trips}, orders)
	}
	p, err := b.Problem()
	if err != nil {
		t.Fatal(err)
	}
	p.Risk = scenario.Risk{Level: 0.6, Weight: 0.3}
	plan, err := SolveTree(t.Context(), p, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	r := &replications{plan: plan, starts: make([]*tree.Incumbent, 1)}
	if _, err := r.complete(t.Context(), turn{problem: p, workers: 2}, plan.firstStage(2)); err != nil || r.starts[0] == nil {
		t.Fatalf("got %v, %v", r.starts, err)
	}
	start := r.starts[0]
	audit, err := certificate.NewAuditor(p, p.Layout(), parallel.NewWorkers(1, nil)).Audit(start.Plan, nil)
	if err != nil || audit.Violation > 1e-9 || math.Abs(audit.Objective+start.Upper) > 1e-9 || math.Abs(audit.Objective-plan.Objective) > 1e-9 {
		t.Errorf("the start claims %v for a plan of %v, and its audit is %+v, %v", -start.Upper, plan.Objective, audit, err)
	}
}

func TestAContinuousSolveStartsFromAFirstStage(t *testing.T) {
	for seed := range uint64(12) {
		p, err := randomtree.New(seed, randomtree.Traits{})
		if err != nil {
			t.Fatal(err)
		}
		if first, end := p.Tree.Children(scenario.Root); p.Tree.Stages() != 2 || end-first < 2 {
			continue
		}
		plan, err := SolveTree(t.Context(), p, Settings{Tolerance: 1e-8})
		if err != nil {
			t.Fatal(err)
		}
		r := SolveFromFirstStage(t, p, Settings{Bundles: NoBundles, MaxIterations: 1}, plan)
		if !(math.Abs(r.Objective-plan.Objective) <= 1e-6*(1+math.Abs(plan.Objective))) {
			t.Errorf("seed %d: the first plan is worth %v, and the start %v", seed, r.Objective, plan.Objective)
		}
	}
}

// SolveFromFirstStage solves a sample as a replication does, but with no incumbent among integers.
func SolveFromFirstStage(t *testing.T, p *scenario.Problem, s Settings, plan *TreeResult) *TreeResult {
	t.Helper()
	r, err := solveTreeFrom(t.Context(), p, s, treeStart{firstStage: plan.firstStage(len(p.Stages)).Values})
	if err != nil {
		t.Fatal(err)
	}
	return r
}
