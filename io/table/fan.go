package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/phedge/phedge/internal/base/fault"
)

const rootName = "root"

// leaves is the scenarios of a fan, numbered as they come.
type leaves struct {
	weights []float64
	counts  []int
	order   []int32
	name    func(k int) string
	find    func(*row) (int, error)
}

func (r *reader) readFan() (*grown, error) {
	if r.stages() != 2 {
		return nil, &fault.Input{
			Cause:  fmt.Sprintf("a table without stages or parents gives 2 stages, but the model has %d", r.stages()),
			Remedy: "put the decisions that wait for the scenario into a second stage; if there are none, end `stages` with an empty one, []",
		}
	}
	l, err := r.leaves()
	if err != nil {
		return nil, err
	}
	if err := r.checkWeights(l.weights, l.order, l.name); err != nil {
		return nil, err
	}
	order, name, find := l.order, l.name, l.find
	g := &grown{parents: make([]int32, 1+len(order)), conditional: make([]float64, 1+len(order)), room: make([]int, 1+len(order))}
	g.parents[0] = -1
	numbers := make([]int32, len(order))
	for n, k := range order {
		numbers[k], g.conditional[n+1], g.room[n+1] = int32(n+1), l.weights[k], l.counts[k]
	}
	condition(g.parents, g.conditional)
	g.name = func(node int) string {
		if node == 0 {
			return rootName
		}
		return name(int(order[node-1]))
	}
	g.locate = func(w *row) (int, error) {
		k, err := find(w)
		if err != nil || k >= len(numbers) {
			return 0, errChanged
		}
		return int(numbers[k]), nil
	}
	return g, nil
}

// leaves is the first pass over a table without stages or parents.
func (r *reader) leaves() (*leaves, error) {
	if r.id == absent {
		return r.rowLeaves()
	}
	return r.namedLeaves()
}

func (r *reader) namedLeaves() (*leaves, error) {
	s, l := scenarios{identifiers: newIdentifiers()}, new(leaves)
	err := r.survey(false, func(w *row, values int) error {
		k, err := s.note(w)
		if err != nil {
			return err
		}
		if k == len(l.counts) {
			l.counts = append(l.counts, 0)
		}
		l.counts[k] += values
		return nil
	})
	if err != nil {
		return nil, err
	}
	ids := s.identifiers
	l.weights, l.order, l.name = s.weights, s.sorted(), s.at
	l.find = func(w *row) (int, error) { return ids.known(w, r.id) }
	return l, nil
}

// rowLeaves makes a scenario of each row. Its name is the row's number, but its
// place in the tree follows from its content.
func (r *reader) rowLeaves() (*leaves, error) {
	l := &leaves{name: func(k int) string { return strconv.Itoa(k + 1) }, find: func(w *row) (int, error) { return w.index, nil }}
	var keys []rowKey
	err := r.survey(true, func(w *row, values int) error {
		if err := r.admit(w.index + 1); err != nil {
			return err
		}
		weight := float64(unstated)
		if err := w.noteProbability(&weight); err != nil {
			return err
		}
		if weight == unstated {
			return w.fault("give it one in column "+r.quote(r.probability), "the scenario has no probability")
		}
		key, err := w.key()
		l.weights, l.counts, keys = append(l.weights, weight), append(l.counts, values), append(keys, key)
		return err
	})
	if err != nil {
		return nil, err
	}
	l.order = sortedNumbers(len(keys), func(a, b int32) int {
		return cmp.Or(cmp.Compare(keys[a].first, keys[b].first), cmp.Compare(keys[a].hash, keys[b].hash), cmp.Compare(a, b))
	})
	return l, nil
}

// rowKey orders rows by their first value, which keeps like scenarios together,
// and then by a hash of all that is used of them.
type rowKey struct {
	first float64
	hash  uint64
}

func (w *row) key() (key rowKey, err error) {
	mix := func(v uint64) {
		key.hash = (key.hash ^ v) * 0x9e3779b97f4a7c15
		key.hash ^= key.hash >> 29
	}
	var buf [64]byte
	for slot, c := range slices.Backward(w.reader.columns) {
		mix(uint64(slot) + 1)
		if !c.numeric {
			for _, b := range w.cells[slot].Append(buf[:0]) {
				mix(uint64(b))
			}
		} else if !w.null(slot) {
			if key.first, err = w.number(slot); err != nil {
				return key, err
			}
			mix(math.Float64bits(key.first + 0))
			mix(1)
		}
	}
	return key, nil
}
