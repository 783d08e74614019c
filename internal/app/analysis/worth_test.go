package analysis

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/engine"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/io/results"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
	"github.com/phedge/phedge/splitting"
)

var both = Request{EVPI: true, VSS: true}

func worth(ctx context.Context, p *scenario.Problem, s decomposition.Settings) (summary results.Summary) {
	Add(ctx, &summary, both, p, s, sure(decomposition.SolveTree(ctx, p, s)).Summary)
	return summary
}

func TestFarmerHasThePublishedFigures(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		for _, method := range []decomposition.Method{decomposition.ProgressiveHedging, decomposition.SALA, decomposition.ADA, decomposition.Extensive} {
			s := worth(t.Context(), farmer(sign), decomposition.Settings{Method: method})
			near(t, fmt.Sprint("EVPI by method ", method), s.EVPI, 7015.56, 0.01)
			near(t, fmt.Sprint("VSS by method ", method), s.VSS, 1150, 0.01)
		}
	}
}

// restate returns p on a fan with every variable in the second stage, or on one
// path with the mean data, by way of the builder.
func restate(p *scenario.Problem, mean bool) *scenario.Problem {
	b := scenario.NewBuilder(p.Model, slices.Repeat([]int{1}, len(p.Stages)))
	values, means := make([]float64, len(p.Places)), make([]float64, len(p.Places))
	set := func(probability float64, values []float64) {
		node := b.Add(scenario.Root, "", probability)
		for k, place := range p.Places {
			b.Set(node, place, values[k])
		}
	}
	for leaf := p.Tree.Leaf(0); leaf < p.Tree.Nodes(); leaf++ {
		p.Values(values, leaf)
		for k, v := range values {
			means[k] += p.Tree.Probability(leaf) * v
		}
		if !mean {
			set(p.Tree.Probability(leaf), values)
		}
	}
	if mean {
		set(1, means)
	}
	for _, i := range p.Expected {
		b.Expect(i)
	}
	q := sure(b.Problem())
	q.Risk = p.Risk
	return q
}

// sharedData has the data of one process's share only.
type sharedData struct {
	scenario.Data
	tree  *scenario.Tree
	share parallel.Share
}

func (d sharedData) Changes(node int, buf []scenario.Change) []scenario.Change {
	if !d.share.Nodes[d.tree.Stage(node)].Has(node) {
		return buf
	}
	return d.Data.Changes(node, buf)
}

func TestAgainstExtensiveForms(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := inventory(seed)
			sign, optimum := p.Model.Sense.Sign(), extensive(t, p).Objective
			evpi := sign * (optimum - extensive(t, restate(p, false)).Objective)
			fixed := extensive(t, p, extensive(t, restate(p, true)).Decisions(0)[:2]...)
			if err := paralleltest.Run(1+int(seed%5%3), func(c parallel.Communicator) error {
				own := *p
				own.Data = sharedData{p.Data, p.Tree, parallel.ShareOf(p.Tree, c.Rank(), c.Size())}
				settings := tight
				private.Set(&settings, engine.Environment{Communicator: c})
				s := worth(t.Context(), &own, settings)
				near(t, fmt.Sprint("EVPI", s.Notes), s.EVPI, evpi, 1e-4)
				if fixed.Status == splitting.Optimal {
					near(t, fmt.Sprint("VSS", s.Notes), s.VSS, sign*(fixed.Objective-optimum), 1e-4)
				} else if s.VSS != nil || !strings.Contains(strings.Join(s.Notes, ""), "plan is infeasible") {
					t.Errorf("got %+v for an infeasible mean-value plan", s)
				}
				return nil
			}); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestWorkersDoNotShow(t *testing.T) {
	demands := make([]float64, 200)
	for k := range demands {
		demands[k] = float64(k*37%101) / 7
	}
	p := capacity(2, demands...)
	if one, many := worth(t.Context(), p, decomposition.Settings{Workers: 1}), worth(t.Context(), p, decomposition.Settings{Workers: 7}); *one.EVPI != *many.EVPI {
		t.Errorf("%v with one worker, %v with seven", *one.EVPI, *many.EVPI)
	}
}

func TestMissingFiguresAreExplained(t *testing.T) {
	// Betting x against a fair coin gains nothing, unless the toss is known.
	var b model.Builder
	x, y := b.Variable("x", 0, infinity, 0.1), b.Variable("y", -infinity, infinity, 1)
	b.Row("payoff", model.Equal, 0, times(1, y), times(1, x))
	bet := scenario.NewBuilder(sure(b.Model()), []int{0, 1})
	bet.Add(scenario.Root, "heads", 0.5)
	bet.Set(bet.Add(scenario.Root, "tails", 0.5), scenario.Place{Kind: scenario.Coefficient}, -1)
	for want, p := range map[string]*scenario.Problem{
		"no VSS: the mean-value plan is infeasible": capacity(3, 10, 20),
		"no EVPI: scenario heads is unbounded":      sure(bet.Problem()),
		"no EVPI: the solve ended as infeasible":    capacity(2, 10, 950),
	} {
		if s := worth(t.Context(), p, tight); !strings.Contains(strings.Join(s.Notes, ""), want) || s.EVPI != nil && s.VSS != nil {
			t.Errorf("got %q, want %q", s.Notes, want)
		}
	}
}

func TestStopLeavesANote(t *testing.T) {
	p := farmer(1)
	solved := extensive(t, p).Summary
	var s results.Summary
	if !Add(t.Context(), &s, both, p, decomposition.Settings{TimeLimit: 1}, solved) || s.EVPI != nil || s.VSS != nil || len(s.Notes) != 2 {
		t.Errorf("got %+v", s)
	}
}
