package output

import (
	"io"
	"iter"
	"math"
	"slices"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/late"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/internal/tree/certificate"
	"github.com/phedge/phedge/internal/tree/staged"
	"github.com/phedge/phedge/scenario"
)

// Tree returns the results of a tree that the method of that name solved.
func Tree(method string, p *scenario.Problem, r *decomposition.TreeResult) *Results {
	return treeResults(method, p, r, r)
}

func treeResults(method string, p *scenario.Problem, r *decomposition.TreeResult, solution report.TreeSolution) *Results {
	s := summarise(method, p.Model, r.Summary)
	s.Scenarios, s.Mean = new(p.Tree.Scenarios()), known(r.Mean)
	if p.Risk != (scenario.Risk{}) {
		s.CVaR = known(r.CVaR)
	}
	if s.Objective != nil {
		s.FirstStage = make(map[string]float64)
		x := r.Decisions(0)
		for k, j := range p.Layout().Variables[0] {
			if k < len(x) && known(x[k]) != nil {
				s.FirstStage[p.Model.Variables[j].Name] = unsigned(x[k])
			}
		}
	}
	layout := late.Shown(p)
	return &Results{Heading: report.Heading{LastWork: r.By}, Summary: s, plan: treeTables{
		report.Tree{Problem: p, Layout: layout, Solution: shown{solution, p.Tree, layout}, ExpectedPrices: r.ExpectedPrices}, private.Get(r),
	}}
}

// shown is a solution without the variables and rows that its layout hides.
type shown struct {
	report.TreeSolution
	tree   *scenario.Tree
	layout scenario.Layout
}

func (s shown) Decisions(node int) []float64 {
	values := s.TreeSolution.Decisions(node)
	return values[:min(len(values), len(s.layout.Variables[s.tree.Stage(node)]))]
}

func (s shown) Prices(node int) []float64 {
	values := s.TreeSolution.Prices(node)
	return values[:min(len(values), len(s.layout.Rows[s.tree.Stage(node)]))]
}

type treeTables struct {
	report.Tree
	// proof has the tail's weights and the tangents' points.
	proof certificate.Multipliers
}

func (t treeTables) share(cluster parallel.Communicator) ([]table, *report.Plan, error) {
	p := t.Problem
	t.Nodes = ownNodes(p.Tree, cluster)
	if cluster.Rank() > 0 {
		t.ExpectedPrices = nil
	}
	tables := []table{rows[decisionRow]{outdir.Decisions, t.decisions}, rows[priceRow]{outdir.Prices, t.prices}}
	if p.Tree.Stages() > 1 || p.Risk != (scenario.Risk{}) {
		tables = append(tables, rows[costRow]{outdir.Costs, costRows(p.Tree, t.Nodes[len(t.Nodes)-1], t.Solution.Cost, t.proof.Tail)})
	}
	if t.proof.Tangents != nil && len(slices.Concat(staged.Coupled(p)...)) > 0 {
		tables = append(tables, rows[tangentRow]{outdir.Tangents, t.tangents})
	}
	shown, err := t.Describe(cluster)
	return tables, shown, err
}

// ownNodes returns, by stage, the nodes that this process speaks for: its share,
// without the trunk outside rank 0.
func ownNodes(tree *scenario.Tree, cluster parallel.Communicator) []parallel.Span {
	share := parallel.ShareOf(tree, cluster.Rank(), cluster.Size())
	if cluster.Rank() > 0 {
		clear(share.Nodes[:share.Trunk])
	}
	return share.Nodes
}

type decisionRow struct {
	Node        string  `parquet:"node,dict"`
	Stage       int64   `parquet:"stage,delta"`
	Probability float64 `parquet:"probability"`
	Variable    string  `parquet:"variable,dict"`
	Value       float64 `parquet:"value"`
}

// priceRow has no node, stage or probability for a row that holds in expectation.
type priceRow struct {
	Node        *string  `parquet:"node,dict"`
	Stage       *int64   `parquet:"stage"`
	Probability *float64 `parquet:"probability"`
	Row         string   `parquet:"row,dict"`
	Price       float64  `parquet:"price"`
}

type costRow struct {
	Scenario    string   `parquet:"scenario,plain"`
	Probability float64  `parquet:"probability"`
	Cost        *float64 `parquet:"cost"`
	// TailWeight is null unless the CVaR has weight in a solve.
	TailWeight *float64 `parquet:"tail_weight"`
}

type tangentRow struct {
	Node     string  `parquet:"node,dict"`
	Variable string  `parquet:"variable,dict"`
	Value    float64 `parquet:"value"`
}

func (t treeTables) tangents(yield func(tangentRow) bool) {
	p := t.Problem
	for stage, variables := range staged.Coupled(p) {
		names := pick(variables, func(j int) string { return p.Model.Variables[j].Name })
		for n := t.Nodes[stage].First; n < t.Nodes[stage].End; n++ {
			for k, value := range t.proof.Tangents.At(stage, n) {
				if !yield(tangentRow{text(p.Tree.Name(n)), names[k], unsigned(value)}) {
					return
				}
			}
		}
	}
}

func (t treeTables) decisions(yield func(decisionRow) bool) {
	p := t.Problem
	for stage, nodes := range t.Nodes {
		names := pick(t.Layout.Variables[stage], func(j int) string { return p.Model.Variables[j].Name })
		for n := nodes.First; n < nodes.End; n++ {
			row := decisionRow{Node: text(p.Tree.Name(n)), Stage: p.StageLabel(stage), Probability: p.Tree.Probability(n)}
			for k, value := range t.Solution.Decisions(n) {
				if row.Variable, row.Value = names[k], unsigned(value); !yield(row) {
					return
				}
			}
		}
	}
}

func (t treeTables) prices(yield func(priceRow) bool) {
	p := t.Problem
	rowName := func(i int) string { return p.Model.Rows[i].Name }
	for k, price := range t.ExpectedPrices {
		if !yield(priceRow{Row: text(rowName(p.Expected[k])), Price: unsigned(price)}) {
			return
		}
	}
	for stage, nodes := range t.Nodes {
		names, label := pick(t.Layout.Rows[stage], rowName), p.StageLabel(stage)
		for n := nodes.First; n < nodes.End; n++ {
			row := priceRow{Node: new(text(p.Tree.Name(n))), Stage: &label, Probability: new(p.Tree.Probability(n))}
			for k, price := range t.Solution.Prices(n) {
				if row.Row, row.Price = names[k], unsigned(price); !yield(row) {
					return
				}
			}
		}
	}
}

func pick(indices []int, name func(int) string) []string {
	names := make([]string, len(indices))
	for k, index := range indices {
		names[k] = text(name(index))
	}
	return names
}

func costRows(tree *scenario.Tree, leaves parallel.Span, cost func(scenario int) float64, tail []float64) iter.Seq[costRow] {
	return func(yield func(costRow) bool) {
		for leaf := leaves.First; leaf < leaves.End; leaf++ {
			row := costRow{Scenario: text(tree.Name(leaf)), Probability: tree.Probability(leaf)}
			if c := cost(leaf - tree.Leaf(0)); !math.IsNaN(c) {
				row.Cost = new(unsigned(c))
			}
			if tail != nil {
				row.TailWeight = new(unsigned(tail[leaf-leaves.First]))
			}
			if !yield(row) {
				return
			}
		}
	}
}

// WriteCosts writes a table like costs.parquet with an evaluation's cost for
// each scenario. NaN, a failed scenario, becomes null.
func WriteCosts(file io.Writer, tree *scenario.Tree, costs []float64) error {
	leaves := parallel.Span{First: tree.Leaf(0), End: tree.Nodes()}
	return rows[costRow]{all: costRows(tree, leaves, func(s int) float64 { return costs[s] }, nil)}.write(file)
}
