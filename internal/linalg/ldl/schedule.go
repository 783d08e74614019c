package ldl

// task is a run of supernodes that one worker handles. Tasks depend on the
// pattern alone, so that the number of workers has no say in the results.
type task struct {
	from, to int32
	// outer lists, for a branch, the columns of the trunk among its rows. In a
	// solve it has its own copy of them, which starts at the position copies.
	outer  []int32
	copies int
}

const (
	// branchShare is the most that a branch has of all the work, and leastTask
	// the work that is worth handing to another core.
	branchShare, leastTask = 1.0 / 32, 1e6
)

// schedule orders the groups: first the branches, which are sets of whole
// subtrees and so independent, then the trunk that remains. It returns the
// position in that order at which each branch ends.
func (f *forest) schedule() (order, ends []int32) {
	limit := max(branchShare*f.work, leastTask)
	subtree := make([]float64, len(f.groups))
	for g := range f.groups {
		subtree[g] += f.groups[g].work()
		if p := f.parent(g); p != none {
			subtree[p] += subtree[g]
		}
	}
	// Branches are filled, and so numbered, from the last.
	branch, sizes, load := filled(len(f.groups), none), []int32{0}, 0.0
	for g := len(f.groups) - 1; g >= 0; g-- {
		switch p := f.parent(g); {
		case subtree[g] > limit:
			continue
		case p != none && branch[p] != none:
			branch[g] = branch[p]
		default:
			if load += subtree[g]; load > limit {
				sizes, load = append(sizes, 0), subtree[g]
			}
			branch[g] = int32(len(sizes) - 1)
		}
		sizes[branch[g]]++
	}
	next, trunk := make([]int32, len(sizes)), int32(0)
	for b := len(sizes) - 1; b >= 0; b-- {
		next[b] = trunk
		trunk += sizes[b]
		ends = append(ends, trunk)
	}
	order = make([]int32, len(f.groups))
	for g, b := range branch {
		at := &trunk
		if b != none {
			at = &next[b]
		}
		order[*at] = int32(g)
		*at++
	}
	return order, ends
}

// divideTrunk adds tasks for the supernodes after the branches.
func (f *Factors) divideTrunk() {
	from, load := f.trunk(), 0.0
	for s := from; int(s) < len(f.nodes); s++ {
		load += f.nodes[s].factorWork()
		for _, u := range f.updatesOf(s) {
			source := &f.nodes[u.source]
			load += float64(u.inside) * float64(source.height-u.skipped) * (0.3 + 0.05*float64(source.width))
		}
		if load > leastTask/4 || int(s) == len(f.nodes)-1 {
			f.tasks = append(f.tasks, task{from: from, to: s + 1})
			from, load = s+1, 0
		}
	}
}

// trunk returns the first supernode after the branches.
func (f *Factors) trunk() int32 { return f.tasks[f.branches-1].to }

// column returns the first column of supernode s, which may be one past the last.
func (f *Factors) column(s int32) int32 {
	if int(s) == len(f.nodes) {
		return int32(len(f.order))
	}
	return f.nodes[s].first
}

// separateBranches gives each branch its own copy of the trunk's rows in the
// vector of a solve, and returns that vector's length.
func (f *Factors) separateBranches() int {
	length := len(f.order)
	f.slots = f.rows
	if f.branches == 1 {
		return length
	}
	f.slots = append([]int32(nil), f.rows...)
	first := f.column(f.trunk())
	slot := make([]int32, length-int(first))
	for b := range f.tasks[:f.branches] {
		t := &f.tasks[b]
		t.copies = length
		for s := t.from; s < t.to; s++ {
			rows := f.slotsOf(&f.nodes[s])
			for r := len(rows) - 1; r >= 0 && rows[r] >= first; r-- {
				own := &slot[rows[r]-first]
				if int(*own) < t.copies {
					t.outer, *own = append(t.outer, rows[r]), int32(length)
					length++
				}
				rows[r] = *own
			}
		}
	}
	return length
}
