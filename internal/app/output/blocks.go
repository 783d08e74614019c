package output

import (
	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/app/outdir"
	"github.com/phedge/phedge/internal/app/report"
	"github.com/phedge/phedge/internal/base/private"
	"github.com/phedge/phedge/internal/block"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
)

// Blocks is [Tree] for the blocks of model m.
func Blocks(method string, m *model.Model, p *decomposition.Partition, r *decomposition.BlockResult) *Results {
	s := summarise(method, m, r.Summary)
	s.Blocks = new(len(p.Variables))
	return &Results{Heading: report.Heading{LastWork: r.By}, Summary: s, plan: blockTables{Blocks: report.Blocks{Model: m, Partition: p, Result: r}}}
}

type blockDecisionRow struct {
	Block    int64   `parquet:"block,delta"`
	Variable string  `parquet:"variable,plain"`
	Value    float64 `parquet:"value"`
}

// blockPriceRow has no block for a linking row.
type blockPriceRow struct {
	Block *int64  `parquet:"block"`
	Row   string  `parquet:"row,plain"`
	Price float64 `parquet:"price"`
}

type blockTables struct {
	report.Blocks
	// leader is set in the process that writes the linking rows.
	leader bool
}

func (t blockTables) share(cluster parallel.Communicator) ([]table, *report.Plan, error) {
	t.leader = cluster.Rank() == 0
	shown, err := t.Describe(cluster)
	tables := []table{rows[blockDecisionRow]{outdir.Decisions, t.decisions}, rows[blockPriceRow]{outdir.Prices, t.prices}}
	for j := range t.Model.Variables {
		if block.Joins(&t.Model.Quadratic, j) {
			return append(tables, rows[blockDecisionRow]{outdir.Tangents, t.tangents}), shown, err
		}
	}
	return tables, shown, err
}

// tangents yields the points of linearisation, for the variables that a quadratic term joins.
func (t blockTables) tangents(yield func(blockDecisionRow) bool) {
	for b, solution := range t.Held() {
		for k, value := range private.Get(solution) {
			j := t.Partition.Variables[b][k]
			if block.Joins(&t.Model.Quadratic, j) && !yield(blockDecisionRow{int64(b + 1), text(t.Model.Variables[j].Name), unsigned(value)}) {
				return
			}
		}
	}
}

func (t blockTables) decisions(yield func(blockDecisionRow) bool) {
	for b, block := range t.Held() {
		for k, value := range block.X {
			if !yield(blockDecisionRow{int64(b + 1), text(t.Model.Variables[t.Partition.Variables[b][k]].Name), unsigned(value)}) {
				return
			}
		}
	}
}

func (t blockTables) prices(yield func(blockPriceRow) bool) {
	each := func(block *int64, indices []int, prices []float64) bool {
		for k, price := range prices {
			if !yield(blockPriceRow{block, text(t.Model.Rows[indices[k]].Name), unsigned(price)}) {
				return false
			}
		}
		return true
	}
	if t.leader && !each(nil, t.Partition.Linking, t.Result.Prices) {
		return
	}
	for b, block := range t.Held() {
		if !each(new(int64(b+1)), t.Partition.Rows[b], block.RowPrices) {
			return
		}
	}
}
