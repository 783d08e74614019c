package implied_test

import (
	"math"
	"testing"

	"github.com/phedge/phedge/internal/implied"
	"github.com/phedge/phedge/internal/testkit/awkward"
)

// The reference's optimum costs no more than the ceiling, so it must lie within the bounds at every node.
func TestAnOptimumLiesWithinTheBounds(t *testing.T) {
	gained := 0
	for seed := range uint64(600) {
		c, err := awkward.Draw(seed)
		if err != nil {
			t.Fatal(err)
		}
		best := awkward.Solve(c.Extensive())
		if best.X == nil {
			continue
		}
		ranges := implied.RangesOf(c.Problem, c.Tree.Leaf(0), c.Tree.Nodes())
		lower, upper := implied.New(c.Problem, ranges).Bounds(best.Cost + 1e-12*best.Terms)
		layout, x := c.Layout(), best.X
		for node := range c.Tree.Nodes() {
			for _, j := range layout.Variables[c.Tree.Stage(node)] {
				if max(lower[j]-x[0], x[0]-upper[j]) > 1e-9*(1+math.Abs(x[0])) {
					t.Fatalf("seed %d: %s is %g, outside [%g, %g]", seed, c.Model.Variables[j].Name, x[0], lower[j], upper[j])
				}
				if x = x[1:]; math.IsInf(c.Model.Variables[j].Upper, 1) && !math.IsInf(upper[j], 1) {
					gained++
				}
			}
		}
	}
	if gained < 3000 {
		t.Errorf("only %d variables have gained an upper bound", gained)
	}
}
