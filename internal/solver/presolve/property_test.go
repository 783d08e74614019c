package presolve

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/paralleltest"
	"github.com/phedge/phedge/internal/solver/qp"
	"github.com/phedge/phedge/internal/testkit/randomtree"
	"github.com/phedge/phedge/scenario"
)

var seeds = flag.Uint64("seeds", 1500, "how many problems each property test draws")

// compare reduces a problem and checks the reduction, which is nil only if the
// problem is infeasible.
func compare(p *scenario.Problem, o Options, seed uint64) (*Reduction, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	r, err := anyGain(p, o)
	if err != nil {
		return nil, err
	}
	if r == nil {
		if status := solve(expand(p).lp).Status; status != qp.Infeasible {
			return nil, fmt.Errorf("presolve gave up on a problem that is %v", status)
		}
		return nil, nil
	}
	return r, newTrial(p, r).check(rand.New(rand.NewPCG(seed, 3)), 2)
}

func TestPatternsKeepOptimumPlansAndBounds(t *testing.T) {
	steps := map[string]int{}
	for seed := range *seeds {
		r, err := compare(draw(seed), Options{}, seed)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		} else if r != nil {
			for _, step := range r.steps {
				steps[fmt.Sprintf("%T", step)]++
			}
		}
	}
	if len(steps) != 5 {
		t.Errorf("not every kind of step was tried: %v", steps)
	}
}

func TestRandomTreesKeepOptimumPlansAndBounds(t *testing.T) {
	for seed := range *seeds / 5 {
		traits := randomtree.Traits{
			Brittle: seed%2 == 0, Open: seed%3 == 0, Quadratic: seed%7 == 0, Risk: seed%7 == 1, Expected: seed%5 == 0, Outliers: seed%11 < 3,
		}
		p, err := randomtree.New(seed, traits)
		if err == nil {
			_, err = compare(p, Options{}, seed)
		}
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestKeptRowsStayAndBlocksStayApart(t *testing.T) {
	for seed := range *seeds / 3 {
		p := draw(seed)
		var keep []int
		for i := int(seed % 3); i < len(p.Model.Rows); i += 3 {
			keep = append(keep, i)
		}
		r, err := compare(p, Options{Keep: keep}, seed)
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
		if r == nil {
			continue
		}
		if slices.ContainsFunc(keep, func(i int) bool { return !slices.Contains(r.Rows, i) }) {
			t.Errorf("seed %d: the rows %v lack one of %v", seed, r.Rows, keep)
		}
		before := blocks(p, func(i int) bool { return slices.Contains(keep, i) })
		for k, first := range blocks(r.Problem, func(i int) bool { return slices.Contains(keep, r.Rows[i]) }) {
			if k != first && before[r.Variables[k]] != before[r.Variables[first]] {
				t.Errorf("seed %d: variables %d and %d were joined", seed, r.Variables[k], r.Variables[first])
			}
		}
	}
}

// blocks labels each variable with one of those that rows other than the linking ones join it to.
func blocks(p *scenario.Problem, linking func(row int) bool) []int {
	labels := make([]int, len(p.Stages))
	members := map[int32]int{}
	for j := range labels {
		labels[j] = j
		rows, _ := p.Model.Matrix.Column(j)
		for _, place := range p.Places {
			if place.Kind == scenario.Coefficient && place.Variable == j {
				rows = append(slices.Clone(rows), int32(place.Row))
			}
		}
		for _, i := range rows {
			if other, ok := members[i]; ok && !linking(int(i)) {
				old := labels[other]
				for k := range j {
					if labels[k] == old {
						labels[k] = j
					}
				}
			}
			members[i] = j
		}
	}
	return labels
}

// heldData has the data of one process.
type heldData struct {
	scenario.Data
	tree  *scenario.Tree
	share parallel.Share
}

func (d heldData) Changes(node int, buf []scenario.Change) []scenario.Change {
	if !d.share.Nodes[d.tree.Stage(node)].Has(node) {
		return buf
	}
	return d.Data.Changes(node, buf)
}

func (heldData) Partial() bool { return true }

// part returns a process's share of a table.
func part(all *parallel.Table, share parallel.Share, lists [][]int) *parallel.Table {
	t := parallel.NewTable(share, lists)
	for stage, held := range share.Nodes {
		for node := held.First; node < held.End; node++ {
			copy(t.At(stage, node), all.At(stage, node))
		}
	}
	return t
}

// postsolved is what postsolve makes of arbitrary numbers.
type postsolved struct{ x, y *parallel.Table }

func postsolveNoise(r *Reduction, seed uint64) (out postsolved, err error) {
	random, tree := rand.New(rand.NewPCG(seed, 5)), r.Problem.Tree
	noise := func(lists [][]int) *parallel.Table {
		t := parallel.NewTable(parallel.ShareOf(tree, 0, 1), lists)
		for k := range t.Data {
			t.Data[k] = random.NormFloat64()
		}
		return part(t, r.share, lists)
	}
	if out.x, err = r.Decisions(noise(r.reduced.Variables)); err != nil {
		return out, err
	}
	out.y, err = r.Multipliers(noise(r.reduced.Rows), slices.Repeat([]float64{-0.5}, len(r.Problem.Expected)), tree.Probability)
	return out, err
}

func TestProcessesAgreeWithOneAlone(t *testing.T) {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(a)) }
	for seed := range *seeds / 2 {
		p := draw(seed)
		alone, err := anyGain(p, Options{})
		if err != nil || alone == nil {
			continue
		}
		want, err := postsolveNoise(alone, seed)
		if err != nil {
			t.Fatal(err)
		}
		err = paralleltest.Run(2+int(seed%2), func(among parallel.Communicator) error {
			own, share := *p, parallel.ShareOf(p.Tree, among.Rank(), among.Size())
			own.Data = heldData{p.Data, p.Tree, share}
			r, err := reduce(&own, own.Layout(), among, Options{}, 0)
			if err != nil {
				return err
			}
			if !reflect.DeepEqual(r.Problem.Model, alone.Problem.Model) || !slices.Equal(r.Problem.Places, alone.Problem.Places) {
				return fmt.Errorf("the reduction differs")
			}
			if data, ok := r.Problem.Data.(interface{ Partial() bool }); r.Problem.Data != nil && (!ok || !data.Partial()) {
				return fmt.Errorf("the reduced data pass for whole")
			}
			got, err := postsolveNoise(r, seed)
			if err != nil {
				return err
			}
			if !slices.Equal(got.x.Data, part(want.x, share, r.layout.Variables).Data) {
				return fmt.Errorf("the plan differs")
			}
			if !slices.EqualFunc(got.y.Data, part(want.y, share, r.layout.Rows).Data, near) {
				return fmt.Errorf("the multipliers differ")
			}
			return nil
		})
		if err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}
