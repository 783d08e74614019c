// Package ldl factors sparse symmetric quasi-definite matrices as P·L·D·Lᵀ·Pᵀ.
//
// Such a matrix has this factorisation for every permutation P, and each pivot
// has the sign of its diagonal entry. So [Analyse] picks P for sparsity alone,
// once per pattern. The factorisation is supernodal and left-looking.
package ldl

import (
	"context"
	"errors"
	"slices"

	"github.com/phedge/phedge/internal/linalg/dense"
)

// maxEntries bounds L at 16 GB, so that hopeless fill is an error, not the end
// of the process, and so that a position in L has 32 bits.
const maxEntries = 2e9

// ErrTooLarge means that the factors would not fit in memory, or the analysis in its limit.
var ErrTooLarge = errors.New("the matrix's factors are too large")

// supernode is a run of columns of L with the same rows below the run. Its
// values are stored by rows: a square for the run itself, with the pivots on its
// diagonal, then one row for each row below.
type supernode struct {
	shape
	first int32
	// rows and values are where its rows below the run, and its square, start.
	rows, values int32
}

// update is the share of an earlier supernode in a later one: after those
// skipped, that many of the source's rows are inside the later one's run.
type update struct{ source, skipped, inside int32 }

// placement puts an entry of the pattern at an offset in its supernode's values.
type placement struct{ entry, offset int32 }

// Factors holds the structure and the values of a factorisation. It is not
// safe for concurrent use.
type Factors struct {
	// Workers is how many goroutines may factor and solve. The results are the same for any number.
	Workers int

	order []int32
	nodes []supernode
	// rows are the supernodes' rows, and slots their positions in the vector of a solve.
	rows, slots []int32
	// updates and placements are sorted by the supernode that they form.
	updates                     []update
	placements                  []placement
	updateStart, placementStart []int32
	// tasks has that many branches, and then the trunk.
	tasks    []task
	branches int
	tallest  int

	values, pivot, vector []float64
	spaces                []*workspace

	factorWork, solveWork, memory int64
}

// Analyse orders a pattern by approximate minimum degree and lays out its
// factors. It also returns its work, in the units of [Factors.FactorWork].
func Analyse(ctx context.Context, p Pattern, hints Hints) (*Factors, int64, error) {
	if len(p.Index) > maxEntries/2 {
		return nil, 0, ErrTooLarge
	}
	o, work, err := chooseOrder(ctx, p.mirrored(), hints)
	if err != nil {
		return nil, work, err
	}
	rows, values := o.size()
	memory := 8*values + 14*rows + 8*float64(len(p.Index)) + 60*float64(p.size())
	if values > maxEntries || hints.Limits.Memory > 0 && memory > float64(hints.Limits.Memory) {
		return nil, work, ErrTooLarge
	}
	f := &Factors{memory: int64(memory), rows: make([]int32, 0, int(rows))}
	owner := f.layOut(o)
	f.findRows(owner, f.sortEntries(p, owner))
	f.findUpdates(owner)
	f.divideTrunk()
	work += int64(25*len(f.rows) + 20*len(p.Index) + 60*p.size())
	return f, work, ctx.Err()
}

// FactorWork estimates the nanoseconds that [Factors.Factor] takes one core, from operation counts alone.
func (f *Factors) FactorWork() int64 { return f.factorWork }

// SolveWork is the same for [Factors.Solve].
func (f *Factors) SolveWork() int64 { return f.solveWork }

// Memory returns about how many bytes the factors take once they have values.
func (f *Factors) Memory() int64 { return f.memory }

// Entries returns the number of values stored for L and D.
func (f *Factors) Entries() int {
	if len(f.nodes) == 0 {
		return 0
	}
	last := f.nodes[len(f.nodes)-1]
	return int(last.values) + last.stored()
}

func (s shape) stored() int { return int(s.width) * int(s.width+s.height) }

// layOut numbers the columns by the schedule, splits wide groups into
// supernodes, and returns each column's supernode.
func (f *Factors) layOut(o ordering) (owner []int32) {
	sequence, ends := o.schedule()
	f.order, owner = make([]int32, len(o.order)), make([]int32, len(o.order))
	f.nodes = make([]supernode, 0, len(sequence)+2*len(o.order)/maxWidth)
	next, firstNode, column := make([]int32, len(sequence)), make([]int32, len(sequence)+1), int32(0)
	for k, g := range sequence {
		next[g] = column
		for left := o.groups[g].shape; left.width > 0; {
			width := left.width
			if width > maxWidth {
				width = (width/left.panels() + dense.Strip - 1) / dense.Strip * dense.Strip
			}
			for j := range width {
				owner[column+j] = int32(len(f.nodes))
			}
			f.nodes = append(f.nodes, supernode{shape: shape{width: width}, first: column})
			column += width
			left.width -= width
		}
		firstNode[k+1] = int32(len(f.nodes))
	}
	for j, g := range o.of {
		f.order[next[g]] = o.order[j]
		next[g]++
	}
	from := int32(0)
	for _, end := range ends {
		f.tasks = append(f.tasks, task{from: from, to: firstNode[end]})
		from = firstNode[end]
	}
	f.branches = len(f.tasks)
	return owner
}

// sortEntries lists the placements by supernode. Their offsets are only the
// columns so far, and it returns their rows.
func (f *Factors) sortEntries(p Pattern, owner []int32) (rows []int32) {
	place, next := inverse(f.order), make([]int32, len(f.nodes)+2)
	for v, j := range place {
		for _, u := range p.column(int32(v)) {
			next[owner[min(place[u], j)]+2]++
		}
	}
	accumulate(next)
	f.placements, rows = make([]placement, len(p.Index)), make([]int32, len(p.Index))
	for v, j := range place {
		for k, u := range p.column(int32(v)) {
			column := min(place[u], j)
			at := &next[owner[column]+1]
			f.placements[*at], rows[*at] = placement{int32(p.Start[v] + k), column}, max(place[u], j)
			*at++
		}
	}
	f.placementStart = next
	return rows
}

// findRows gives each supernode the rows of its own entries and of its
// children, and completes the placements.
func (f *Factors) findRows(owner, entryRows []int32) {
	seen, local := filled(len(owner), none), make([]int32, len(owner))
	child, sibling := filled(len(f.nodes), none), make([]int32, len(f.nodes))
	var values int32
	var factorWork, solveWork float64
	for s := range int32(len(f.nodes)) {
		node := &f.nodes[s]
		add := func(rows []int32) {
			for _, i := range rows {
				if seen[i] != s && i >= node.first+node.width {
					seen[i], f.rows = s, append(f.rows, i)
				}
			}
		}
		node.rows, node.values = int32(len(f.rows)), values
		for c := child[s]; c != none; c = sibling[c] {
			add(f.below(&f.nodes[c]))
		}
		own := entryRows[f.placementStart[s]:f.placementStart[s+1]]
		add(own)
		node.height = int32(len(f.rows)) - node.rows
		if rows := f.below(node); len(rows) > 0 {
			slices.Sort(rows)
			parent := owner[rows[0]]
			sibling[s], child[parent] = child[parent], s
		}
		f.mapRows(node, local)
		for k, i := range own {
			f.placements[int(f.placementStart[s])+k].offset += local[i] - node.first
		}
		values += int32(node.stored())
		f.tallest = max(f.tallest, int(node.width+node.height))
		factorWork, solveWork = factorWork+node.factorWork(), solveWork+node.solveWork()
	}
	f.factorWork, f.solveWork = int64(factorWork)+int64(2*len(entryRows)), int64(solveWork)
}

// findUpdates lists each supernode's updates, in the order of their sources.
func (f *Factors) findUpdates(owner []int32) {
	each := func(visit func(target int32, u update)) {
		for s := range f.nodes {
			rows := f.below(&f.nodes[s])
			for from, to := 0, 0; from < len(rows); from = to {
				target := owner[rows[from]]
				for to++; to < len(rows) && owner[rows[to]] == target; {
					to++
				}
				visit(target, update{int32(s), int32(from), int32(to - from)})
			}
		}
	}
	next := make([]int32, len(f.nodes)+2)
	each(func(target int32, _ update) { next[target+2]++ })
	accumulate(next)
	f.updates = make([]update, next[len(next)-1])
	each(func(target int32, u update) {
		f.updates[next[target+1]] = u
		next[target+1]++
	})
	f.updateStart = next
}

// mapRows sets local[i] to the offset of row i in the supernode's values.
func (f *Factors) mapRows(s *supernode, local []int32) {
	at := int32(0)
	for i := range s.width {
		local[s.first+i] = at
		at += s.width
	}
	for _, i := range f.below(s) {
		local[i] = at
		at += s.width
	}
}

func (f *Factors) below(s *supernode) []int32   { return f.rows[s.rows : s.rows+s.height] }
func (f *Factors) slotsOf(s *supernode) []int32 { return f.slots[s.rows : s.rows+s.height] }
func (f *Factors) updatesOf(s int32) []update {
	return f.updates[f.updateStart[s]:f.updateStart[s+1]]
}
