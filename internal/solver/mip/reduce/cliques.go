package reduce

import (
	"math"

	"github.com/phedge/phedge/internal/solver/mip/domain"
)

// mergeCliques extends each row that allows one of its literals to a larger clique, if
// that makes other such rows redundant, and drops those.
func (r *reducer) mergeCliques() {
	p := r.p
	packings := map[int32][]domain.Literal{}
	var order []int32
	for i := range int32(len(p.RowLower)) {
		if clique := r.packing(i); clique != nil {
			packings[i], order = clique, append(order, i)
		}
	}
	if len(order) < 2 || r.Probing <= 0 {
		return
	}
	table := domain.FindCliques(p, r.Implications)
	lastWork := table.Work + r.Probing/4
	member := make([]int32, 2*len(p.Cost))
	hits := make([]int32, len(p.RowLower))
	for _, i := range order {
		if table.Work > lastWork || r.ctx.Err() != nil {
			break
		}
		if r.dropped(i) {
			continue
		}
		clique := table.Extend(packings[i], lastWork)
		for _, l := range clique {
			member[l] = i + 1
		}
		covered := false
		for _, l := range clique {
			rows, _ := p.Columns.Line(l.Column())
			table.Work += int64(10 * len(rows))
			for _, other := range rows {
				if other == i || hits[other] == i+1 || r.dropped(other) {
					continue
				}
				hits[other] = i + 1
				if literals := packings[other]; literals != nil && allMarked(literals, member, i+1) {
					r.dropRow(other)
					covered = true
				}
			}
		}
		if covered && len(clique) > len(packings[i]) {
			var l line
			l.index, l.value, p.RowUpper[i] = domain.Row(clique)
			p.RowLower[i], r.replaced[i], packings[i] = math.Inf(-1), l, clique
		}
	}
	r.Probing -= table.Work
	r.Work += table.Work
}

func allMarked(literals []domain.Literal, marks []int32, mark int32) bool {
	for _, l := range literals {
		if marks[l] != mark {
			return false
		}
	}
	return true
}

// packing returns the literals of row i if all it says is that at most one is true.
func (r *reducer) packing(i int32) []domain.Literal {
	p := r.p
	sign, limit := 1.0, p.RowUpper[i]
	if math.IsInf(limit, 1) {
		sign, limit = -1, -p.RowLower[i]
	} else if !math.IsInf(p.RowLower[i], -1) {
		return nil
	}
	index, value := p.Rows.Line(i)
	weight := math.Abs(value[0])
	for k, j := range index {
		if !p.Binary(j) || math.Abs(value[k]) != weight {
			return nil
		}
		limit -= min(sign*value[k], 0)
	}
	if limit != weight || weight < worthTightening {
		return nil
	}
	clique := make([]domain.Literal, len(index))
	for k, j := range index {
		clique[k] = domain.Is(j, sign*value[k] > 0)
	}
	return clique
}
