//go:build mpi

package mpi

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"unsafe"

	"github.com/phedge/phedge/internal/base/fault"
	"github.com/phedge/phedge/internal/parallel"
)

// inRanks runs body in each rank of a job, which is this test binary again.
func inRanks(t *testing.T, ranks int, body func(w *World)) {
	if Launched(os.Getenv).Size == 1 {
		if r := launch(t, ranks, os.Args[0], "-test.run", "^"+t.Name()+"$").wait(); r.code != 0 {
			t.Fatalf("exit code %d\n%s%s", r.code, r.stdout, r.stderr)
		}
		return
	}
	w, err := Join()
	must(t, err)
	body(w)
	must(t, w.Close())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// draw returns a rank's numbers: of all sizes, with infinities, NaNs and both zeros.
func draw(rank, n int) []float64 {
	random := rand.New(rand.NewPCG(uint64(rank), uint64(n)))
	special := []float64{math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), -math.NaN(), -1}
	v := make([]float64, n)
	for i := range v {
		if v[i] = math.Ldexp(random.NormFloat64(), random.IntN(40)-20); i%3 == 0 {
			v[i] = special[random.IntN(len(special))]
		}
	}
	return v
}

func bitsOf(v []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), 8*len(v))
}

func TestAllRanksGetTheSameBits(t *testing.T) {
	inRanks(t, 3, func(w *World) {
		for _, n := range []int{0, 1, riders, riders + 1, 1000, 100_000, piece + 5} {
			sums, maxima := draw(w.Rank(), n), draw(w.Rank(), n)
			must(t, errors.Join(w.Sum(sums), w.Max(maxima)))
			a, b, c := draw(0, n), draw(1, n), draw(2, n)
			for i := range n {
				want, size := a[i]+b[i]+c[i], math.Abs(a[i])+math.Abs(b[i])+math.Abs(c[i])
				if math.IsNaN(want) != math.IsNaN(sums[i]) || math.IsInf(want, 0) && want != sums[i] || math.Abs(sums[i]-want) > 1e-15*size {
					t.Fatalf("sum %d of %d is %g, want %g", i, n, sums[i], want)
				}
				if want = max(a[i], b[i], c[i]); math.IsNaN(want) {
					want = math.NaN()
				}
				if math.Float64bits(want) != math.Float64bits(maxima[i]) {
					t.Fatalf("maximum %d of %d is %g, want %g", i, n, maxima[i], want)
				}
			}
			theirs, err := w.Broadcast(n%3, bitsOf(sums))
			if must(t, err); !bytes.Equal(theirs, bitsOf(sums)) {
				t.Fatalf("ranks %d and %d differ in %d sums", w.Rank(), n%3, n)
			}
		}
	})
}

func TestSumOfAFieldBesidePointers(t *testing.T) {
	inRanks(t, 2, func(w *World) {
		holder := &struct {
			world *World
			sums  [2]float64
		}{w, [2]float64{1, 2}}
		if must(t, w.Sum(holder.sums[:])); holder.sums != [2]float64{2, 4} {
			t.Error(holder.sums)
		}
	})
}

func TestMessageLongerThanACInt(t *testing.T) {
	if os.Getenv("LARGE_MESSAGES") == "" {
		t.Skip("it takes 2 GB of memory; set LARGE_MESSAGES=1")
	}
	inRanks(t, 2, func(w *World) {
		const length = 1<<31 + 3
		var data []byte
		if w.Rank() == 1 {
			data = make([]byte, length)
			data[0], data[length-1] = 7, 9
		}
		data, err := w.Broadcast(1, data)
		if must(t, err); len(data) != length || data[0] != 7 || data[length-1] != 9 {
			t.Errorf("rank %d has the wrong %d bytes", w.Rank(), len(data))
		}
	})
}

func TestOneRanksFailureEndsAll(t *testing.T) {
	inRanks(t, 3, func(w *World) {
		bad := &fault.Input{Cause: "no such file"}
		for want, leave := range []func() error{
			0: func() error { return bad },
			1: func() error { return parallel.Agree(w, bad) },
			2: func() (err error) {
				// MPI must have left Go its handler of SIGSEGV.
				defer func() { err = fmt.Errorf("panic: %v", recover()) }()
				return (*os.PathError)(nil).Err
			},
			3: func() error { return nil },
			4: func() error { return w.Sum(make([]float64, 99)) },
		} {
			var err error
			if w.Rank() == 2 {
				err = leave()
			}
			for w.Rank() != 2 && err == nil {
				err = w.Sum(make([]float64, 100))
			}
			err = w.Conclude(err)
			input := new(fault.Input)
			if err == nil || errors.As(err, &input) != (want < 2) || errors.Is(err, ErrOutOfStep) != (want > 2) {
				t.Errorf("case %d: rank %d ends with %v", want, w.Rank(), err)
			}
		}
		must(t, w.Conclude(nil))
	})
}

func TestUnboundRanksSplitTheCores(t *testing.T) {
	inRanks(t, 2, func(w *World) {
		cores, err := w.Cores()
		if must(t, err); cores != max(1, runtime.GOMAXPROCS(0)/2) || w.Neighbours() != 2 {
			t.Errorf("%d of %d cores, among %d ranks", cores, runtime.GOMAXPROCS(0), w.Neighbours())
		}
		before := w.Traffic()
		must(t, errors.Join(w.Sum(make([]float64, 10)), w.Max(make([]float64, 1))))
		if after := w.Traffic(); after.Collectives-before.Collectives != 3 || after.Bytes-before.Bytes != 64+80+64 {
			t.Errorf("the traffic went from %v to %v", before, after)
		}
	})
}
