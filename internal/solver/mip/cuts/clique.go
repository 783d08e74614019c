package cuts

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/phedge/phedge/internal/solver/mip/domain"
	"github.com/phedge/phedge/internal/solver/mip/program"
)

const (
	// maxVertices limits the conflict graph, which is stored as a matrix of bits.
	maxVertices = 2048
	// heavyClique is the sum of a clique's literals from which it is worth a cut.
	heavyClique = 1.02
)

// Cliques finds sets of literals that exclude each other and add up to more than 1. It
// grows one from each fractional literal, the truest first, within that much work.
func (s *Separator) Cliques(work int64) {
	table := s.cliques
	if table.Len() == 0 {
		return
	}
	began := table.Work
	defer func() { s.Work += table.Work - began }()
	vertices := s.fractionalLiterals()
	place := make([]int32, 2*s.n)
	for k, l := range vertices {
		place[l] = int32(k + 1)
	}
	words := len(vertices)/64 + 1
	graph := make([]uint64, len(vertices)*words)
	table.Work += int64(len(graph)) + int64(4*s.n)
	var list []domain.Literal
	for k, l := range vertices {
		if table.Work > began+work/2 {
			break
		}
		list = table.Neighbours(l, list[:0])
		for _, other := range list {
			if at := int(place[other]) - 1; at >= 0 {
				graph[k*words+at/64] |= 1 << (at % 64)
				graph[at*words+k/64] |= 1 << (k % 64)
			}
		}
	}
	candidates, used := make([]uint64, words), make([]bool, 2*s.n)
	for k, l := range vertices {
		if used[l] {
			continue
		}
		copy(candidates, graph[k*words:])
		clique, weight := append(list[:0], l), l.At(s.x)
		for w := range words {
			for candidates[w] != 0 {
				next := 64*w + bits.TrailingZeros64(candidates[w])
				clique, weight = append(clique, vertices[next]), weight+vertices[next].At(s.x)
				for v := w; v < words; v++ {
					candidates[v] &= graph[next*words+v]
				}
			}
		}
		table.Work += int64(len(clique) * (words + 10))
		if list = clique; weight < heavyClique {
			continue
		}
		for _, member := range clique {
			used[member] = true
		}
		index, value, limit := domain.Row(table.Extend(clique, began+work))
		s.result.Reset(int(s.n))
		s.result.AddScaled(1, index, value)
		s.finish(limit)
	}
}

// fractionalLiterals returns those that are in some clique, the truest first.
func (s *Separator) fractionalLiterals() (literals []domain.Literal) {
	for j := range s.n {
		if !s.integer[j] || !program.Fractional(s.x[j]) {
			continue
		}
		for _, l := range [...]domain.Literal{domain.Is(j, true), domain.Is(j, false)} {
			if len(s.cliques.Holding(l)) > 0 {
				literals = append(literals, l)
			}
		}
	}
	slices.SortStableFunc(literals, func(a, b domain.Literal) int { return cmp.Compare(b.At(s.x), a.At(s.x)) })
	return literals[:min(len(literals), maxVertices)]
}
