package output

import (
	"math"
	"testing"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// prices gives the one place the number of the node.
type prices struct{}

func (prices) Changes(node int, buf []scenario.Change) []scenario.Change {
	return append(buf, scenario.Change{Value: float64(node)})
}

// Two units cost 1 or 2 each. A solver that is off by 0.1 in the sum claims 2.9.
func TestFiguresAreThoseOfTheDecisionsWritten(t *testing.T) {
	tree, err := scenario.NewTree([]int32{-1, 0, 0}, []float64{1, 0.5, 0.5}, nil)
	succeed(t, err)
	p := late.Restate(&scenario.Problem{
		Model: &model.Model{Variables: []model.Variable{{Name: "x", Lower: 2, Upper: 5}}}, Tree: tree, Stages: []int{0},
		Places: []scenario.Place{{Kind: scenario.Cost}}, Data: prices{},
	}, map[int]int{0: 1})
	for allowed, certified := range map[float64]bool{0.2: true, 0.01: false} {
		r, err := decomposition.SolveTree(t.Context(), p, decomposition.Settings{})
		succeed(t, err)
		r.Decisions(1)[0] -= 0.2
		r.Objective, r.LowerBound, r.UpperBound = 2.9, 2.9, 2.9
		run, err := SettledTree("ph", p, r, parallel.NewWorkers(1, nil), func(float64) float64 { return allowed })
		succeed(t, err)
		folder := writing(t, t.TempDir(), 1, run.Write)
		s, costs := run.Summary, read[costRow](t, folder, outdir.Costs)
		if math.Abs(*s.Objective-3)+math.Abs(*s.UpperBound-3)+math.Abs(*s.Gap-0.1/3)+math.Abs(*costs[0].Cost-2) > 1e-9 || s.Certified != certified {
			t.Errorf("with %v allowed, the summary is %s", allowed, content(t, folder, outdir.Summary))
		}
	}
}
