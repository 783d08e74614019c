//go:build mpi

package mpi

/*
// Debian's headers are a fallback: those that CC=mpicc names come first.
#cgo linux,amd64 CFLAGS: -isystem /usr/include/x86_64-linux-gnu/mpi
#cgo linux,arm64 CFLAGS: -isystem /usr/include/aarch64-linux-gnu/mpi
#cgo CFLAGS: -D_GNU_SOURCE
#cgo LDFLAGS: -lmpi -ldl
#include "library.h"
#include <signal.h>

// MPI's handles are macros, whose types differ between libraries, so Go sees none.
enum { SUM_FLOATS, MAX_INTEGERS, SUM_INTEGERS_ON_HOST };

// MPI's own error codes are positive.
enum { WRONG_LIBRARY = -1 };

static MPI_Comm host;

// Go turns these signals into panics, so a library must not keep them.
static int start(int *rank, int *size, int *neighbours) {
	const int faults[] = {SIGSEGV, SIGBUS, SIGFPE};
	struct sigaction kept[3];
	int provided, code;
	if (!choose_library()) return WRONG_LIBRARY;
	for (int k = 0; k < 3; k++) sigaction(faults[k], NULL, &kept[k]);
	code = mpi.Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	for (int k = 0; k < 3; k++) sigaction(faults[k], &kept[k], NULL);
	if (!code) code = mpi.Comm_rank(MPI_COMM_WORLD, rank);
	if (!code) code = mpi.Comm_size(MPI_COMM_WORLD, size);
	if (!code) code = mpi.Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
	if (!code) code = mpi.Comm_size(host, neighbours);
	return code;
}

static int reduce(int how, char *data, int count) {
	return mpi.Allreduce(MPI_IN_PLACE, data, count, how == SUM_FLOATS ? MPI_DOUBLE : MPI_INT64_T,
		how == MAX_INTEGERS ? MPI_MAX : MPI_SUM, how == SUM_INTEGERS_ON_HOST ? host : MPI_COMM_WORLD);
}

static int broadcast(int root, char *data, int count) {
	return mpi.Bcast(data, count, MPI_BYTE, root, MPI_COMM_WORLD);
}

static int finish(void) {
	int code = mpi.Barrier(MPI_COMM_WORLD);
	if (!code) code = mpi.Comm_free(&host);
	return code ? code : mpi.Finalize();
}
*/
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"unsafe"
)

// piece is the most entries in one call, whose count is a C int. It also bounds
// the library's own buffers.
const piece = 1 << 22

// binding makes the MPI calls, all from one thread. It keeps MPI's default
// error handler, which ends the job: after a fault no rank can be reached.
type binding struct {
	rank, size int
	// neighbours counts the ranks on this host, this one included.
	neighbours int
	traffic    Traffic
	calls      chan func() C.int
	codes      chan C.int
}

func start() (*binding, error) {
	b := &binding{calls: make(chan func() C.int), codes: make(chan C.int), traffic: Traffic{Format: 1}}
	go func() {
		runtime.LockOSThread()
		for call := range b.calls {
			b.codes <- call()
		}
	}()
	var rank, size, neighbours C.int
	err := b.call(func() C.int { return C.start(&rank, &size, &neighbours) })
	b.rank, b.size, b.neighbours = int(rank), int(size), int(neighbours)
	return b, err
}

func (b *binding) call(f func() C.int) error {
	b.calls <- f
	switch code := <-b.codes; code {
	case C.MPI_SUCCESS:
		return nil
	case C.WRONG_LIBRARY:
		return errors.New("this binary was compiled for one MPI library, but loads another; build it with the mpicc of the MPI that runs it, and put that one first in LD_LIBRARY_PATH")
	default:
		return fmt.Errorf("MPI failed with error code %d", code)
	}
}

// collective calls op on each piece of the data. Given an untyped pointer, cgo
// would refuse an array that is a field beside pointers.
func collective[T byte | int64 | float64](b *binding, data []T, op func(*C.char, C.int) C.int) error {
	for part := range slices.Chunk(data, piece) {
		b.traffic.Collectives++
		b.traffic.Bytes += int64(len(part)) * int64(unsafe.Sizeof(part[0]))
		if err := b.call(func() C.int { return op((*C.char)(unsafe.Pointer(&part[0])), C.int(len(part))) }); err != nil {
			return err
		}
	}
	return nil
}

func reduce[T int64 | float64](b *binding, how C.int, v []T) error {
	return collective(b, v, func(data *C.char, count C.int) C.int { return C.reduce(how, data, count) })
}

func (b *binding) sum(v []float64) error     { return reduce(b, C.SUM_FLOATS, v) }
func (b *binding) max(v []int64) error       { return reduce(b, C.MAX_INTEGERS, v) }
func (b *binding) sumOnHost(v []int64) error { return reduce(b, C.SUM_INTEGERS_ON_HOST, v) }

func (b *binding) broadcast(root int, data []byte) error {
	return collective(b, data, func(data *C.char, count C.int) C.int { return C.broadcast(C.int(root), data, count) })
}

func (b *binding) finish() error { return b.call(func() C.int { return C.finish() }) }
