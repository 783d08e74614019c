package parallel

import (
	"cmp"
	"context"
	"errors"

	"github.com/phedge/phedge/internal/base/fault"
)

// Communicator is the seam between the processes of one run. Every process must
// make the same calls in the same order, with slices of the same length, and
// all get the same bits back.
type Communicator interface {
	// Rank numbers this process from 0 to Size−1.
	Rank() int
	Size() int
	// Sum and Max replace each entry by its sum or maximum over the processes.
	Sum(v []float64) error
	Max(v []float64) error
	// Broadcast returns the bytes that the process of that rank passed.
	Broadcast(rank int, data []byte) ([]byte, error)
}

// Alone is the cluster of one process.
type Alone struct{}

// Rank returns 0.
func (Alone) Rank() int { return 0 }

// Size returns 1.
func (Alone) Size() int { return 1 }

// Sum leaves its argument as it is.
func (Alone) Sum([]float64) error { return nil }

// Max leaves its argument as it is.
func (Alone) Max([]float64) error { return nil }

// Broadcast returns data.
func (Alone) Broadcast(_ int, data []byte) ([]byte, error) { return data, nil }

// The kinds of failure, from the least to the most pressing.
const (
	none = iota
	deadline
	cancelled
	failure
	badInput
)

// Agree returns, in every process, the most pressing of the processes' errors:
// that of the lowest rank among equals. Bad input and the context's errors
// keep their kind.
func Agree(c Communicator, err error) error {
	if c.Size() == 1 {
		return err
	}
	var input *fault.Input
	kind, message := none, ""
	switch {
	case err == nil:
	case errors.Is(err, context.DeadlineExceeded):
		kind = deadline
	case errors.Is(err, context.Canceled):
		kind = cancelled
	case errors.As(err, &input):
		kind, message = badInput, err.Error()
	default:
		kind, message = failure, err.Error()
	}
	vote := []float64{float64(kind*c.Size() + c.Size() - 1 - c.Rank())}
	if broken := c.Max(vote); broken != nil {
		return cmp.Or(err, broken)
	}
	kind, rank := int(vote[0])/c.Size(), c.Size()-1-int(vote[0])%c.Size()
	switch kind {
	case none:
		return nil
	case deadline:
		return context.DeadlineExceeded
	case cancelled:
		return context.Canceled
	}
	text, broken := c.Broadcast(rank, []byte(message))
	switch {
	case broken != nil:
		return broken
	case rank == c.Rank():
		return err
	case kind == badInput:
		return &fault.Input{Cause: string(text)}
	}
	return errors.New(string(text))
}
