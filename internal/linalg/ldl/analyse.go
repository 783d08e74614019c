// Package ldl factors sparse symmetric quasi-definite matrices as P·L·D·Lᵀ·Pᵀ.
//
// Such a matrix has this factorisation for every permutation P, and each pivot
// has the sign of its diagonal entry. So [Analyse] picks P for sparsity alone,
// once per pattern, and [Factors.Factor] and [Factors.Solve] allocate nothing.
package ldl

import (
	"context"
	"errors"
	"slices"
)

// maxWidth bounds a supernode's columns, so that its rows stay in the cache.
const maxWidth = 64

// maxEntries bounds L at 16 GB, so that hopeless fill is an error, not the end of the process.
const maxEntries = 2e9

// ErrTooLarge means that the factors would not fit in memory.
var ErrTooLarge = errors.New("the matrix's factors are too large")

// supernode is a run of columns of L with the same rows below the run. Its
// values are stored by rows: a square for the run itself if it has several
// columns, then one row for each row below.
type supernode struct {
	// rows and values are where its rows below the run, and their values, start.
	rows, values         int
	first, width, height int32
}

// Factors holds the structure and the values of a factorisation. It is not
// safe for concurrent use.
type Factors struct {
	order []int32
	nodes []supernode
	// owner is each column's supernode.
	owner []int32
	rows  []int32
	// target is the position in values of each entry of the pattern.
	target []int

	values, pivot []float64
	// bulk is the sum of the sizes of the terms that make up each pivot.
	bulk []float64
	// waiting heads, and next links, the supernodes that have yet to update
	// each supernode; used counts the rows with which each is through.
	waiting, next, used []int32
	// local is each row's position in the values of the supernode being formed.
	local           []int
	scaled, scratch []float64

	analyseWork, factorWork int64
}

// Analyse orders a pattern by approximate minimum degree and lays out its
// factors.
func Analyse(ctx context.Context, p Pattern, hints Hints) (*Factors, error) {
	g := p.mirrored()
	t, work, err := chooseOrder(ctx, g, hints)
	if err != nil {
		return nil, err
	}
	n := g.size()
	f := &Factors{order: t.order, owner: make([]int32, n)}
	rows, values := f.findSupernodes(t)
	if float64(values) > maxEntries || hints.Limits.Memory > 0 && memory(n, rows, values) > hints.Limits.Memory {
		return nil, ErrTooLarge
	}
	f.rows, f.values = make([]int32, rows), make([]float64, values)
	f.pivot, f.bulk, f.scratch = make([]float64, n), make([]float64, n), make([]float64, n)
	f.local = make([]int, n)
	f.waiting, f.next, f.used = make([]int32, len(f.nodes)), make([]int32, len(f.nodes)), make([]int32, len(f.nodes))
	f.scaled = make([]float64, min(n, maxWidth)*min(n, maxWidth))
	place := inverse(t.order)
	f.findRows(g, t, place)
	f.findTargets(p, place)
	f.analyseWork = work + int64(10*rows+20*len(g.Index)+values)
	f.factorWork = int64(t.cost/2) + int64(4*values+6*rows+20*n)
	return f, ctx.Err()
}

// AnalyseWork estimates the nanoseconds that [Analyse] took, from operation counts alone.
func (f *Factors) AnalyseWork() int64 { return f.analyseWork }

// FactorWork is the same for one call of [Factors.Factor].
func (f *Factors) FactorWork() int64 { return f.factorWork }

// SolveWork is the same for one call of [Factors.Solve].
func (f *Factors) SolveWork() int64 { return int64(len(f.values) + len(f.rows) + 8*len(f.order)) }

// Memory returns about how many bytes the factors take.
func (f *Factors) Memory() int64 { return memory(len(f.order), len(f.rows), len(f.values)) }

func memory(columns, rows, values int) int64 { return int64(80*columns + 4*rows + 8*values) }

// Entries returns the number of values stored for L.
func (f *Factors) Entries() int { return len(f.values) }

// findSupernodes joins columns to their parents for as long as few zeros get
// stored, and returns the numbers of row indices and values.
func (f *Factors) findSupernodes(t *tree) (rows, values int) {
	for first := 0; first < len(t.order); {
		last, entries := first, int(t.count[first])
		for last-first+1 < maxWidth && t.parent[last] == int32(last+1) {
			width, below := last-first+2, int(t.count[last+1])
			if stored := width*below + width*(width-1)/2; below < 4 && width == 2 || 8*stored > 9*(entries+below) {
				break
			}
			last++
			entries += below
		}
		width := last - first + 1
		if width > 1 {
			values += width * width
		}
		for j := first; j <= last; j++ {
			f.owner[j] = int32(len(f.nodes))
		}
		f.nodes = append(f.nodes, supernode{rows, values, int32(first), int32(width), t.count[last]})
		rows += int(t.count[last])
		values += width * int(t.count[last])
		first = last + 1
	}
	return rows, values
}

// findRows walks each row's subtree, which leaves every supernode's rows sorted.
func (f *Factors) findRows(g Pattern, t *tree, place []int32) {
	seen := filled(len(f.nodes), none)
	for i, v := range t.order {
		seen[f.owner[i]] = int32(i)
		for _, u := range g.column(v) {
			if place[u] > int32(i) {
				continue
			}
			for s := f.owner[place[u]]; seen[s] != int32(i); {
				node := &f.nodes[s]
				seen[s] = int32(i)
				f.rows[node.rows+int(f.used[s])] = int32(i)
				f.used[s]++
				s = f.owner[t.parent[node.first+node.width-1]]
			}
		}
	}
}

func (f *Factors) findTargets(p Pattern, place []int32) {
	f.target = make([]int, 0, len(p.Index))
	for v := range int32(p.size()) {
		for _, u := range p.column(v) {
			i, j := max(place[u], place[v]), min(place[u], place[v])
			s := &f.nodes[f.owner[j]]
			row := int(i - s.first - s.width)
			if row >= 0 {
				row, _ = slices.BinarySearch(f.below(s), i)
			}
			f.target = append(f.target, s.values+row*int(s.width)+int(j-s.first))
		}
	}
}

func (f *Factors) below(s *supernode) []int32 { return f.rows[s.rows : s.rows+int(s.height)] }
