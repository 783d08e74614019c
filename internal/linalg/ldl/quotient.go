package ldl

import (
	"math"
	"slices"
)

// role is what a node of the quotient graph stands for.
type role uint8

const (
	// absent nodes are postponed, merged into another or absorbed.
	absent role = iota
	// variable nodes await elimination.
	variable
	// element nodes are the cliques that eliminations have left.
	element
)

// node has a list in the pool: a variable's elements and then its neighbours,
// or an element's variables.
type node struct {
	start int
	// stamp tells whether the node has been met in the current pass.
	stamp            int
	length, elements int32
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
	postponed        bool
	steps            int64
}

func newQuotient(g Pattern) *quotient {
	n := g.size()
	q := &quotient{
		graph: g, nodes: make([]node, n), pool: make([]int32, 0, 2*len(g.Index)),
		byDegree: filled(n+1, none), byHash: filled(n+1, none), order: make([]int32, 0, n),
	}
	for v := range q.nodes {
		q.nodes[v].twin = int32(v)
	}
	return q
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
		kept := slices.DeleteFunc(q.list(clique), func(v int32) bool { return q.nodes[v].role != variable })
		if len(kept) < 2 {
			continue
		}
		clique.role, clique.length, clique.degree = element, int32(len(kept)), int32(len(kept))
		for _, v := range kept {
			q.extend(&q.nodes[v], e, clique.degree-1)
			q.nodes[v].elements++
		}
	}
	q.least = 0
	for v := int32(len(q.nodes)) - 1; v >= 0; v-- {
		if q.nodes[v].role != variable {
			continue
		}
		for _, u := range q.graph.column(v) {
			if q.nodes[u].role == variable {
				q.extend(&q.nodes[v], u, 1)
			}
		}
		q.enqueue(v)
	}
	q.steps += int64(2*len(q.graph.Index) + 4*len(q.nodes))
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

// admitSparse makes variables, with room for their lists, of the waiting nodes that are not dense.
func (q *quotient) admitSparse(patient bool, late []bool) {
	waiting, total := float64(len(q.nodes)-len(q.order)), 0.0
	for v := range q.nodes {
		if !q.nodes[v].done {
			total += float64(q.nodes[v].length)
		}
	}
	limit := max(100, 10*total/waiting)
	if patient {
		limit = max(limit, 10*math.Sqrt(waiting))
	}
	end := len(q.pool)
	for v := range q.nodes {
		switch n := &q.nodes[v]; {
		case n.done || late[v]:
		case float64(n.length) > limit:
			q.postponed = true
		default:
			n.role, n.weight, n.start = variable, 1, end
			end += int(n.length)
			n.length = 0
			q.remaining++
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
