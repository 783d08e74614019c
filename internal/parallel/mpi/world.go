//go:build mpi

package mpi

import (
	"errors"
	"math"
	"unsafe"

	"github.com/phedge/phedge/internal/parallel"
)

// ErrOutOfStep is what a call returns once the ranks have made different calls,
// as they do when one of them fails alone.
var ErrOutOfStep = errors.New("the ranks are out of step; check that all run the same binary on the same files")

// World is the cluster of all ranks. MPI hangs if ranks make different calls, so
// each call starts with a reduction of fixed size that compares them.
type World struct {
	mpi       *binding
	outOfStep bool
}

// operation is the kind of a call.
type operation int64

const (
	sum operation = iota
	maximum
	broadcast
	conclusion
	operations
)

// riders is how many maxima travel with the comparison, and need no call of their own.
const riders = 6

// Join starts MPI. A process can do so once, and must end with Conclude and Close.
func Join() (*World, error) {
	b, err := start()
	return &World{mpi: b}, err
}

// Rank numbers this process from 0.
func (w *World) Rank() int { return w.mpi.rank }

// Size returns the number of ranks.
func (w *World) Size() int { return w.mpi.size }

// Neighbours returns the number of ranks on this host, this one included.
func (w *World) Neighbours() int { return w.mpi.neighbours }

// Traffic returns what this rank has sent so far.
func (w *World) Traffic() Traffic { return w.mpi.traffic }

// meet checks that all ranks are at one operation with one argument, and replaces
// each of the few entries by its maximum.
func (w *World) meet(op operation, argument int, few []int64) error {
	if w.outOfStep {
		return ErrOutOfStep
	}
	call := int64(argument)*int64(operations) + int64(op)
	header := [2 + riders]int64{call, -call}
	copy(header[2:], few)
	if err := w.mpi.max(header[:]); err != nil {
		return err
	}
	if w.outOfStep = header[0] != -header[1]; w.outOfStep {
		return ErrOutOfStep
	}
	copy(few, header[2:])
	return nil
}

// Sum replaces each entry by its sum over the ranks. The standard promises all
// ranks identical results; the bits of a NaN are made so here.
func (w *World) Sum(v []float64) error {
	if err := w.meet(sum, len(v), nil); err != nil {
		return err
	}
	err := w.mpi.sum(v)
	for i, x := range v {
		if math.IsNaN(x) {
			v[i] = math.NaN()
		}
	}
	return err
}

// Max replaces each entry by its maximum over the ranks, as Go's max defines
// it. MPI's depends on the order for NaN and ±0, so integers travel instead.
func (w *World) Max(v []float64) error {
	keys := unsafe.Slice((*int64)(unsafe.Pointer(unsafe.SliceData(v))), len(v))
	for i, x := range v {
		if math.IsNaN(x) {
			x = math.NaN()
		}
		keys[i] = ordered(int64(math.Float64bits(x)))
	}
	few := min(len(keys), riders)
	err := w.meet(maximum, len(keys), keys[:few])
	if err == nil {
		err = w.mpi.max(keys[few:])
	}
	for i, key := range keys {
		keys[i] = ordered(key)
	}
	return err
}

// ordered maps the bits of floats to integers in the same order, and back.
func ordered(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }

// Broadcast returns the bytes that the given rank passed.
func (w *World) Broadcast(rank int, data []byte) ([]byte, error) {
	length := []int64{0}
	if rank == w.Rank() {
		length[0] = int64(len(data))
	}
	if err := w.meet(broadcast, rank, length); err != nil {
		return nil, err
	}
	if rank != w.Rank() {
		data = make([]byte, length[0])
	}
	return data, w.mpi.broadcast(rank, data)
}

// Conclude returns the error that the job ends with, the same in all ranks. A
// rank may call it at any time: the others' next calls then fail, and bring
// them here too.
func (w *World) Conclude(err error) error {
	parted := w.meet(conclusion, 0, nil)
	if w.outOfStep = false; errors.Is(err, ErrOutOfStep) {
		err = nil
	}
	if err = parallel.Agree(w, err); err != nil {
		return err
	}
	return parted
}

// Close ends MPI, once every rank has called it.
func (w *World) Close() error { return w.mpi.finish() }
