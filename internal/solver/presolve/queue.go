package presolve

// queue holds numbers, each at most once, in the order of their arrival.
type queue struct {
	ring          []int32
	waiting       []bool
	first, length int
}

// fullQueue returns the queue of 0 to n−1.
func fullQueue(n int) queue {
	q := queue{ring: make([]int32, n), waiting: make([]bool, n)}
	for k := range int32(n) {
		q.push(k)
	}
	return q
}

func (q *queue) empty() bool { return q.length == 0 }

func (q *queue) wrap(at int) int {
	if at >= len(q.ring) {
		return at - len(q.ring)
	}
	return at
}

func (q *queue) push(k int32) {
	if !q.waiting[k] {
		q.ring[q.wrap(q.first+q.length)], q.waiting[k] = k, true
		q.length++
	}
}

func (q *queue) pop() (k int32, ok bool) {
	if q.empty() {
		return 0, false
	}
	k = q.ring[q.first]
	q.first, q.length, q.waiting[k] = q.wrap(q.first+1), q.length-1, false
	return k, true
}
