package report

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/phedge/phedge/decomposition"
	"github.com/phedge/phedge/internal/parallel"
	"github.com/phedge/phedge/model"
)

// Blocks is one process's part of the plan for a model in blocks.
type Blocks struct {
	Model     *model.Model
	Partition *decomposition.Partition
	Result    *decomposition.BlockResult
}

// Held yields the blocks that this process holds.
func (b Blocks) Held() iter.Seq2[int, *decomposition.BlockSolution] {
	return func(yield func(int, *decomposition.BlockSolution) bool) {
		for k, block := range b.Result.Blocks {
			if block != nil && !yield(k, block) {
				return
			}
		}
	}
}

// Describe gathers what the report shows. Every process must call it.
func (b Blocks) Describe(cluster parallel.Communicator) (*Plan, error) {
	m, p, plan := b.Model, b.Partition, &Plan{}
	decisions, prices, objectives := podium{size: shownDecisions}, podium{size: shownPrices}, podium{size: shownBlocks}
	for k, block := range b.Held() {
		objectives.offer(k, k, block.Objective)
		for position, value := range block.X {
			decisions.offer(k, p.Variables[k][position], value)
		}
		for position, price := range block.RowPrices {
			prices.offer(k, p.Rows[k][position], price)
		}
	}
	var err error
	if plan.decisions, err = decisions.list(cluster, len(m.Variables), func(j int) string { return m.Variables[j].Name }); err != nil {
		return nil, err
	}
	if plan.prices, err = prices.list(cluster, len(m.Rows)-len(p.Linking), func(i int) string { return m.Rows[i].Name }); err != nil {
		return nil, err
	}
	var linking []entry
	for k, price := range b.Result.Prices {
		linking = append(linking, certain(m.Rows[p.Linking[k]].Name, "", price))
	}
	plan.coupling = foremost(linking, shownPrices)
	plan.blocks, err = objectives.list(cluster, len(p.Variables), b.blockName)
	return plan, err
}

// blockName tells a block by its first variable, as its number alone says little.
func (b Blocks) blockName(block int) string {
	switch variables := b.Partition.Variables[block]; len(variables) {
	case 0:
		return ""
	case 1:
		return b.Model.Variables[variables[0]].Name
	default:
		return b.Model.Variables[variables[0]].Name + " and " + count(len(variables)-1) + " more"
	}
}

// podium keeps the values of greatest size, as triples of block, index and value.
type podium struct {
	size int
	best [][3]float64
}

func (p *podium) offer(block, index int, value float64) {
	if value == 0 || !finite(value) {
		return
	}
	triple := [3]float64{float64(block), float64(index), value}
	at, _ := slices.BinarySearchFunc(p.best, triple, func(a, b [3]float64) int {
		return cmp.Or(cmp.Compare(math.Abs(b[2]), math.Abs(a[2])), cmp.Compare(a[1], b[1]))
	})
	if at < p.size {
		p.best = slices.Insert(p.best, at, triple)
		p.best = p.best[:min(len(p.best), p.size)]
	}
}

// list merges the processes' podiums.
func (p *podium) list(cluster parallel.Communicator, total int, name func(index int) string) (listing, error) {
	all := make([]float64, 3*p.size*cluster.Size())
	for k, triple := range p.best {
		copy(all[3*(p.size*cluster.Rank()+k):], triple[:])
	}
	err := cluster.Sum(all)
	merged := podium{size: p.size}
	for triple := range slices.Chunk(all, 3) {
		merged.offer(int(triple[0]), int(triple[1]), triple[2])
	}
	var entries []entry
	for _, triple := range merged.best {
		entries = append(entries, certain(name(int(triple[1])), strconv.Itoa(int(triple[0])+1), triple[2]))
	}
	return listing{foremost(entries, p.size).entries, total}, err
}
