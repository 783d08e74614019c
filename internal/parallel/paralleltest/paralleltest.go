// Package paralleltest runs a cluster of goroutines, for tests of distributed code.
package paralleltest

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/phedge/phedge/internal/parallel"
)

// Run calls body once for each rank of a cluster of that size, all at once, and
// joins their errors. Where processes would hang, because they make different
// calls or one has returned, the calls fail instead.
func Run(size int, body func(parallel.Communicator) error) error {
	h := &hub{calls: make([]call, size)}
	h.wake = sync.NewCond(&h.mutex)
	errs := make([]error, size)
	var group sync.WaitGroup
	for rank := range size {
		group.Go(func() {
			defer h.leave(rank)
			if err := body(member{h, rank, size}); err != nil {
				errs[rank] = fmt.Errorf("rank %d: %w", rank, err)
			}
		})
	}
	group.Wait()
	return errors.Join(errs...)
}

// call is one process's part of a collective operation.
type call struct {
	name    string
	numbers []float64
	bytes   []byte
}

type hub struct {
	mutex          sync.Mutex
	wake           *sync.Cond
	calls, done    []call
	arrived, round int
	broken         error
}

// meet waits for every process's call and returns them all.
func (h *hub) meet(rank int, c call) ([]call, error) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	round := h.round
	h.calls[rank] = c
	if h.arrived++; h.arrived == len(h.calls) && h.broken == nil {
		h.done, h.calls, h.arrived = h.calls, make([]call, len(h.calls)), 0
		h.round++
		h.wake.Broadcast()
	}
	for h.round == round && h.broken == nil {
		h.wake.Wait()
	}
	if h.round == round {
		return nil, h.broken
	}
	for other, d := range h.done {
		if d.name != c.name {
			return nil, fmt.Errorf("rank %d calls %s while rank %d calls %s", rank, c.name, other, d.name)
		}
	}
	return h.done, nil
}

func (h *hub) leave(rank int) {
	h.mutex.Lock()
	defer h.mutex.Unlock()
	if h.broken == nil {
		h.broken = fmt.Errorf("rank %d has returned without making this call", rank)
	}
	h.wake.Broadcast()
}

type member struct {
	hub        *hub
	rank, size int
}

func (m member) Rank() int { return m.rank }
func (m member) Size() int { return m.size }

func (m member) Sum(v []float64) error {
	return m.reduce("Sum", v, func(a, b float64) float64 { return a + b })
}

func (m member) Max(v []float64) error {
	return m.reduce("Max", v, func(a, b float64) float64 { return max(a, b) })
}

func (m member) reduce(name string, v []float64, combine func(a, b float64) float64) error {
	calls, err := m.hub.meet(m.rank, call{name: fmt.Sprintf("%s of %d", name, len(v)), numbers: slices.Clone(v)})
	if err != nil {
		return err
	}
	copy(v, calls[0].numbers)
	for _, c := range calls[1:] {
		for i, x := range c.numbers {
			v[i] = combine(v[i], x)
		}
	}
	return nil
}

func (m member) Broadcast(rank int, data []byte) ([]byte, error) {
	calls, err := m.hub.meet(m.rank, call{name: fmt.Sprint("Broadcast from ", rank), bytes: slices.Clone(data)})
	if err != nil {
		return nil, err
	}
	return slices.Clone(calls[rank].bytes), nil
}
