package ldl

import (
	"iter"
	"math"
	"slices"
)

// role is what a node of the quotient graph stands for.
type role uint8

const (
	// absent nodes are merged into another or absorbed.
	absent role = iota
	// halo nodes wait for a later round. They are in the lists of others, but have none.
	halo
	// variable nodes await elimination.
	variable
	// element nodes are the cliques that eliminations have left.
	element
)

// node has a list in the pool: a variable's elements and then its neighbours,
// or an element's halo nodes and then its variables.
type node struct {
	start int
	// stamp tells whether the node has been met in the current pass.
	stamp int
	// leading is the length of the list's first part.
	length, leading int32
	// weight is the number of unknowns that a variable stands for.
	weight int32
	// degree bounds the weight of a variable's neighbours, and is that of an element's variables.
	degree int32
	// outside is the weight of an element's variables beyond the pivot's
	// clique, and for a variable a hash of its list.
	outside        int32
	previous, next int32
	// twin chains the unknowns merged into a variable, in a ring.
	twin int32
	role role
	done bool
}

// waits tells whether the node is a variable or in the halo.
func (n *node) waits() bool { return n.role == variable || n.role == halo }

// quotient is a graph under elimination, in which cliques stay implicit.
type quotient struct {
	graph Pattern
	nodes []node
	pool  []int32
	// byDegree and byHash head lists of variables.
	byDegree, byHash []int32
	least            int32
	remaining        int32
	stamp            int
	order            []int32
	// postponed is set once a node has been found dense, and steered once another was held back.
	postponed, steered bool
	steps              int64
}

func newQuotient(g Pattern) *quotient {
	n := g.size()
	return &quotient{
		graph: g, nodes: make([]node, n), pool: make([]int32, 0, 2*len(g.Index)),
		order: make([]int32, 0, n),
	}
}

// reset undoes all eliminations.
func (q *quotient) reset() {
	for v := range q.nodes {
		q.nodes[v] = node{twin: int32(v)}
	}
	q.byDegree, q.byHash = filled(len(q.nodes)+1, none), filled(min(len(q.nodes)+1, hashSize), none)
	q.order, q.postponed, q.steered, q.steps = q.order[:0], false, false, 0
}

func (q *quotient) list(v *node) []int32 { return q.pool[v.start : v.start+int(v.length)] }

func (q *quotient) newStamp() int {
	q.stamp++
	return q.stamp
}

// emit appends a variable's unknowns to the order.
func (q *quotient) emit(v int32) {
	q.nodes[v].role = absent
	for u := v; !q.nodes[u].done; u = q.nodes[u].twin {
		q.nodes[u].done = true
		q.order = append(q.order, u)
	}
}

// load starts a round: each connected part of the eliminated nodes becomes an
// element, and the other nodes become variables unless they are dense or late.
func (q *quotient) load(patient bool, late []bool) {
	q.pool = q.pool[:0]
	for v := range q.nodes {
		q.nodes[v] = node{twin: int32(v), done: q.nodes[v].done}
	}
	cliques := q.gatherCliques()
	q.admitSparse(patient, late)
	for _, e := range cliques {
		clique := &q.nodes[e]
		if clique.length < 2 {
			continue
		}
		list := q.list(clique)
		clique.role, clique.leading, clique.degree = element, q.haloFirst(list), clique.length
		for _, v := range list[clique.leading:] {
			q.extend(&q.nodes[v], e, clique.degree-1)
			q.nodes[v].leading++
		}
	}
	for v := range int32(len(q.nodes)) {
		if n := &q.nodes[v]; n.role == variable {
			for _, u := range q.graph.column(v) {
				if !q.nodes[u].done {
					q.extend(n, u, 1)
				}
			}
		}
	}
	q.steps += int64(2*len(q.graph.Index) + 4*len(q.nodes))
}

// countDegrees replaces the degrees of the variables that have several elements
// by exact ones, since large elements overlap much. It stops when the steps
// exceed the budget.
func (q *quotient) countDegrees(budget float64) {
	// The nodes that bear the stamp are the members of these elements, and union counts them.
	var elements []int32
	var stamp int
	var union int32
	for v := range q.nodes {
		n := &q.nodes[v]
		if n.role != variable || n.leading < 2 || float64(q.steps) > budget {
			continue
		}
		list := q.list(n)
		if !slices.Equal(elements, list[:n.leading]) {
			elements, stamp, union = list[:n.leading], q.newStamp(), 0
			for k := 0; k < len(elements) && union < q.remaining; k++ {
				members := q.list(&q.nodes[elements[k]])
				for _, u := range members {
					if member := &q.nodes[u]; member.stamp != stamp {
						member.stamp = stamp
						union++
					}
				}
				q.steps += int64(len(members) / 2)
			}
		}
		n.degree = union - 1
		for _, u := range list[n.leading:] {
			if q.nodes[u].stamp != stamp {
				n.degree++
			}
		}
	}
}

// markBridges marks the variables whose neighbours lie in many separate
// cliques, if they are few, and tells whether it has. Such a bridge has a low
// degree among large cliques, but eliminating it early would join them all.
func (q *quotient) markBridges(late []bool) bool {
	const fewNeighbours, share = 8, 4
	bridge := func(n *node) bool { return n.role == variable && n.degree > fewNeighbours && 2*n.length > n.degree }
	bridges, variables := 0, 0
	for v := range q.nodes {
		if bridge(&q.nodes[v]) {
			bridges++
		} else if q.nodes[v].role == variable {
			variables++
		}
	}
	if bridges == 0 || share*bridges > variables {
		return false
	}
	for v := range q.nodes {
		late[v] = bridge(&q.nodes[v])
	}
	return true
}

// haloFirst moves the halo nodes to the front of a list, and counts them.
func (q *quotient) haloFirst(list []int32) (count int32) {
	for k, v := range list {
		if q.nodes[v].role == halo {
			list[k], list[count] = list[count], v
			count++
		}
	}
	return count
}

// parts yields the variables of each connected part of the graph without its halo, in descending order.
func (q *quotient) parts() iter.Seq[[]int32] {
	part, next := filled(len(q.nodes), none), []int32{0, 0}
	var stack []int32
	for root := range int32(len(q.nodes)) {
		if q.nodes[root].role != variable || part[root] != none {
			continue
		}
		number, size := int32(len(next)-2), int32(0)
		for part[root], stack = number, append(stack, root); len(stack) > 0; {
			n := &q.nodes[stack[len(stack)-1]]
			stack = stack[:len(stack)-1]
			if n.role == variable {
				size++
			}
			for _, u := range q.list(n) {
				if part[u] == none && q.nodes[u].role != halo {
					part[u], stack = number, append(stack, u)
				}
			}
		}
		next = append(next, size)
	}
	accumulate(next)
	members := make([]int32, next[len(next)-1])
	for v := int32(len(q.nodes)) - 1; v >= 0; v-- {
		if q.nodes[v].role == variable {
			members[next[part[v]+1]] = v
			next[part[v]+1]++
		}
	}
	return func(yield func([]int32) bool) {
		for k := 0; k < len(next)-2 && yield(members[next[k]:next[k+1]]); {
			k++
		}
	}
}

func (q *quotient) extend(v *node, entry, degree int32) {
	q.pool[v.start+int(v.length)] = entry
	v.length++
	v.degree = min(v.degree+degree, q.remaining-1)
}

// gatherCliques lists the neighbours of each connected part of the eliminated
// nodes at one of its members, and counts the list lengths of all other nodes.
func (q *quotient) gatherCliques() (cliques []int32) {
	var stack []int32
	for e := range int32(len(q.nodes)) {
		root := &q.nodes[e]
		if !root.done {
			for _, u := range q.graph.column(e) {
				if !q.nodes[u].done {
					root.length++
				}
			}
			continue
		}
		if root.stamp != 0 {
			continue
		}
		stamp := q.newStamp()
		root.stamp, root.start = stamp, len(q.pool)
		for stack = append(stack, e); len(stack) > 0; {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, u := range q.graph.column(v) {
				switch near := &q.nodes[u]; {
				case near.stamp == stamp:
				case near.done:
					near.stamp = stamp
					stack = append(stack, u)
				default:
					near.stamp = stamp
					near.length++
					q.pool = append(q.pool, u)
				}
			}
		}
		root.length = int32(len(q.pool) - root.start)
		cliques = append(cliques, e)
	}
	return cliques
}

// A node is dense if its list is longer than denseLength, and than denseMultiple times the mean.
const denseLength, denseMultiple = 40, 4

// admitSparse makes variables, with room for their lists, of the waiting nodes that are not dense.
func (q *quotient) admitSparse(patient bool, late []bool) {
	waiting, total := float64(len(q.nodes)-len(q.order)), 0.0
	for v := range q.nodes {
		if !q.nodes[v].done {
			total += float64(q.nodes[v].length)
		}
	}
	limit := max(denseLength, denseMultiple*total/waiting)
	if patient {
		limit = max(limit, 10*math.Sqrt(waiting))
	}
	end := len(q.pool)
	q.remaining = int32(waiting)
	for v := range q.nodes {
		switch n := &q.nodes[v]; {
		case n.done:
		case float64(n.length) > limit:
			n.role, n.weight, q.postponed = halo, 1, true
		case late[v]:
			n.role, n.weight, q.steered = halo, 1, true
		default:
			n.role, n.weight, n.start = variable, 1, end
			end += int(n.length)
			n.length = 0
		}
	}
	q.pool = slices.Grow(q.pool, end-len(q.pool))[:end]
}

func (q *quotient) enqueue(v int32) {
	n := &q.nodes[v]
	n.previous, n.next = none, q.byDegree[n.degree]
	if n.next != none {
		q.nodes[n.next].previous = v
	}
	q.byDegree[n.degree] = v
	q.least = min(q.least, n.degree)
}

func (q *quotient) dequeue(n *node) {
	if n.next != none {
		q.nodes[n.next].previous = n.previous
	}
	if n.previous != none {
		q.nodes[n.previous].next = n.next
	} else {
		q.byDegree[n.degree] = n.next
	}
}

func (q *quotient) popLeast() int32 {
	for q.byDegree[q.least] == none {
		q.least++
	}
	v := q.byDegree[q.least]
	q.dequeue(&q.nodes[v])
	return v
}
