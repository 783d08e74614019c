package ldl

import "slices"

// eliminate turns the variable p into an element and updates its neighbours,
// with the approximate degrees of Amestoy, Davis and Duff.
func (q *quotient) eliminate(p int32) {
	pivot := &q.nodes[p]
	q.emit(p)
	q.remaining -= pivot.weight
	stamp := q.newStamp()
	clique := q.formClique(pivot, stamp)
	halos := q.haloFirst(clique)
	clique = clique[halos:]
	q.measureOutside(clique, stamp)
	for _, v := range clique {
		q.update(v, p, stamp)
	}
	q.mergeTwins(clique)
	kept, weight := clique[:0], halos
	for _, v := range clique {
		if q.nodes[v].role == variable {
			kept = append(kept, v)
			weight += q.nodes[v].weight
		}
	}
	for _, v := range kept {
		n := &q.nodes[v]
		n.degree = min(n.degree+weight, q.remaining) - n.weight
		q.enqueue(v)
	}
	pivot.role, pivot.length, pivot.leading, pivot.degree = element, halos+int32(len(kept)), halos, weight
	if len(kept) == 0 {
		pivot.role, pivot.length = absent, 0
	}
	q.pool = q.pool[:pivot.start+int(pivot.length)]
	q.steps += int64(8 + 4*len(clique))
}

// formClique lists and stamps the pivot's neighbours, and absorbs its elements.
func (q *quotient) formClique(pivot *node, stamp int) []int32 {
	start, list := len(q.pool), q.list(pivot)
	for _, e := range list[:pivot.leading] {
		if old := &q.nodes[e]; old.role == element {
			q.collect(q.list(old), stamp)
			old.role = absent
		}
	}
	q.collect(list[pivot.leading:], stamp)
	pivot.start = start
	return q.pool[start:]
}

func (q *quotient) collect(candidates []int32, stamp int) {
	for _, v := range candidates {
		if n := &q.nodes[v]; n.waits() && n.stamp != stamp {
			n.stamp = stamp
			if n.role == variable {
				q.dequeue(n)
			}
			q.pool = append(q.pool, v)
		}
	}
	q.steps += int64(len(candidates))
}

// measureOutside finds how much of each element that meets the clique lies beyond it.
func (q *quotient) measureOutside(clique []int32, stamp int) {
	for _, v := range clique {
		n := &q.nodes[v]
		for _, e := range q.list(n)[:n.leading] {
			other := &q.nodes[e]
			if other.stamp != stamp {
				other.stamp, other.outside = stamp, other.degree
				if other.role == element {
					q.discountHalo(other, stamp)
				}
			}
			other.outside -= n.weight
		}
		q.steps += int64(n.leading + n.length)
	}
}

// discountHalo takes the halo nodes that are in the clique from an element's weight outside.
func (q *quotient) discountHalo(e *node, stamp int) {
	for _, v := range q.list(e)[:e.leading] {
		if q.nodes[v].stamp == stamp {
			e.outside--
		}
	}
	q.steps += int64(e.leading / 2)
}

// update prunes from v's list what the new element p covers, adds p, and
// bounds v's degree beyond the clique. With nothing beyond, v goes at once.
func (q *quotient) update(v, p int32, stamp int) {
	n := &q.nodes[v]
	list := q.list(n)
	// overlap is a weight that is known to be both in the old degree and in the clique.
	var kept, hash, overlap int32
	var degree int
	for _, e := range list[:n.leading] {
		switch other := &q.nodes[e]; {
		case other.role != element || other.outside == 0:
			other.role, overlap = absent, max(overlap, other.degree-n.weight)
		default:
			overlap = max(overlap, other.degree-other.outside-n.weight)
			degree += int(other.outside)
			hash += e
			list[kept] = e
			kept++
		}
	}
	elements := kept
	for _, u := range list[n.leading:] {
		if other := &q.nodes[u]; other.waits() && other.stamp != stamp {
			degree += int(other.weight)
			hash += u
			list[kept] = u
			kept++
		}
	}
	if kept == 0 {
		q.emit(v)
		q.remaining -= n.weight
		return
	}
	// There is room, since p or one of its elements has left the list.
	list[kept] = list[elements]
	list[elements] = p
	n.length, n.leading, n.degree = kept+1, elements+1, int32(min(int(max(n.degree-overlap, 0)), degree))
	n.outside = int32(uint32(hash) % uint32(len(q.byHash)))
	n.next, q.byHash[n.outside] = q.byHash[n.outside], v
}

// hashSize keeps the table of hashes in the cache.
const hashSize = 8191

// mergeTwins merges the clique's variables that have equal lists.
func (q *quotient) mergeTwins(clique []int32) {
	for _, member := range clique {
		if q.nodes[member].role != variable {
			continue
		}
		bucket := &q.byHash[q.nodes[member].outside]
		for v := *bucket; v != none; v = q.nodes[v].next {
			if n := &q.nodes[v]; n.role == variable && n.next != none {
				q.absorbTwins(n)
			}
		}
		*bucket = none
	}
}

func (q *quotient) absorbTwins(n *node) {
	stamp := q.newStamp()
	for _, u := range q.list(n) {
		q.nodes[u].stamp = stamp
	}
	foreign := func(u int32) bool { return q.nodes[u].stamp != stamp }
	for v := n.next; v != none; v = q.nodes[v].next {
		other := &q.nodes[v]
		q.steps++
		if other.role != variable || other.length != n.length || slices.ContainsFunc(q.list(other), foreign) {
			continue
		}
		n.weight += other.weight
		n.twin, other.twin = other.twin, n.twin
		other.role = absent
	}
}
