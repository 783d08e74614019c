package ldl

// tree is the elimination tree of an ordering, numbered in postorder.
type tree struct {
	// order lists the matrix's columns in the order of elimination.
	order  []int32
	parent []int32
	// count is the number of entries below the diagonal in each column of L.
	count []int32
}

func newTree(g Pattern, order []int32) *tree {
	t := &tree{order: order}
	t.findParents(g)
	t.postorder()
	t.countColumns(g)
	return t
}

// findParents is Liu's algorithm with path compression.
func (t *tree) findParents(g Pattern) {
	place := inverse(t.order)
	t.parent = filled(len(place), none)
	ancestor := filled(len(place), none)
	for k, v := range t.order {
		for _, u := range g.column(v) {
			for i := place[u]; i != none && i < int32(k); {
				up := ancestor[i]
				ancestor[i] = int32(k)
				if up == none {
					t.parent[i] = int32(k)
				}
				i = up
			}
		}
	}
}

// postorder renumbers the tree so that each subtree is a range. Children keep
// their order, so the one eliminated last, which tends to be the fullest, ends
// up beside its parent.
func (t *tree) postorder() {
	n := len(t.order)
	size := filled(n, 1)
	for k, p := range t.parent {
		if p != none {
			size[p] += size[k]
		}
	}
	// free is the last unassigned number in each subtree's range.
	number, free, rootFree := make([]int32, n), make([]int32, n), int32(n-1)
	for k := n - 1; k >= 0; k-- {
		slot := &rootFree
		if p := t.parent[k]; p != none {
			slot = &free[p]
		}
		number[k], free[k] = *slot, *slot-1
		*slot -= size[k]
	}
	order, parent := size, free
	for k, p := range t.parent {
		if p != none {
			p = number[p]
		}
		order[number[k]], parent[number[k]] = t.order[k], p
	}
	t.order, t.parent = order, parent
}

// countColumns follows Gilbert, Ng and Peyton, in time nearly linear in the
// matrix. Row i of L is a subtree rooted at i. Adding 1 at each of its entries
// in the matrix, and taking 1 from the common ancestor of each two successive
// ones and from i, makes the sum over any subtree 1 just where the row has an entry.
func (t *tree) countColumns(g Pattern) {
	place := inverse(t.order)
	t.count = make([]int32, len(place))
	last, set := filled(len(place), none), filled(len(place), none)
	for j, v := range t.order {
		for _, u := range g.column(v) {
			i := place[u]
			if i < int32(j) {
				continue
			}
			t.count[j]++
			if last[i] == none {
				t.count[i]--
			} else {
				t.count[representative(set, last[i])]--
			}
			last[i] = int32(j)
		}
		if p := t.parent[j]; p != none {
			set[j] = p
		}
	}
	for j, p := range t.parent {
		if p != none {
			t.count[p] += t.count[j]
		}
	}
}

func representative(set []int32, v int32) int32 {
	root := v
	for set[root] != none {
		root = set[root]
	}
	for v != root {
		v, set[v] = set[v], root
	}
	return root
}
