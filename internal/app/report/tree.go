package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/parallel/spread"
	"github.com/phedge/phedge/model"
	"github.com/phedge/phedge/scenario"
)

// TreeSolution is the plan of a [decomposition.TreeResult].
type TreeSolution interface {
	Decisions(node int) []float64
	Prices(node int) []float64
	Cost(scenario int) float64
}

// Tree is one process's part of the plan for a tree.
type Tree struct {
	Problem  *scenario.Problem
	Layout   scenario.Layout
	Solution TreeSolution
	// Nodes has each stage's nodes that this process, and no other, speaks for.
	Nodes []parallel.Span
	// ExpectedPrices is nil outside rank 0.
	ExpectedPrices []float64
}

// Describe gathers what the report shows. Every process must call it.
func (t Tree) Describe(cluster parallel.Communicator) (*Plan, error) {
	p, plan := t.Problem, &Plan{}
	decisions, err := t.gather(cluster, t.Layout.Variables, t.Solution.Decisions, func(j int) string { return p.Model.Variables[j].Name })
	if err != nil {
		return nil, err
	}
	prices, err := t.gather(cluster, t.Layout.Rows, t.Solution.Prices, func(i int) string { return p.Model.Rows[i].Name })
	if err != nil {
		return nil, err
	}
	for stage, rows := range t.Layout.Rows {
		for k, i := range rows {
			prices[stage][k].equation = p.Model.Rows[i].Relation == model.Equal
		}
	}
	if plan.series, err = t.followSeries(cluster, decisions); err != nil {
		return nil, err
	}
	plan.decisions, plan.prices = whole(decisions[0], shownDecisions), foremost(slices.Concat(prices...), shownPrices)
	plan.stages = t.listStages(decisions)
	plan.omittedStages = len(decisions) - 1 - len(plan.stages)
	var expected []entry
	for k, price := range t.ExpectedPrices {
		expected = append(expected, certain(p.Model.Rows[p.Expected[k]].Name, "", price))
	}
	plan.coupling = whole(expected, shownPrices)
	leaves := t.Nodes[len(t.Nodes)-1]
	outcomes := make([]spread.Outcome, 0, leaves.Len())
	for leaf := leaves.First; leaf < leaves.End; leaf++ {
		o := spread.Outcome{Value: t.Solution.Cost(leaf - p.Tree.Leaf(0)), Weight: p.Tree.Probability(leaf)}
		if o.Weight > 0 && finite(o.Value) {
			outcomes = append(outcomes, o)
		}
	}
	plan.totals, err = newTotals(cluster, outcomes)
	return plan, err
}

// gather describes, stage by stage, how the listed variables or rows vary over
// the nodes that can be reached. They rank by their mean size.
func (t Tree) gather(cluster parallel.Communicator, indices [][]int, values func(node int) []float64, name func(int) string) ([][]entry, error) {
	count := 0
	for _, own := range indices {
		count += len(own)
	}
	// Each has three sums (mean, mean size, probability of not being zero) and two maxima.
	sums, ends := make([]float64, 3*count), slices.Repeat([]float64{math.Inf(-1)}, 2*count)
	first := 0
	for stage, nodes := range t.Nodes {
		for n := nodes.First; n < nodes.End; n++ {
			if probability := t.Problem.Tree.Probability(n); probability > 0 {
				accumulate(sums[3*first:], ends[2*first:], probability, values(n))
			}
		}
		first += len(indices[stage])
	}
	if err := cluster.Sum(sums); err != nil {
		return nil, err
	}
	if err := cluster.Max(ends); err != nil {
		return nil, err
	}
	entries := make([][]entry, len(indices))
	for stage, own := range indices {
		place := strconv.FormatInt(t.Problem.StageLabel(stage), 10)
		for _, index := range own {
			entries[stage] = append(entries[stage], entry{
				name: name(index), place: place, mean: sums[0], rank: sums[1], nonzero: sums[2], min: -ends[0], max: ends[1],
			})
			sums, ends = sums[3:], ends[2:]
		}
	}
	return entries, nil
}

func accumulate(sums, ends []float64, probability float64, values []float64) {
	largest := 0.0
	for _, v := range values {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	for k, v := range values {
		size := math.Abs(v)
		if size > noise*largest {
			sums[3*k+2] += probability
		}
		sums[3*k] += probability * v
		sums[3*k+1] += probability * size
		if -v > ends[2*k] {
			ends[2*k] = -v
		}
		if v > ends[2*k+1] {
			ends[2*k+1] = v
		}
	}
}

// listStages lists, for some later stages, the decisions that vary most.
func (t Tree) listStages(decisions [][]entry) []stageListing {
	var stages []stageListing
	for _, k := range evenly(len(decisions)-1, shownStages) {
		entries := slices.Clone(decisions[k+1])
		for e := range entries {
			// A little of the size puts the large ones first among those that do not vary.
			entries[e].rank = entries[e].max - entries[e].min + 1e-3*entries[e].rank
		}
		first, end := t.Problem.Tree.StageNodes(k + 1)
		stages = append(stages, stageListing{whole(entries, shownPerStage), t.Problem.StageLabel(k + 1), end - first})
	}
	return stages
}

// evenly picks at most limit of the numbers 0 to n−1, both ends included.
func evenly(n, limit int) []int {
	picks := make([]int, min(n, limit))
	for k := 1; k < len(picks); k++ {
		picks[k] = k * (n - 1) / (len(picks) - 1)
	}
	return picks
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
